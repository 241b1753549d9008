"""Priors, features and simulators as users write them."""

import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy import stats

import capkg as ca
from capkg._inference.problem.prior import Prior

GRID = {"density": [0.2, 0.3, 0.4]}


def cells(n, *, seed, density):
    return np.random.default_rng(seed).random((n, 12, 12)) < density


DATA = cells(20, seed=1, density=0.3)
LIKELIHOOD = ca.EcdfLikelihood(cells(400, seed=1, density=0.3), {"l1": 4})
CALLS = {
    "estimate": partial(ca.estimate, DATA, GRID, simulations=200, seed=2),
    "sample": partial(ca.sample, DATA, GRID, simulations=1200, seed=2),
    "scan": partial(ca.scan, LIKELIHOOD, grid=GRID, repeats=20, seed=2),
}


def heard(call, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = call(**options)
    return result, " ".join(str(each.message) for each in caught)


TABLE = stats.rv_discrete(values=([0.1, 0.2, 0.3, 0.4, 0.5], [0, 0.1, 0.2, 0.3, 0.4]))


@pytest.mark.parametrize(
    ("given", "values", "chances"),
    [
        (TABLE, [0.2, 0.3, 0.4, 0.5], [0.1, 0.2, 0.3, 0.4]),
        (TABLE(loc=0.1), [0.3, 0.4, 0.5, 0.6], [0.1, 0.2, 0.3, 0.4]),
        (stats.rv_discrete(values=([1, 10**7], [0.3, 0.7])), [1, 10**7], [0.3, 0.7]),
        (stats.binom(3, 0.5, loc=0.1), [0.1, 1.1, 2.1, 3.1], np.array([1, 3, 3, 1]) / 8),
        (stats.randint(2, 4), [2, 3], [0.5, 0.5]),
    ],
)
def test_a_discrete_prior_keeps_every_value_and_weight(given, values, chances):
    found = Prior({"x": given}).parameters["x"].marginal()
    assert found.values == pytest.approx(values) and found.heights == pytest.approx(chances)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy is older than 1.16")
def test_scipys_newer_distributions():
    normal = stats.Normal(mu=0.3, sigma=0.2)
    halves = stats.Mixture([stats.Uniform(a=0, b=0.35), stats.Uniform(a=0.25, b=1)])
    for given in stats.truncate(normal, 0, 1), stats.exp(normal - 1.5), halves:
        found = ca.sample(
            DATA, {"density": given}, simulator=cells, simulations=2000, seed=2
        )
        error = np.sqrt(0.21 / DATA.size)
        assert found.samples["density"].mean() == pytest.approx(DATA.mean(), abs=error)
    binomial = Prior({"x": stats.Binomial(n=2, p=0.5)}).parameters["x"]
    assert binomial.chances == pytest.approx([0.25, 0.5, 0.25])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (stats.zipf(2), "Cut off its tail"),
        (stats.zipf(3.1), "Cut off its tail"),
        (stats.geom(1e-9), "Cut off its tail"),
        (stats.dirichlet([1, 1, 1]), "independent prior"),
        (stats.multivariate_normal([0, 0]), "independent prior"),
    ],
)
def test_priors_that_cannot_serve_say_what_to_do(given, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ca.sample(DATA, {"density": given}, simulator=cells)


def streaks(n, *, seed, axis):
    noise = cells(n, seed=seed, density=0.2)
    return noise | np.roll(noise, 1, axis)


def named(p):
    return {
        "vertical": np.sum(p * np.roll(p, 1, 0)),
        "across": np.sum(p * np.roll(p, 1, 1)),
    }


def test_a_dict_keeps_summaries_apart(tmp_path):
    data, grid = streaks(400, seed=1, axis=2), {"axis": [1, 2]}
    options = {"simulator": streaks, "simulations": 100, "seed": 2}
    found, _ = heard(partial(ca.estimate, data[:5], grid, features=[named], **options))
    assert found.probabilities[1] > 0.999
    assert list(found.discrepancies) == ["vertical", "across"]
    likelihood = ca.EcdfLikelihood(data, {named: 3})
    scanned, _ = heard(partial(ca.scan, likelihood, streaks, grid, repeats=5, seed=2))
    assert list(likelihood.bins) == ["vertical", "across"] and scanned.best == {"axis": 2}
    scanned.save(tmp_path / "scan.npz")
    assert repr(ca.load(tmp_path / "scan.npz").likelihood) == repr(likelihood)
    with pytest.raises(TypeError, match="entries change"):
        ca.EcdfLikelihood(data, {lambda p: {f"n{p.sum()}": 1}: 3})


@pytest.mark.parametrize(
    ("feature", "ordered"),
    [
        (lambda p: list(named(p).values()), True),
        (lambda p: p.sum(axis=0).cumsum(), True),
        (lambda p: p.sum(axis=0), False),
        (ca.particle_sizes, False),
    ],
)
def test_an_array_whose_order_matters_warns(feature, ordered):
    data = streaks(400, seed=1, axis=2)
    options = {"simulator": streaks, "simulations": 60, "seed": 2, "features": [feature]}
    for call in (
        partial(ca.estimate, data[:1], {"axis": [1, 2]}, **options),
        partial(ca.EcdfLikelihood, data, {feature: 2}),
    ):
        assert ("return a dict" in heard(call)[1]) == ordered


def with_a_fixed_seed(n, *, seed, density):
    return cells(n, seed=42, density=density)


def with_the_global_generator(n, *, seed, density):
    return np.random.random((n, 12, 12)) < density  # noqa: NPY002


def from_stored_runs(n, *, seed, density):
    return np.random.default_rng(seed).choice(cells(20, seed=7, density=density), n)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("simulator", [with_a_fixed_seed, with_the_global_generator])
def test_a_simulator_that_ignores_its_seed_is_named(call, simulator):
    result, words = heard(CALLS[call], simulator=simulator)
    assert "ignores `seed`" in words and "does not fit" not in words + repr(result)


def test_threads_may_not_share_the_global_generator():
    def simulator(n, *, seed, density):
        np.random.seed(seed)  # noqa: NPY002
        return with_the_global_generator(n, seed=seed, density=density)

    assert "seed" not in heard(CALLS["estimate"], simulator=simulator)[1]
    with ThreadPoolExecutor(2) as pool:
        assert "threads" in heard(CALLS["estimate"], simulator=simulator, executor=pool)[1]


@pytest.mark.parametrize("call", ["estimate", "sample"])
def test_stored_runs_are_named(call):
    result, words = heard(CALLS[call], simulator=from_stored_runs)
    assert "patterns repeat" in words and "patterns repeat" in repr(result)


def test_a_model_with_few_likely_outcomes_is_not_blamed():
    rare = {"density": [0.002, 0.005, 0.01]}
    data = cells(20, seed=1, density=0.005)
    _, words = heard(partial(ca.estimate, data, rare, simulator=cells, seed=2))
    assert "repeat" not in words and "seed" not in words


def signed(n, *, seed, density):
    return cells(n, seed=np.int32(seed), density=density)


@pytest.mark.parametrize("call", CALLS)
def test_an_error_names_the_parameters_and_the_seed(call):
    with ProcessPoolExecutor(1) as pool:
        for executor in None, pool:
            with pytest.raises(
                OverflowError, match=r"seed = \d{10}, density = 0\.\d.*2\*\*31"
            ):
                CALLS[call](simulator=signed, executor=executor)


@pytest.mark.parametrize("call", ["estimate", "sample"])
def test_keywords_that_a_simulator_names(call):
    seen = set()

    def simulator(n, *, seed, density, periodic=None, model=0, store=0, simulations=0):
        seen.add((periodic, model, store, simulations))
        return cells(n, seed=seed, density=density)

    _, words = heard(CALLS[call], simulator=simulator, periodic=False, model="a", store="b")
    assert seen == {(False, "a", "b", 0)}
    assert "`simulations` is capkg's own" in words


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("second", [{}, {"other": [(np.ones(2), 1), (np.zeros(2), 1)]}])
def test_a_grid_of_arrays_draws(call, second):
    def simulator(n, *, seed, kernel, other=None):
        return cells(n, seed=seed, density=kernel.mean())

    grid = {"kernel": [np.full((3, 3), p) for p in GRID["density"]], **second}
    run = CALLS[call]
    if call == "scan":
        result, _ = heard(run, simulator=simulator, grid=grid)
    else:
        result, _ = heard(
            partial(run.func, DATA, grid, **run.keywords), simulator=simulator
        )
    assert result.best["kernel"].mean() == pytest.approx(0.3)
    for truth in None, {name: values[1] for name, values in grid.items()}:
        result.plot(truth).canvas.draw()
