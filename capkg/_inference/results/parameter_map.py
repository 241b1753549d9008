"""The result of `Estimator.map`."""

from typing import TYPE_CHECKING

import numpy as np

from ..._storage import archive
from ..._support import checks
from ..._support.table import Table, Tabulated
from ..methods.each_pattern import Marginals, Posteriors
from ..methods.goodness_of_fit import MISFIT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

archive.register_tuple("marginals", Marginals)


class ParameterMap(Tabulated, archive.Saved, kind="map"):
    """A posterior for each tile of an image.

    Its arrays have an entry for each tile, laid out as in the image. A tile with no posterior
    has NaN.

    Attributes
    ----------
    homogeneity_pvalue : float
        How often shuffled tiles resemble their neighbours as much as these do. A small value
        says that the parameters change across the image.
    fit_pvalues : numpy.ndarray
        How often a simulated tile lies as far from the model as each of these.
    method : str
        "synthetic" or "abc".
    warnings : list of str
        The text of each warning that the call gave.
    """

    _KEPT = (
        "homogeneity_pvalue",
        "fit_pvalues",
        "method",
        "warnings",
        "_image",
        "_tile",
        "_is_mapped",
        "_marginals",
    )

    def __init__(
        self,
        image: np.ndarray,
        tile: tuple[int, ...],
        is_mapped: np.ndarray,
        found: Posteriors,
        homogeneity_pvalue: float,
        warnings: list[str],
    ) -> None:
        self._image = image.copy()
        self._tile = tile
        self._is_mapped = is_mapped
        self._marginals = found.marginals
        self.homogeneity_pvalue = homogeneity_pvalue
        self.fit_pvalues = self._laid_out(found.fit_pvalues)
        self.method = found.method
        self.warnings = warnings

    def mean(self, name: str) -> np.ndarray:
        """Return each tile's posterior mean of one parameter.

        Parameters
        ----------
        name : str
            A parameter whose values are numbers.

        Returns
        -------
        numpy.ndarray
        """
        values, weights = self._numbers(name)
        return self._laid_out(np.sum(values * weights, axis=1))

    def interval(self, name: str, level: float = 0.9) -> tuple[np.ndarray, np.ndarray]:
        """Return each tile's central credible interval of one parameter.

        Parameters
        ----------
        name : str
            A parameter whose values are numbers.
        level : float
            The probability that it holds, strictly between 0 and 1.

        Returns
        -------
        low, high : numpy.ndarray
        """
        values, weights = self._numbers(name)
        tail = (1 - checks.between(level, "level", 0, 1)) / 2
        low, high = np.quantile(
            values, [tail, 1 - tail], axis=1, method="inverted_cdf", weights=weights
        )
        return self._laid_out(low), self._laid_out(high)

    def plot(self, name: str | None = None) -> "Figure":
        """Draw the image, and beside it the tiles' posterior means over the image.

        A volume shows its middle layer of tiles. Tiles that do not fit are crossed out.

        Parameters
        ----------
        name : str, optional
            The parameter to draw. By default each one whose values are numbers.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ...plots._studies import parameter_maps

        names = [name] if name else self._numeric_names() or list(self._marginals)
        means = {each: self.mean(each) for each in names}
        return parameter_maps(self._image, self._tile, means, self.fit_pvalues < MISFIT)

    def _numeric_names(self) -> list[str]:
        return [
            name
            for name, each in self._marginals.items()
            if each.values.dtype.kind in "iuf"
        ]

    def _numbers(self, name: str) -> Marginals:
        checks.known([name], self._marginals, "parameter")
        if name not in self._numeric_names():
            raise ValueError(f"The values of {name!r} have no order, and so no map.")
        return self._marginals[name]

    def _laid_out(self, values: np.ndarray) -> np.ndarray:
        array = np.full(self._is_mapped.shape, np.nan)
        array[self._is_mapped] = values
        return array

    def _table(self) -> Table:
        rows = [
            (name, *np.nanquantile(self.mean(name), [0, 0.5, 1]).tolist())
            for name in self._numeric_names()
        ]
        layout = "×".join(map(str, self._is_mapped.shape))
        failed = np.count_nonzero(self.fit_pvalues < MISFIT)
        title = (
            f"A map of {layout} tiles (homogeneity p = {self.homogeneity_pvalue:.2g}; "
            f"{self._is_mapped.sum()} have a posterior, and {failed} of those do not fit)"
        )
        return Table(["parameter", "lowest mean", "median", "highest"], rows, title)
