"""A built-in model as a source. It is run in the data's shape, and at the data's porosity."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._measure import codes, measures
from ..._measure.kinds import PLURALS
from ..._measure.patterns import check_shape, tiles
from ..._measure.summaries import porosities
from ..._models import automaton, mixture
from ..._models.automaton import Automaton
from ..._models.mixture import Mixture
from ..._support import checks
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from . import true_porosity
from .conditions import Conditions
from .source import Job, Source

_CELLS_IN_A_JOB = 2**24
_MIXTURE_CELLS_IN_A_JOB = 2**22
_PILOT_WINDOWS = 40  # that show how much the porosity varies within one domain
_OBSERVED_DOMAINS = 2  # that show what an observer does to the porosity
_WHOLE_NUMBERS = "sigma", "sigma_agglomerate", "steps"


@dataclass(frozen=True, eq=False)
class ModelSource(Source):
    """Runs `model`, or the default automaton if that is None.

    Periodic patterns are simulated as they are. Crops are imitated by running the model on a
    larger torus, the *domain*, and cutting that into windows. With an observer, the
    model gets the shape and the porosity that are seen as the data's.
    """

    model: Automaton | Mixture | None = None
    most_porosities: int = 12  # at which one point is simulated

    predicts_porosity = False
    needs_inspection = False
    accepts_any_value = True

    def identity(self) -> tuple[Any, Any]:
        """Return the model, and no simulator."""
        return self.model, None

    def takes_whole_numbers(self, name: str, values: list[Any]) -> bool:
        """Tell ranges and steps from shares and energies. For an observer, go by the type."""
        if self.observer and self.observer.names({name: None}):
            return all(isinstance(value, int) for value in values)
        return name in _WHOLE_NUMBERS

    def check_parameters(self, space: str, values: dict[str, list[Any]]) -> None:
        """Raise unless the model can make such patterns, with each of these values."""
        if not isinstance(self.model, Automaton | Mixture | None):
            raise TypeError(
                f"`model` must be an Automaton or a Mixture, not {checks.shown(self.model)}. "
                "Pass a function as `simulator`."
            )
        if self.observer is None:
            _check_kind(self.model, self.conditions)
        for name in {"shape", "porosity"} & {*self.fixed, *values}:
            raise ValueError(f"The model reads {name!r} from the patterns. Leave it out.")
        _check_patterns(self.conditions)
        first = {name: each[0] for name, each in values.items()}
        check_shape(self._seen_domain, "patterns")
        domain = self._domain(first)
        for name, each in values.items():
            for value in each:
                self._model_at({**first, name: value}, 0.5, domain)

    def jobs(self, point: Point, count: int, seed: int) -> list[Job]:
        """Plan domains whose porosities are distributed like those of the data."""
        domains = math.ceil(count / self._windows_in_domain)
        cells = _MIXTURE_CELLS_IN_A_JOB if self._unit_masks else _CELLS_IN_A_JOB
        job_size = max(1, cells // math.prod(self._domain(point)))
        seeds = iter(derive_seeds(seed, Purpose.ESTIMATE, domains + 1))
        find = self._true_porosities if self.spreads_porosity else self._domain_porosities
        levels = _quantiles(find(point, next(seeds)), domains, self.most_porosities)
        return [
            Job(float(porosity), int(min(job_size, total - done)), next(seeds))
            for porosity, total in zip(*np.unique(levels, return_counts=True), strict=True)
            for done in range(0, total, job_size)
        ]

    def _true_patterns(self, point: Point, job: Job) -> np.ndarray:
        """Simulate whole domains."""
        model = self._model_at(point, job.porosity, self._domain(point))
        has_labels = self.conditions.kind.name == "labels" and isinstance(model, Mixture)
        options: Any = {"labels": True} if has_labels else {}
        return model.simulate(job.runs, seed=job.seed, **options)

    def _cut(self, patterns: np.ndarray) -> np.ndarray:
        """Cut domains into windows."""
        return tiles(patterns, self.conditions.shape)

    def _like_the_data(self, patterns: np.ndarray, seed: int) -> np.ndarray:
        if self.observer is None:  # the model's own values need no check
            return self.conditions.masked(self._cut(patterns), seed)
        return super()._like_the_data(patterns, seed)

    @property
    def spreads_porosity(self) -> bool:
        """Whether an observer or a mask leaves the true porosity in doubt."""
        return self.observer is not None or self.conditions.masks is not None

    @property
    def needs_pilot(self) -> bool:
        """Whether there is an observer, or the data are crops of different porosity."""
        conditions = self.conditions
        if self.observer is not None:
            return True
        if conditions.periodic or conditions.of_domains or conditions.masks is not None:
            return False
        return bool(np.ptp(conditions.porosities) > 0)

    def piloted(self, point: Point, seed: int) -> Conditions:
        """Return the conditions with the porosities of whole domains."""
        if self.observer is not None:  # whose effect differs from point to point
            return self.conditions
        of_domains = self._domain_porosities(point, seed)
        return replace(self.conditions, porosities=of_domains, of_domains=True)

    def _model_at(
        self, point: Point, porosity: float, domain: tuple[int, ...]
    ) -> Automaton | Mixture:
        # An image may be all solid or all void. A porosity that rounds to it stands in.
        porosity = float(np.clip(porosity, 1e-12, 1 - 1e-12))
        fields = {**self._own(point), "shape": domain, "porosity": porosity}
        if isinstance(self.model, Mixture):
            return mixture.changed(self.model, **fields)
        return automaton.changed(self.model or Automaton(), **fields)

    @property
    def _unit_masks(self) -> list[np.ndarray]:
        units = self.model.units.values() if isinstance(self.model, Mixture) else ()
        return [unit.mask for unit in units]

    def _domain(self, point: Point) -> tuple[int, ...]:
        """Return the shape that the model runs on."""
        if self.observer is None:
            return self._seen_domain
        everything = {**self.fixed, **point}
        return self.observer.true_shape(
            self._seen_domain, everything, self.conditions.periodic
        )

    @property
    def _seen_domain(self) -> tuple[int, ...]:
        """The shape that is cut into windows."""
        if self.conditions.periodic:
            return self.conditions.shape
        longest_unit = max((max(mask.shape) for mask in self._unit_masks), default=0)
        return _surrounding(self.conditions.shape, 4 * longest_unit)

    @property
    def _windows_in_domain(self) -> int:
        sides = zip(self._seen_domain, self.conditions.shape, strict=True)
        return math.prod(domain // window for domain, window in sides)

    def _true_porosities(self, point: Point, seed: int) -> np.ndarray:
        """Return porosities around those that an observer, or a mask, shows as the data's."""
        conditions = self.conditions
        cells = math.prod(conditions.shape)
        if self.observer is None or conditions.of_domains:
            return true_porosity.spread_out(conditions.porosities, cells)

        def seen_at(porosity: float) -> float:
            true = self._true_patterns(point, Job(porosity, _OBSERVED_DOMAINS, seed))
            seen = self._cut(self._observed(true, seed, point))
            seen = codes.like_the_data(seen, self.maker, conditions.kind)
            return porosities(seen, conditions.kind).mean()

        start = 0.5 if conditions.kind.name == "grey" else conditions.porosities.mean()
        true = true_porosity.seen_as(conditions.porosities, seen_at, start)
        return true_porosity.spread_out(true, cells)

    def _domain_porosities(self, point: Point, seed: int) -> np.ndarray:
        """Estimate the porosity of the domain that each observed pattern was cut from.

        Windows of one domain differ in porosity by chance, with a variance c that a pilot
        run measures. If an F test finds the data's variance s² to be larger, the rest is put
        down to different domains, and each porosity φ is shrunk towards the mean::

            mean + (φ − mean) √(1 − c / s²)
        """
        from scipy.special import fdtri  # the quantiles of the F distribution

        # A copy is aligned in memory, and so its sums always round alike.
        measured = np.array(self.conditions.porosities)
        mean = measured.mean()
        cells = math.prod(self.conditions.shape)
        # A mixture rounds the number of each kind, which is no difference between images.
        rounding = sum(map(np.count_nonzero, self._unit_masks)) / cells
        if self.conditions.periodic and 0 < np.ptp(measured) <= rounding * (1 + 1e-9):
            return np.array([mean])
        if not self.needs_pilot:
            return measured

        domains = math.ceil(_PILOT_WINDOWS / self._windows_in_domain)
        pilot = self.patterns(point, Job(mean, domains, seed))
        # On a finite torus the rest of the domain makes up for a window's excess.
        correction = 1 - cells / math.prod(self._seen_domain)
        by_chance = np.var(measures.count(pilot) / cells) / correction
        variance = np.var(measured, ddof=1)
        if variance < by_chance * fdtri(len(measured) - 1, len(pilot), 0.99):
            return np.array([mean])
        return mean + (measured - mean) * math.sqrt(max(0, 1 - by_chance / variance))


def _surrounding(shape: tuple[int, ...], least: int) -> tuple[int, ...]:
    """Return a torus large enough that its windows of this shape hardly feel the wrap."""
    least = max(least, {1: 400, 2: 100, 3: 48}.get(len(shape), 8))
    return tuple(max(side * math.ceil(least / side), side + least // 2) for side in shape)


def _quantiles(porosities: np.ndarray, count: int, most: int) -> np.ndarray:
    """Return `count` evenly spaced quantiles, rounded to at `most` so many levels."""
    levels = (np.arange(count) + 0.5) / count
    chosen = np.sort(porosities)[(levels * len(porosities)).astype(int)]
    if len(np.unique(chosen)) <= most:
        return chosen
    step = np.ptp(chosen) / (most - 1)
    return chosen[0] + step * np.round((chosen - chosen[0]) / step)


def _check_kind(model: Automaton | Mixture | None, conditions: Conditions) -> None:
    kind = conditions.kind
    if kind.name == "grey" or (kind.name == "labels" and not isinstance(model, Mixture)):
        raise ValueError(
            f"`patterns` holds {PLURALS[kind.name]}, but for this model it must be binary: 0 "
            "for void and 1 (or 255) for solid. Segment it first, for example with "
            "`image > threshold`, or pass a `simulator` or an `observe` that makes such "
            "patterns."
        )
    if isinstance(model, Mixture) and (kind.codes or max(kind.labels) > len(model.units)):
        raise ValueError(
            f"`patterns` has the label {kind.code(max(kind.labels))}, but the mixture has only "
            f"{len(model.units)} kinds. Number them from 1 in its order, with 0 for void."
        )


def _check_patterns(conditions: Conditions) -> None:
    if conditions.kind.name != "grey" and conditions.porosities.mean() in (0, 1):
        phase = "void" if conditions.porosities[0] else "solid"
        raise ValueError(f"`patterns` is all {phase}. Check how the images were segmented.")
    if min(conditions.shape) < 3:
        raise ValueError(
            f"Each pattern has shape {conditions.shape}, but a side needs at least 3 cells. "
            "The first axis of `patterns` must count the patterns."
        )
