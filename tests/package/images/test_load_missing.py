"""Whatever a file declares as missing is outside."""

import imagecodecs
import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image

import capkg as ca

h5py = pytest.importorskip("h5py")  # the newest Python may lack it

MAP = np.random.default_rng(1).integers(0, 2, (32, 48), np.uint8)
HIDDEN = np.zeros(MAP.shape, bool)
HIDDEN[:16, :16] = True
ALPHA = np.uint8(255) * ~HIDDEN


def filled(value, dtype):
    return np.where(HIDDEN, np.array(value, dtype), MAP.astype(dtype))


def geotiff(array, no_data, **options):
    tags = [(42113, "s", 0, no_data, True)]
    return lambda path: tifffile.imwrite(
        path, array, extratags=tags, metadata=None, **options
    )


def sparse(path):
    """Leave out the first tile, as GDAL does if it holds no data."""
    geotiff(MAP.astype("f4"), "-3.4e+38", tile=(16, 16))(path)
    with tifffile.TiffFile(path, mode="r+") as file:
        for name in "TileOffsets", "TileByteCounts":
            tag = file.pages.first.tags[name]
            tag.overwrite((0, *tag.value[1:]))


def mask_page(path):
    with tifffile.TiffWriter(path) as file:
        for step, reduced in (1, 0), (2, 1):
            file.write(MAP[::step, ::step], subfiletype=reduced, metadata=None)
            mask = ~HIDDEN[::step, ::step]
            file.write(mask, subfiletype=4 + reduced, photometric="mask", metadata=None)


def mask_file(path):
    tifffile.imwrite(path, MAP)
    tifffile.imwrite(f"{path}.msk", ALPHA)


def aux_file(path):
    tifffile.imwrite(path, filled(9, "u1"))
    band = '<PAMRasterBand band="1"><NoDataValue>9.00E+00</NoDataValue></PAMRasterBand>'
    path.with_name(f"{path.name}.aux.xml").write_bytes(band.encode())


def hdf5(array, fillvalue=None, **attributes):
    def save(path):
        with h5py.File(path, "w") as file:
            file.create_dataset("map", data=array, fillvalue=fillvalue).attrs.update(
                attributes
            )

    return save


def png(array, **options):
    return lambda path: Image.fromarray(array).save(path, **options)


def text(header, missing, separator=" ", width=48):
    cells = np.where(HIDDEN, missing, MAP.astype(str)).reshape(-1, width)
    content = header + "\n".join(map(separator.join, cells))
    return lambda path: path.write_bytes(content.encode())


def long_table(path):
    cells = pd.Series(filled(np.nan, float).ravel(), name="value")
    cells.index = pd.MultiIndex.from_product([range(32), range(48)], names=["Var1", "Var2"])
    cells.reset_index().to_csv(path, na_rep="NA")


ESRI = "ncols 48\nNROWS   32\nxllcorner 0.5\nyllcorner 7\ncellsize 30\n"
GRASS = "north: 32\nsouth: 0\neast: 48\nwest: 0\nrows: 32\ncols: 48\n"
LOWEST = np.finfo("f4").min
WRITERS = {
    "byte.tif": geotiff(filled(255, "u1"), "255"),
    "short.tif": geotiff(filled(-9999, "i2"), "-9999"),
    "nan.tif": geotiff(filled(np.nan, "f4"), "nan"),
    "windows-nan.tif": geotiff(filled(np.nan, "f4"), "1.#QNAN"),
    "infinite.tif": geotiff(filled(-np.inf, "f4"), "-inf"),
    "single.tif": geotiff(filled(-3.4e38, "f4"), "-3.4e+38"),
    "lowest.tif": geotiff(filled(LOWEST, "f4"), "-3.4028234663852886e+38"),
    "rgb.tif": geotiff(np.dstack([filled(7, "u1")] * 3), "7", photometric="rgb"),
    "sparse.tif": sparse,
    "mask-page.tif": mask_page,
    "mask-file.tif": mask_file,
    "beside.tif": aux_file,
    "alpha.tif": png(np.dstack([MAP, MAP, MAP, ALPHA])),
    "alpha.png": png(np.dstack([MAP, ALPHA])),
    "one-value.png": png(filled(9, "u1"), transparency=9),
    "one-value-16.png": png(filled(999, "u2"), transparency=999),
    "alpha-16.png": lambda path: imagecodecs.imwrite(
        path, np.dstack([MAP, ALPHA]).astype("u2")
    ),
    "one-value.gif": png(filled(9, "u1"), transparency=9),
    "fill.h5": hdf5(filled(-1, "i1"), _FillValue=np.int8([-1])),
    "nan.nc": hdf5(filled(np.nan, "f4"), _FillValue=np.nan),
    "missing.nc": hdf5(filled(1e20, "f4"), missing_value=[-5, 1e20]),
    "range.nc": hdf5(filled(3, "u1"), valid_range=[0, 1]),
    "least.nc": hdf5(filled(-3, "i2"), valid_min=0),
    "unwritten.nc": hdf5(filled(-32767, "i2"), -32767, _Netcdf4Coordinates=[0, 1]),
    "esri.asc": text(ESRI + "NODATA_value -1\n", "-1.0"),
    "esri-default.asc": text(ESRI, "-9999", width=16),
    "grass.txt": text(GRASS, "*"),
    "r.csv": text("", "NA", ","),
    "r.txt": text("", "NA"),
    "r-long.csv": long_table,
}


@pytest.mark.parametrize("values", ["binary", "labels", "grey"])
@pytest.mark.parametrize("name", WRITERS)
def test_what_is_declared_as_missing_is_outside(name, values, tmp_path):
    WRITERS[name](tmp_path / name)
    options = {"values": values, "solid": 1 if values == "binary" else None}
    found = ca.load_patterns(tmp_path, masked=True, **options)
    assert np.array_equal(found.mask, [HIDDEN])
    assert np.array_equal(found.data, [MAP * ~HIDDEN])
    tiles = ca.load_patterns(tmp_path / name, tile=16, **options)
    assert len(tiles) == 5 and np.array_equal(tiles[0], MAP[:16, 16:32])
    with pytest.raises(ValueError, match=f"`masked=True`.*{name}"):
        ca.load_patterns(tmp_path / name, **options)


def test_a_void_that_is_declared_as_missing_is_named(tmp_path):
    geotiff(MAP, "0")(tmp_path / "a.tif")
    with pytest.raises(ValueError, match="declares 0 as missing"):
        ca.load_patterns(tmp_path, solid=1, tile=16)
    with pytest.warns(UserWarning, match="Every cell is solid.*declares 0 as missing"):
        ca.load_patterns(tmp_path, solid=1, masked=True)


def test_a_whole_image_is_not_dropped_in_silence(tmp_path):
    for i, array in enumerate([MAP, MAP, filled(255, "u1")]):
        geotiff(array, "255")(tmp_path / f"{i}.tif")
    with pytest.warns(UserWarning, match=r"1 of 3 patterns.*2\.tif declares 255"):
        assert len(ca.load_patterns(tmp_path, solid=1)) == 2


def test_an_image_that_pillow_has_loaded_keeps_its_no_data_value(tmp_path):
    WRITERS["byte.tif"](tmp_path / "a.tif")
    with Image.open(tmp_path / "a.tif") as image:
        image.load()
        assert np.array_equal(ca.load_patterns(image, solid=1, masked=True).mask, [HIDDEN])


def test_only_a_declared_and_sharp_alpha_is_a_mask(tmp_path):
    bands = np.dstack([MAP, ALPHA])
    tifffile.imwrite(tmp_path / "a.tif", bands, photometric="minisblack", extrasamples=[0])
    png(np.dstack([MAP, ALPHA // (1 + MAP)]))(tmp_path / "a.png")
    for name, words in ("a.tif", "2 channels"), ("a.png", "partly transparent"):
        with pytest.raises(ValueError, match=words):
            ca.load_patterns(tmp_path / name, solid=1, masked=True)


def test_packed_grey_values_are_unpacked(tmp_path):
    hdf5(filled(-1, "i2"), _FillValue=-1, scale_factor=0.5, add_offset=9)(tmp_path / "a.nc")
    found = ca.load_patterns(tmp_path, values="grey", masked=True)
    assert np.array_equal(found.compressed(), 9 + MAP[~HIDDEN] / 2)


def test_a_text_raster_that_is_cut_short(tmp_path):
    text(ESRI.replace("32", "33"), "0")(tmp_path / "a.asc")
    with pytest.raises(ValueError, match="1,536 cells, but its header promises 1,584"):
        ca.load_patterns(tmp_path)
