"""Volumes in every format: their axes, their limits, and the files that their headers name."""

import gzip
import json
import struct
import sys
import warnings
import zipfile
import zlib

import nrrd
import numpy as np
import pytest
import SimpleITK
import tifffile
from PIL import Image
from scipy.io import savemat

import capkg as ca

h5py = pytest.importorskip("h5py")  # the newest Python may lack it

VOLUME = ca.Automaton((10, 12, 14), steps=1).simulate(1, seed=1)[0]
TWO = ca.Automaton((10, 12, 14), steps=1).simulate(2, seed=2)


def hdf5(path, values, **options):
    with h5py.File(path, "w") as file:
        file.create_dataset("scan/mask", data=values, **options)
        file["spacing"] = [1, 1, 1]


def ilastik(path, values):
    with h5py.File(path, "w") as file:
        file["exported_data"] = values.T[None, ..., None]
        tags = {"axes": [{"key": key} for key in "txyzc"]}
        file["exported_data"].attrs["axistags"] = json.dumps(tags)


def matlab73(path, values):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["mask"] = values.T
        file["mask"].attrs["MATLAB_class"] = np.bytes_("uint8")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def itk(compress):
    return lambda path, v: SimpleITK.WriteImage(
        SimpleITK.GetImageFromArray(v), path, compress
    )


def meta(path, source, sides="14 12 10", extra="", kind="UCHAR"):
    path.write_text(
        f"NDims = 3\nDimSize = {sides}\nElementType = MET_{kind}\n{extra}ElementDataFile = "
        f"{source}\n"
    )


def slices_and_header(path, values):
    for i, plane in enumerate(values):
        plane.astype(">u2").tofile(path.with_name(f"s{i:02}.raw"))
    meta(path, "s%02d.raw 0 9 1", extra="ElementByteOrderMSB = True\n", kind="USHORT")


def pynrrd(**header):
    return lambda path, v: nrrd.write(str(path), v, dict(header), index_order="C")


WRITERS = {
    "v.mha": itk(False),
    "packed.mha": itk(True),
    "v.mhd": itk(False),
    "packed.mhd": itk(True),
    "slices.mhd": slices_and_header,
    "itk.nrrd": itk(True),
    "v.nhdr": pynrrd(encoding="gzip"),
    "raw.nrrd": pynrrd(encoding="raw"),
    "bzip.nrrd": pynrrd(encoding="bzip2"),
    "text.nrrd": pynrrd(encoding="ascii"),
    "v.h5": hdf5,
    "packed.hdf5": lambda path, v: hdf5(path, v, compression="gzip"),
    "ilastik.h5": ilastik,
    "v5.mat": lambda path, v: savemat(path, {"note": "a", "dx": 2.5, "mask": v}),
    "v7.mat": lambda path, v: savemat(path, {"mask": v == 1}, do_compression=True),
    "v73.mat": matlab73,
    "xyz.tif": lambda path, v: tifffile.imwrite(path, v.T, metadata={"axes": "XYZ"}),
    "channel.npy": lambda path, v: np.save(path, v[..., None]),
    "v.raw": lambda path, v: v.tofile(path),
    "v.raw.gz": lambda path, v: path.write_bytes(gzip.compress(v.tobytes())),
    "column.txt": lambda path, v: np.savetxt(path, v.ravel(), "%d"),
}


def load(source, name="", **options):
    bare = {"shape": VOLUME.shape} if "v.raw" in name or ".txt" in name else {}
    return ca.load_patterns(source, **{"solid": 1, "ndim": 3, **bare, **options})


@pytest.mark.parametrize("name", WRITERS)
def test_one_volume_gives_one_result_from_a_path_a_folder_a_zip_or_a_stream(name, tmp_path):
    (folder := tmp_path / "scan").mkdir()
    WRITERS[name](folder / name, VOLUME)
    with zipfile.ZipFile(tmp_path / "scan.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"scan/{path.name}")
    with (folder / name).open("rb") as stream:
        for source in folder / name, folder, tmp_path / "scan.zip", stream:
            assert np.array_equal(load(source, name), VOLUME[None])
    assert np.array_equal(load(folder / name, name, ndim=2), VOLUME)


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_file_is_named_or_else_whole_and_a_damaged_one_never_crashes(name, tmp_path):
    WRITERS[name](tmp_path / name, VOLUME)
    path = max(tmp_path.iterdir(), key=lambda each: each.stat().st_size)
    content, rng = path.read_bytes(), np.random.default_rng(1)
    for length in np.linspace(0, len(content) - 1, 20).astype(int):
        path.write_bytes(content[:length])
        try:
            assert np.array_equal(load(tmp_path / name, name), VOLUME[None])
        except ValueError as error:
            assert name.removesuffix(".gz") in str(error)
    for place in rng.integers(min(400, len(content)), size=60):
        path.write_bytes(content[:place] + rng.bytes(1) + content[place + 1 :])
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                assert load(tmp_path / name, name).ndim == 4
            except ValueError as error:
                assert name.removesuffix(".gz") in str(error)


@pytest.mark.parametrize("kind", [{}, {"imagej": True}, {"ome": True}])
def test_declared_axes_are_honoured(kind, tmp_path):
    path = tmp_path / "stack.tif"
    tifffile.imwrite(path, TWO, metadata={"axes": "TZYX"}, **kind)
    assert np.array_equal(load(path), TWO)
    assert np.array_equal(load(path, ndim=2), np.concatenate(TWO))
    tifffile.imwrite(path, TWO.swapaxes(0, 1), metadata={"axes": "ZCYX"}, **kind)
    with pytest.warns(UserWarning, match="2 channels"):
        assert np.array_equal(load(path), TWO)


def test_pages_keep_their_order_and_none_is_left_out(tmp_path):
    path = tmp_path / "stack.tif"
    with tifffile.TiffWriter(path) as file:
        for i, plane in enumerate(VOLUME):
            note = "ImageJ=1.53\nimages=4\nslices=4\n" if i == 0 else None
            file.write(
                plane, compression=[None, "zlib"][i % 2], description=note, metadata=None
            )
    assert np.array_equal(load(path), VOLUME[None])


def test_raw_files_say_what_would_fit(tmp_path):
    path = tmp_path / "core.raw"
    path.write_bytes(b"BM" + bytes(20**3 - 2))
    for options in {}, {"shape": (20, 20, 21)}:
        with pytest.raises(ValueError, match=r"8,000 bytes.*shape=\(20, 20, 20\)"):
            load(path, **options)
    (VOLUME * 300.0).astype(">u2").tofile(path)
    assert np.array_equal(
        load(path, shape=VOLUME.shape, dtype=">u2", solid=300), VOLUME[None]
    )


@pytest.mark.parametrize("name", ["two.h5", "two.mat", "two.npz"])
def test_a_key_chooses_among_arrays(name, tmp_path):
    path, arrays = tmp_path / name, {"a": TWO[0], "b": TWO[1]}
    if name == "two.h5":
        with h5py.File(path, "w") as file:
            file.update(arrays)
    else:
        savemat(path, arrays) if name == "two.mat" else np.savez(path, **arrays)
    assert np.array_equal(load(path, key="b"), TWO[1:])
    for key in ["c"] + [None] * (name != "two.npz"):
        with pytest.raises(ValueError, match=r"Choose `key` from .*'a'.*'b'"):
            load(path, key=key)


@pytest.mark.parametrize("target", ["../secret.raw", "..\\secret.raw", "link.raw", None])
def test_a_header_cannot_leave_its_folder(target, tmp_path, symlink):
    (folder := tmp_path / "scan").mkdir()
    VOLUME.tofile(secret := tmp_path / "secret.raw")
    if target == "link.raw":
        symlink(folder / target, secret)
    target = target or secret
    meta(folder / "a.mhd", target)
    meta(folder / "list.mhd", f"LIST\n{target}")
    (folder / "a.nhdr").write_text(
        "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 14 12 10\nencoding: raw\ndatafile: "
        f"{target}\n"
    )
    for name in "a.mhd", "list.mhd", "a.nhdr":
        with pytest.raises(ValueError, match="header's folder"):
            load(folder / name)


def test_hdf5_follows_nothing_to_another_file(tmp_path):
    VOLUME.tofile(tmp_path / "secret.raw")
    hdf5(tmp_path / "secret.h5", VOLUME)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["link"] = h5py.ExternalLink(tmp_path / "secret.h5", "scan/mask")
        place = [(tmp_path / "secret.raw", 0, VOLUME.size)]
        file.create_dataset("stored", VOLUME.shape, "u1", external=place)
    for key, words in ("link", "has no array"), ("stored", "in other files"):
        with pytest.raises(ValueError, match=words):
            load(tmp_path / "a.h5", key=key)


def promising(name, path, side):
    if name.endswith(".mha"):
        meta(
            path,
            "LOCAL",
            f"{side} {side} {side}",
            "CompressedData = True\n" * ("packed" in name),
        )
    elif name.endswith(".nrrd"):
        encoding = name.split(".")[0]
        path.write_text(
            f"NRRD0004\ntype: uchar\ndimension: 3\nsizes: {side} {side} {side}\nencoding: "
            f"{encoding}\n\n"
        )
    elif name.endswith(".h5"):
        with h5py.File(path, "w") as file:
            file.create_dataset("a", (side,) * 3, "u1", compression="gzip")
    elif name.endswith(".pgm"):
        path.write_bytes(b"P5 %d %d 255\nabc" % (side, side**2))
    else:
        savemat(path, {"a": np.ones((3, 4, 5), "u1")})
        path.write_bytes(
            path.read_bytes().replace(
                struct.pack("3i", 3, 4, 5), struct.pack("3i", *[side] * 3)
            )
        )


@pytest.mark.parametrize(
    "name", ["a.mha", "packed.mha", "raw.nrrd", "gzip.nrrd", "a.h5", "a.pgm", "a.mat"]
)
@pytest.mark.parametrize(("side", "words"), [(5000, "past the limit"), (500, "truncated")])
def test_a_header_that_promises_too_much(name, side, words, tmp_path):
    promising(name, tmp_path / name, side)
    with pytest.raises(ValueError, match=words):
        load(tmp_path / name)


def test_compressed_data_stops_at_the_promised_size(tmp_path, monkeypatch):
    for name, packed in ("gzip.nrrd", gzip.compress), ("packed.mha", zlib.compress):
        promising(name, path := tmp_path / name, 10)
        path.write_bytes(path.read_bytes() + packed(bytes(10**7)))
        with pytest.raises(ValueError, match="more data than its header says"):
            load(path)
    monkeypatch.setattr(ca._images.limits, "MAX_BYTES", 10**6)
    (tmp_path / "a.raw.gz").write_bytes(gzip.compress(bytes(10**7)))
    with pytest.raises(ValueError, match="past the limit"):
        load(tmp_path / "a.raw.gz")


def test_a_png_with_rows_missing(tmp_path):
    Image.fromarray(VOLUME[0]).save(path := tmp_path / "a.png")
    content = bytearray(path.read_bytes())
    content[23] += 1
    content[29:33] = zlib.crc32(content[12:29]).to_bytes(4)
    path.write_bytes(content)
    with pytest.raises(ValueError, match="truncated"):
        load(path, ndim=2)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("labels", b"# AmiraMesh BINARY-LITTLE-ENDIAN 2.1", "Avizo.*3D TIFF"),
        ("IM0001", bytes(128) + b"DICM", "DICOM.*TIFF"),
        ("a.nii.gz", gzip.compress(b"abc"), "NIfTI.*NRRD"),
        ("a.xlsx", b"PK\3\4", "spreadsheet.*CSV"),
    ],
)
def test_a_format_that_we_do_not_read_is_named(name, content, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    for source in [tmp_path / name] + [tmp_path] * ("." in name):
        with pytest.raises(ValueError, match=words):
            load(source)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    hdf5(tmp_path / "a.h5", VOLUME)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match=r"pip install h5py.*`formats`"):
        load(tmp_path / "a.h5")
