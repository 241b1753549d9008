"""Patterns in time: fits to a `Series`, predictions and forecasts."""

import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import ndimage, stats

import capkg as ca
from capkg import plots
from capkg._measure.series_summaries import spans

TIMES = [0, 1, 3]
RATES = {"rate": [0.05, 0.1, 0.2]}
QUICK = {"simulations": 200, "seed": 2}
STARTS = (
    np.random.default_rng(0).random((3, 16, 16)) < np.array([0.05, 0.3, 0.6])[:, None, None]
)


def falling_ill(n, *, seed, start, times, rate):
    """Each healthy cell falls ill on its own."""
    rng = np.random.default_rng(seed)
    frames = [np.broadcast_to(start, (n, *start.shape))]
    for gap in np.diff(times):
        frames.append(frames[-1] | (rng.random(frames[-1].shape) > np.exp(-rate * gap)))
    return np.stack(frames, axis=1)


def land_use(n, *, seed, start, times, rate):
    """Class 11 turns into 21, and 41 stays."""
    turned = falling_ill(n, seed=seed, start=start != 11, times=times, rate=rate)
    return np.where(turned & (start == 11), 21, start)


def diffusion(n, *, seed, start, times, rate):
    rng = np.random.default_rng(seed)
    frames = [np.broadcast_to(start, (n, *start.shape))]
    for gap in np.diff(times):
        width = np.sqrt(8 * rate * gap)
        smooth = ndimage.gaussian_filter(frames[-1], (0, width, width), mode="wrap")
        frames.append(smooth + rng.normal(0, 0.1, smooth.shape))
    return np.stack(frames, axis=1)


def noisy(patterns, *, seed, flip):
    return patterns ^ (np.random.default_rng(seed).random(patterns.shape) < flip)


def made(simulator=falling_ill, starts=STARTS, times=TIMES, **point):
    runs = [
        simulator(1, seed=100 + i, start=x, times=times, **point)
        for i, x in enumerate(starts)
    ]
    return ca.Series(np.concatenate(runs), times)


SERIES = made(rate=0.1)
KINDS = {
    "binary": (falling_ill, STARTS),
    "labels": (land_use, np.where(STARTS, 41, 11)),
    "grey": (diffusion, np.random.default_rng(1).normal(size=STARTS.shape)),
}


def quietly(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always"):  # the result keeps them
        return call(*arguments, **options)


@pytest.fixture(scope="module")
def fit():
    prior = {"rate": stats.uniform(0, 0.3)}
    return ca.sample(SERIES, prior, simulator=falling_ill, simulations=3000, seed=1)


def exact(series):
    """Return some rates and their exact probabilities."""
    rates = np.linspace(1e-4, 0.3, 3000)
    healthy = (~series.frames).sum(axis=(0, 2, 3))
    survival = np.exp(-np.outer(rates, np.diff(series.times)))
    weights = stats.binom.pmf(healthy[1:], healthy[:-1], survival).prod(axis=1)
    return rates, weights / weights.sum()


def test_replicates_from_different_starts_give_the_exact_posterior(fit):
    rates, weights = exact(SERIES)
    mean = weights @ rates
    scores = (fit.samples["rate"] - mean) / np.sqrt(weights @ (rates - mean) ** 2)
    error = np.sqrt(
        1 / 1000 + 20 / 1000
    )  # of the draws, and of 20 summaries from 1000 runs
    assert abs(scores.mean()) < 4 * error
    assert abs(scores.std() - 1) < 4 * error
    assert "3 series of 3 binary patterns" in repr(fit)


def test_a_forecast_carries_the_posteriors_uncertainty(fit):
    draws = fit.forecast(600, times=[4, 9], seed=1)
    assert draws.shape == (600, 3, 2, 16, 16)
    assert np.all(draws[:, :, 0] >= SERIES.frames[:, -1])
    healthy = np.sum(~SERIES.frames[:, -1])
    survival = np.exp(-6 * fit.samples["rate"])
    variance = healthy * np.mean(survival * (1 - survival)) + healthy**2 * survival.var()
    left = np.sum(draws[:, :, 1] == 0, axis=(1, 2, 3))
    assert abs(left.mean() - healthy * survival.mean()) < 4 * np.sqrt(variance / 600)
    assert abs(left.var() / variance - 1) < 4 * np.sqrt(2 / 600)
    assert np.array_equal(draws[:5], fit.forecast(600, times=[4, 9], seed=1)[:5])
    [axes, *_] = plots.probabilities(draws, times=[4, 9]).axes
    assert np.array_equal(axes.images[0].get_array(), draws[:, 0, 0].mean(axis=0))


def test_predictions_begin_from_each_replicates_start(fit):
    draws = fit.predict(5, seed=1)
    assert draws.shape == (5, *SERIES.frames.shape)
    assert np.all(draws[:, :, 0] == STARTS)


def test_still_patterns_can_be_predicted_and_checked_by_own_features():
    data = ca.Automaton((60, 60), sigma=5).simulate(5, seed=1)[:, :20, :20]
    found = quietly(ca.estimate, data, {"sigma": [2, 5, 9]}, periodic=False, **QUICK)
    assert found.predict(3, seed=1).shape == (3, 5, 20, 20)

    def profile(pattern):
        return pattern.reshape(2, -1).mean(axis=1)

    check = found.predictive_check(500, features=[profile, ca.particle_sizes])
    assert {
        "profile[0]",
        "profile[1]",
        "particle_sizes median",
    } <= check.discrepancies.keys()
    with pytest.raises(ValueError, match="needs a fit to a `Series`"):
        found.forecast(3, times=[1])


def test_a_profile_keeps_its_order(fit):
    def profile(frames):
        return frames[1:].mean(axis=2)[:, :2]

    found = quietly(
        ca.estimate, SERIES, RATES, simulator=falling_ill, features=[profile], **QUICK
    )
    assert list(found.discrepancies) == [
        f"profile[{t}, {y}]" for t in (0, 1) for y in (0, 1)
    ]
    assert len(fit.predictive_check(500, features=[profile]).discrepancies) == 4
    assert fit.predictive_check(500).pvalue > 0.001


@pytest.mark.parametrize("has_mask", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind(kind, has_mask, tmp_path):
    simulator, starts = KINDS[kind]
    series = made(simulator, starts, rate=0.1)
    if has_mask:
        frames = np.ma.masked_array(series.frames, False)
        frames[0, 1, :5] = frames[1, 2, 8:] = np.ma.masked
        series = ca.Series(frames, TIMES)
    found = quietly(ca.estimate, series, RATES, simulator=simulator, **QUICK)
    assert found.kind == kind and found.probabilities[1] > 0.99 and found.fit_pvalue > 0.001
    assert np.ma.count_masked(found.predict(2, seed=1)) == 2 * np.ma.count_masked(
        series.frames
    )
    found.save(tmp_path / "fit.npz")
    loaded = ca.load(tmp_path / "fit.npz")
    assert repr(loaded) == repr(found)
    titles = [axes.get_title() for axes in loaded.plot().axes]
    assert titles[:3] == ["time 0", "time 1", "time 3"]


def test_the_automaton_in_time():
    model = ca.Automaton((30, 30), sigma=5)
    frames = [model.evolve(seed=seed)[[1, 2, 5]] for seed in range(3)]
    found = quietly(
        ca.estimate, ca.Series(frames, [1, 2, 5]), {"sigma": [2, 5, 9]}, **QUICK
    )
    assert found.probabilities[1] > 0.99 and found.fit_pvalue > 0.001
    assert found.forecast(2, times=[7], seed=1).sum() == 2 * 3 * 270
    with pytest.raises(ValueError, match="must be whole"):
        ca.estimate(ca.Series(frames, [0, 0.5, 1]), {"sigma": [2]})
    with pytest.raises(ValueError, match="reads 'steps' from the series"):
        ca.estimate(ca.Series(frames, [1, 2, 5]), {"sigma": [2]}, steps=3)


def test_a_front_is_told_from_scattered_change():
    def front(n, *, seed, start, times, reach):
        """The same number of cells turns, within `reach` of the left edge."""
        rng = np.random.default_rng(seed)
        columns = np.arange(start.shape[1])
        chances = (columns >= 3) * (columns < 3 + reach) * 2 / reach
        later = start | (rng.random((n, *start.shape)) < chances)
        return np.stack([np.broadcast_to(start, later.shape), later], axis=1)

    start = np.zeros(
        (1, 100, 40), bool
    )  # 200 cells turn, so the reaches lie 9 errors apart
    start[:, :, 0] = True
    series = made(front, start, [0, 1], reach=25)
    found = quietly(ca.estimate, series, {"reach": [15, 25, 35]}, simulator=front, **QUICK)
    assert found.probabilities[1] > 0.99


@pytest.mark.parametrize("features", [None, ["surface"]])
@pytest.mark.parametrize("first", [20240101, 1.7e9, 123456.5])
def test_times_may_be_dates(first, features):
    """Six digits do not tell such times apart, and a summary's name holds its times."""
    options = {"simulator": falling_ill, "features": features, **QUICK}
    plain = quietly(ca.estimate, SERIES, RATES, **options)
    dated = ca.Series(SERIES.frames, first + SERIES.times)
    found = quietly(ca.estimate, dated, RATES, **options)
    assert list(found.discrepancies.values()) == list(plain.discrepancies.values())
    assert found.fit_pvalue == plain.fit_pvalue
    written = repr(dated).partition("the times ")[2].rstrip(">").split(", ")
    assert list(map(float, written)) == dated.times.tolist()


def test_a_long_series_has_few_summaries():
    series = made(times=np.arange(40) / 5, rate=0.1)
    found = quietly(ca.estimate, series, RATES, simulator=falling_ill, **QUICK)
    assert len(found.discrepancies) <= 48 and found.best == {"rate": 0.1}


@pytest.mark.parametrize("frames", [2, 3, 4, 5, 6, 40])
def test_spans_hold_each_interval_once(frames):
    assert [t for span in spans(frames, 4) for t in span] == list(range(1, frames))
    assert all(map(len, spans(frames, 4))) and len(spans(frames, 4)) == min(4, frames - 1)


def test_a_misfit_names_its_interval_and_loses_the_comparison():
    times = [0, 1, 2, 3]
    paused = ca.Series(made(times=[0, 1, 1.001, 2], rate=0.2).frames, times)
    with pytest.warns(UserWarning, match="arises mostly from time 1 to 2"):
        wrong = ca.estimate(paused, {"rate": [0.15]}, simulator=falling_ill, seed=2)

    def pausing(n, *, seed, start, times, rate):
        return falling_ill(n, seed=seed, start=start, times=[0, 1, 1.001, 2], rate=rate)

    right = quietly(ca.estimate, paused, {"rate": [0.2]}, simulator=pausing, **QUICK)
    assert quietly(ca.compare, {"steady": wrong, "pausing": right}).best == "pausing"


@pytest.mark.slow
def test_observe_an_executor_and_a_store(tmp_path, capsys):
    frames = SERIES.frames.copy()
    frames[:, 1:] = noisy(frames[:, 1:], seed=1, flip=0.05)
    arguments = ca.Series(frames, TIMES), RATES | {"flip": [0.01, 0.05, 0.15]}
    options = {"simulator": falling_ill, "observe": noisy, "store": tmp_path, **QUICK}
    with ProcessPoolExecutor(2) as pool:
        first = quietly(ca.estimate, *arguments, executor=pool, **options)
        assert np.array_equal(
            first.predict(3, seed=1, executor=pool), first.predict(3, seed=1)
        )
    again = quietly(ca.estimate, *arguments, **options)
    assert first.best == {"rate": 0.1, "flip": 0.05}
    assert first.discrepancies == again.discrepancies
    assert "resumed 9 of 9" in capsys.readouterr().err


def test_a_simulator_may_make_its_own_first_frame():
    def own(n, *, seed, times, rate):
        return falling_ill(n, seed=seed, start=STARTS[0], times=times, rate=rate)

    series = made(starts=STARTS[[0, 0]], rate=0.1)
    found = quietly(ca.estimate, series, RATES, simulator=own, **QUICK)
    assert found.best == {"rate": 0.1}
    with pytest.raises(ValueError, match="must name `start`"):
        found.forecast(2, times=[5])


@pytest.mark.parametrize(
    ("frames", "times", "words"),
    [
        (SERIES.frames, [0, 3, 1], "must rise"),
        (SERIES.frames, [0, 1, 1], "must rise"),
        (SERIES.frames, [0, 1], "with 2 times"),
        (SERIES.frames[0], TIMES, r"pass `frames\[None\]`"),
        (SERIES.frames[:, :1], [0], "at least two"),
        ([[STARTS[0], STARTS[1, :8]]], [0, 1], "differ in shape"),
        (np.full((1, 2, 4, 4), np.nan), [0, 1], "NaN"),
    ],
)
def test_what_a_series_refuses(frames, times, words):
    with pytest.raises(ValueError, match=words):
        ca.Series(frames, times)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda runs: runs[:, 1:], "the first one included"),
        (lambda runs: runs[:, -1], "a frame for each"),
        (lambda runs: runs[..., 1:], r"needs \(3, 16, 16\)"),
        (lambda runs: runs[:, [1, 1, 2]], "Frame 0 of a run is not `start`"),
    ],
)
def test_wrong_frames_are_refused(spoil, words):
    def simulator(n, *, seed, start, times, rate):
        return spoil(falling_ill(n, seed=seed, start=start, times=times, rate=rate))

    with pytest.raises(ValueError, match=words):
        ca.estimate(SERIES, RATES, simulator=simulator, **QUICK)


def test_a_forecast_goes_forward(fit):
    with pytest.raises(ValueError, match="after the last frame, at 3"):
        fit.forecast(5, times=[2])
