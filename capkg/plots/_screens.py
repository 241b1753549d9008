"""Gets figures onto screens: at twice the pixels, and in the book with a layout for phones.

A figure that is only scaled down to a phone has labels too small to read. So `narrow` moves
its axes under each other, and the page chooses between the two pictures by its width.
"""

import hashlib
import os
import sys
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from PIL import Image

DPI = 200  # twice a screen's nominal density
NARROW = 3.9  # inches: a phone's text column
MATRIX = "<matrix>"  # the label of a subfigure whose axes must keep their places

Line = list[Any]  # axes that stand side by side


def pixels(figure: Figure) -> Image.Image:
    """Render a figure, and leave it as it was. `savefig` would draw it twice."""
    canvas = figure.canvas
    dpi = figure.dpi
    try:
        figure.set_dpi(DPI)
        content, size = FigureCanvasAgg(figure).print_to_buffer()
    finally:
        figure.set_canvas(canvas)
        figure.set_dpi(dpi)
    return Image.frombytes("RGBA", size, content).convert("RGB")


def png(figure: Figure) -> bytes:
    """Encode a figure. Its flat colours need no filter, and Pillow would try them all."""
    from imagecodecs import PNG, png_encode

    return bytes(png_encode(np.asarray(pixels(figure)), level=3, filter=PNG.FILTER.NONE))


def _is_colour_bar(axes: Any) -> bool:
    return axes.get_label() == "<colorbar>"


def _place(axes: Any) -> tuple[int, int]:
    """Return the row and the column of the figure's outermost grid in which `axes` start."""
    top = axes.get_subplotspec().get_topmost_subplotspec()
    return top.rowspan.start, top.colspan.start


def _wrapped(pictures: Line) -> tuple[list[Line], int]:
    """Break each row of pictures into short lines. Return those, and their full length."""
    rows: dict[int, Line] = {}
    for axes in pictures:
        row_number, _ = _place(axes)
        rows.setdefault(row_number, []).append(axes)
    longest = max(map(len, rows.values()))
    if longest != 4:
        columns = min(3, longest)
    elif len(rows) > 1:  # three to a line would leave one picture of each row alone
        columns = 4
    else:
        columns = 2
    lines = [
        row[i : i + columns] for row in rows.values() for i in range(0, len(row), columns)
    ]
    return lines, columns


def _stacked(charts: Line) -> list[Line]:
    """Read two rows of charts down their columns. The parts of one chart stay together."""
    panels: dict[tuple, Line] = {}
    for axes in charts:
        row, column = _place(axes)
        # Charts below the second row come last, each on a line of its own.
        key = (1, row, len(panels)) if row > 1 else (0, column, row)
        panels.setdefault(key, []).append(axes)
    return [panels[key] for key in sorted(panels)]


def _rearrange_charts(part: Any, charts: Line) -> float:
    """Put charts under each other, and return the inches that they need."""
    lines = _stacked(charts)
    grid = GridSpec(len(lines), 1, part)
    for i, line in enumerate(lines):
        # A colour bar finds no room beside axes in a nested grid.
        strip: Any = grid[i].subgridspec(1, len(line)) if len(line) > 1 else [grid[i]]
        line[0].tick_params(labelleft=True)
        for j, axes in enumerate(line):
            axes.set_subplotspec(strip[j])
    return 2.4 * len(lines) + 0.3


def _rearrange_pictures(part: Any, pictures: Line) -> float:
    """Put pictures into short lines, and return the inches that they need."""
    lines, columns = _wrapped(pictures)
    grid = GridSpec(len(lines), columns, part)
    for i, line in enumerate(lines):
        for j, axes in enumerate(line):
            axes.set_subplotspec(grid[i, j])
            axes.title.set_text(textwrap.fill(axes.get_title(), 48 // columns))
    side = min(3, NARROW / columns)
    return len(lines) * (side + 0.2)


def _rearrange(part: Any) -> float:
    """Move the axes of a figure or subfigure, and return the inches that they need."""
    if part.subfigs:
        heights = [_rearrange(each) for each in part.subfigs]
        column = GridSpec(len(heights), 1, part, height_ratios=heights)
        for i, each in enumerate(part.subfigs):
            # matplotlib has no public way to move a subfigure.
            each._subplotspec = column[i]
        return sum(heights)
    own = [axes for axes in part.axes if not _is_colour_bar(axes)]
    if not own or part.get_label() == MATRIX:
        return NARROW * part.bbox.height / part.bbox.width * 1.4
    if any(len(axes.get_xticks()) for axes in own):  # pictures of patterns have no ticks
        return _rearrange_charts(part, own)
    return _rearrange_pictures(part, own)


def narrow(figure: Any) -> None:
    """Lay a figure out again for a phone, so that its labels keep their size.

    The figure changes in place, so render the wide picture first.
    """
    if not all(axes.get_subplotspec() or _is_colour_bar(axes) for axes in figure.axes):
        return  # placed by hand
    height = _rearrange(figure)
    for text in figure.texts:
        text.set_text(textwrap.fill(text.get_text(), 42))
    for legend in list(figure.legends):
        labels = [text.get_text() for text in legend.get_texts()]
        figure.legend(
            legend.legend_handles,
            labels,
            loc="outside upper center",
            ncols=2,
            frameon=False,
            fontsize=9,
        )
        legend.remove()
    figure.set_layout_engine("constrained")
    figure.set_size_inches(NARROW, height + 0.4 * len(figure.texts + figure.legends))
    if any(_is_colour_bar(axes) for axes in figure.axes):
        figure.draw_without_rendering()  # its margins settle only in a second pass


def _for_notebook(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """Return a figure's PNG, and the width in CSS pixels at which IPython is to show it."""
    wide = png(figure)
    width = round(100 * figure.get_figwidth())
    folder = os.environ.get("CAPKG_STORE")
    if folder and os.environ.get("CAPKG_STATIC"):  # the book is being built
        narrow(figure)  # the build finds it by the name that it gives the wide one
        Path(folder, f"{hashlib.sha256(wide).hexdigest()}.png").write_bytes(png(figure))
    return wide, {"width": width}


def sharpen(kind: type[Figure]) -> None:
    """Have a notebook show this kind of figure at twice the pixels."""
    ipython = sys.modules.get("IPython")  # if nothing has imported it, this is no notebook
    shell = ipython.get_ipython() if ipython and hasattr(ipython, "get_ipython") else None
    if shell:
        shell.display_formatter.formatters["image/png"].for_type(kind, _for_notebook)
