"""No argument is ignored in silence."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.io import savemat

import capkg as ca

h5py = pytest.importorskip("h5py")  # the newest Python may lack it

STACK = ca.Automaton((12, 14), steps=1).simulate(5, seed=1)
MASK = STACK[0]


def hdf5(path, values, **attributes):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=values).attrs.update(attributes)


COLUMNS = {
    "column.mat": lambda path, v: savemat(path, {"a": v.reshape(-1, 1, order="F"), "n": 3}),
    "row.mat": lambda path, v: savemat(path, {"a": v.ravel("F")}, do_compression=True),
    "v73.mat": lambda path, v: hdf5(path, v.ravel("F")[None], MATLAB_class=b"uint8"),
    "a.h5": lambda path, v: hdf5(path, v.ravel()),
    "a.npy": lambda path, v: np.save(path, v.ravel()),
    "a.npz": lambda path, v: np.savez(path, a=v.ravel(), spacing=[1, 1, 2]),
}


@pytest.mark.parametrize("image", [MASK, STACK])
@pytest.mark.parametrize("name", COLUMNS)
def test_shape_folds_a_list_of_cells(name, image, tmp_path):
    COLUMNS[name](tmp_path / name, image)
    expected = image.reshape(-1, 12, 14)
    for key in None, None if name == "a.npy" else "a":
        assert np.array_equal(
            ca.load_patterns(tmp_path, shape=image.shape, key=key), expected
        )
    assert np.array_equal(ca.load_patterns(image.ravel(), shape=image.shape), expected)


def test_a_matlab_column_asks_for_its_shape(tmp_path):
    COLUMNS["column.mat"](tmp_path / "a.mat", MASK)
    for options in {}, {"shape": (12, 15)}, {"shape": (12, 15), "key": "a"}:
        with pytest.raises(ValueError, match="`shape` of as many cells"):
            ca.load_patterns(tmp_path, **options)
    with pytest.warns(UserWarning, match="list of 168 numbers"):
        ca.load_patterns(tmp_path, key="a")


IMAGES = {
    "a.png": lambda path: Image.fromarray(MASK).save(path),
    "a.tif": lambda path: tifffile.imwrite(path, MASK),
    "a.npy": lambda path: np.save(path, MASK),
    "a.mat": lambda path: savemat(path, {"a": MASK}),
    "a.h5": lambda path: hdf5(path, MASK),
    "a.csv": lambda path: np.savetxt(path, MASK, "%d", ","),
}


@pytest.mark.parametrize(
    ("name", "argument", "value"),
    [(name, "shape", (14, 12)) for name in IMAGES if name != "a.csv"]
    + [(name, "dtype", ">u2") for name in IMAGES]
    + [(name, "key", "b") for name in ("a.png", "a.tif", "a.npy", "a.csv")],
)
def test_an_argument_without_effect_warns(name, argument, value, tmp_path):
    IMAGES[name](tmp_path / name)
    for source in tmp_path, MASK:
        with pytest.warns(UserWarning, match=f"`{argument}=.* has no effect"):
            found = ca.load_patterns(source, solid=1, **{argument: value})
        assert np.array_equal(found, [MASK])


def test_arguments_that_agree_with_the_files_do_not_warn(tmp_path):
    for i, each in enumerate(STACK):
        Image.fromarray(each).save(tmp_path / f"{i}.png")
    for shape in MASK.shape, STACK.shape:
        found = ca.load_patterns(tmp_path, solid=1, shape=shape, dtype="uint8")
        assert np.array_equal(found, STACK)
