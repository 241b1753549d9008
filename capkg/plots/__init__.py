"""Figures in the book's style. Results draw their own, with their `plot` method."""

from ._patterns import gallery
from ._scan import compare
from ._style import COLOURS, subplots

__all__ = ["COLOURS", "compare", "gallery", "subplots"]
