"""Spins, class codes, counts and ids: which kind the data are taken for."""

import numpy as np
import pytest
from scipy import ndimage

import capkg as ca

GRID = {"blur": [0.6, 1.0, 1.6]}
QUICK = {"simulations": 300, "seed": 2}


def coded(*codes):
    """Return a simulator whose classes have these codes."""

    def simulator(n, *, seed, blur):
        noise = np.random.default_rng(seed).normal(size=(n, 16, 16))
        field = ndimage.gaussian_filter(noise, (0, blur, blur), mode="wrap") * blur
        return np.array(codes)[np.digitize(field, [-0.1, 0.1][: len(codes) - 1])]

    return simulator


def fitted(data_codes, simulated_codes, **options):
    data = coded(*data_codes)(6, seed=1, blur=1)
    return ca.estimate(data, GRID, simulator=coded(*simulated_codes), **QUICK, **options)


@pytest.mark.parametrize(
    ("data", "simulated"),
    [
        ((-1, 1), (-1, 1)),
        ((-1, 1), (False, True)),
        ((False, True), (-1.0, 1.0)),
        ((0.25, 0.75), (0.25, 0.75)),
        ((0, 255), (0, 1)),
        ((0, 1), (11, 41)),
    ],
)
def test_two_values_are_binary(data, simulated):
    found = fitted(data, simulated)
    plain = fitted((0, 1), (0, 1))
    assert found.kind == "binary" and "6 binary patterns" in repr(found)
    assert found.discrepancies == plain.discrepancies
    assert ca.compare({"a": found, "b": plain}).probabilities["a"] == pytest.approx(0.5)


def test_spins_suit_the_automaton():
    data = ca.Automaton((30, 30), sigma=5).simulate(8, seed=1)
    first, second = (
        ca.estimate(each, {"sigma": [2, 5, 9]}, **QUICK) for each in (data, 2.0 * data - 1)
    )
    assert first.discrepancies == second.discrepancies


@pytest.mark.parametrize("data", [(11, 21, 41), (0, 1, 2)])
def test_class_codes_are_labels_and_keep_their_names(data):
    found = fitted(data, (11, 21, 41))
    plain = fitted((0, 1, 2), (0, 1, 2))
    assert found.kind == "labels"
    assert list(found.discrepancies.values()) == list(plain.discrepancies.values())
    assert "contacts of 11 and 41" in found.discrepancies
    found.plot().canvas.draw()


def test_a_users_feature_sees_the_codes():
    data = coded(11, 21, 41)(3, seed=1, blur=1)
    table = ca.summaries(data, [np.max, "shares"])
    assert list(table) == ["share of 11", "max", "share of 21", "share of 41"]
    assert table["max"].tolist() == [41] * 3


def test_values_and_grey_features_settle_the_kind():
    assert fitted((-1, 1), (-1, 1), values="grey", features=["correlation"]).kind == "grey"
    assert fitted((11, 21, 41), (11, 21, 41), features=["level_sets"]).kind == "grey"
    assert fitted((0, 1), (0, 1), values="labels").kind == "labels"


@pytest.mark.parametrize("rates", [[2, 3, 4], [2, 3, 12]])
def test_counts_of_which_only_some_runs_pass_15(rates):
    def counts(n, *, seed, rate):
        rng = np.random.default_rng(seed)
        patterns = rng.poisson(rate, (n, 8, 8))
        patterns[:, 0, 0] += 300 * (rng.random(n) < 0.01)
        return patterns

    data = np.random.default_rng(1).poisson(3, (5, 8, 8))
    options = {"simulator": counts, "features": [np.median, "correlation"], **QUICK}
    assert ca.estimate(data, {"rate": rates}, **options).best == {"rate": 3}


@pytest.mark.parametrize("codes", [(0, 1, 2), (11, 21, 41)])
def test_a_label_that_neither_the_data_nor_the_first_trials_hold(codes):
    def simulator(n, *, seed, share):
        rng = np.random.default_rng(seed)
        patterns = 1 * (rng.random((n, 10, 10)) < share)
        patterns[:, 0, 0] = np.where(rng.random(n) < 0.01, 2, patterns[:, 0, 0])
        return np.array(codes)[patterns]

    data = np.array(codes)[1 * (np.random.default_rng(1).random((5, 10, 10)) < 0.4)]
    found = ca.estimate(data, {"share": [0.2, 0.4, 0.6]}, simulator=simulator, seed=2)
    assert found.kind == "labels" and found.best == {"share": 0.4}


def grains(n, *, seed, count):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 40, (n, count, 2, 1, 1))
    gaps = abs(centres - np.indices((40, 40)))
    return np.sum(np.minimum(gaps, 40 - gaps) ** 2, axis=2).argmin(axis=1)


def test_ids_are_named():
    data = grains(3, seed=1, count=60)
    with pytest.raises(ValueError, match="ids"):
        ca.estimate(data, {"sigma": [2, 5]})
    with pytest.raises(ValueError, match="ids"):
        ca.estimate(data, {"count": [60]}, simulator=grains, values="labels")
    with pytest.warns(UserWarning) as caught:
        ca.estimate(data, {"count": [60]}, simulator=grains, simulations=100, seed=1)
    assert "ids" in str(caught[0].message)


def test_what_is_refused():
    with pytest.raises(
        ValueError, match=r"\[11, 21, 41\], but the simulations \[0, 1, 2\]"
    ):
        fitted((11, 21, 41), (0, 1, 2))
    with pytest.raises(ValueError, match="too many for binary"):
        fitted((11, 21, 41), (11, 21, 41), values="binary")
    with pytest.raises(ValueError, match="Choose from binary, labels, grey"):
        fitted((0, 1), (0, 1), values="gray")
