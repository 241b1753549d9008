"""Two models in time: an epidemic whose likelihood is known, and a scratch assay."""

import numpy as np
from numba import njit
from scipy import special, stats

from .lattices import _uniform

EPIDEMIC_PRIOR = {"outside": stats.uniform(0, 0.04), "neighbour": stats.uniform(0, 0.02)}
_NODES = 200  # on each axis of the exact posterior


def _ill_neighbours(ill: np.ndarray) -> np.ndarray:
    padded = np.pad(ill.astype(np.uint8), [(0, 0), (1, 1), (1, 1)])
    return (
        padded[:, 2:, 1:-1]
        + padded[:, :-2, 1:-1]
        + padded[:, 1:-1, 2:]
        + padded[:, 1:-1, :-2]
    )


def epidemic(
    n: int,
    *,
    seed: int,
    start: np.ndarray,
    times: np.ndarray,
    outside: float,
    neighbour: float,
) -> np.ndarray:
    """Let a plant with k ill neighbours fall ill at the rate `outside` + `neighbour` k."""
    rng = np.random.default_rng(seed)
    frames = [np.broadcast_to(start.astype(bool), (n, *start.shape))]
    for days in np.diff(times):
        chances = -np.expm1(-days * (outside + neighbour * np.arange(5))).astype(np.float32)
        draws = rng.random(frames[-1].shape, np.float32)
        frames.append(frames[-1] | (draws < chances[_ill_neighbours(frames[-1])]))
    return np.stack(frames, axis=1)


def exact_epidemic(frames: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a grid of both rates, with shape (points, 2), and each point's probability.

    Of the healthy plants with k ill neighbours, a binomial number falls ill in an interval.
    """
    levels = (np.arange(_NODES) + 0.5) / _NODES
    axes = np.meshgrid(*(prior.ppf(levels) for prior in EPIDEMIC_PRIOR.values()))
    outside, neighbour = (axis.ravel() for axis in axes)
    logs = np.zeros(len(outside))
    for t, days in enumerate(np.diff(times)):
        was_ill = frames[:, t].astype(bool)
        is_ill = frames[:, t + 1].astype(bool)
        for k in range(5):
            exposed = ~was_ill & (_ill_neighbours(was_ill) == k)
            hazard = days * (outside + neighbour * k)
            logs += np.sum(exposed & is_ill) * np.log(-np.expm1(-hazard))
            logs -= np.sum(exposed & ~is_ill) * hazard
    return np.column_stack([outside, neighbour]), special.softmax(logs)


@njit(cache=True)
def _assay(
    frames: np.ndarray, hours: np.ndarray, move: float, divide: float, state: np.ndarray
) -> None:
    """Fill the later frames of one run. Events come at their expected, even intervals."""
    _, rows, columns = frames.shape
    well = frames[0].copy()
    ys = np.empty(rows * columns, np.int64)
    xs = np.empty(rows * columns, np.int64)
    first_ys, first_xs = np.nonzero(well)
    cells = len(first_ys)
    ys[:cells] = first_ys
    xs[:cells] = first_xs
    dividing = divide / (move + divide)
    for t in range(len(hours)):
        left = hours[t] * (move + divide)  # events of each cell
        while left > 0 and cells:
            left -= 1 / cells
            draw = 4 * cells * _uniform(state)
            i = int(draw) // 4
            side = int(draw) % 4
            y = ys[i] + (side == 0) - (side == 1)
            x = xs[i] + (side == 2) - (side == 3)
            if not (0 <= y < rows and 0 <= x < columns) or well[y, x]:
                continue
            well[y, x] = True
            if draw % 1 < dividing:
                i = cells
                cells += 1
            else:
                well[ys[i], xs[i]] = False
            ys[i] = y
            xs[i] = x
        frames[t + 1] = well


def scratch(
    n: int,
    *,
    seed: int,
    start: np.ndarray,
    times: np.ndarray,
    move: float,
    divide: float,
    wait: float = 0,
) -> np.ndarray:
    """Let each cell step to, or divide into, a free neighbouring site, at these hourly rates.

    Nothing happens before the time `wait`.
    """
    runs = np.empty((n, len(times), *start.shape), bool)
    runs[:, 0] = start
    hours = np.diff(np.maximum(times, wait)).astype(float)
    state = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    for frames in runs:
        _assay(frames, hours, move, divide, state)
    return runs
