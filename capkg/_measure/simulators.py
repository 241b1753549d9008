"""Calls a user's simulator, and checks what it returns.

A simulator is any function ``simulator(n, *, seed, **parameters)`` that returns n patterns.
The methods call it through `successful_runs` or `simulate_checked`. The rest of this file
catches its common faults: before the work by its signature and a few small trials, and after
a misfit by the `Traits` of its patterns. A function named ``*_warning`` returns a warning's
text, or "" if there is nothing to say.
"""

import inspect
import random
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._running.tasks import probe
from .._storage import archive
from .._support import checks
from .._support.grid import Point, describe, spread
from .._support.seeds import probe_seeds
from .in_place import changed_names, copied_arrays
from .kinds import MAX_VALUE, Kind, as_kind, kind_name, other_kind, rank_of
from .patterns import as_stack
from .plausibility import are_crops

Simulator = Callable[..., Any]  # (n, *, seed, **parameters) -> patterns

LOOKED_AT = 200  # patterns, in the search for repeats
SEEDING_RUNS = 6  # that `seeding_warning` takes of a simulator that heeds its seed

# The search for a pattern of the data's kind: so many patterns, at so many points. The second
# round is for a kind that is rare.
_KIND_ROUNDS = (2, 4), (25, 32)
_CHANCE_LIMIT = 0.006  # a smaller chance that the data are all new patterns is suspicious
_RESULT = "simulator(...)"  # what messages call a simulator's result
_REMEDY = "Make one generator from `seed`, and draw all `n` patterns from it."


def named_by(simulator: object, keywords: Iterable[str]) -> list[str]:
    """List the keywords that a simulator's signature names."""
    try:
        parameters = inspect.signature(simulator).parameters  # type: ignore[arg-type]
    except (TypeError, ValueError):  # a compiled function may not tell
        return []
    return [keyword for keyword in keywords if keyword in parameters]


def takes_any_keyword(simulator: Simulator) -> bool:
    """Tell whether a simulator has ``**parameters``, or may have."""
    try:
        parameters = inspect.signature(simulator).parameters.values()
    except (TypeError, ValueError):
        return True
    return any(each.kind == each.VAR_KEYWORD for each in parameters)


def warn_of_shared_keywords(simulator: object, **keywords: Any) -> None:
    """Warn of keywords that were given, and stay ours though the simulator names them too."""
    given = [name for name, value in keywords.items() if value is not None]
    set_by_partial = getattr(simulator, "keywords", ())
    for name in named_by(simulator, given):
        if name not in set_by_partial:
            checks.warn(
                f"`{name}` is capkg's own argument, and does not reach the simulator's "
                f"parameter of that name. Set that with `partial(simulator, {name}=...)`."
            )


def check_simulator(simulator: object, point: Point) -> None:
    """Raise unless `simulator` can be called with a count, a seed and this point."""
    form = "`simulator` must be a function like `simulate(n, *, seed, **parameters)`"
    if not callable(simulator):
        raise TypeError(f"{form}, such as `model.simulate`, not {checks.shown(simulator)}.")
    try:
        signature = inspect.signature(simulator)
    except ValueError:  # a compiled function may not tell
        return
    if not takes_any_keyword(simulator):
        checks.known(point, signature.parameters, "parameter")
    try:
        signature.bind(1, seed=0, **point)
    except TypeError as error:
        raise TypeError(f"{form}, but the call fails: {error}.") from None


def _failed(run: Any) -> bool:
    if isinstance(run, float | np.floating):
        return not abs(float(run)) < MAX_VALUE
    return run is None


def successes(result: Any, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Sort out the failed runs of a simulator's result.

    A run has failed if it is None or NaN, or if any of its cells is NaN or has diverged,
    which is to reach `MAX_VALUE` in size.

    Returns
    -------
    patterns : numpy.ndarray, shape (successes, ...)
        The patterns of the other runs.
    succeeded : numpy.ndarray of bool, shape (runs,)
        Which runs those are.
    """
    if _failed(result):
        return np.empty(0), np.zeros(1, bool)
    holds_objects = getattr(result, "dtype", None) == np.dtype(object)
    if isinstance(result, list | tuple) or holds_objects:
        succeeded = np.array([not _failed(run) for run in result], bool)
        if len(succeeded) and not succeeded.any():
            return np.empty(0), succeeded
        patterns = as_stack([run for run in result if not _failed(run)], name)
    else:
        patterns = as_stack(result, name)
        succeeded = np.ones(len(patterns), bool)
    if patterns.dtype.kind == "f":
        cells = patterns.reshape(len(patterns), -1)
        sizes = np.maximum(cells.max(axis=1), -cells.min(axis=1))
        bounded = sizes.astype(float) < MAX_VALUE  # NaN is not
        if not bounded.all():
            run_numbers = np.flatnonzero(succeeded)
            succeeded[run_numbers[~bounded]] = False
            patterns = patterns[bounded]
    return patterns, succeeded


def successful_runs(simulator: Simulator, n: int, seed: int, point: Point) -> np.ndarray:
    """Call a simulator, and return those of its `n` patterns that did not fail."""
    return sorted_runs(simulator, n, seed, point)[0]


def sorted_runs(
    simulator: Simulator, n: int, seed: int, point: Point
) -> tuple[np.ndarray, np.ndarray]:
    """Call a simulator, and return what `successes` makes of its result.

    An error of the simulator gains a note with the arguments, so that the user can repeat it.
    """
    try:
        patterns, succeeded = successes(simulator(n, seed=seed, **point), _RESULT)
    except Exception as error:  # it keeps its type, for those who catch it
        note = f"The simulator was called with n = {n}, seed = {seed}, {describe(point)}."
        if seed >= 2**31:
            note += " Seeds run up to 2**32 - 1. For a signed one, use `seed % 2**31`."
        error.add_note(note)
        raise
    if len(succeeded) != n and len(patterns):
        raise ValueError(
            f"`simulator` was asked for {n} patterns and returned shape {patterns.shape}. "
            "The first axis must count the patterns."
        )
    return patterns, succeeded


def simulate_checked(
    simulator: Simulator, n: int, seed: int, point: Point, kind: Kind
) -> np.ndarray:
    """Call a simulator, which must return `n` patterns of this kind.

    The paper's covariance holds for subsets of exactly one size, so no run may fail.
    """
    patterns = successful_runs(simulator, n, seed, point)
    if len(patterns) < n:
        raise ValueError(
            f"{n - len(patterns)} of {n} runs failed, by returning NaN or None or by "
            f"diverging, at {describe(point)} with seed {seed}. A subset must be whole, so "
            "leave that point out of the grid. `estimate` and `sample` take failed runs as "
            "impossible."
        )
    return as_kind(patterns, _RESULT, kind)


def _looks(look: Callable, simulate: Callable, n: int, point: Point, seed: int) -> list:
    return [look(pattern) for pattern in simulate(n, seed, point)]


def tried(
    look: Callable[[np.ndarray], Any],
    is_wanted: Callable[[Any], bool],
    simulate: Callable[[int, int, Point], np.ndarray],
    points: list[Point],
    executor: Executor | None,
) -> tuple[list[Any], int]:
    """Look at a few runs, and at more if none is as wanted. Also return their number.

    ``simulate(n, seed, point)`` gives the runs that succeed.
    """
    found: list[Any] = []
    runs = 0
    for n, point_count in _KIND_ROUNDS:
        some = spread(points, point_count)
        tasks = list(zip(some, probe_seeds(len(some)), strict=True))
        runs += n * len(tasks)
        try:
            found += chain(*probe(partial(_looks, look, simulate, n), tasks, executor))
        except Exception:  # it need not take this `n`, and any other error comes again
            return [], runs
        if any(map(is_wanted, found)):
            break
    return found, runs


def runs_on_copies(simulator: Simulator, n: int, seed: int, point: Point) -> np.ndarray:
    """Return `successful_runs`, with copies of the arrays that a simulator might change."""
    return successful_runs(simulator, n, seed, point | copied_arrays(simulator, point))


def check_kind(
    simulator: Simulator, points: list[Point], kind: Kind, executor: Executor | None
) -> None:
    """Raise if no simulated pattern is of the data's kind.

    One pattern of labels may happen to hold only 0 and 1, so it takes no more than that.
    """
    look = partial(kind_name, name=_RESULT)
    simulate = partial(runs_on_copies, simulator)
    found, _ = tried(look, kind.name.__eq__, simulate, points, executor)
    if found and kind.name not in found:
        raise other_kind(_RESULT, max(found, key=rank_of), kind)


def _global_states() -> tuple:
    """Return the states of NumPy's and of Python's global random number generators."""
    _, key, position, *_ = np.random.get_state()  # noqa: NPY002
    return bytes(key), position, random.getstate()  # type: ignore[arg-type]


def _seeding(simulator: Simulator, threaded: bool, point: Point) -> str:
    """Test that one seed repeats its patterns, and that other seeds give other ones."""
    copies = copied_arrays(simulator, point)

    def batch(seed: int) -> np.ndarray:
        # `astype` copies, and the simulator may write into the same array at its next call.
        return successful_runs(simulator, 2, seed, point | copies).astype(float)

    seed, *other_seeds = probe_seeds(12)
    states_before = _global_states()
    first = batch(seed)
    if changed := changed_names(simulator, point, copies):
        return (
            f"`simulator` changes `{changed[0]}` in place, so each call starts from what the "
            "last one left. If that shapes its patterns, it ignores `seed` in effect, and the "
            "result cannot be trusted. Let it work on a copy of the array."
        )
    uses_global_generator = _global_states() != states_before
    if not np.allclose(first, batch(seed), atol=1e-6 * np.ptp(first)):
        return (
            f"`simulator` ignores `seed`: at {describe(point)}, one seed gives other patterns "
            "each time, as the global generator or an unseeded one would. So no run can be "
            f"repeated or resumed, and worker processes may copy each other. {_REMEDY}"
        )
    # Few outcomes may be likely at this point, so that a few seeds agree by chance.
    varies_within_batch = np.any(first != first[0])
    if varies_within_batch and all(np.array_equal(first, batch(s)) for s in other_seeds):
        return (
            f"`simulator` ignores `seed`: at {describe(point)}, all seeds give the same "
            f"patterns. So neither the intervals nor the fit test hold. {_REMEDY}"
        )
    if uses_global_generator and threaded:
        return (
            "`simulator` seeds the global generator, which the threads of the `executor` "
            f"share. So it ignores `seed` in effect. {_REMEDY}"
        )
    return ""


def seeding_warning(simulator: Simulator, point: Point, executor: Executor | None) -> str:
    """Say how a simulator fails to draw its randomness from the seed, if it does.

    Every method takes runs with different seeds as independent, and a store takes a run with
    the same seed as the same. The trial runs on the executor, where the work will.
    """
    trial = partial(_seeding, simulator, isinstance(executor, ThreadPoolExecutor))
    try:
        return probe(trial, [(point,)], executor)[0]
    except Exception:  # it need not take so small an `n`, and any other error comes again
        return ""


class Traits(NamedTuple):
    """What can be seen of a stack of patterns at a glance, to explain a misfit.

    Attributes
    ----------
    identical : bool
        Whether all are copies of one pattern.
    crops : bool
        Whether their opposite edges do not match, as in crops of something larger.
    porosity : float
        Their share of void cells. It is NaN for grey fields.
    checksums : tuple of int
        Of the first `LOOKED_AT` patterns, by which repeats are found.
    """

    identical: bool
    crops: bool
    porosity: float
    checksums: tuple[int, ...] = ()


archive.register_tuple("traits", Traits)


def traits(patterns: np.ndarray, kind: Kind) -> Traits:
    """Look a stack of patterns over."""
    identical = len(patterns) > 1 and all(np.array_equal(patterns[0], p) for p in patterns)
    grey = kind.name == "grey"
    porosity = np.nan if grey else 1 - np.count_nonzero(patterns) / patterns.size
    checksums = tuple(zlib.crc32(each.data) for each in np.asarray(patterns[:LOOKED_AT]))
    return Traits(identical, are_crops(patterns, grey), porosity, checksums)


def identical_warning(point: Point) -> str:
    """Say that a simulator returned copies of one pattern."""
    return (
        f"The simulations are identical: at {describe(point)}, `simulator` returns copies "
        f"of one pattern, so the result means nothing. {_REMEDY}"
    )


def repeat_warning(data: Traits, simulated: Traits, point: Point) -> str:
    """Say that simulations repeat, if the data would then have been among them.

    A model may have few likely outcomes by its nature. But if N₁ of its N patterns occur
    only once, the Good-Turing estimate (Good 1953) of the chance that a further one is new
    is N₁ / N. Here 1 is added to both, so that the chance is never 0.
    """
    counts = Counter(simulated.checksums)
    singletons = list(counts.values()).count(1)
    chance_of_new = (1 + singletons) / (1 + counts.total())
    chance_of_all_new = chance_of_new ** len(data.checksums)
    is_data_among_them = not counts.keys().isdisjoint(data.checksums)
    if chance_of_all_new > _CHANCE_LIMIT or is_data_among_them:
        return ""
    return (
        f"The simulator's patterns repeat: at {describe(point)}, {counts.total()} of them "
        f"hold only {len(counts)} different ones, and none is in the data. If it draws from "
        "stored runs, intervals come out too narrow and a right model is rejected, so "
        "simulate each pattern afresh. Otherwise the model does not fit."
    )
