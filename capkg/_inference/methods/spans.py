"""Tests whether the parameters of a series differ in one span of time, and finds that span.

A Mahalanobis distance spreads its power over dozens of summaries. But many wrong mechanisms,
such as a late start, look like other values of the parameters for a while. That has only as
many degrees of freedom as there are parameters, so a score test for it sees far more.

Later summaries inherit what happened earlier. So the gaps are whitened by a Cholesky factor in
the order of time, which leaves of each span only what is new in it: its *innovations* z. Let J
hold the directions in which the parameters move z, and Jₛ the same with zeros outside span s.
With P for the projection on some columns, the statistic is::

    T = max over s of  |P[J, Jₛ] z|² − |P[J] z|²
"""

import numpy as np

from .whitening import leading_directions

_PREFIXES = "from time", "at time"  # of the last part of a summary's name


class Spans:
    """The innovations of some data sets.

    Parameters
    ----------
    names : list of str
        The summaries' names, which say to which span each belongs.
    gaps : numpy.ndarray, shape (sets, k)
        Each set's gap from the model. The data come first.
    covariance : numpy.ndarray, shape (k, k)
        That of one gap.
    moves : numpy.ndarray, shape (points, k)
        How other points move the model's mean.
    parameters : int
        The number of parameters that vary.
    """

    def __init__(
        self,
        names: list[str],
        gaps: np.ndarray,
        covariance: np.ndarray,
        moves: np.ndarray,
        parameters: int,
    ) -> None:
        whens = np.array(list(map(_span_of, names)))
        order = np.argsort(list(map(_end_of, whens)), kind="stable")
        root = np.linalg.cholesky(covariance[np.ix_(order, order)])
        self._innovations = np.linalg.solve(root, gaps[:, order].T).T
        white_moves = np.linalg.solve(root, moves[:, order].T).T
        self._directions = leading_directions(white_moves, parameters)
        self._inside = {str(when): whens[order] == when for when in whens if when}

    def change_in_parameters(self) -> np.ndarray:
        """Return T for each set."""
        own = (self._directions * inside[:, None] for inside in self._inside.values())
        return np.max(list(map(self._gain, own)), axis=0)

    def worst(self) -> str:
        """Return the span without which the data's other innovations fit best.

        Leaving out m summaries gains a χ² of mean m and variance 2 m by chance.
        """

        def excess(when: str) -> float:
            inside = self._inside[when]
            gain = self._gain(np.eye(len(inside))[:, inside])[0]
            return (gain - inside.sum()) / np.sqrt(2 * inside.sum())

        return max(self._inside, key=excess)

    def _gain(self, columns: np.ndarray) -> np.ndarray:
        """Return the χ² that these columns explain beyond the parameters, for each set."""
        both = np.hstack([self._directions, columns])
        return self._explained(both) - self._explained(self._directions)

    def _explained(self, columns: np.ndarray) -> np.ndarray:
        projection = columns @ np.linalg.pinv(columns, 1e-9)
        return np.sum((self._innovations @ projection) ** 2, axis=1)


def has_several(names: list[str]) -> bool:
    """Tell whether these summaries belong to more than one span."""
    return len(set(map(_span_of, names)) - {""}) > 1


def _span_of(name: str) -> str:
    """Return the end of a name, such as "from time 0 to 8", or "" if it has no span."""
    when = name.rpartition(", ")[2]
    return when if when.startswith(_PREFIXES) else ""


def _end_of(when: str) -> float:
    """Return the time at which a span ends. A summary of the whole series comes last."""
    try:
        return float(when.rpartition(" ")[2])
    except ValueError:
        return np.inf
