"""What the chapters share: the paper's experiments, teaching figures and exercise checks."""

from importlib import import_module
from types import ModuleType

from . import calibration, experiments, theory
from ._check import check, keep_answers
from ._doubts import doubts
from ._quick import quick_figure, quick_scan, training_set
from ._reports import summary, table
from ._scorecard import scorecard
from .experiments import REPEATS

__all__ = [
    "REPEATS",
    "calibration",
    "check",
    "diagrams",
    "doubts",
    "experiments",
    "keep_answers",
    "quick_figure",
    "quick_scan",
    "scorecard",
    "summary",
    "table",
    "theory",
    "training_set",
]


def __getattr__(name: str) -> ModuleType:
    # Only the diagrams need matplotlib, which Python in the page lacks.
    if name != "diagrams":
        raise AttributeError(f"module 'capkg.book' has no attribute {name!r}")
    return import_module(".diagrams", __name__)
