"""`sample` with the paper's likelihood."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import capkg as ca

SUBSET_SIZE = 10
PRIOR = {"density": stats.uniform(0.2, 0.5), "copying": stats.uniform(0, 1)}


def streaks(n, *, seed, density, copying=0.5):
    """Independent cells, of which every second row copies some from the row above."""
    rng = np.random.default_rng(seed)
    cells = rng.random((n, 12, 12)) < density
    copied = rng.random((n, 6, 12)) < copying
    cells[:, 1::2] = np.where(copied, cells[:, ::2], cells[:, 1::2])
    return cells


def agreement(pattern):
    return np.count_nonzero(pattern[::2] == pattern[1::2])


@pytest.fixture(scope="module")
def likelihood():
    data = streaks(40 * SUBSET_SIZE, seed=1, density=0.4)
    return ca.EcdfLikelihood(data, {"l1": 2, agreement: 2})


@pytest.fixture(scope="module")
def posterior(likelihood):
    return ca.sample(likelihood, PRIOR, simulator=streaks, seed=2)


def sampled(likelihood, prior=None, **options):
    """Return a quick result, and its warnings as one text."""
    options = {"simulator": streaks, "simulations": 4000, "seed": 2} | options
    prior = prior or {"density": PRIOR["density"]}
    with warnings.catch_warnings(record=True, action="always"):
        result = ca.sample(likelihood, prior, **options)
    return result, " ".join(result.warnings)


@pytest.mark.slow
def test_it_draws_from_the_target_of_a_pseudo_marginal_chain(likelihood, posterior):
    """That target is the prior times E exp(−cost / 2), which importance sampling gives."""
    count = 10_000
    rng = np.random.default_rng(3)
    draws = {name: prior.rvs(count, rng) for name, prior in PRIOR.items()}
    costs = []
    for seed, (density, copying) in enumerate(zip(*draws.values(), strict=True)):
        patterns = streaks(SUBSET_SIZE, seed=seed + 10, density=density, copying=copying)
        costs.append(likelihood.cost(patterns, seed=seed))
    weights = np.exp(-np.array(costs) / 2)
    assert weights.sum() ** 2 / np.sum(weights**2) > 400  # so its own error is 0.05 sd

    for name, values in draws.items():
        mean = np.average(values, weights=weights)
        spread = np.sqrt(np.average((values - mean) ** 2, weights=weights))
        assert abs(posterior.mean(name) - mean) < 0.3 * spread
        assert 0.8 < posterior.samples[name].std() / spread < 1.25


def test_the_result_prints_plots_and_saves(posterior, tmp_path):
    assert posterior.method == "ecdf"
    assert posterior.fit_pvalue > 0.05
    assert "400 binary patterns" in repr(posterior)
    assert next(iter(posterior.discrepancies)).startswith("l1 below")
    posterior.save(tmp_path / "fit.npz")
    loaded = ca.load(tmp_path / "fit.npz")
    assert repr(loaded) == repr(posterior)
    loaded.plot({"density": 0.4}).canvas.draw()


def test_what_needs_patterns_says_so(posterior):
    for call in posterior.predictive_check, posterior.calibration:
        with pytest.raises(ValueError, match="EcdfLikelihood"):
            call()
    with pytest.raises(ValueError, match="gives no evidence"):
        ca.compare({"a": posterior, "b": posterior})


def test_a_wrong_model_does_not_fit(likelihood):
    result, text = sampled(likelihood, {"copying": stats.uniform()}, density=0.15)
    assert result.fit_pvalue < 0.01
    assert "does not fit" in text


def test_an_executor_and_a_store_change_no_draw(likelihood, tmp_path, capsys):
    expected = sampled(likelihood, store=tmp_path)[0].samples["density"]
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(
            sampled(likelihood, executor=pool)[0].samples["density"], expected
        )
    assert np.array_equal(
        sampled(likelihood, store=tmp_path)[0].samples["density"], expected
    )
    assert "resumed 101 of 101" in capsys.readouterr().err


def test_subsets_with_a_failed_run_count_as_impossible(likelihood):
    def fragile(n, *, seed, density):
        patterns = list(streaks(n, seed=seed, density=density))
        return [None, *patterns[1:]] if density > 0.65 else patterns

    assert "runs failed" in sampled(likelihood, simulator=fragile)[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"simulator": None}, "needs a `simulator`"),
        ({"model": ca.Automaton()}, "not both"),
        ({"features": ["surface"]}, "has its own `features`"),
        ({"periodic": False}, "has its own `periodic`"),
        ({"method": "abc"}, "Choose from auto, ecdf"),
        ({"simulations": 100}, "at least 400"),
        ({"density": 0.3}, "both in `prior` and fixed"),
        ({"simulator": lambda n, seed, density: np.ones((n, 5, 5))}, "differ in shape"),
    ],
)
def test_bad_arguments_name_their_cause(likelihood, options, words):
    with pytest.raises(ValueError, match=words):
        sampled(likelihood, **options)


def test_patterns_cannot_ask_for_it():
    with pytest.raises(ValueError, match="an EcdfLikelihood in place of the patterns"):
        sampled(streaks(3, seed=1, density=0.4), method="ecdf")
