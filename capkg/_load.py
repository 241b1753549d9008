"""Opens a saved result of any kind."""

import os
from collections.abc import Iterable
from typing import Any

import capkg

from ._inference.estimator import Estimator, take_features
from ._measure.features import Key
from ._storage import archive


def load(path: str | os.PathLike, *, features: Iterable[Key] | None = None) -> Any:
    """Open a result that its `save` method wrote. No code in the file is run.

    Parameters
    ----------
    path : str or path
        The file.
    features : list, optional
        For an `Estimator` that was trained with your own functions: the same list again.

    Returns
    -------
    object
        The result, which prints and plots as before.
    """
    for name in capkg.__all__:
        getattr(capkg, name)  # a class tells the archive of itself when it is imported
    result = archive.read(path)
    if features is not None:
        if not isinstance(result, Estimator):
            raise ValueError(f"Only an Estimator takes `features`, and {path} holds none.")
        take_features(result, features)
    return result
