"""Draws the picture on the PDF's title page. Run `python -m tools.book.cover`."""

import capkg as ca
from capkg.plots import _patterns, _scan, _style

from ..notebooks.cells import BOOK

if __name__ == "__main__":
    model = ca.Automaton()
    likelihood = ca.EcdfLikelihood(model.simulate(4000, seed=1))
    result = ca.scan(likelihood, model.simulate, {"sigma": range(11)}, seed=2)
    figure = _style.figure(2.1, 10)
    *pictures, costs, chances = figure.subplots(1, 5, width_ratios=[1, 1, 1, 1.7, 1.1])
    for axes, sigma in zip(pictures, [1, 5, 10], strict=True):
        _patterns.show(axes, model.simulate(1, seed=1, sigma=sigma)[0])
        axes.set_xlabel(f"σ = {sigma}")
    _scan.costs_and_probabilities(
        _style.styled(costs), _style.styled(chances), result._costs(), {"sigma": 5}
    )
    figure.savefig(BOOK / "_static" / "cover.png", dpi=110)
