"""What the captions and folded answers of chapters 17 to 24 claim, on the chapters' code.

A claim about a panel is tried on twenty seeds or patterns, since a reader can pick any.
"""

import ast
from functools import cache

import nbformat
import numpy as np
import pytest
from scipy import ndimage, stats

import capkg as ca
from tools.notebooks.cells import BOOK, role
from tools.notebooks.chapter import run

SEEDS = range(1, 21)


@cache
def chapter(number):
    """Return the names of a chapter's setup and panel cells, and all its functions."""
    [path] = BOOK.glob(f"{number}-*.ipynb")
    names = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type != "code":
            continue
        statements = ast.parse(cell.source).body
        if role(cell) in ("setup", "panel"):
            kept = [each for each in statements if not isinstance(each, ast.Expr)]
        elif not role(cell):
            kept = [each for each in statements if isinstance(each, ast.FunctionDef)]
        else:
            continue
        run(ast.unparse(ast.Module(kept, [])), names)
    return names


@pytest.mark.parametrize(("cohesion", "low", "high"), [(0.5, 0.5, 1), (1.5, 0, 0.05)])
def test_spare_plates_stay_single_until_the_cohesion_passes_one(cohesion, low, high):
    units = {"needle": ca.Unit((2, 17), charge=1), "plate": ca.Unit((2, 6), charge=-1)}
    model = ca.Mixture(
        units, {"needle": 0.1}, shape=(120, 120), porosity=0.88, sigma=14, steps=60
    )
    for pattern in model.simulate(20, seed=1, cohesion=cohesion):
        sizes = ca.particle_sizes(pattern)
        in_single_plates = sizes[sizes == 12].sum() / sizes.sum()
        assert low <= in_single_plates <= high


def test_many_noisy_bins_leave_a_chain_with_few_values():
    toy_chain = chapter(18)["toy_chain"]
    for seed in SEEDS:
        quiet = np.unique(toy_chain(1, 2000, seed))
        noisy = np.unique(toy_chain(40, 2000, seed))
        assert len(noisy) < len(quiet) / 5


def test_the_turing_scheme_is_the_semi_implicit_euler_step():
    """The same steps as linear systems among the cells, with no Fourier transform."""
    side = 8
    dt = 0.6
    growth = 0.75
    diffusion = 40
    omega = np.pi * np.arange(-side // 2, side // 2) / side
    lags = 2 * np.subtract.outer(np.arange(side), np.arange(side))
    second_derivative = -np.mean(omega**2 * np.cos(lags[..., None] * omega), axis=-1)
    laplacian = np.kron(second_derivative, np.eye(side))
    laplacian += np.kron(np.eye(side), second_derivative)
    one = np.eye(side**2)

    rng = np.random.default_rng(1)
    u = 0.2 * rng.standard_normal(side**2, np.float32)
    v = np.zeros(side**2)
    for _ in range(50):
        u = np.linalg.solve(one - dt * laplacian, u + dt * (growth * u - u**3 - v))
        v = np.linalg.solve(one - dt * (diffusion * laplacian - 2 * one), v + 2 * dt * u)
    u += 0.05 * rng.standard_normal(side**2, np.float32)

    found = chapter(20)["turing"](1, seed=1, growth=growth, diffusion=diffusion, side=side)
    assert np.allclose(found.ravel(), u, atol=1e-4)


def test_a_threshold_above_zero_tells_the_growths_apart():
    turing = chapter(20)["turing"]
    for seed in SEEDS:
        weak = turing(1, seed=seed, growth=0.6, side=48)
        strong = turing(1, seed=seed, growth=0.9, side=48)
        assert 1 / 3 < np.mean(weak > 0.4) / np.mean(strong > 0.4) < 2 / 3


def test_contacts_with_empty_houses_rise_and_then_fall():
    names = chapter(20)
    means = {}
    variances = {}
    for wish in 0.1, 0.2, 0.35:
        occupied = names["schelling"](1000, seed=1, wish=wish) > 0
        contacts = names["contacts"](occupied)
        means[wish] = contacts.mean()
        variances[wish] = contacts.var()
    for side in 0.1, 0.35:
        error = np.sqrt((variances[0.2] + variances[side]) / 1000)
        assert means[0.2] - means[side] > 4 * error
    error_of_four_towns = np.sqrt(variances[0.35] / 4)
    assert abs(means[0.1] - means[0.35]) < error_of_four_towns


@pytest.mark.parametrize("beta", [0.3, 0.9])
def test_gibbs_sampling_draws_from_the_ising_model(beta):
    names = chapter(21)
    bits = np.arange(2**16)[:, None] >> np.arange(16) & 1
    every = names["equal_neighbours"](bits.reshape(-1, 4, 4))
    exact = np.average(every, weights=np.exp(beta * every))

    patterns = names["ising"](np.full(2000, beta), np.random.default_rng(1), side=4)
    drawn = names["equal_neighbours"](patterns)
    assert abs(drawn.mean() - exact) < 4 * drawn.std() / np.sqrt(len(drawn))


def test_the_regression_adjustment_is_good_only_locally():
    names = chapter(21)
    simulated = names["equal_neighbours"](names["runs"])

    def shift(pattern, share):
        observed = names["equal_neighbours"](pattern[None])
        draws = names["abc"](simulated, observed, share, adjust=True)
        density = names["exact_density"](pattern[None], names["axis"])
        return abs(names["errors"](draws, density)[0])

    worst = []
    for seed in SEEDS:
        patterns = names["ising"]([0.3, 0.6, 0.9], np.random.default_rng(seed))
        assert max(shift(each, 0.1) for each in patterns) < 0.2
        worst.append(max(shift(each, 1) for each in patterns))
    assert min(worst) > 0.2
    assert 0.4 < np.median(worst) < 0.6


def test_the_package_comes_close_to_the_exact_ising_posterior():
    names = chapter(21)
    finished = ca.Simulations({"beta": names["betas"]}, names["runs"])
    prior = {"beta": stats.uniform(0.1, 1.2)}
    simulated = names["equal_neighbours"](names["runs"])
    observed = names["equal_neighbours"](names["data"])
    plain = names["abc"](simulated, observed, share=0.05, adjust=False)
    plain_shift, _ = names["errors"](plain, names["reference"])
    error = 1 / np.sqrt(len(plain))  # the package accepts about as many runs

    shifts = []
    for seed in SEEDS[:6]:
        posterior = ca.sample(names["data"], prior, simulator=finished, seed=seed)
        shift, width = names["errors"](posterior.samples["beta"], names["reference"])
        shifts.append(abs(shift))
        assert abs(width - 1) < 3 * error / np.sqrt(2)
    # It is no worse than rejection on the sufficient statistic, within a standard error.
    assert np.mean(shifts) < abs(plain_shift) + error


def test_deeper_shadows_make_the_shapes_smaller_and_more_alike():
    names = chapter(22)

    def areas(seed, shade):
        rng = np.random.default_rng(seed)
        picture = names["stones"](rng, 11, shade, spread=0.25, oblong=1.3)
        labels, _ = ndimage.label(names["segment"](picture, tile=256)[0])
        return np.bincount(labels.ravel())[1:]

    for seed in SEEDS:
        faint = areas(seed, 0.1)
        deep = areas(seed, 0.5)
        assert deep.mean() < faint.mean()
        assert deep.std() < faint.std()


def test_more_samples_narrow_a_contrast_more_than_more_tiles_do():
    repeated = chapter(23)["repeated"]

    def width(seed, samples, tiles):
        low, high = repeated(40, seed, samples=samples, tiles=tiles)["hierarchical"]
        return np.mean(high - low)

    for seed in SEEDS:
        many_samples = width(seed, 16, 1)
        assert 0.4 < many_samples / width(seed, 4, 4) < 0.6
        assert 0.8 < width(seed, 16, 4) / many_samples < 0.95


@pytest.fixture(scope="module")
def estimator():
    return ca.train(
        {"sigma": range(1, 13)}, shape=(50, 50), porosity=(0.6, 0.8), periodic=False, seed=1
    )


def test_the_contrast_covers_with_the_likelihoods_of_the_package_too(estimator):
    """The chapter counts its coverage with the quicker likelihoods of its own parabolas."""
    names = chapter(23)
    rng = np.random.default_rng(5)

    def posterior(sigma):
        return estimator.posterior(names["soil"](sigma, rng))

    # Samples at the end of the grid warn of its edge, and a few others warn by chance.
    with pytest.warns(UserWarning):
        results = [[posterior(sigma) for _ in range(25)] for sigma in names["sigmas"]]
    assert np.mean([bool(each.warnings) for row in results[2:8] for each in row]) < 0.05
    pool = np.array([[each.probabilities for each in row] for row in results])

    studies = 400
    covered = 0
    for _ in range(studies):
        drawn = [
            rng.choice(12, 8, p=names["population"](centre, 1)) for centre in (5, 7, 5)
        ]
        of_spread, of_centres = names["hierarchical"](
            pool[drawn, rng.integers(25, size=(3, 8))]
        )
        chances = names["contrast"](of_spread, of_centres[1], of_centres[0])
        low, high = names["interval"](names["gaps"], chances)
        covered += low <= 2 <= high
    assert abs(covered / studies - 0.9) < 3 * np.sqrt(0.9 * 0.1 / studies)


def test_the_map_finds_the_border_of_sigma_and_not_that_of_porosity(estimator):
    layer = chapter(23)["layer"]
    layers = (5, 0.75), (5, 0.65), (7, 0.65)
    for seed in SEEDS:
        core = np.vstack([layer(*each, 10 * seed + i) for i, each in enumerate(layers)])
        local = estimator.map(core)
        top, middle, bottom = local.mean("sigma").reshape(3, -1).mean(axis=1)
        assert abs(middle - top) < (bottom - middle) / 3
        assert local.homogeneity_pvalue < 0.01


def test_moving_fills_the_gap_first_and_dividing_later():
    films = chapter(24)["films"]
    for seed in SEEDS:
        plain, moving, dividing = (
            runs[..., 10:20].mean(axis=(0, 2, 3)) for runs in films(seed)
        )
        assert moving[2] > dividing[2]
        assert dividing[24] > moving[24] > plain[24]


def test_the_scatter_of_the_births_is_about_that_of_a_poisson_count():
    names = chapter(24)
    start = names["starts"][0]
    runs = names["assay"](2000, seed=1, start=start, times=[0, 12], **names["truth"])
    births = runs[:, 1].sum(axis=(1, 2)) - start.sum()
    assert 0.8 < births.std() / np.sqrt(births.mean()) < 1.25


def test_the_simulator_of_the_survey_is_the_epidemic_of_the_exact_posterior():
    names = chapter(24)
    start = np.random.default_rng(1).random((24, 30)) < 0.1
    given = {"start": start, "times": [0, 13, 35], "outside": 0.006, "neighbour": 0.012}
    fields = names["spread"](50, seed=2, **given)
    assert np.array_equal(fields, names["epidemic"](50, seed=2, **given))

    values = np.linspace(0.004, 0.014, 501)
    joint = names["exact_posterior"](fields, given["times"], *np.ix_(values, values))
    for name, axis in ("outside", 1), ("neighbour", 0):
        mean = joint.sum(axis) @ values
        sd = np.sqrt(joint.sum(axis) @ (values - mean) ** 2)
        assert abs(mean - given[name]) < 3 * sd < 0.1 * given[name]
