"""The score test for parameters that change in time, on a Gaussian random walk."""

import numpy as np
import pytest
from scipy import stats

from capkg._inference.methods.spans import Spans, has_several

SPANS = ["from time 0 to 1", "from time 1 to 2", "from time 2 to 10"]
# Listed by feature, and not by time. Each summary adds up its steps so far.
NAMES = [f"feature {i}, {when}" for i in range(4) for when in SPANS]
ADD_UP = np.kron(np.eye(4), np.tril(np.ones((3, 3))))
MOVES = np.outer([-1, 1], ADD_UP @ np.ones(12))  # the one parameter is the steps' mean


def spans_of(steps):
    return Spans(NAMES, steps @ ADD_UP.T, ADD_UP @ ADD_UP.T, MOVES, 1)


def test_the_statistic_compares_one_span_with_the_others():
    steps = np.random.default_rng(1).normal(size=(50, 12))
    means = steps.reshape(50, 4, 3).mean(axis=1)
    contrasts = means - (means.sum(axis=1, keepdims=True) - means) / 2
    expected = np.max(contrasts**2, axis=1) / (1 / 4 + 1 / 8)
    assert spans_of(steps).change_in_parameters() == pytest.approx(expected)
    assert spans_of(steps + 5).change_in_parameters() == pytest.approx(expected)


@pytest.mark.parametrize("span", range(3))
def test_a_change_is_placed_where_it_arises_though_later_spans_inherit_it(span):
    steps = np.random.default_rng(span).normal(size=(1, 4, 3))
    steps[..., span] += 8
    found = spans_of(steps.reshape(1, 12))
    assert found.worst() == SPANS[span]
    assert found.change_in_parameters()[0] > stats.chi2(1).isf(1e-6)


def test_still_patterns_and_single_intervals_have_nothing_to_compare():
    assert has_several(NAMES)
    assert not has_several(["porosity", "pairs along axis 0, lag 1", NAMES[0], NAMES[3]])
