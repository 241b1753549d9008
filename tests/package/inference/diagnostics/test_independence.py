"""Frames of one run are told from independent patterns, even those with a fixed structure."""

import numpy as np
import pytest

import capkg as ca

MODEL = ca.Automaton((30, 30))
GROWTH = {"rate": [0.2, 0.5, 0.8]}


def colony(n, *, seed, rate):
    """Grow from a cell in the middle, so that all patterns resemble each other."""
    rng = np.random.default_rng(seed)
    alive = np.zeros((n, 17, 17), bool)
    alive[:, 8, 8] = True
    for _ in range(7):
        beside = [np.roll(alive, step, axis) for step in (-1, 1) for axis in (1, 2)]
        alive |= np.any(beside, axis=0) & (rng.random(alive.shape) < rate)
    return alive


@pytest.mark.parametrize(
    "steps", [range(10), range(5, 15), [8, 13, 5, 11, 6, 14, 9, 12, 7, 10]]
)
def test_frames_of_one_run_in_any_order(steps):
    frames = MODEL.evolve(seed=1, steps=14)[list(steps)]
    with pytest.warns(UserWarning) as caught:
        result = ca.estimate(frames, {"sigma": [2, 5, 9]}, simulations=200, seed=2)
    text = " ".join(str(each.message) for each in caught)
    assert "not independent" in text
    assert "does not fit" not in text + repr(result)


def test_a_fixed_structure_is_no_dependence():
    data = colony(10, seed=1, rate=0.5)
    assert np.corrcoef(data.reshape(10, -1)).min() > 1 / 3
    result = ca.estimate(data, GROWTH, simulator=colony, simulations=200, seed=2)
    assert result.best == {"rate": 0.5} and not result.warnings


def test_copies_are_noticed_beside_a_fixed_structure():
    data = colony(5, seed=1, rate=0.5).repeat(2, axis=0)
    with pytest.warns(UserWarning, match="not independent"):
        ca.estimate(data, GROWTH, simulator=colony, simulations=200, seed=2)


def test_copies_do_not_excuse_a_model_that_fits_none_of_them():
    stripes = np.zeros((5, 30, 30), bool)
    stripes[:, ::3] = True
    with pytest.warns(UserWarning, match="does not fit.*not independent"):
        ca.estimate(stripes, {"sigma": [2, 5]}, simulations=100, seed=2)


def test_frames_that_drift_are_noticed():
    frames = MODEL.evolve(seed=1, steps=14)[5:]
    drifting = [np.roll(frame, 3 * i, (0, 1)) for i, frame in enumerate(frames)]
    with pytest.warns(UserWarning) as caught:
        ca.estimate(drifting, {"sigma": [2, 5, 9]}, simulations=200, seed=2)
    assert any("not independent" in str(each.message) for each in caught)


def test_an_estimator_tells_a_fixed_structure_from_copies():
    estimator = ca.train(GROWTH, simulator=colony, simulations=400, seed=2)
    data = colony(10, seed=1, rate=0.5)
    assert not estimator.posterior(data).warnings
    with pytest.warns(UserWarning, match="not independent"):
        estimator.posterior(data[:5].repeat(2, axis=0))


@pytest.mark.parametrize(("side", "slices"), [(100, 2), (140, 3), (240, 2)])
def test_tiles_of_neighbouring_slices_are_noticed(side, slices):
    stack = ca.Automaton((side, side)).evolve(seed=1, steps=8)[-slices:]
    tiles = ca.load_patterns(stack, tile=20)
    options = {"periodic": False, "steps": 8, "simulations": 200, "seed": 2}
    with pytest.warns(UserWarning) as caught:
        ca.estimate(tiles, {"sigma": [2, 5, 9]}, **options)
    assert any("not independent" in str(each.message) for each in caught)


def test_many_patterns_with_a_fixed_structure_are_no_dependence():
    data = colony(300, seed=1, rate=0.2)
    grid = {"rate": [0.1, 0.2, 0.5]}
    result = ca.estimate(data, grid, simulator=colony, method="synthetic", seed=2)
    assert result.best == {"rate": 0.2} and not result.warnings
