"""Runs that were made elsewhere, and runs that fail."""

import numpy as np
import pytest
from scipy import stats

import capkg as ca

PRIOR = {"density": stats.uniform(0.1, 0.8)}
GRID = {"density": np.arange(1, 10) / 10}


def cells(n, *, seed, density):
    return np.random.default_rng(seed).random((n, 12, 12)) < np.reshape(density, (-1, 1, 1))


def runs(densities):
    return ca.Simulations(
        {"density": densities}, cells(len(densities), seed=5, density=densities)
    )


DRAWN = PRIOR["density"].rvs(8000, random_state=1)


def assert_beta(found, data):
    exact, draws = (
        stats.beta(1 + data.sum(), 1 + data.size - data.sum()),
        found.samples["density"],
    )
    assert abs(draws.mean() - exact.mean()) < 0.6 * exact.std()
    assert 0.75 < draws.std() / exact.std() < 1.4


@pytest.mark.slow
@pytest.mark.parametrize(("n", "method"), [(1, None), (5, None), (5, "synthetic")])
def test_finished_runs_give_the_exact_posterior(n, method, tmp_path):
    data = cells(n, seed=1, density=0.4)
    found = ca.sample(
        data, PRIOR, simulator=runs(DRAWN), seed=2, store=tmp_path, method=method
    )
    assert_beta(found, data)
    assert found.method == (method or "abc") and found.predictive_check().pvalue > 0.001
    found.save(tmp_path / "fit.npz")
    ca.load(tmp_path / "fit.npz").plot().canvas.draw()


@pytest.mark.slow
def test_finished_runs_reject_other_data():
    with pytest.warns(UserWarning, match="does not fit"):
        ca.sample(
            ca.Automaton((12, 12)).simulate(1, seed=1), PRIOR, simulator=runs(DRAWN), seed=2
        )


def test_listed_values_may_share_their_first_six_digits():
    days = 20240101 + np.arange(3)
    patterns = cells(2700, seed=5, density=np.repeat([0.2, 0.4, 0.6], 900))
    made = ca.Simulations({"day": np.repeat(days, 900)}, patterns)
    data = cells(5, seed=1, density=0.4)
    found = ca.sample(data, {"day": days.tolist()}, simulator=made, seed=2)
    assert np.mean(found.samples["day"] == 20240102) > 0.9


def test_finished_runs_on_a_grid():
    data, made = cells(5, seed=1, density=0.4), runs(np.repeat(GRID["density"], 300))
    assert ca.estimate(data, GRID, simulator=made, seed=2).probabilities[3] > 0.9
    found = ca.sample(data, GRID, simulator=made, seed=2)
    assert np.mean(found.samples["density"] == 0.4) > 0.9
    with pytest.raises(ValueError, match=r"only 0 runs at density = 0\.45"):
        ca.estimate(data, {"density": [0.4, 0.45]}, simulator=made)


@pytest.mark.parametrize(
    ("densities", "words"),
    [(0.1 + 0.8 * DRAWN[:3000] ** 2, "do not look like"), (DRAWN[:250], "Make more runs")],
)
def test_runs_that_draw_a_warning(densities, words):
    with pytest.warns(UserWarning) as caught:
        ca.sample(cells(1, seed=1, density=0.4), PRIOR, simulator=runs(densities), seed=2)
    assert any(words in str(each.message) for each in caught)


def test_wrong_runs():
    data = cells(1, seed=1, density=0.4)
    with pytest.raises(ValueError, match="for each of the 1 runs"):
        ca.Simulations({"density": DRAWN}, data)
    with pytest.raises(ValueError, match="must name just those"):
        ca.sample(data, {"p": stats.uniform()}, simulator=runs(DRAWN))
    with pytest.raises(ValueError, match="too few"):
        ca.sample(data, PRIOR, simulator=runs(DRAWN[:20]))


FAILURES = {
    "None": lambda patterns: None,
    "NaN": lambda patterns: np.nan,
    "a cell of NaN": lambda patterns: np.where(np.eye(12), np.nan, patterns),
    "a list": lambda patterns: [None] * len(patterns),
}


def failing(above, how="None"):
    def simulator(n, *, seed, density):
        patterns = cells(n, seed=seed, density=density)
        return FAILURES[how](patterns) if density > above else patterns

    return simulator


@pytest.mark.parametrize("how", FAILURES)
def test_failed_points_are_impossible(how):
    with pytest.warns(
        UserWarning, match=r"400 of 1,800 runs failed.*density = 0\.8 or 0\.9"
    ) as caught:
        found = ca.estimate(
            cells(5, seed=1, density=0.3),
            GRID,
            simulator=failing(0.75, how),
            simulations=200,
            seed=2,
        )
    assert len(caught) == 1 and found.best == {"density": 0.3}
    assert not found.probabilities[-2:].any()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["synthetic", "abc"])
def test_a_failing_part_of_the_prior(method):
    data = cells(3, seed=1, density=0.3)
    with pytest.warns(UserWarning, match=r"runs failed.*'density' from 0\.[67]") as caught:
        found = ca.sample(data, PRIOR, simulator=failing(0.7), method=method, seed=2)
    assert len(caught) == 1
    assert_beta(found, data)
    assert found.calibration(40).coverage["density"] > 0.7


def test_the_chance_of_failing_weights_the_posterior():
    def simulator(n, *, seed, risk):
        patterns = cells(n, seed=seed, density=0.3).astype(float)
        patterns[np.random.default_rng(seed + 1).random(n) < risk] = np.nan
        return patterns

    with pytest.warns(UserWarning):
        found = ca.estimate(
            cells(2, seed=1, density=0.3), {"risk": [0, 0.4]}, simulator=simulator, seed=2
        )
    assert found.probabilities[1] == pytest.approx(0.36 / 1.36, abs=0.1)


@pytest.mark.parametrize(("call", "space"), [(ca.estimate, GRID), (ca.sample, PRIOR)])
@pytest.mark.parametrize(
    ("above", "words"), [(0.35, "Most runs fail"), (0.65, "near the data")]
)
def test_failures_that_leave_no_answer(call, space, above, words):
    with pytest.raises(ValueError, match=words):
        call(
            cells(5, seed=1, density=0.8),
            space,
            simulator=failing(above),
            simulations=2000,
            seed=2,
        )


@pytest.mark.slow
def test_failed_runs_among_finished_ones():
    patterns = [
        None if d > 0.8 else p
        for d, p in zip(DRAWN, cells(8000, seed=5, density=DRAWN), strict=True)
    ]
    data = cells(1, seed=1, density=0.4)
    with pytest.warns(UserWarning, match="of 8,000 runs failed"):
        assert_beta(
            ca.sample(
                data, PRIOR, simulator=ca.Simulations({"density": DRAWN}, patterns), seed=2
            ),
            data,
        )


def test_a_scan_names_a_failed_run():
    likelihood = ca.EcdfLikelihood(cells(400, seed=1, density=0.3), {"l1": 3})
    with pytest.raises(ValueError, match=r"10 of 10 runs failed.*density = 0\.8"):
        ca.scan(likelihood, failing(0.75), GRID, repeats=1)
