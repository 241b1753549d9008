"""Keeps a prior in a file, which holds no code.

One of SciPy's own distributions is kept by its name and arguments, and any other as a table of
its quantiles.
"""

from typing import Any

import numpy as np

from ..._storage.archive import State
from .distributions import parameter_from
from .parameters import Discrete, Parameter
from .prior import Prior

_SCORES = np.linspace(-5, 5, 4001)  # normal scores, at which quantiles are tabulated


def state_of(prior: Prior) -> dict[str, State]:
    """Return each parameter's prior as plain values."""
    return {name: _state(parameter) for name, parameter in prior.parameters.items()}


def restored(states: dict[str, State]) -> Prior:
    """Undo `state_of`."""
    return Prior({name: _restored(name, state) for name, state in states.items()})


def _state(parameter: Parameter) -> State:
    from scipy import stats

    if isinstance(parameter, Discrete):
        values, chances, _ = parameter.marginal()
        return {"values": values, "chances": chances}
    given = parameter.distribution
    family = getattr(given, "dist", None)
    name = getattr(family, "name", "")
    if family is not None and type(getattr(stats, name, None)) is type(family):
        return {"family": name, "arguments": given.args, "keywords": given.kwds}
    levels = stats.norm.cdf(_SCORES)
    edges, first = np.unique(parameter.values(levels), return_index=True)
    return {"edges": edges, "chances": np.diff(levels[first])}


def _restored(name: str, state: dict[str, Any]) -> Parameter:
    from scipy import stats

    if "values" in state:
        return Discrete(state["values"], state["chances"])
    if "edges" in state:
        table = stats.rv_histogram((state["chances"], state["edges"]), density=False)
        return parameter_from(name, table.freeze())
    family = getattr(stats, state["family"])
    if not isinstance(family, stats.rv_continuous):
        raise ValueError(f"{state['family']!r} is no distribution")
    return parameter_from(name, family(*state["arguments"], **state["keywords"]))
