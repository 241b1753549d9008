"""Checks the features, bins and subsets that a likelihood is asked for.

Nearly all of it guards the covariance Σ. The cost needs its inverse, and a singular Σ is
refused with its cause, since a pseudo-inverse would silently give another method.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._measure.ecdf import FINEST
from .._measure.features import Feature, Key, resolve_feature
from .._measure.functions import order_warning
from .._measure.kinds import Kind
from .._running import memory
from .._support import checks


def bin_counts(features: object) -> dict[Key, int]:
    """Return each feature's number of bins, checked."""
    if not isinstance(features, Mapping):
        raise TypeError(
            '`features` must give each feature\'s number of bins, as in {"l1": 20}, '
            f"not {checks.shown(features)}."
        )
    if not features:
        raise ValueError('`features` is empty. Name at least one, as in {"l1": 20}.')
    return {
        key: checks.whole_number(count, f"features[{checks.shown(key)}]", 1, FINEST)
        for key, count in features.items()
    }


def resolve_features(
    wanted: dict[Key, int], periodic: bool, example: np.ndarray, kind: Kind
) -> tuple[dict[Key, Feature], dict[Key, int]]:
    """Return the features, and the number of bins of each.

    An eCDF needs one scalar distance. So a feature that gives several named numbers, such
    as "correlation", becomes one feature for each name.
    """
    features: dict[Key, Feature] = {}
    counts: dict[Key, int] = {}
    for key, count in wanted.items():
        feature = resolve_feature(key, periodic, example, kind)
        parts = {key: feature}
        if feature.kind == "named":
            parts = {name: feature.column(name) for name in feature.measure(example[None])}
        for name, part in parts.items():
            if name in features:
                raise ValueError(f"Two features have the name {name!r}. Rename one.")
            features[name] = part
            counts[name] = count
    return features, counts


def check_split(
    data: np.ndarray, subsets: int, features: dict[Key, Feature], counts: dict[Key, int]
) -> None:
    """Refuse subsets that cannot give a covariance of the wanted bins.

    The covariance of p vectors has a rank of p - 1 at most. So an inverse needs more
    vectors than bins, and a good inverse needs several times as many. The inverse of
    a noisy covariance is too large on average (Hartlap et al. 2007), which inflates the cost.
    """
    n = len(data)
    if n < subsets:
        raise ValueError(
            f"{n} patterns cannot fill {checks.shown(subsets)} subsets. Lower `subsets`, "
            "or use capkg.estimate, which works from one pattern."
        )
    if n % subsets:
        raise ValueError(
            f"{n} patterns do not divide evenly into {subsets} subsets. Change `subsets`, "
            f"or leave out {n % subsets} with `patterns[:{n - n % subsets}]`."
        )
    pairs = math.comb(subsets, 2)
    bins = sum(counts.values())
    # A pooled vector is the average of two subsets' eCDFs, so further pairs add nothing new.
    pooled = sum(counts[key] for key in features if features[key].kind == "sample")
    if pairs <= bins or subsets <= pooled:
        raise ValueError(
            f"{subsets} subsets are too few for {bins} bins: the covariance needs more pairs "
            "of subsets than bins, and more subsets than bins of pooled features such as "
            "psd. Raise `subsets`, or ask for fewer bins."
        )
    if all(np.array_equal(data[0], pattern) for pattern in data[1:]):
        raise ValueError(
            f"All {n} patterns are identical, so they have no spread to learn from. "
            "Simulate them in one call, or with a different seed each."
        )
    subset_size = n // subsets
    curve_bytes = 8 * pairs * (FINEST + 3 * bins)
    distance_bytes = 24 * subset_size**2  # of one pair of subsets, while they are sorted
    memory.require(
        curve_bytes + distance_bytes,
        f"Comparing {subsets} subsets of {subset_size} patterns",
        "Use fewer patterns, or a number of `subsets` nearer to their square root.",
    )
    if pairs < 3 * bins:
        checks.warn(
            f"{pairs} pairs of subsets give a noisy covariance for {bins} bins, which "
            "inflates every cost. Raise `subsets`, or ask for fewer bins."
        )


def check_order(feature: Feature, measured: list[Any]) -> None:
    """Warn of a user's function whose array is read as a sample, but looks like a vector."""
    if not feature.is_user_defined or feature.kind != "sample":
        return
    lengths = np.concatenate([lengths for lengths, _ in measured])
    values = np.concatenate([values for _, values in measured])
    if warning := order_warning(feature.name, [(lengths, values)]):
        checks.warn(warning)


def check_bins(feature: Feature, found: int, wanted: int) -> None:
    """Refuse a feature without bins, and warn of one with too few.

    A feature with few distinct values, such as a count in a small pattern, has an eCDF with
    few steps. Only one bin fits on each step.
    """
    if not found:
        raise ValueError(
            f"The feature {feature.name!r} hardly varies in these patterns: its eCDF has no "
            "step between the cut-offs. Use another feature, or lower `cutoff`."
        )
    if found < wanted:
        checks.warn(
            f"The feature {feature.name!r} has only {found} distinct bins between the "
            f"cut-offs, so it gets {found} and not {wanted}."
        )
