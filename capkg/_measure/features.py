"""Features: what is measured on patterns, for the paper's method and for summaries alike.

The paper calls them characteristics (its section 3.3.2). A feature measures each subset once.
`Feature.compare` then turns two measured subsets into the eCDF of a scalar ρ.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, starmap
from typing import Any, Literal

import numpy as np

from .._storage import archive
from .._support import checks
from . import distances, functions, measures
from .ecdf import Ecdf
from .kinds import BINARY, PLURALS, Kind

Key = str | Callable[..., Any]  # a built-in feature's name, or a user's function
Form = Literal["bits", "pair", "number", "named", "sample"]

_ALL = tuple(PLURALS)
_DISCRETE = "binary", "labels"

# Measurements of binary patterns, which take the patterns and `periodic`.
_OF_SOLID: dict[str, tuple[Form, Callable]] = {
    "aps": ("number", measures.average_particle_size),
    "psd": ("sample", measures.label),
    "surface": ("number", measures.surface),
    "particles": ("number", measures.particles),
    "compactness": ("number", measures.compactness),
    "euler": ("number", measures.euler),
    "interior": ("number", measures.interior),
}
# The functions of these names in `descriptors`, with the kinds of pattern that they serve.
_DESCRIPTORS: dict[str, tuple[Form, tuple[str, ...]]] = {
    "correlation": ("named", _ALL),
    "directions": ("named", _ALL),
    "openings": ("named", _ALL),
    "chords": ("sample", _DISCRETE),
    "pore_chords": ("sample", _DISCRETE),
    "shares": ("named", ("labels",)),
    "contacts": ("named", ("labels",)),
    "clusters": ("named", _DISCRETE),
    "quantiles": ("named", ("grey",)),
    "spectrum": ("named", ("binary", "grey")),
    "level_sets": ("named", ("grey",)),
}
# Every built-in feature, with the kinds of pattern that it serves.
SERVES = {
    "l1": _ALL,
    "l2": ("grey",),
    **dict.fromkeys(_OF_SOLID, ("binary",)),
    **{name: kinds for name, (_, kinds) in _DESCRIPTORS.items()},
}

_WORDS_AT_ONCE = 2**22  # pairs of words; short comparisons share one call of the core


@dataclass(frozen=True)
class Feature:
    """A measurement of patterns.

    Attributes
    ----------
    name : str
        What tables and messages call it.
    kind : str
        The form of what `measure` returns for a stack of patterns:

        - ``number``: one number for each pattern.
        - ``named``: a dict of such arrays.
        - ``sample``: the length of each pattern's sample, and all the samples joined.
        - ``bits``: packed binary patterns, which the C core compares.
        - ``pair``: whatever `distance` compares.
    measure : callable
        Measures a stack of patterns.
    distance : callable or None
        For the form ``pair``, the distances between two measured stacks.
    origin : tuple or None
        A built-in feature's key, `periodic` and kind of pattern, from which a saved file
        builds it again.
    """

    name: str
    kind: Form
    measure: Callable[[np.ndarray], Any]
    distance: Callable[[Any, Any], np.ndarray] | None = None
    origin: tuple[str, bool, Kind] | None = None

    @property
    def is_user_defined(self) -> bool:
        """Whether this is a user's function, or a part of one."""
        if self.origin is not None:
            return False
        # Built-in features in older pickles lack `origin` too, so look at what is called.
        called = getattr(self.measure, "func", None)
        return self.kind == "pair" or called in (functions.measure, _column, _absent)

    def column(self, name: str) -> "Feature":
        """Return one of the named numbers as a feature of its own."""
        measure = partial(_column, self.measure, name)
        return replace(self, name=name, kind="number", measure=measure)

    def compare(self, a: Any, b: Any) -> Ecdf:
        """Return the eCDF of ρ between two measured subsets of N patterns each.

        A distance, such as the paper's L¹ norm, gives N² scalars, one for each pair of
        patterns. So does a number x, such as APS, by ρ = |x(a) - x(b)|. A sample, such as
        PSD, is pooled over both subsets.
        """
        if self.distance is not None:
            scalars = self.distance(a, b).ravel()
        elif self.kind == "bits":
            scalars = measures.l1_distances(a, b).ravel()
        elif self.kind == "number":
            scalars = np.abs(np.subtract.outer(a, b)).ravel()
        else:
            scalars = np.concatenate([values for _, values in (a, b)])
        if not scalars.size:
            raise ValueError(
                f"The feature {self.name!r} is empty for two whole subsets. "
                "Use larger subsets or another feature."
            )
        return Ecdf.of(scalars)

    def compare_all(self, measured: list[Any]) -> Iterator[Ecdf]:
        """Compare each subset with each later one: (0, 1), (0, 2), ..., (1, 2), and so on.

        All subsets have as many patterns.
        """
        if self.kind != "bits":
            yield from starmap(self.compare, combinations(measured, 2))
            return
        size = len(measured[0])
        subsets_at_once = max(1, _WORDS_AT_ONCE // (size * measured[0].size))
        for i, subset in enumerate(measured):
            for start in range(i + 1, len(measured), subsets_at_once):
                later = np.concatenate(measured[start : start + subsets_at_once])
                found = measures.l1_distances(later, subset)
                yield from map(Ecdf.of, found.reshape(-1, size**2))  # a row for each pair


# These two are no lambdas, so that a feature can be pickled.


def _column(measure: Callable, name: str, patterns: np.ndarray) -> np.ndarray:
    return measure(patterns)[name]


def _as_floats(measure: Callable, patterns: np.ndarray) -> Any:
    return measure(patterns.astype(float, copy=False))


def resolve_feature(
    key: Key, periodic: bool, example: np.ndarray, kind: Kind = BINARY
) -> Feature:
    """Look up a feature by name, or wrap a user's function, trying it on `example`.

    Parameters
    ----------
    key : str or callable
        A name in `SERVES`, or a function of one or two patterns.
    periodic : bool
        Whether a built-in feature wraps around the edges.
    example : numpy.ndarray
        One pattern of the data. Built-in features do not look at it.
    kind : Kind
        The kind of the data, which a name such as "l1" adapts to.
    """
    if callable(key):
        return _user_defined(key, example, kind)
    _check_serves(key, kind)
    return replace(_built_in(key, periodic, kind), origin=(key, periodic, kind))


def _check_serves(key: str, kind: Kind) -> None:
    """Refuse a name that is unknown, or is for another kind of pattern."""
    checks.known([key], SERVES, "feature")
    if kind.name in SERVES[key]:
        return
    served = " and ".join(PLURALS[name] for name in SERVES[key])
    others = ", ".join(name for name, kinds in SERVES.items() if kind.name in kinds)
    message = (
        f"The feature {key!r} is for {served}, but these are {PLURALS[kind.name]}. "
        f"Choose from {others}."
    )
    if "binary" in SERVES[key]:
        message += " Or segment them, as in `patterns > threshold`."
    raise ValueError(message)


def _built_in(key: str, periodic: bool, kind: Kind) -> Feature:
    """Return the feature of a name that serves this kind of pattern."""
    if key in _OF_SOLID:
        form, measure = _OF_SOLID[key]
        return Feature(key, form, partial(measure, periodic=periodic))
    if key in _DESCRIPTORS:
        from . import descriptors  # the paper's method needs none of them

        form, _ = _DESCRIPTORS[key]
        measure = partial(getattr(descriptors, key), periodic=periodic, kind=kind)
        if kind.name == "grey":  # whose integers would wrap around in a difference
            measure = partial(_as_floats, measure)
        return Feature(key, form, measure)
    # The norms "l1" and "l2" remain.
    if kind.name == "binary":
        return Feature(key, "bits", distances.packed)
    if kind.name == "labels":
        return Feature(key, "pair", partial(distances.one_hot, kind), distances.differing)
    return Feature(key, "pair", distances.flat, partial(distances.norms, key))


def _user_defined(function: Callable, example: np.ndarray, kind: Kind) -> Feature:
    """Wrap a function. What it returns for `example` settles its form."""
    name = str(getattr(function, "__name__", type(function).__name__))
    # The function gets floats if the values need them.
    grey = kind.name == "grey" or any(code % 1 for code in kind.codes)
    if functions.takes_two(function):
        distance = partial(functions.distances, function, name, grey)
        return Feature(name, "pair", np.array, distance)
    value = functions.call(function, name, functions.widened(example, grey))
    like = tuple(value) if isinstance(value, dict) else value.ndim
    measure = partial(functions.measure, function, name, like, grey=grey)
    if isinstance(value, dict):
        return Feature(name, "named", measure)
    return Feature(name, "sample" if value.ndim else "number", measure)


def distinct(names: list[str]) -> list[str]:
    """Add a number to each name that several features share, as lambdas do."""
    return [
        f"{name} {names[:i].count(name) + 1}" if names.count(name) > 1 else name
        for i, name in enumerate(names)
    ]


# A saved file holds no code. So it keeps how to find a built-in feature again, and only the
# name of a user's function. The keys of `_state` are part of the file format.


def _state(feature: Feature) -> archive.State:
    return {
        "name": feature.name,
        "kind": feature.kind,
        "own": feature.is_user_defined,
        "periodic": getattr(feature.measure, "keywords", {}).get("periodic", True),
        "origin": feature.origin,
    }


def _restored(
    name: str, kind: Form, own: bool, periodic: bool, origin: Any = None
) -> Feature:
    if own:
        return Feature(name, kind, partial(_absent, name))
    key, periodic, pattern_kind = origin or (name, periodic, BINARY)
    feature = resolve_feature(key, periodic, np.empty(0), pattern_kind)
    return feature.column(name) if feature.kind == "named" else feature


def _absent(name: str, patterns: np.ndarray) -> None:
    """Stand in for a user's function, so that a loaded result still prints and plots."""
    raise ValueError(
        f"The feature {name!r} is your own function, which a saved file does not hold. To "
        "measure new patterns, build the likelihood again from its training patterns."
    )


archive.register("feature", Feature, _state, _restored)
