"""`train`, and the estimator that it returns."""

import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import ndimage, stats

import capkg as ca
from capkg import plots

GRID = {"sigma": [2, 5, 9]}
BLURS = {"blur": [0.6, 1.0, 1.6]}
TILE = (25, 25)


def image(sigma, shape=(100, 100), porosity=0.7, seed=1):
    return ca.Automaton(shape, sigma=sigma, porosity=porosity).simulate(1, seed=seed)[0]


def quietly(call, *arguments):
    # The fit test rejects one right model in a hundred, and the result keeps its warning.
    with warnings.catch_warnings(record=True, action="always"):
        return call(*arguments)


def grey(n, *, seed, blur):
    noise = np.random.default_rng(seed).normal(size=(n, 16, 16))
    return ndimage.gaussian_filter(noise, (0, blur, blur), mode="wrap") * blur


def codes(n, *, seed, blur):
    return np.array([11, 21, 41])[np.digitize(grey(n, seed=seed, blur=blur), [-0.1, 0.1])]


def spins(n, *, seed, blur):
    return np.sign(grey(n, seed=seed, blur=blur))


def cells(n, *, seed, density):
    return np.random.default_rng(seed).random((n, 12, 12)) < density


def noisy(patterns, *, seed, flip):
    return patterns ^ (np.random.default_rng(seed).random(patterns.shape) < flip)


@pytest.fixture(scope="module")
def soil():
    options = {"porosity": (0.55, 0.85), "periodic": False, "simulations": 1500}
    return ca.train(GRID, shape=TILE, seed=1, **options)


@pytest.fixture(scope="module")
def density():
    prior = {"density": stats.uniform(0.1, 0.8)}
    options = {"features": [np.sum], "periodic": False, "simulations": 12_000}
    return ca.train(prior, simulator=cells, seed=1, **options)


@pytest.mark.parametrize("simulator", [grey, codes, spins])
def test_a_grid_gives_just_what_estimate_gives(simulator):
    data = simulator(6, seed=1, blur=1)
    options = {"simulator": simulator, "simulations": 300, "seed": 2}
    found = ca.train(BLURS, **options).posterior(data)
    expected = ca.estimate(data, BLURS, **options)
    assert isinstance(found, ca.Posterior) and found.kind == expected.kind
    # A grey field's mean is rounded on the scale of the data, or of the trial runs.
    assert found.probabilities == pytest.approx(expected.probabilities, abs=1e-6)
    assert found.fit_pvalue == pytest.approx(expected.fit_pvalue, abs=0.002)


def test_a_posterior_simulates_nothing():
    calls = []

    def counted(n, *, seed, blur):
        calls.append(n)
        return grey(n, seed=seed, blur=blur)

    estimator = ca.train(BLURS, simulator=counted, simulations=200, seed=1)
    calls.clear()
    estimator.posterior(grey(5, seed=2, blur=1)).plot().canvas.draw()
    with pytest.warns(UserWarning, match="does not fit"):
        estimator.posterior(grey(5, seed=2, blur=1) + 1)
    assert not calls


@pytest.mark.parametrize("porosity", [0.58, 0.7, 0.82])
def test_any_trained_porosity_will_do(soil, porosity):
    found = quietly(soil.posterior, image(5, porosity=porosity))
    assert found.best == {"sigma": 5} and found.area_used == 1


def test_images_of_different_size_are_cut_into_tiles(soil):
    cracked = np.ma.masked_array(image(5)[:50, :75], False)
    cracked[3, 3] = np.ma.masked
    found = soil.posterior([image(5, seed=2)[:60, :80], cracked])
    assert found.area_used == pytest.approx(11 * 625 / (4800 + 3749))
    assert "11 binary patterns" in repr(found) and "80.4 % of the images" in repr(found)
    assert found.predictive_check(500).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 20])
def test_a_prior_gives_the_exact_posterior(density, count):
    data = cells(count, seed=2, density=0.3)
    found = density.posterior(data)
    exact = stats.beta(1 + data.sum(), 1 + data.size - data.sum())
    scores = (found.samples["density"] - exact.mean()) / exact.std()
    error = np.sqrt(1 / 1000 + count / 1500)  # of the draws, and of the runs near the data
    assert abs(scores.mean()) < 4 * error
    assert abs(scores.std() - 1) < 4 * error


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 30])
def test_summaries_that_are_not_gaussian(count):
    prior = {"density": stats.loguniform(1e-5, 0.1)}
    estimator = ca.train(prior, simulator=cells, features=[np.sum], seed=1)
    data = np.zeros((count, 12, 12), bool)
    data[0, 0, :3] = True
    found = estimator.posterior(data)
    exact = np.log(stats.beta(3, data.size - 2).rvs(4000, random_state=0))
    scores = (np.log(found.samples["density"]) - exact.mean()) / exact.std()
    assert found.method == "abc"
    assert abs(scores.mean()) < 4 / np.sqrt(100)  # at least 100 sets are accepted
    assert abs(scores.std() - 1) < 4 / np.sqrt(200)


@pytest.mark.slow
def test_a_built_in_model_over_a_prior_with_noise():
    prior = {"sigma": [2, 5, 9], "flip": stats.uniform(0, 0.04)}
    options = {"shape": (30, 30), "porosity": (0.65, 0.75), "simulations": 9600}
    estimator = ca.train(prior, observe=noisy, seed=1, **options)
    data = noisy(ca.Automaton((30, 30), sigma=5).simulate(4, seed=2), seed=3, flip=0.02)
    found = estimator.posterior(data)
    assert found.best["sigma"] == 5
    assert abs(found.mean("flip") - 0.02) < 4 * found.samples["flip"].std() < 0.02


def test_a_mixture_with_its_labels():
    model = ca.Mixture(
        {"a": ca.Unit((2, 2)), "b": ca.Unit((2, 2))}, shape=(24, 24), steps=2
    )
    options = {"model": model, "values": "labels", "simulations": 200}
    estimator = ca.train({"a": [0.2, 0.3, 0.4]}, seed=1, **options)
    assert (
        estimator.posterior(model.simulate(3, seed=2, labels=True, a=0.3)).best["a"] == 0.3
    )


def test_finished_runs_can_be_the_training():
    densities = np.repeat([0.1, 0.2, 0.3], 150)
    patterns = cells(450, seed=1, density=densities[:, None, None])
    runs = ca.Simulations({"density": densities}, patterns)
    estimator = ca.train({"density": [0.1, 0.2, 0.3]}, simulator=runs, seed=1)
    assert estimator.posterior(cells(5, seed=2, density=0.2)).best == {"density": 0.2}


@pytest.mark.slow
def test_an_executor_and_a_store_change_nothing(tmp_path, capsys):
    options = {"shape": TILE, "porosity": (0.6, 0.8), "simulations": 360, "seed": 1}
    with ProcessPoolExecutor(2) as pool:
        first = ca.train(GRID, executor=pool, store=tmp_path, **options)
    second = ca.train(GRID, store=tmp_path, **options)
    assert "resumed 108 of 108" in capsys.readouterr().err
    data = ca.Automaton(TILE, sigma=5).simulate(8, seed=2)
    answers = [each.posterior(data) for each in (first, second, ca.train(GRID, **options))]
    assert answers[0].discrepancies == answers[1].discrepancies == answers[2].discrepancies
    ca.train(GRID, store=tmp_path, **options | {"porosity": (0.6, 0.75)})
    assert "nothing to resume" in capsys.readouterr().err


@pytest.mark.slow
def test_a_saved_estimator_works_in_a_new_process(soil, tmp_path):
    soil.save(tmp_path / "soil.npz")
    np.save(tmp_path / "image.npy", image(5))
    code = (
        "import numpy, capkg; e = capkg.load('soil.npz'); x = numpy.load('image.npy'); "
        "e.posterior(x).save('fit.npz'); e.map(x).save('map.npz')"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert repr(ca.load(tmp_path / "fit.npz")) == repr(quietly(soil.posterior, image(5)))
    assert repr(ca.load(tmp_path / "map.npz")) == repr(soil.map(image(5)))


def test_a_saved_estimator_takes_own_features_again(density, tmp_path):
    path = tmp_path / "density.npz"
    density.save(path)
    data = cells(3, seed=2, density=0.3)
    with pytest.raises(ValueError, match=r"ca\.load\(path, features="):
        ca.load(path).posterior(data)
    with pytest.raises(ValueError, match="other numbers"):
        ca.load(path, features=[np.mean])
    found = ca.load(path, features=[np.sum]).posterior(data)
    assert np.array_equal(
        found.samples["density"], density.posterior(data).samples["density"]
    )
    with pytest.raises(ValueError, match="`predictive_check` simulates"):
        found.predictive_check()


class Triangle(stats.rv_continuous):
    def _cdf(self, x):
        return x**2

    def _ppf(self, q):
        return np.sqrt(q)


def test_any_prior_survives_a_file(tmp_path):
    prior = {"density": Triangle(a=0, b=1)(), "other": [None, "a"]}
    estimator = ca.train(
        prior,
        simulator=lambda n, *, seed, density, other: cells(n, seed=seed, density=density),
        simulations=2000,
        periodic=False,
        seed=1,
    )
    estimator.save(tmp_path / "file.npz")
    picture = np.hstack(cells(6, seed=2, density=0.5))
    means = [
        each.map(picture).mean("density")
        for each in (estimator, ca.load(tmp_path / "file.npz"))
    ]
    assert means[0] == pytest.approx(means[1], abs=1e-4)


def test_data_outside_the_training_are_refused(soil):
    for data, words in [
        (image(5, porosity=0.3), "porosity 0.3, but the training covers only"),
        (image(5)[:20], "too small for a tile"),
        (image(5)[None, None], "2-D patterns"),
        (grey(1, seed=1, blur=1).repeat(2, 1).repeat(2, 2), "holds grey fields"),
        (image(5) + np.eye(100, dtype=int), "holds labels"),
        (np.ma.masked_equal(image(5), 1), "trained without masks"),
    ]:
        with pytest.raises(ValueError, match=words):
            soil.posterior(data)
    periodic = ca.train(GRID, shape=TILE, simulations=50, seed=1)
    with pytest.raises(ValueError, match="`periodic=False`"):
        periodic.posterior(image(5))
    with pytest.raises(ValueError, match="`periodic=False`"):
        periodic.map(image(5))


def test_some_patterns_outside_the_training_draw_a_warning(soil):
    data = [image(5)[:50], image(5, porosity=0.4)[:25, :25]]
    with pytest.warns(UserWarning) as caught:
        soil.posterior(data)
    assert "porosity of 1 of the 9 patterns is extrapolated" in str(caught[0].message)


def test_data_that_outweigh_the_training_draw_a_warning():
    estimator = ca.train(BLURS, simulator=spins, simulations=100, seed=1)
    with pytest.warns(UserWarning, match="training has too few simulations"):
        estimator.posterior(spins(100, seed=2, blur=1))


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"porosity": (0.5, 0.6, 0.7)}, ValueError, r"\(low, high\)"),
        ({"porosity": 70}, ValueError, "between 0 and 1"),
        ({"shape": 50}, TypeError, r"like \(50, 50\)"),
        ({"stpes": 3}, ValueError, "stpes"),
        (
            {
                "simulator": lambda n, *, seed, sigma: cells(n, seed=seed, density=0.3),
                "shape": (20, 20),
            },
            ValueError,
            r"have \(12, 12\)",
        ),
    ],
)
def test_what_train_refuses(options, error, words):
    with pytest.raises(error, match=words):
        ca.train(GRID, **options)


def test_a_map_finds_layers(soil):
    layered = np.ma.masked_array(
        np.vstack([image(2, (100, 160)), image(9, (100, 160))]), False
    )
    layered[0, 0] = np.ma.masked
    local = soil.map(layered)
    means = local.mean("sigma")
    low, high = local.interval("sigma")
    assert means.shape == (8, 6) and np.isnan(means).sum() == 1 and np.isnan(means[0, 0])
    assert np.nanmedian(means[:4]) < 3 and np.median(means[4:]) > 8
    assert np.all((low <= high)[1:]) and local.homogeneity_pvalue < 0.002
    local.plot().canvas.draw()


def test_the_homogeneity_of_a_map_rests_on_positions(soil):
    tiles = ca.load_patterns(np.vstack([image(2), image(9)]), tile=25)
    shuffled = np.random.default_rng(0).permutation(tiles).reshape(8, 4, 25, 25)
    assert soil.map(np.block([list(row) for row in shuffled])).homogeneity_pvalue > 0.001


def test_a_map_over_a_prior_follows_a_gradient(density):
    truth = np.linspace(0.25, 0.75, 10)
    picture = np.random.default_rng(1).random((72, 120)) < truth.repeat(12)
    local = density.map(picture)
    error = np.sqrt(0.25 / 144)
    assert abs(local.mean("density") - truth).max() < 5 * error
    low, high = local.interval("density")
    assert np.mean((low <= truth) & (truth <= high)) > 0.9 - 4 * np.sqrt(0.09 / 60)


def test_a_map_of_a_volume():
    options = {"shape": (10, 10, 10), "periodic": False, "simulations": 750, "steps": 2}
    local = ca.train({"sigma": [1, 5]}, porosity=(0.6, 0.8), seed=1, **options).map(
        ca.Automaton((20, 30, 30), sigma=5, steps=2).simulate(1, seed=2)
    )
    assert local.mean("sigma").shape == (2, 3, 3) and np.nanmedian(local.mean("sigma")) > 4
    local.plot().canvas.draw()


def test_a_map_says_where_it_knows_nothing(soil):
    with pytest.warns(UserWarning, match="does not fit 16 of the 16 tiles"):
        soil.map(np.random.default_rng(0).random((100, 100)) < 0.3)
    with pytest.warns(UserWarning, match="lies outside the training's"):
        local = soil.map(np.vstack([image(5), image(5, porosity=0.3)]))
    assert np.isnan(local.mean("sigma")[4:]).all()


def test_a_forest_plot_withholds_what_the_printed_result_does():
    def repeating(n, *, seed, density):
        return np.repeat(np.eye(12, dtype=bool)[None], n, axis=0)

    data = np.eye(12, dtype=bool)[None, ::-1]
    grid = {"density": [0.1, 0.2]}
    options = {"simulator": repeating, "features": ["surface"], "seed": 1}
    with pytest.warns(UserWarning, match="simulations are identical"):
        result = ca.estimate(data, grid, **options)
    assert result.fit_pvalue > 0.01 and "simulations are identical" in repr(result)
    [axes] = plots.intervals({"A": result}, "density").axes
    assert not axes.lines
    assert [text.get_text() for text in axes.texts] == ["The simulations are identical"]


def test_a_forest_plot_leaves_out_what_does_not_fit(soil):
    with pytest.warns(UserWarning, match="does not fit"):
        wrong = soil.posterior(np.random.default_rng(0).random((50, 50)) < 0.3)
    right = quietly(soil.posterior, image(9))
    [axes] = plots.intervals({"A": right, "B": wrong}, "sigma").axes
    assert [line.get_xdata().tolist() for line in axes.lines] == [
        list(right.interval("sigma")),
        [right.mean("sigma")],
    ]
    assert [text.get_text() for text in axes.texts] == ["The model does not fit"]
    with pytest.raises(TypeError, match="a posterior for each"):
        plots.intervals([right], "sigma")
