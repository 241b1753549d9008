"""When no point of a grid fits, looks between and beyond its points for one that does."""

from collections.abc import Callable
from typing import Any

from ..._support.grid import Grid, Point, label
from ..methods.gaussian import GaussianFit, fit_each
from ..methods.inference import Inference
from ..problem.problem import Problem
from .misfit import FAR, Fault

_HALVINGS = 5


def grid_fault(problem: Problem[Grid], inference: Inference) -> Fault | None:
    """Blame the grid, if new simulations off it remove the misfit."""
    if not problem.source.can_simulate:
        return None
    assert inference.weights is not None
    runs = inference.table.by_point()[inference.weights.argmax()]

    def fit_at(point: Point) -> GaussianFit | None:
        try:
            table = problem.simulate([point], problem.budget, [problem.seed], "Checking")
        except (ValueError, TypeError, LookupError):  # it need not take values off the grid
            return None
        if table.failed.any():
            return None
        return fit_each(problem, [table.runs, runs])[0]

    [start] = fit_each(problem, [runs])
    found = _bisect(problem, inference.best, start, fit_at)
    return _advice(problem.space, found) if found else None


def _bisect(
    problem: Problem[Grid],
    best: Point,
    start: GaussianFit,
    fit_at: Callable[[Point], GaussianFit | None],
) -> Point:
    """Halve the gaps around the best point, one parameter at a time.

    Return the changed values once χ² has fallen enough, or nothing if it never does.
    """
    from scipy.special import chdtri

    grid = problem.space
    source = problem.source
    brackets = {
        name: _bracket(values, best[name], beyond=source.accepts_any_value)
        for name, values in grid.ordered().items()
    }
    point = best
    least = start.chi_squared()
    fitting = chdtri(len(start.gap), 0.001)  # the 99.9 % quantile of χ²
    enough = min(least - FAR**2, max(least / 10, fitting))
    for name in list(brackets) * _HALVINGS:
        low, high = brackets[name]
        value = point[name]
        is_whole = source.takes_whole_numbers(name, grid.axes[name])
        middles = {
            (value + end) // 2 if is_whole else (value + end) / 2 for end in (low, high)
        }
        for middle in sorted(middles - {low, value, high}):
            fit = fit_at({**point, name: middle})
            if fit is not None and fit.chi_squared() < least:
                point = {**point, name: middle}
                least = fit.chi_squared()
        tried = sorted({low, value, high, *middles})
        brackets[name] = _bracket(tried, point[name], beyond=False)
        if least <= enough:
            return {name: point[name] for name in brackets if point[name] != best[name]}
    return {}


def _bracket(values: list[Any], value: Any, beyond: bool) -> tuple[Any, Any]:
    """Return a value's neighbours. Past an end, `beyond` reaches as far as the list does."""
    place = values.index(value)
    reach = values[-1] - values[0] + 1 if beyond else 0
    low = values[place - 1] if place else max(value - reach, min(value, 0))
    high = values[place + 1] if place + 1 < len(values) else value + reach
    return low, high


def _advice(grid: Grid, found: Point) -> Fault:
    places = []
    is_beyond = False
    for name, value in found.items():
        low = max((each for each in grid.axes[name] if each < value), default=None)
        high = min((each for each in grid.axes[name] if each > value), default=None)
        is_beyond |= low is None or high is None
        if low is None:
            places.append(f"{name!r} below {label(high)}")
        elif high is None:
            places.append(f"{name!r} above {label(low)}")
        else:
            places.append(f"{name!r} between {label(low)} and {label(high)}")
    headline = "The grid ends too soon" if is_beyond else "The grid is too coarse"
    where = "beyond its edge" if is_beyond else "between its points"
    detail = f"Look for {', and '.join(places)}."
    return Fault(
        headline, f"{headline}: the model comes much closer {where}. {detail}", detail
    )
