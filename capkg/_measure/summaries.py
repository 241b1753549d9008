"""Summaries: a few numbers for each pattern, as `estimate` compares them."""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._storage.upgradable import Upgradable
from .._support import checks
from . import codes, functions, masks, measures
from .features import SERVES, Feature, Key, distinct, resolve_feature
from .kinds import BINARY, PLURALS, Kind, kind_name
from .measurements import Measurements, concatenated, side_by_side
from .plausibility import warn_if_one_image

DEFAULTS = {
    "binary": ("correlation", "interior", "particles"),
    "labels": ("shares", "contacts", "correlation", "clusters"),
    "grey": ("quantiles", "spectrum", "level_sets"),
}

_MOST_TRIED = 16  # patterns on which each mask is tried
_TRIALS = 4000  # of all masks together
_QUARTILES = (0.25, 0.5, 0.75)
_PARTS = "mean", "lower quartile", "median", "upper quartile"
_CELLS_AT_A_TIME = {"binary": 2**24, "labels": 2**20, "grey": 2**18}


def summaries(
    patterns: ArrayLike,
    features: Iterable[Key] | None = None,
    periodic: bool = True,
    *,
    values: str | None = None,
) -> dict[str, np.ndarray]:
    """Measure the summaries that `estimate` and `sample` compare, to plot or to take elsewhere.

    Parameters
    ----------
    patterns : array_like, shape (n, ...)
        Binary patterns, labels, or grey fields. They may be masked, as for `estimate`.
    features : list, optional
        As for `estimate`: names from the table of features, or your own functions.
    periodic : bool
        Whether the patterns wrap around.
    values : {"binary", "labels", "grey"}, optional
        The kind of the patterns, where their values leave it open.

    Returns
    -------
    dict of numpy.ndarray, shape (n,)
        Each summary of each pattern. The first is the porosity, which for labels is called
        "share of 0", and for grey fields gives way to the "mean". Labels are summarised by
        those that occur, so measure in one call all the patterns that you want to compare.
    """
    array, hidden = masks.split(patterns, "patterns")
    data, kind = codes.settle(array, declared_kind(array, values, features))
    if hidden is not None:
        data = masks.hide(data, hidden, kind)
    measure = summaries_for(data, features, checks.flag(periodic, "periodic"), kind)
    warn_if_one_image(data, "patterns")
    names = distinct([measure.porosity_name, *measure.names])
    return dict(zip(names, measure(data).with_porosity.T.copy(), strict=True))


def declared_kind(data: np.ndarray, values: str | None, features: Any) -> str | None:
    """Return the kind that the argument `values` names, or that the `features` call for."""
    if values is not None:
        checks.known([values], PLURALS, "kind of `values`:")
        return values
    if (
        not isinstance(features, list | tuple | dict)
        or kind_name(data, "patterns") != "grey"
    ):
        return None
    guess = codes.name_of(codes.levels_of(data))
    served = [SERVES.get(key, PLURALS) for key in features if isinstance(key, str)]
    needs_grey = any("grey" in kinds and guess not in kinds for kinds in served)
    return "grey" if needs_grey else None


def summaries_for(
    data: np.ndarray, features: Iterable[Key] | None, periodic: bool, kind: Kind
) -> "Summaries":
    """Return what measures the data, and simulations that have their masks."""
    plain = Summaries(features, periodic, data[0], kind)
    return MaskedSummaries(plain, data) if isinstance(data, np.ma.MaskedArray) else plain


class Summaries(Upgradable):
    """Measures patterns like `example`. `names` has a name for each summary."""

    def __init__(
        self,
        features: Iterable[Key] | None,
        periodic: bool,
        example: np.ndarray,
        kind: Kind = BINARY,
    ) -> None:
        keys = listed_features(DEFAULTS[kind.name] if features is None else features)
        self.kind = kind
        self._features = [
            resolve_feature(key, periodic, np.asarray(example), kind) for key in keys
        ]
        for feature in self._features:
            if feature.kind in ("bits", "pair"):
                raise ValueError(
                    f"The feature {feature.name!r} compares two patterns, but `estimate` and "
                    "`sample` measure one at a time. Use 'correlation', which carries much "
                    "the same information as a norm, or else `EcdfLikelihood`."
                )
        self.names = [name for name, _ in self._named(self._features, example[None])]

    def extended(self, feature: Feature, example: np.ndarray) -> "Summaries":
        """Return these summaries, followed by those of one more feature."""
        more = copy.copy(self)
        more._features = [*self._features, feature]
        more.names = self.names + [
            name for name, _ in self._named([feature], example[None])
        ]
        return more

    def extended_by_function(
        self, function: Callable, example: np.ndarray, others: np.ndarray
    ) -> "Summaries":
        """Add a user's function. Its array keeps its order if `others` give as long a one."""
        grey = self.kind.name == "grey"
        stack = functions.widened(np.concatenate([example[None], others]), grey)
        if len({np.shape(function(pattern)) for pattern in stack}) == 1:
            function = functions.in_order(function)
        return self.extended(resolve_feature(function, True, example, self.kind), example)

    @property
    def user_samples(self) -> list[Feature]:
        """The user's functions that return samples."""
        return [
            each
            for each in self._features
            if each.is_user_defined and each.kind == "sample"
        ]

    @property
    def porosity_name(self) -> str:
        """What the porosity is called for this kind of pattern."""
        names = {"binary": "porosity", "labels": f"share of {self.kind.code(0)}"}
        return names.get(self.kind.name, "mean")

    def __call__(self, patterns: np.ndarray) -> Measurements:
        """Measure a stack of patterns, in batches that keep the memory flat."""
        size = max(1, _CELLS_AT_A_TIME[self.kind.name] // patterns[0].size)
        batches = (patterns[i : i + size] for i in range(0, len(patterns), size))
        return concatenated([self._measured(batch) for batch in batches])

    def _measured(self, patterns: np.ndarray) -> Measurements:
        columns = [column for _, column in self._named(self._features, patterns)]
        return side_by_side(porosities(patterns, self.kind), columns)

    def _named(
        self, features: list[Feature], patterns: np.ndarray
    ) -> Iterator[tuple[str, np.ndarray]]:
        """Yield each summary with its name. Only a user's function sees the cells' codes."""
        patterns = np.asarray(patterns)
        labels = codes.labelled(patterns, self.kind)
        for feature in features:
            seen = patterns if feature.is_user_defined else labels
            yield from columns_of(feature, seen).items()


class MaskedSummaries(Summaries):
    """Measures patterns that have the masks of `data`, and takes off what each mask does.

    A larger mask hides more pairs and particles. That would pass for scatter between the
    patterns, and widen the posterior. So each mask is tried on the same few whole patterns, and
    its effect is their mean summaries less the average over all masks. The effects add up to
    0, so an error in them costs some precision, but brings no bias.
    """

    def __init__(self, plain: Summaries, data: np.ma.MaskedArray) -> None:
        vars(self).update(vars(plain))
        self._plain = plain
        self._data = data
        keys = _keys(data)
        distinct_masks = dict(zip(keys, np.ma.getmaskarray(data), strict=True))
        count = min(len(data), _MOST_TRIED, max(2, _TRIALS // len(distinct_masks)))
        whole = masks.patched(data, count)
        means = {}
        for key, mask in distinct_masks.items():
            tried = masks.hide(whole, np.broadcast_to(mask, whole.shape), self.kind)
            means[key] = plain(tried).with_porosity.mean(axis=0)
        average = np.mean([means[key] for key in keys], axis=0)
        self._effects = {key: mean - average for key, mean in means.items()}

    def extended(self, feature: Feature, example: np.ndarray) -> Summaries:
        """Return these summaries, followed by those of one more feature."""
        return MaskedSummaries(self._plain.extended(feature, example), self._data)

    def __call__(self, patterns: np.ndarray) -> Measurements:
        """Measure a stack of masked patterns."""
        effects = [self._effects[key] for key in _keys(patterns)]
        return Measurements(self._plain(patterns).with_porosity - effects)


def _keys(patterns: np.ndarray) -> list[bytes]:
    return [np.packbits(mask).tobytes() for mask in np.ma.getmaskarray(patterns)]


def porosities(patterns: np.ndarray, kind: Kind) -> np.ndarray:
    """Return each pattern's share of 0. For a grey field, its mean takes that place."""
    patterns = codes.labelled(np.asarray(patterns), kind)
    cells = patterns[0].size
    if kind.name != "grey":
        return 1 - measures.count(patterns) / cells
    step = kind.scale / cells  # as fine as a porosity, so that a fixed mean does not vary
    return step * np.round(patterns.reshape(-1, cells).mean(axis=1, dtype=float) / step)


def columns_of(feature: Feature, patterns: np.ndarray) -> dict[str, np.ndarray]:
    """Return a feature's summaries by name. A sample gives its mean and its quartiles."""
    measured = feature.measure(patterns)
    if feature.kind == "named":
        return measured
    if feature.kind != "sample":
        return {feature.name: measured}
    counts, values = measured
    samples = np.split(values, counts.cumsum()[:-1])
    table = np.array([_describe(sample) for sample in samples])
    return {
        f"{feature.name} {part}": each for part, each in zip(_PARTS, table.T, strict=True)
    }


def _describe(sample: np.ndarray) -> list[float]:
    return [sample.mean(), *np.quantile(sample, _QUARTILES)] if len(sample) else [0] * 4


def listed_features(features: Iterable[Key]) -> list[Key]:
    """Return the argument `features` as a list, if it is one and is not empty."""
    if not isinstance(features, list | tuple | dict):
        raise TypeError(
            '`features` must be a list like ["correlation", "surface"], '
            f"not {checks.shown(features)}."
        )
    if not features:
        raise ValueError("`features` is empty. Name at least one, or leave it out.")
    return list(features)
