"""Masked arrays as data."""

import numpy as np
import pytest
from scipy import ndimage, stats

import capkg as ca
from capkg import plots

GRID = {"blur": [0.6, 1.0, 1.6]}
QUICK = {"simulations": 300, "seed": 2}


def grey(n, *, seed, blur):
    noise = np.random.default_rng(seed).normal(size=(n, 20, 20))
    return ndimage.gaussian_filter(noise, (0, blur, blur), mode="wrap") * blur


def labels(n, *, seed, blur):
    return np.digitize(grey(n, seed=seed, blur=blur), [-0.1, 0.1])


def codes(n, *, seed, blur):
    return np.array([11, 21, 41])[labels(n, seed=seed, blur=blur)]


def binary(n, *, seed, blur):
    return grey(n, seed=seed, blur=blur) > 0


def masked(patterns):
    """Hide a band of each pattern, from none of it to over half."""
    side = patterns.shape[1]
    widths = np.linspace(0, 0.6 * side, len(patterns))[:, None, None]
    hidden = np.broadcast_to(np.arange(side)[:, None] < widths, patterns.shape)
    return np.ma.masked_array(patterns, hidden.copy())


@pytest.mark.parametrize("simulator", [binary, labels, codes, grey])
def test_every_kind_may_be_masked(simulator, tmp_path):
    data = masked(simulator(10, seed=1, blur=1))
    found = ca.estimate(data, GRID, simulator=simulator, **QUICK)
    assert found.probabilities[1] > 0.99
    assert found.predictive_check(500).pvalue > 0.001
    found.save(tmp_path / "fit.npz")
    panels = ca.load(tmp_path / "fit.npz").plot().subfigs[0].axes
    assert [len(axes.images) for axes in panels] == [1, 2, 2, 2] * 2  # the masks lie on top


def test_what_is_hidden_plays_no_part():
    data = masked(grey(6, seed=1, blur=1))
    other = np.ma.masked_invalid(data.filled(np.nan))
    first, second, listed = (
        ca.estimate(each, GRID, simulator=grey, **QUICK)
        for each in (data, other, list(data))
    )
    assert first.discrepancies == second.discrepancies == listed.discrepancies


def test_an_empty_mask_changes_nothing():
    data = binary(6, seed=1, blur=1)
    first, second = (
        ca.estimate(each, GRID, simulator=binary, **QUICK)
        for each in (data, np.ma.masked_array(data, False))
    )
    assert first.discrepancies == second.discrepancies


@pytest.mark.parametrize("periodic", [True, False])
def test_the_automaton_is_matched_to_what_is_visible(periodic):
    side = 40 if periodic else 100
    data = masked(ca.Automaton((side, side), sigma=5).simulate(10, seed=1)[:, :40, :40])
    found = ca.estimate(data, {"sigma": [2, 5, 9]}, periodic=periodic, **QUICK)
    assert found.probabilities[1] > 0.99
    assert found.predictive_check(500).pvalue > 0.001


@pytest.mark.slow
def test_masks_of_different_size_leave_the_exact_posterior():
    def cells(n, *, seed, density):
        return np.random.default_rng(seed).random((n, 20, 20)) < density

    data = masked(cells(10, seed=1, density=0.3))
    prior = {"density": stats.uniform()}
    found = ca.sample(data, prior, simulator=cells, features=[np.sum], seed=2)
    exact = stats.beta(1 + data.sum(), 1 + data.count() - data.sum())
    scores = (found.samples["density"] - exact.mean()) / exact.std()
    error = np.sqrt(1 / 1000 + 10 / 3000)  # of the draws, and of the runs near the data
    assert abs(scores.mean()) < 4 * error
    assert abs(scores.std() - 1) < 4 * error


def test_models_are_compared_only_under_the_same_masks():
    data = masked(binary(6, seed=1, blur=1))
    right = ca.estimate(data, GRID, simulator=binary, **QUICK)
    with pytest.warns(UserWarning, match="does not fit"):
        wrong = ca.estimate(data, {"sigma": [3]}, **QUICK)
    assert ca.compare({"right": right, "wrong": wrong}).best == "right"
    with pytest.warns(UserWarning):
        filled = ca.estimate(data.filled(0), GRID, simulator=binary, **QUICK)
    with pytest.raises(ValueError, match="different data"):
        ca.compare({"masked": right, "filled": filled})


def test_a_shared_mask_is_neither_a_seam_nor_a_likeness():
    y, x = np.ogrid[-10:10, -10:10]
    outside = np.broadcast_to((y + 4) ** 2 + x**2 > 90, (12, 20, 20))
    data = np.ma.masked_array(binary(12, seed=1, blur=1), outside)
    assert not ca.estimate(data, GRID, simulator=binary, **QUICK).warnings


def test_summaries_take_off_what_each_mask_does():
    table = ca.summaries(masked(np.ones((5, 20, 20), bool)))
    assert np.ptp(table["pairs at lag 1"]) < 1e-9


def test_a_gallery_shows_masks():
    figure = plots.gallery(masked(grey(2, seed=1, blur=1)))
    assert [len(axes.images) for axes in figure.axes] == [1, 2]


def test_what_is_refused():
    data = masked(binary(40, seed=1, blur=1))
    with pytest.raises(ValueError, match="masked cells"):
        ca.EcdfLikelihood(list(data), {"l1": 2})
    data[3] = np.ma.masked
    with pytest.raises(ValueError, match=r"Every cell of `patterns\[3\]` is masked"):
        ca.estimate(data, GRID, simulator=binary)
