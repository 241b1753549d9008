"""Sequential Monte Carlo: particles follow the likelihood L as its power grows from 0 to 1.

At the power 0 they follow the prior, cut to a box that holds the posterior, and at the power 1
they follow the posterior. A stage raises the power by δ:

1. Each particle gets the weight L^δ.
2. The particles are resampled by weight, so that all count equally again.
3. A few Markov chain steps move the copies apart, by emcee (Foreman-Mackey et al. 2013,
   doi:10.1086/670067).

The product of the stages' mean weights is the evidence.

Resampling shifts weight between separate modes by chance, and over many stages would empty
some. So once there are several, step 3 also lets particles jump between them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...problem.prior import Box
from ..evidence import log_mean
from ..modes import modes

_STEPS = 3  # of each particle, in a stage and between two draws
_JUMPS = 4  # that it tries besides, for each parameter, if there are separate modes


class SmcSampler:
    """Particles in a box, whose density is the likelihood to some power, at first 0.

    Attributes
    ----------
    particles : numpy.ndarray, shape (size, parameters)
        As quantiles of the prior.
    log_evidence : float
        The logarithm of the integral over the box of the likelihood to the present power.
    """

    def __init__(
        self,
        log_likelihood: Callable[[np.ndarray], np.ndarray],
        box: Box,
        size: int,
        rng: np.random.Generator,
    ) -> None:
        self._log_likelihood = log_likelihood
        self._box = box
        self._rng = rng
        self._power = 0.0
        self.particles = box.scattered(size, rng)
        self._values = log_likelihood(self.particles)
        self.log_evidence = float(np.log(box.high - box.low).sum())

    def advance(self, power: float) -> None:
        """Raise the power, in stages that each keep half of the particles effective."""
        while self._power < power:
            remaining = power - self._power
            step = remaining
            while _effective_share(step * self._values) < 0.5:
                step *= 0.8
            self._resample(step * self._values)
            self._power = power if step == remaining else self._power + step
            self._move()

    def draw(self, times: int) -> np.ndarray:
        """Return the particles' places at several times, in random order."""
        return self._rng.permutation(np.vstack([self._move() for _ in range(times)]))

    def _resample(self, log_weights: np.ndarray) -> None:
        """Resample systematically: one random offset, and then evenly spaced picks."""
        log_mean_weight = log_mean(log_weights)
        self.log_evidence += log_mean_weight
        expected_copies = np.exp(log_weights - log_mean_weight)
        picks = np.arange(len(log_weights)) + self._rng.random()
        chosen = np.cumsum(expected_copies)[:-1].searchsorted(picks)
        self.particles = self.particles[chosen]
        self._values = self._values[chosen]

    def _log_density(self, quantiles: np.ndarray) -> np.ndarray:
        values = np.full(len(quantiles), -np.inf)
        inside = self._box.holds(quantiles)
        if inside.any():
            values[inside] = self._power * self._log_likelihood(quantiles[inside])
        return values

    def _move(self) -> np.ndarray:
        import emcee

        self._run([(emcee.moves.DEMove(), 2), (emcee.moves.StretchMove(), 1)], _STEPS)
        if any(len(modes(column)) > 1 for column in self.particles.T):
            jump = emcee.moves.MHMove(partial(_jumps, self.particles.copy()))
            self._run(jump, _JUMPS * len(self._box.low))
        return self.particles

    def _run(self, moves: Any, steps: int) -> None:
        import emcee

        sampler = emcee.EnsembleSampler(
            *self.particles.shape, self._log_density, moves=moves, vectorize=True
        )
        random = np.random.RandomState(self._rng.integers(2**32)).get_state()
        start = emcee.State(self.particles, self._power * self._values, random_state=random)
        # Resampling leaves copies, which emcee would take for a poor start.
        end = sampler.run_mcmc(start, steps, store=False, skip_initial_state_check=True)
        self.particles = end.coords
        self._values = end.log_prob / self._power


def _jumps(
    others: np.ndarray, particles: np.ndarray, random: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """Propose x + (a − b) for each particle x, with a and b drawn from `others`.

    If b shares the mode of x, that lands in the mode of a (ter Braak 2006,
    doi:10.1007/s11222-006-8769-1). Among many modes that is rare, so three proposals in four
    change a single parameter. All are symmetric: the second result, their log ratio, is 0.
    """
    count, parameters = particles.shape
    a, b = others[random.randint(len(others), size=(2, count))]
    is_changed = np.arange(parameters) == random.randint(parameters, size=(count, 1))
    is_changed |= random.random((count, 1)) < 1 / 4
    return particles + is_changed * (a - b), np.zeros(count)


def _effective_share(log_weights: np.ndarray) -> float:
    """Return the effective sample size as a share of the whole: mean(w)² / mean(w²)."""
    return float(np.exp(2 * log_mean(log_weights) - log_mean(2 * log_weights)))
