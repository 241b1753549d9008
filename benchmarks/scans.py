"""How near models of up to six parameters come to a real scan, in tiles of 50×50."""

import argparse
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import fft, stats
from scipy.special import ndtri

import capkg as ca

from .timing import header, row

TILE = 50
SIDE = 128  # a simulated torus gives four tiles
_DOWN = 2 * np.pi * fft.fftfreq(SIDE)[:, None]
_ACROSS = 2 * np.pi * fft.rfftfreq(SIDE)
WAVES = _DOWN**2 + _ACROSS**2  # |ω|² of each coefficient of a real FFT
SLICES = 64  # apart, in a volume

Draw = Callable[..., np.ndarray]  # (length, smoothness, blur) -> standard Gaussian fields


def _field(
    rng: np.random.Generator, count: int, length: float, smooth: float, blur: float = 0
) -> np.ndarray:
    """Draw Matérn fields of variance 1, blurred by a Gaussian, as (count, SIDE, SIDE).

    White noise is filtered by the root of the spectrum (1 + length² |ω|² / 2ν)^−(ν + 1), where
    ν is `smooth`. Such a field exceeds ``ndtri(p)`` in all but the share p of its cells.
    """
    gain = (1 + length**2 * WAVES / (2 * smooth)) ** (-(smooth + 1) / 2)
    gain *= np.exp(-(blur**2) * WAVES / 2)
    gain /= np.sqrt(fft.irfft2(gain**2)[0, 0])
    noise = rng.standard_normal((count, SIDE, SIDE), np.float32)
    return fft.irfft2(fft.rfft2(noise) * gain.astype(np.float32))


def matern(draw: Draw, pores: float, length: float, smooth: float) -> np.ndarray:
    """Threshold one field."""
    return draw(length, smooth) > ndtri(pores)


def patchy(
    draw: Draw, pores: float, length: float, smooth: float, blur: float, **patches: float
) -> np.ndarray:
    """Let a second field switch between coarse pores and fine ones."""
    turn = np.pi / 2 * stats.norm.cdf(2 * draw(30, 2) + patches["fine"])
    coarse = draw(length, smooth, blur)
    fine = draw(patches["small"], 4)
    # Since cos² + sin² = 1, the blend has the variance 1 everywhere.
    return np.cos(turn) * coarse + np.sin(turn) * fine > ndtri(pores)


def two_pores(
    draw: Draw, pores: float, length: float, smooth: float, **fine: float
) -> np.ndarray:
    """Join the pores of a coarse field and of a fine one."""
    # A cell must be solid in both fields, so the logs of their solid fractions add up.
    log_solid = np.log1p(-pores)
    coarse_pores = -np.expm1(log_solid * (1 - fine["share"]))
    fine_pores = -np.expm1(log_solid * fine["share"])
    coarse = draw(length, smooth) > ndtri(coarse_pores)
    return coarse & (draw(fine["small"], fine["round"]) > ndtri(fine_pores))


def grains(
    draw: Draw, pores: float, length: float, smooth: float, **fine: float
) -> np.ndarray:
    """Leave cusped pores where three fields are all low, and fine ones in patches."""
    fields = [draw(length, smooth) for _ in range(3)]
    specks = draw(fine["small"], 4)
    coarse = np.max(fields, axis=0) + fine["rough"] * specks > ndtri(pores ** (1 / 3))
    return coarse & ((fields[0] < ndtri(1 - fine["patches"])) | (specks > -0.8))


def tiled(pattern: Draw, n: int, *, seed: int, **parameters: float) -> np.ndarray:
    """Simulate tiles of one of the models above."""
    draw = partial(_field, np.random.default_rng(seed), math.ceil(n / 4))
    quarters = pattern(draw, **parameters).reshape(-1, 2, SIDE // 2, 2, SIDE // 2)
    return quarters.swapaxes(2, 3)[..., :TILE, :TILE].reshape(-1, TILE, TILE)[:n]


def diagonal_excess(tiles: np.ndarray) -> float:
    """Return how much more often neighbours differ along one diagonal than along the other."""
    falling = np.mean(tiles[:, 1:, 1:] != tiles[:, :-1, :-1])
    rising = np.mean(tiles[:, 1:, :-1] != tiles[:, :-1, 1:])
    return max(falling, rising) / min(falling, rising) - 1


def fits(tiles: np.ndarray, simulations: int) -> dict[str, Any]:
    """Fit every model."""
    log = stats.loguniform
    pores = 1 - tiles.mean()
    base = {
        "pores": log(pores / 3, 1.5 * pores),
        "length": log(1, 60),
        "smooth": log(0.3, 8),
    }
    priors: dict[Draw, dict[str, Any]] = {
        matern: {},
        patchy: {"blur": log(0.2, 4), "fine": stats.uniform(-6, 8), "small": log(0.5, 8)},
        two_pores: {"share": log(0.005, 0.9), "small": log(0.5, 8), "round": log(0.5, 8)},
        grains: {
            "small": log(0.5, 8),
            "rough": log(0.005, 0.5),
            "patches": log(0.002, 0.5),
        },
    }
    options: dict[str, Any] = {"periodic": False, "simulations": simulations, "seed": 1}
    own = {"sigma": range(1, 16), "steps": [1, 2, 3, 5, 8, 12]}
    results = {"automaton (2)": ca.sample(tiles, own, **{**options, "simulations": 4000})}
    for pattern, more in priors.items():
        name = f"{pattern.__name__} ({3 + len(more)})"
        simulator = partial(tiled, pattern)
        results[name] = ca.sample(tiles, base | more, simulator=simulator, **options)
    return results


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scan", help="a segmented image or volume")
    parser.add_argument(
        "--solid", type=int, required=True, help="the value of solid pixels"
    )
    parser.add_argument("--simulations", type=int, default=24_000)
    arguments = parser.parse_args()
    images = ca.load_patterns(arguments.scan, solid=arguments.solid, ndim=2)
    data = ca.load_patterns(
        images[SLICES // 2 :: SLICES] if len(images) > SLICES else images, tile=TILE
    )
    with warnings.catch_warnings(action="ignore"):
        found = fits(data, arguments.simulations)
        ranked = ca.compare(found)
    title = (
        f"{len(data)} tiles of porosity {1 - data.mean():.3f}. Neighbours differ "
        f"{diagonal_excess(data):.0%} more often along one diagonal than along the other"
    )
    columns = [
        "Model (parameters)",
        "Log evidence",
        "Fit p",
        "Predictive p",
        "Method",
        "Worst summary",
        "Worst unused feature",
        "Best values",
    ]
    header(title, *columns)
    for model, log_evidence in ranked.log_evidence.items():
        worst = "{} ({:+.1f})".format(*ranked.worst[model])
        best = ", ".join(f"{k} {v:.3g}" for k, v in found[model].best.items())
        check = found[model].predictive_check()
        unused = "{} ({:+.1f})".format(*next(iter(check.discrepancies.items())))
        tests = (f"{p:.2g}" for p in (ranked.fit_pvalues[model], check.pvalue))
        cells = [
            model,
            f"{log_evidence:.0f}",
            *tests,
            found[model].method,
            worst,
            unused,
            best,
        ]
        row(*cells)
