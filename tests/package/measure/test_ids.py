"""Maps of grain ids are told from other arrays of many whole numbers."""

import re

import numpy as np
import pytest
import scipy.ndimage
from scipy.spatial import KDTree

from capkg._measure.ids import ids_advice, look_like_ids
from capkg._measure.patterns import tiles


def grains(shape, count, *, raster=False, radius=np.inf, periodic=False, seed=1):
    """Return a Voronoi map with ids from 1, and 0 beyond `radius` from every centre."""
    centres = np.random.default_rng(seed).random((count, len(shape))) * shape
    if raster:
        centres = centres[np.argsort(centres[:, 0])]
    tree = KDTree(centres, boxsize=shape if periodic else None)
    distance, nearest = tree.query(np.moveaxis(np.indices(shape), 0, -1))
    return np.where(distance < radius, nearest + 1, 0)


def field(shape, width, levels, seed=1):
    """Return a smooth random field, rounded to so many levels."""
    noise = np.random.default_rng(seed).normal(size=shape)
    smooth = scipy.ndimage.gaussian_filter(noise, width)
    return np.round((smooth - smooth.min()) / np.ptp(smooth) * (levels - 1)).astype(int)


@pytest.mark.parametrize("raster", [False, True])
@pytest.mark.parametrize(
    ("shape", "count", "radius"),
    [
        ((200, 200), 400, np.inf),
        ((200, 200), 400, 4),
        ((200, 200), 60, 3),
        ((50, 50), 30, np.inf),
        ((600, 600), 30, np.inf),
        ((40, 40, 40), 300, np.inf),
        ((40, 40, 40), 100, 4),
    ],
)
def test_maps_of_grains_are_ids(shape, count, radius, raster):
    ids = grains(shape, count, raster=raster, radius=radius)[None]
    assert look_like_ids(ids)
    assert look_like_ids(ids.astype(np.float32))


@pytest.mark.parametrize("raster", [False, True])
@pytest.mark.parametrize("side", [25, 50])
def test_tiles_of_such_maps_are_ids(side, raster):
    assert look_like_ids(tiles(grains((200, 200), 400, raster=raster)[None], (side, side)))


def test_periodic_simulations_that_reuse_their_ids_are_ids():
    runs = [grains((50, 50), 40, periodic=True, seed=seed) for seed in range(10)]
    assert look_like_ids(np.array(runs))


@pytest.mark.parametrize("levels", [2, 20, 40, 256, 65536])
@pytest.mark.parametrize("width", [0.5, 3, 10, 60])
def test_grey_fields_are_not_ids(width, levels):
    image = field((300, 300), width, levels)[None]
    assert not look_like_ids(image)
    assert not look_like_ids(tiles(image, (50, 50)))
    assert not look_like_ids(np.where(image > levels / 2, image, 0))
    assert not look_like_ids(field((30, 30, 30), width / 4, levels)[None])


def test_ramps_counts_classes_and_fractions_are_not_ids():
    rng = np.random.default_rng(1)
    assert not look_like_ids(np.indices((100, 100))[:1] // 3 * 7)
    for mean in (0.1, 10, 1000):
        assert not look_like_ids(rng.poisson(mean, (5, 50, 50)))
    assert not look_like_ids(
        rng.geometric(0.02, (5, 50, 50)) * (rng.random((50, 50)) < 0.02)
    )
    ids = grains((200, 200), 400)[None]
    for classes in (12, 20, 44):
        cover = 11 + 10 * rng.integers(classes, size=401)[ids]
        assert not look_like_ids(cover)
        assert not look_like_ids(tiles(cover, (25, 25)))
    assert not look_like_ids(ids / 7)
    assert not look_like_ids(np.full((1, 9, 9), np.nan))


@pytest.mark.parametrize(("name", "array"), [("data", "data"), ("grains.tif", "ids")])
def test_the_code_in_the_advice_works(name, array):
    ids = np.array([[[0, 0, 7, 7, 3, 3]] * 2], np.uint16)
    *_, mask, boundaries = re.findall("`(.*?)`", ids_advice(name))
    known = {array: ids, "np": np, "scipy": scipy}
    assert eval(mask, known).tolist() == [[[0, 0, 1, 1, 1, 1]] * 2]
    assert eval(boundaries, known).tolist() == [[[0, 1, 1, 1, 1, 0]] * 2]
