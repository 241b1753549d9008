"""Patterns that lie partly outside the sample."""

import numpy as np
import pytest

import capkg as ca
from capkg._measure.patterns import tiles

RANDOM = np.random.default_rng(1).random((60, 60))
IMAGES = {"binary": RANDOM > 0.5, "labels": (4 * RANDOM).astype(int), "grey": RANDOM}
HIDDEN = np.eye(60, dtype=bool) | np.eye(60, dtype=bool)[::-1]  # two cracks
HIDDEN[:20, :20] = True


@pytest.mark.parametrize("values", IMAGES)
def test_tiles_keep_their_masks(values):
    image = IMAGES[values]
    expected = tiles(np.where(HIDDEN, 0, image)[None], (20, 20))[1:]
    for source, options in [
        (image, {"outside": HIDDEN}),
        (np.where(HIDDEN, 99, image), {"outside": 99}),
        (np.where(HIDDEN, np.nan, image), {}),
        (np.ma.array(np.where(HIDDEN, np.inf, image), mask=HIDDEN), {}),
    ]:
        found = ca.load_patterns(source, values=values, tile=20, masked=True, **options)
        assert np.array_equal(found.mask, tiles(HIDDEN[None], (20, 20))[1:])
        assert np.array_equal(found.data, expected)
        assert found.dtype == (float if values == "grey" else np.uint8)


@pytest.mark.parametrize("values", IMAGES)
def test_whole_patterns_and_volumes(values):
    image = IMAGES[values]
    found = ca.load_patterns(image, values=values, masked=True)
    assert np.array_equal(found.mask, np.zeros((1, 60, 60), bool))
    found = ca.load_patterns(
        [image] * 2, values=values, outside=HIDDEN, ndim=3, masked=True
    )
    assert np.array_equal(found.mask, [[HIDDEN] * 2])


def test_the_source_keeps_its_values_and_its_mask():
    source = np.ma.array(np.where(RANDOM < 0.1, np.nan, RANDOM), mask=HIDDEN.copy())
    ca.load_patterns(source, values="grey", masked=True)
    assert np.array_equal(source.mask, HIDDEN)
    assert np.array_equal(np.isnan(source.data), RANDOM < 0.1)


def test_losing_most_of_the_sample_points_to_masks():
    crack = np.zeros((60, 60), bool)
    crack[[5, 25]] = True
    with pytest.warns(UserWarning, match=r"6 of 9 tiles .* 66% .*`masked=True`"):
        assert len(ca.load_patterns(IMAGES["binary"], outside=crack, tile=20)) == 3
    with pytest.raises(ValueError, match="`masked=True`"):
        ca.load_patterns(IMAGES["binary"], outside=crack)


def test_masks_that_leave_nothing_or_are_misplaced():
    with pytest.raises(ValueError, match="Every cell lies outside"):
        ca.load_patterns(IMAGES["binary"], outside=RANDOM < 2, masked=True)
    with pytest.raises(TypeError, match="Pass a mask as `outside`"):
        ca.load_patterns(IMAGES["binary"], masked=HIDDEN)
    with pytest.warns(UserWarning, match="Every cell is solid"):
        ca.load_patterns(~HIDDEN, outside=HIDDEN, masked=True)
