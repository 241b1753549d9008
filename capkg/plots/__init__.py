"""Figures in the book's style. Results draw their own, with their `plot` method.

A result hands over the plain data of `_support/drawings.py`, so no figure knows a result's
class. `_scan` and `_likelihood` draw the paper's method, `_posterior` draws `estimate`, and
`_samples` draws `sample`. `_studies` draws many results at once.
The other modules hold what these share.
"""

from ._patterns import gallery
from ._scan import compare
from ._series import probabilities
from ._studies import intervals
from ._style import COLOURS, subplots

__all__ = ["COLOURS", "compare", "gallery", "intervals", "probabilities", "subplots"]
