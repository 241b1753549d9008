"""What is known of the observed patterns, and what their simulations must share."""

from dataclasses import dataclass

import numpy as np

from ..._measure.kinds import Kind
from ..._measure.masks import hide, visible_porosities
from ..._measure.summaries import porosities


@dataclass(frozen=True, eq=False)
class Conditions:
    """All that a simulation must have in common with the data, apart from the parameters.

    Attributes
    ----------
    shape : tuple of int
        The shape of one pattern.
    kind : Kind
        Binary, labels or grey.
    periodic : bool
        Whether patterns wrap around. If not, they are crops of larger domains.
    porosities : numpy.ndarray, shape (n,)
        The porosity of each observed pattern.
    of_domains : bool
        Whether `porosities` are those at which to run a model: estimates for the domains that
        crops were cut from, or the range of a training.
    masks : numpy.ndarray of bool, shape (n, *shape), optional
        The hidden cells of each observed pattern.
    times : numpy.ndarray, optional
        Those of a series. It counts as one pattern, of the shape (replicates, times, ...).
    """

    shape: tuple[int, ...]
    kind: Kind
    periodic: bool
    porosities: np.ndarray
    of_domains: bool = False
    masks: np.ndarray | None = None
    times: np.ndarray | None = None

    @classmethod
    def of(cls, data: np.ndarray, kind: Kind, periodic: bool) -> "Conditions":
        """Read the conditions from the data."""
        if not isinstance(data, np.ma.MaskedArray):
            return cls(data.shape[1:], kind, periodic, porosities(data, kind))
        visible = visible_porosities(data, kind)
        return cls(data.shape[1:], kind, periodic, visible, masks=np.ma.getmaskarray(data))

    def masked(self, patterns: np.ndarray, seed: int) -> np.ndarray:
        """Give simulations the data's masks in turn, from one that the seed picks."""
        if self.masks is None:
            return patterns
        turns = (seed + np.arange(len(patterns))) % len(self.masks)
        return hide(patterns, self.masks[turns], self.kind)
