"""Tables, objects in memory, numbered files and round cores."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import capkg as ca

h5py = pytest.importorskip("h5py")  # the newest Python may lack it

STACK = ca.Automaton((12, 18), steps=1).simulate(24, seed=1)
MASK = STACK[0]


def rows(separator, form="{}", end="\n"):
    return "".join(separator.join(map(form.format, row)) + end for row in MASK)


TABLES = {
    "commas": rows(",").encode(),
    "excel": ("Böden, Probe 3;;\r\n;;\r\n" + rows(";", end="\r\n") + ";;\r\n").encode(
        "utf-8-sig"
    ),
    "decimal commas": ("sep=;\n" + rows(";", "{},00")).encode("cp1252"),
    "unicode text": rows("\t").encode("utf-16"),
    "savetxt": ("# a note\n" + rows(" ", "{:.18e}")).encode(),
    "sides on top": ("18 12\n" + rows("  ")).encode(),
    "digits": rows("").encode(),
    "quoted": rows(",", '"{}"').encode(),
    "blank rows": rows(",", end=",\n\n").encode(),
    "indented": rows(",", end="\n,").join(",\n").encode(),
    "pandas": pd.DataFrame(MASK).to_csv().encode(),
    "header alone": pd.DataFrame(MASK == 1).to_csv(index=False).encode(),
    "named": pd.DataFrame(MASK).add_prefix("V").add_prefix("r", axis=0).to_csv().encode(),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables(name, tmp_path):
    (tmp_path / "mask.csv").write_bytes(TABLES[name])
    for source in tmp_path, io.BytesIO(TABLES[name]):
        assert np.array_equal(ca.load_patterns(source), MASK[None])


@pytest.mark.parametrize(("line", "column"), [(0, 0), (3, 4), (11, 4)])
@pytest.mark.parametrize(("cell", "words"), [("#N/A", "'#n/a'"), ("", "nothing")])
def test_a_bad_cell_is_located(line, column, cell, words):
    cells = MASK.astype("U9")
    cells[line, column] = cell
    with pytest.raises(
        ValueError, match=f"{words} in line {line + 1}, column {column + 1}"
    ):
        ca.load_patterns(io.BytesIO("\n".join(map(",".join, cells)).encode()))


def test_objects(tmp_path):
    images = [Image.fromarray(255 * mask) for mask in STACK]
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["a"] = STACK
        for source in (
            images,
            list(STACK),
            iter(STACK),
            STACK.tolist(),
            file["a"],
            STACK[..., None],
        ):
            assert np.array_equal(ca.load_patterns(source, solid="white"), STACK)
    assert np.array_equal(ca.load_patterns(list(STACK), ndim=3), STACK[None])
    for source in pd.DataFrame(MASK), MASK.tolist(), MASK[..., None], np.dstack([MASK] * 3):
        assert np.array_equal(ca.load_patterns(source), MASK[None])
    with pytest.raises(TypeError, match="rb"):
        ca.load_patterns(io.StringIO("0,1"))


@pytest.mark.parametrize("solid", [0xFFFFFF, 255, "white"])
def test_white_in_colour(solid, tmp_path):
    rgb = np.dstack([255 * MASK] * 3)
    Image.fromarray(rgb).save(tmp_path / "a.png")
    for source in tmp_path, rgb, Image.fromarray(rgb):
        assert np.array_equal(ca.load_patterns(source, solid=solid), MASK[None])


@pytest.mark.parametrize(
    ("count", "words"), [(3, "holds colours"), (24, "usual in MATLAB")]
)
def test_a_doubtful_last_axis(count, words):
    array = np.moveaxis(ca.Automaton().simulate(count, seed=1), 0, -1)
    with pytest.warns(UserWarning, match=words):
        assert np.array_equal(ca.load_patterns(array), array)


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "scan").mkdir()
    for i, mask in enumerate(STACK):
        Image.fromarray(255 * mask).save(folder / f"s{i}.png")
    (folder / "porosity.csv").write_text("slice,porosity\n1,0.7\n")
    return folder


def volume(source):
    return ca.load_patterns(source, solid=255, ndim=3)[0]


def test_globs_and_generators(folder):
    for source in f"{folder}/s*.png", (folder / f"s{i}.png" for i in range(24)):
        assert np.array_equal(ca.load_patterns(source, solid=255), STACK)


def test_links_are_followed_but_not_in_circles(folder, tmp_path, symlink):
    (outer := tmp_path / "outer").mkdir()
    symlink(outer / "link", folder)
    symlink(folder / "loop", outer)
    assert np.array_equal(ca.load_patterns(outer, solid=255), STACK)


def test_a_scrambled_list_keeps_its_order_and_warns(folder):
    with pytest.warns(UserWarning, match=r"s23\.png comes before s3\.png") as caught:
        assert np.array_equal(volume(sorted(folder.glob("*.png")))[2], STACK[10])
    assert caught[0].filename == __file__


def test_a_gap_warns(folder):
    (folder / "s7.png").unlink()
    with pytest.warns(UserWarning, match=r"gap.*s6\.png and s8\.png"):
        assert len(volume(folder)) == 23


@pytest.mark.parametrize("form", ["{letter}_{i}.png", "core{number}_{i}.png"])
def test_two_samples_warn(form, folder):
    for k in range(24):
        name = form.format(letter="ab"[k // 12], number=k // 12, i=k % 12)
        (folder / f"s{k}.png").rename(folder / name)
    with pytest.warns(UserWarning, match="two samples"):
        volume(folder)


def test_a_slice_saved_another_way_warns(folder):
    Image.fromarray(STACK[3] == 1).save(folder / "s3.png")
    with pytest.warns(UserWarning, match=r"s3\.png holds"):
        volume(folder)


RUN = ca.Automaton((200, 200)).simulate(1, seed=1)[0]
CORNERS = np.hypot(*(np.indices(RUN.shape) - 99.5)) > 100


def test_tiles_that_touch_the_outside_are_dropped():
    whole = ca.load_patterns(RUN, tile=25)
    expected = whole[~CORNERS.reshape(8, 25, 8, 25).any(axis=(1, 3)).ravel()]
    noise = np.random.default_rng(1).random(RUN.shape)
    for source, options in [
        (np.where(CORNERS, 3, RUN), {"outside": 3}),
        (np.where(CORNERS, 128, 255 * RUN), {"outside": [128], "solid": "white"}),
        (np.where(CORNERS, np.nan, RUN), {"outside": np.nan}),
        (RUN * ~CORNERS, {"outside": CORNERS}),
        (np.ma.array(np.where(CORNERS, noise, RUN), mask=CORNERS), {}),
    ]:
        assert np.array_equal(ca.load_patterns(source, tile=25, **options), expected)
        with pytest.raises(ValueError, match="Pass `tile`"):
            ca.load_patterns(source, **options)


@pytest.mark.parametrize("fill", [0, 1])
def test_a_disc_warns(fill):
    core = np.where(CORNERS, fill, RUN)
    with pytest.warns(UserWarning, match="disc in an empty frame"):
        ca.load_patterns(core, tile=50)
    rod = ca.Automaton((60, 60, 60), sigma=2, steps=1).simulate(1, seed=1)[0]
    rod[:, np.hypot(*(np.indices((60, 60)) - 29.5)) > 30] = fill
    with pytest.warns(UserWarning, match="disc in an empty frame"):
        ca.load_patterns(rod.swapaxes(0, 1), ndim=3)


@pytest.mark.parametrize("porosity", [0.1, 0.7, 0.97])
def test_square_samples_do_not(porosity):
    for side, sigma in (30, 2), (50, 5), (100, 15):
        for pattern in ca.Automaton((side, side), porosity, sigma).simulate(100, seed=1):
            assert ca.load_patterns(pattern).shape == (1, side, side)
