"""`observe`: noise, filters and coarser pixels between the model and the data."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import ndimage, stats

import capkg as ca
from capkg._inference.problem.observer import Observer
from capkg._inference.problem.true_porosity import seen_as

MODEL = ca.Automaton((30, 30), sigma=5)
GRID = {"sigma": [2, 5, 9]}
QUICK = {"simulations": 200, "seed": 2}


def noisy(patterns, *, seed, flip):
    return patterns ^ (np.random.default_rng(seed).random(patterns.shape) < flip)


def coarse(patterns):
    n, rows, columns = patterns.shape
    return patterns.reshape(n, rows // 2, 2, columns // 2, 2).mean(axis=(2, 4)) > 0.4


def blurred(patterns, *, seed):
    smooth = ndimage.gaussian_filter(200.0 * patterns, (0, 0.7, 0.7), mode="wrap")
    return smooth + np.random.default_rng(seed).normal(20, 5, patterns.shape)


def cells(n, *, seed, density):
    return np.random.default_rng(seed).random((n, 12, 12)) < density


NOISY = noisy(MODEL.simulate(10, seed=1), seed=1, flip=0.02)


def test_noise_and_sigma_are_found_together(tmp_path):
    found = ca.estimate(NOISY, GRID | {"flip": [0, 0.02, 0.05]}, observe=noisy, **QUICK)
    assert found.best == {"sigma": 5, "flip": 0.02}
    assert found.predictive_check().pvalue > 0.001
    found.save(tmp_path / "fit.npz")
    ca.load(tmp_path / "fit.npz").plot().canvas.draw()


def test_unmodelled_noise_is_named():
    with pytest.warns(UserWarning, match="Noise in the data is a likely cause.*`observe`"):
        ca.estimate(NOISY, GRID, **QUICK)


def test_another_misfit_is_not_put_down_to_noise():
    with pytest.warns(UserWarning, match="does not fit") as caught:
        ca.estimate(MODEL.simulate(10, seed=1, steps=1), GRID, **QUICK)
    assert "Noise" not in str(caught[0].message)


def test_noise_is_named_for_grey_fields_too():
    def smooth(n, *, seed, blur):
        noise = np.random.default_rng(seed).normal(size=(n, 24, 24))
        return ndimage.gaussian_filter(noise, (0, blur, blur), mode="wrap")

    data = smooth(10, seed=1, blur=1) + np.random.default_rng(0).normal(
        0, 0.05, (10, 24, 24)
    )
    with pytest.warns(UserWarning, match="Noise in the data"):
        ca.estimate(
            data, {"blur": [1]}, simulator=smooth, features=["correlation"], **QUICK
        )


def test_the_model_runs_at_the_porosity_from_before_the_noise():
    true = []

    def speckled(patterns, *, seed):
        if len(patterns) > 10:  # and so no trial
            true.extend(1 - patterns.mean(axis=(1, 2)))
        return patterns | (np.random.default_rng(seed).random(patterns.shape) < 0.2)

    data = speckled(MODEL.simulate(10, seed=1), seed=1)
    assert ca.estimate(data, GRID, observe=speckled, **QUICK).best == {"sigma": 5}
    # The pilot sees two patterns, whose specks leave the porosity open by 0.01.
    assert np.mean(true) == pytest.approx(MODEL.porosity, abs=4 * 0.01)


def test_a_curved_response_is_inverted():
    true = seen_as(np.array([0.05]), lambda porosity: porosity**5, start=0.05)
    assert true == pytest.approx(0.05**0.2, abs=0.01)


@pytest.mark.parametrize("periodic", [True, False])
def test_coarser_pixels(periodic):
    whole = coarse(MODEL.simulate(12, seed=1, shape=(50, 50) if periodic else (100, 100)))
    found = ca.estimate(
        whole[:, :25, :25], GRID, observe=coarse, periodic=periodic, **QUICK
    )
    assert found.best == {"sigma": 5}


@pytest.mark.parametrize(
    ("function", "shape"),
    [
        (coarse, (50, 48)),
        (lambda x: x[:, ::3, ::2], (75, 48)),
        (lambda x: x[:, 2:-2, 1:], (29, 25)),
        (lambda x: x.repeat(2, axis=2), (25, 12)),
    ],
)
def test_the_true_shape_is_found(function, shape):
    assert Observer(function).true_shape((25, 24), {}, exact=True) == shape


def test_the_automaton_may_be_seen_in_grey():
    data = blurred(MODEL.simulate(10, seed=1), seed=1)
    found = ca.estimate(data, GRID, observe=blurred, **QUICK)
    assert found.best == {"sigma": 5} and found.kind == "grey"
    found.plot().canvas.draw()


@pytest.mark.slow
def test_a_rate_of_flips_has_its_exact_posterior():
    data = noisy(cells(10, seed=1, density=0.2), seed=2, flip=0.1)
    prior = {"flip": stats.uniform(0, 0.3)}
    found = ca.sample(data, prior, simulator=cells, density=0.2, observe=noisy, seed=3)
    seen = stats.beta(1 + data.sum(), 1 + data.size - data.sum())  # 0.2 + 0.6 flip
    scores = (0.2 + 0.6 * found.samples["flip"] - seen.mean()) / seen.std()
    error = np.sqrt(1 / 1000 + 10 / 3000)  # of the draws, and of the runs near the data
    assert abs(scores.mean()) < 4 * error
    assert abs(scores.std() - 1) < 4 * error
    assert found.calibration(50) is not None


@pytest.mark.slow
def test_an_executor_and_a_store_change_nothing(tmp_path, capsys):
    options = {"observe": noisy, "flip": 0.02, **QUICK}
    expected = ca.estimate(NOISY, GRID, **options).probabilities
    with ProcessPoolExecutor(2) as pool:
        first = ca.estimate(NOISY, GRID, executor=pool, store=tmp_path, **options)
    again = ca.estimate(NOISY, GRID, store=tmp_path, **options)
    assert np.array_equal(first.probabilities, expected)
    assert np.array_equal(again.probabilities, expected)
    assert "resumed 12 of 12" in capsys.readouterr().err


def test_finished_runs_can_be_observed_with_fixed_parameters():
    densities = np.repeat([0.1, 0.2, 0.3], 150)
    runs = ca.Simulations(
        {"density": densities}, cells(450, seed=1, density=densities[:, None, None])
    )
    data = noisy(cells(10, seed=2, density=0.2), seed=3, flip=0.15)
    options = {"simulator": runs, "observe": noisy, "seed": 1}
    found = ca.estimate(data, {"density": [0.1, 0.2, 0.3]}, flip=0.15, **options)
    assert found.best == {"density": 0.2}
    with pytest.raises(ValueError, match="must be fixed"):
        ca.estimate(data, {"density": [0.2], "flip": [0.1]}, **options)


def test_a_simulator_that_names_the_new_keywords_still_gets_them():
    def simulator(n, *, seed, density, observe, values):
        assert (observe, values) == (len, "grey")
        return cells(n, seed=seed, density=density)

    data = cells(5, seed=1, density=0.2)
    options = {"simulator": simulator, "observe": len, "values": "grey", **QUICK}
    assert ca.estimate(data, {"density": [0.2]}, **options).kind == "binary"


def test_noise_that_ignores_its_seed_is_noticed():
    def careless(patterns):
        return noisy(patterns, seed=None, flip=0.02)

    with pytest.warns(UserWarning) as caught:
        ca.estimate(NOISY, GRID, observe=careless, **QUICK)
    assert "`observe` ignores `seed`" in str(caught[0].message)


@pytest.mark.parametrize(
    ("observe", "error", "words"),
    [
        ("noise", TypeError, "must be a function"),
        (noisy, TypeError, "'flip'.*Give each of its parameters"),
        (lambda x: None, TypeError, "returned None"),
        (lambda x: x[0], ValueError, "first axis"),
        (lambda x: x[:, 0], ValueError, "number of axes"),
        (lambda x: x[:, :7], ValueError, "No shape was found"),
        (lambda x: 0 * x, ValueError, "does not depend on the model's porosity"),
        (blurred, ValueError, r"`observe\(...\)` holds grey fields"),
    ],
)
def test_what_is_refused(observe, error, words):
    with pytest.raises(error, match=words):
        ca.estimate(NOISY, GRID, observe=observe, **QUICK)
