"""Chapter 14's panel takes a reader's own files, so its controls must follow its advice."""

import numpy as np
import pytest
from PIL import Image

import capkg as ca
from capkg.widgets._controls import arguments
from capkg.widgets._frame import frames
from tools.notebooks.cells import BOOK
from tools.notebooks.chapter import panels


@pytest.fixture(scope="module")
def run():
    """Return a function from what is typed to the figure's title and the message."""
    [panel] = panels(BOOK / "14-your-images.ipynb")
    defaults = {name: control._default for name, control in panel._controls.items()}

    def typed(**texts):
        values = defaults | {name: str(text) for name, text in texts.items()}
        [frame] = frames(panel._view, arguments(panel._controls, values.values()))
        title = frame.figure.texts[0].get_text() if frame.figure else ""
        return title, frame.message

    return typed


@pytest.fixture(scope="module")
def scan():
    return ca.Automaton((200, 200), sigma=4).simulate(1, seed=1)[0]


def test_the_figure_gives_the_porosity_and_the_assumed_steps(run):
    title, message = run()
    assert "σ = 4" in title
    assert "tiles: 9, porosity: 0.70, steps assumed: 5" in title
    assert not message


def test_the_wrong_phase_shows_what_the_answer_says(run):
    title, message = run(solid="black")
    assert "does not fit" in title
    assert "porosity: 0.30" in title
    assert "'interior' is" in message
    assert "too high" in message


def test_the_steps_reach_the_model(run, tmp_path):
    path = tmp_path / "young.npy"
    np.save(path, ca.Automaton((150, 150), sigma=4, steps=1).simulate(1, seed=1))
    title, _ = run(path=path)
    assert "does not fit" in title
    title, _ = run(path=path, steps=1)
    assert "σ = 4" in title
    assert "steps assumed: 1" in title


def test_the_corners_of_a_round_core_can_be_left_out(run, scan, tmp_path):
    path = tmp_path / "core.png"
    radius = np.hypot(*(np.indices(scan.shape) - 99.5))
    Image.fromarray((scan == 1) & (radius < 100)).save(path)
    _, message = run(path=path, tile=40)
    assert "`outside`" in message
    title, message = run(path=path, tile=40, outside="corners")
    assert "σ = 4" in title
    assert "tiles: 9," in title
    assert message.startswith("16 of 25 tiles touch the outside")
    assert "`outside`" not in message


def test_the_corners_can_be_left_out_of_a_file_with_missing_cells(run, scan, tmp_path):
    path = tmp_path / "core.png"
    pixels = 255 * scan
    pixels[90:110, 90:110] = 9  # in the middle one of the nine tiles
    Image.fromarray(pixels).save(path, transparency=9)
    title, _ = run(path=path, tile=40, outside="corners")
    assert "σ = 4" in title
    assert "tiles: 8," in title


def test_several_labels_can_be_solid(run, scan, tmp_path):
    path = tmp_path / "labels.npy"
    labels = scan.copy()
    labels[:100] *= 2
    labels[0, 0] = 3
    np.save(path, labels)
    _, message = run(path=path)
    assert "`solid` and `outside`" in message
    title, _ = run(path=path, solid="1, 2", outside=3, sigma=4)
    assert "tiles: 15, porosity: 0.70" in title


def test_a_raw_file_can_be_described(run, scan, tmp_path):
    path = tmp_path / "scan.raw"
    scan.astype(">u2").tofile(path)
    _, message = run(path=path)
    assert "`shape=(z, y, x)` and `dtype`" in message
    title, _ = run(path=path, shape="1, 200, 200", dtype=">u2", sigma="3, 4, 5")
    assert "σ = 4" in title


def test_one_array_of_several_can_be_chosen(run, scan, tmp_path):
    path = tmp_path / "scans.npz"
    np.savez(path, pores=1 - scan, grains=scan)
    _, message = run(path=path, key="solid")
    assert "Choose `key`" in message
    title, _ = run(path=path, key="grains", sigma="3 to 5")
    assert "tiles: 16, porosity: 0.70" in title
