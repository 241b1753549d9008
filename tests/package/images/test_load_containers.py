"""Frames, channels, cell arrays, and tables with gaps or with a row for each cell."""

import itertools

import numpy as np
import pandas as pd
import pytest
import SimpleITK
import tifffile
from PIL import Image, ImageSequence
from scipy import sparse
from scipy.io import savemat

import capkg as ca

h5py = pytest.importorskip("h5py")  # the newest Python may lack it

STACK = ca.Automaton((12, 14), steps=1).simulate(10, seed=1)
MASK = STACK[0]


@pytest.mark.parametrize("suffix", ["gif", "tif", "png"])
@pytest.mark.parametrize(
    ("wrap", "frames"),
    [
        (lambda each: each, slice(None)),
        (list, slice(None)),
        (lambda each: itertools.islice(each, 2, 8, 2), slice(2, 8, 2)),
        (lambda each: [frame.copy() for frame in each], slice(None)),
    ],
)
def test_a_sequence_of_frames(suffix, wrap, frames, tmp_path):
    first, *rest = (Image.fromarray(each * 255) for each in STACK)
    first.save(tmp_path / f"a.{suffix}", save_all=True, append_images=rest)
    with Image.open(tmp_path / f"a.{suffix}") as image:
        found = ca.load_patterns(wrap(ImageSequence.Iterator(image)), solid="white")
        assert np.array_equal(found, STACK[frames])
        with pytest.raises(ValueError, match=r"frame\.copy"):
            ca.load_patterns(list(ImageSequence.Iterator(image))[:3], solid="white")


@pytest.mark.parametrize("flavour", ["imagej", "ome"])
def test_the_channels_of_a_flat_image_are_named(flavour, tmp_path):
    tifffile.imwrite(
        tmp_path / "a.tif", STACK[:2], metadata={"axes": "CYX"}, **{flavour: True}
    )
    with pytest.warns(UserWarning, match="2 channels"):
        assert np.array_equal(ca.load_patterns(tmp_path / "a.tif", solid=1), STACK[:2])


@pytest.mark.parametrize("colour", [(255, 255, 255), (255, 200, 0)])
@pytest.mark.parametrize("mask", [MASK, STACK])
def test_an_rgb_nrrd(colour, mask, tmp_path):
    image = SimpleITK.GetImageFromArray(mask[..., None] * np.uint8(colour), isVector=True)
    SimpleITK.WriteImage(image, tmp_path / "a.nrrd")
    found = ca.load_patterns(tmp_path / "a.nrrd", solid="white")
    assert np.array_equal(found, mask.reshape(-1, 12, 14))


def cell_array(items):
    return np.fromiter(items, object)


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_cells_and_structs(compressed, tmp_path):
    def load(variables, **options):
        savemat(tmp_path / "a.mat", variables, do_compression=compressed)
        return ca.load_patterns(tmp_path / "a.mat", **options)

    masks = cell_array([*STACK.astype(bool), "a note", 3.0])
    assert np.array_equal(load({"masks": masks, "n": 10}), STACK)
    assert np.array_equal(load({"masks": masks, "roi": MASK}, key="masks"), STACK)
    assert np.array_equal(load({"scan": {"mask": MASK * 1.0, "name": "a"}}), STACK[:1])
    with pytest.warns(UserWarning, match=r"'s\.rotation'"):
        assert np.array_equal(load({"mask": MASK, "s": {"rotation": np.eye(3)}}), STACK[:1])
    for other in masks, {"masks": STACK}, sparse.csc_matrix(MASK * 1.0):
        with pytest.raises(ValueError, match="several arrays"):
            load({"other": other, "roi": MASK})
    with pytest.raises(ValueError, match="is sparse"):
        load({"mask": sparse.csc_matrix(MASK * 1.0)})


def test_cells_of_matlab_73(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        cells = [file.create_dataset(f"#refs#/{i}", data=m.T) for i, m in enumerate(STACK)]
        for each in cells:
            each.attrs["MATLAB_class"] = np.bytes_("logical")
        file["masks"] = np.array([[each.ref for each in cells]], h5py.ref_dtype)
        file["roi"] = MASK
    with pytest.raises(ValueError, match="'masks' 10 of"):
        ca.load_patterns(tmp_path / "a.mat")
    assert np.array_equal(ca.load_patterns(tmp_path / "a.mat", key="masks"), STACK)


ROW, COLUMN = np.indices(MASK.shape).reshape(2, -1)
LONG = pd.DataFrame({"col": COLUMN + 1, "row": ROW + 1, "value": MASK.ravel()})


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (LONG, {"index": False}),
        (LONG, {}),
        (LONG.sample(frac=1, random_state=1), {"index": False, "sep": ";"}),
        (LONG.assign(value=np.where(LONG.value, "Y", "N")), {"index": False, "sep": "\t"}),
        (LONG.assign(value=LONG.value > 0), {"sep": " ", "index_label": False}),
        (
            pd.DataFrame({"v": LONG.value, "X": COLUMN / 10, "Y": ROW * 2.5}),
            {"index": False},
        ),
    ],
)
def test_a_row_for_each_cell(table, options, tmp_path):
    table.to_csv(tmp_path / "a.txt", **options)
    assert np.array_equal(ca.load_patterns(tmp_path / "a.txt"), STACK[:1])


def test_long_tables_that_leave_a_question(tmp_path):
    def load(table, header=True, **options):
        table.to_csv(tmp_path / "a.csv", index=False, header=header)
        return ca.load_patterns(tmp_path / "a.csv", **options)

    with pytest.warns(UserWarning, match="first 2 columns"):
        assert np.array_equal(load(LONG, header=False)[0], MASK.T)
    assert np.array_equal(load(LONG.assign(Other=1 - LONG.value), key="Other")[0], 1 - MASK)
    assert len(load(LONG[1:], outside=np.nan, tile=(6, 7))) == 3
    slices = [LONG.assign(z=z, value=each.ravel()) for z, each in enumerate(STACK)]
    assert np.array_equal(load(pd.concat(slices), ndim=3)[0], STACK)
    for table, words in [
        (LONG.assign(other=1), "Choose `key`"),
        (pd.concat([LONG, LONG]), "coordinates repeat"),
        (LONG.assign(value="clay"), "'clay'"),
        (LONG[1:], "lacks some cells"),
    ]:
        with pytest.raises(ValueError, match=words):
            load(table)


@pytest.mark.parametrize("labels", [True, False])
@pytest.mark.parametrize("separator", ",;\t")
def test_empty_cells_are_outside(labels, separator, tmp_path):
    core = ca.Automaton((40, 40), steps=1).simulate(1, seed=1)[0].astype(float)
    core[np.hypot(*np.indices(core.shape) - 19.5) > 18] = np.nan
    pd.DataFrame(core).to_csv(
        tmp_path / "a.csv", sep=separator, index=labels, header=labels
    )
    found, right = (
        ca.load_patterns(each, outside=np.nan, tile=5)
        for each in (tmp_path / "a.csv", core)
    )
    assert np.array_equal(found, right)
    with pytest.raises(ValueError, match=r"outside=np\.nan"):
        ca.load_patterns(tmp_path / "a.csv")


@pytest.mark.parametrize("flag", ["T", "True", "1"])
@pytest.mark.parametrize(("first", "numbers"), [(1, ""), (0, ""), (5, " 5"), (5, " 5 14")])
def test_metaimage_flags_and_numbered_files(flag, first, numbers, tmp_path):
    for i, each in enumerate(STACK, first):
        each.astype(">u2").tofile(tmp_path / f"m{i:03d}.raw")
    (tmp_path / "m.mhd").write_text(
        "NDims = 3\nDimSize = 14 12 10\nElementType = MET_USHORT\n"
        f"ElementByteOrderMSB = {flag}\nElementDataFile = m%03d.raw{numbers}\n"
    )
    assert np.array_equal(ca.load_patterns(tmp_path / "m.mhd", solid=1), STACK)


def from_array(array, names, start=0):
    """Return a table with a column for each index, in order, and one for the values."""
    indices = np.indices(array.shape).reshape(array.ndim, -1) + start
    return pd.DataFrame(np.column_stack([*indices.tolist(), array.ravel()]), columns=names)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(
    ("array", "names", "start"),
    [
        (MASK, ["level_0", "level_1", 0], 0),
        (MASK, ["dim_0", "dim_1", "value"], 0),
        (MASK, ["Var1", "Var2", "value"], 1),
        (MASK, ["lat", "lon", "band1"], 40),
        (MASK, ["Y", "X", "Z"], 500),
        (STACK, ["dim_0", "dim_1", "dim_2", "value"], 0),
        (STACK, ["Var1", "Var2", "Var3", "Freq"], 1),
    ],
)
def test_the_default_headers_of_long_tables(array, names, start, index, tmp_path):
    from_array(array, names, start).to_csv(tmp_path / "a.csv", index=index)
    assert np.array_equal(ca.load_patterns(tmp_path), array.reshape(-1, 12, 14))


def test_long_tables_with_numbers_for_names_or_names_for_numbers(tmp_path):
    from_array(MASK, [0, 1, 2]).to_csv(tmp_path / "a.csv", index=False)
    with pytest.warns(UserWarning, match="first 2 columns"):
        assert np.array_equal(ca.load_patterns(tmp_path), [MASK])
    melted = from_array(MASK, ["Var1", "Var2", "value"], 1)
    melted.assign(Var2="V" + melted.Var2.astype(str)).to_csv(tmp_path / "a.csv")
    assert np.array_equal(ca.load_patterns(tmp_path), [MASK])


@pytest.mark.parametrize(("name", "header"), [("a.csv", True), ("a.xyz", False)])
def test_an_xyz_map_keeps_north_at_the_top(name, header, tmp_path):
    table = pd.DataFrame({"X": 5e5 + 30 * COLUMN, "Y": 4e6 - 30 * ROW, "Z": MASK.ravel()})
    table.to_csv(tmp_path / name, index=False, header=header, sep=" ")
    assert np.array_equal(ca.load_patterns(tmp_path), [MASK])


def test_a_list_of_cells_that_is_read_as_an_image_warns(tmp_path):
    LONG[::5].to_csv(tmp_path / "a.csv", index=False, header=False)
    with pytest.warns(UserWarning, match="3 cells wide"):
        ca.load_patterns(tmp_path, values="grey")


@pytest.mark.parametrize(
    "table", [LONG, pd.DataFrame(MASK), pd.DataFrame(MASK).add_prefix("V")]
)
@pytest.mark.parametrize(
    "change",
    [
        lambda lines, empty: [line + "," for line in lines],
        lambda lines, empty: [*lines[:5], empty, *lines[5:], empty],
        lambda lines, empty: ["Plot 3" + empty, empty, *lines],
    ],
)
def test_a_spreadsheets_padding_is_not_outside(table, change, tmp_path):
    lines = table.to_csv().splitlines()
    changed = change(lines, "," * lines[0].count(","))
    (tmp_path / "a.csv").write_text("\n".join(changed), encoding="utf-8")
    found = ca.load_patterns(tmp_path, masked=True)
    assert np.array_equal(found.data, [MASK]) and not found.mask.any()
