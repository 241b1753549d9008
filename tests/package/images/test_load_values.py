"""Maps of classes and ids, and the colours of labels and grey values."""

import re

import imagecodecs
import numpy as np
import pytest
import scipy.ndimage
import tifffile
from PIL import Image
from scipy.spatial import KDTree

import capkg as ca

RANDOM = np.random.default_rng(1)
DISTANCE, NEAREST = KDTree(RANDOM.random((300, 2)) * 150).query(np.indices((150, 150)).T)
IDS = np.where(DISTANCE < 5, NEAREST + 1, 0).astype(np.uint16)
CODES = np.uint8([11, 21, 22, 23, 31, 41, 42, 43, 52, 71, 81, 90])
LUMA = [0.299, 0.587, 0.114]


@pytest.mark.parametrize(
    ("image", "solid"),
    [
        (CODES[NEAREST % 12], [41, 42, 43]),
        (RANDOM.choice(CODES, (30, 30)), [41, 42, 43]),
        (RANDOM.integers(44, size=300).astype("u1")[NEAREST], 7),
        (IDS, 0),
        (IDS, range(1, 40)),
    ],
)
def test_solid_chooses_from_many_values(image, solid, tmp_path):
    Image.fromarray(image).save(tmp_path / "a.png")
    for source in tmp_path, image, image.astype(float):
        assert np.array_equal(
            ca.load_patterns(source, solid=solid)[0], np.isin(image, solid)
        )


def test_a_grey_image_is_still_not_a_mask():
    mask = 255.0 * (IDS > 0)
    for width in 1, 3:
        blurred = scipy.ndimage.gaussian_filter(mask, width).round()
        with pytest.raises(ValueError, match=r'not segmented.*values="grey"'):
            ca.load_patterns(blurred, solid=255)
    with pytest.warns(UserWarning, match="may not be segmented"):
        ca.load_patterns(scipy.ndimage.uniform_filter(mask, 5).round(), solid=255)
    enlarged = np.kron(
        np.random.default_rng(1).integers(256, size=(50, 50)), np.ones((2, 2))
    )
    with pytest.warns(UserWarning, match="may not be segmented"):
        ca.load_patterns(enlarged, solid=255)


def test_classes_without_solid_are_listed():
    with pytest.raises(ValueError, match=r'\[11, 21, .* 90\].*values="labels"'):
        ca.load_patterns(CODES[NEAREST % 12])


def test_ids_are_named_and_not_advised_as_grey(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", IDS)
    for source in tmp_path, IDS:
        for options in {}, {"solid": "white"}, {"values": "labels"}:
            with pytest.raises(ValueError, match="look like ids") as caught:
                ca.load_patterns(source, **options)
            assert "grey" not in str(caught.value).replace(str(tmp_path), "")
        with pytest.warns(UserWarning, match="look like ids"):
            assert np.array_equal(ca.load_patterns(source, values="grey"), [IDS])
    [code] = re.findall(r"`(np\.array.*?)`", str(caught.value))
    boundaries = eval(code, {"source": IDS, "np": np, "scipy": scipy})
    assert np.array_equal(boundaries[0], scipy.ndimage.morphological_gradient(IDS, 3) > 0)


PHOTO = RANDOM.integers(0, 60000, (12, 14, 3), np.uint16)


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_deep_colours_keep_their_scale(suffix, tmp_path):
    photos = np.array([PHOTO, PHOTO // 10, PHOTO // 1000])
    for i, photo in enumerate(photos):
        imagecodecs.imwrite(tmp_path / f"{i}.{suffix}", photo)
    assert ca.load_patterns(tmp_path, values="grey") == pytest.approx(
        photos @ LUMA, rel=1e-5
    )


def test_colour_planes_of_a_photograph(tmp_path):
    planes = np.moveaxis(PHOTO, -1, 0)
    options = {"photometric": "rgb", "planarconfig": "separate"}
    tifffile.imwrite(tmp_path / "a.tif", planes, metadata=None, **options)
    assert ca.load_patterns(tmp_path, values="grey")[0] == pytest.approx(
        PHOTO @ LUMA, rel=1e-5
    )
    tifffile.imwrite(tmp_path / "a.tif", planes, **options)
    with pytest.warns(UserWarning, match="colour planes .* are read as slices"):
        assert np.array_equal(ca.load_patterns(tmp_path, values="grey"), planes)


def test_a_display_palette_leaves_the_measured_values(tmp_path):
    measured = RANDOM.integers(0, 256, (5, 12, 14), np.uint8)
    palette = RANDOM.integers(0, 256, (3, 256), np.uint16)
    tifffile.imwrite(
        tmp_path / "a.tif",
        measured,
        imagej=True,
        colormap=257 * palette,
        metadata={"axes": "ZYX"},
    )
    assert np.array_equal(ca.load_patterns(tmp_path / "a.tif", values="grey"), measured)
    with pytest.warns(UserWarning, match="palette only displays"):
        found = ca.load_patterns(with_palette(measured[0], palette.T), values="grey")
    assert found[0] == pytest.approx((LUMA @ palette)[measured[0]], rel=1e-5)


def with_palette(indices, colours):
    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(np.ravel(colours).tolist())
    return image


LABELS = RANDOM.integers(0, 4, (12, 14))
COLOURS = np.uint8([[0, 0, 0], [0, 0, 200], [200, 0, 0], [255, 255, 255]])
NUMBERED = "{0x000000: 0, 0x0000C8: 1, 0xC80000: 2, 0xFFFFFF: 3}"


def test_one_colour_is_one_label_however_each_slice_stores_it(tmp_path):
    black_and_white = 3 * (LABELS % 2)
    with_palette(LABELS, COLOURS).save(tmp_path / "0.png")
    with_palette(3 - LABELS, COLOURS[::-1]).save(tmp_path / "1.png")
    with pytest.warns(UserWarning, match=NUMBERED):
        assert np.array_equal(ca.load_patterns(tmp_path, values="labels"), [LABELS] * 2)
    Image.fromarray(COLOURS[LABELS]).save(tmp_path / "2.png")
    imagecodecs.imwrite(tmp_path / "3.png", COLOURS[LABELS % 3] * np.uint16(257))
    Image.fromarray(COLOURS[black_and_white]).save(tmp_path / "4.png")
    Image.fromarray(black_and_white > 0).save(tmp_path / "5.png")
    with pytest.warns(UserWarning, match=NUMBERED):
        found = ca.load_patterns(tmp_path, values="labels")
    assert np.array_equal(found, [LABELS] * 3 + [LABELS % 3] + [black_and_white] * 2)


def test_a_colour_is_found_in_each_palette():
    images = [with_palette(LABELS, COLOURS), with_palette(3 - LABELS, COLOURS[::-1])]
    assert np.array_equal(ca.load_patterns(images, solid=0xC80000), [LABELS == 2] * 2)
    with pytest.warns(UserWarning, match="0xFFFFFF: 2"):
        found = ca.load_patterns(images, values="labels", outside=0xC80000, masked=True)
    assert np.array_equal(found.mask, [LABELS == 2] * 2)


@pytest.mark.parametrize("order", [[3, 1, 0, 2], [0, 1, 1, 2]])
def test_slices_with_one_palette_keep_their_indices(order):
    slices = [LABELS, LABELS % 2, 2 * (LABELS % 2)]
    images = [with_palette(each, COLOURS[order]) for each in slices]
    assert np.array_equal(ca.load_patterns(images, values="labels"), slices)


def test_messages_and_outside_spell_colours_alike():
    with pytest.raises(ValueError, match=r"holds \[0x000000, 0x0000C8"):
        ca.load_patterns(Image.fromarray(COLOURS[LABELS]), solid=1)
    greys = Image.fromarray(np.dstack([85 * LABELS.astype("u1")] * 3))
    found = ca.load_patterns(greys, values="grey", outside=0xFFFFFF, masked=True)
    assert np.array_equal(found.mask, [LABELS == 3])


@pytest.mark.parametrize("values", ["binary", "labels", "grey"])
def test_an_outside_that_is_nowhere_warns_beside_a_mask(values):
    source = np.ma.array(LABELS % 2, mask=LABELS == 3)
    with pytest.warns(UserWarning, match=r"No pixel has the value `outside=\[7\]`"):
        ca.load_patterns(source, values=values, outside=7, masked=True)
