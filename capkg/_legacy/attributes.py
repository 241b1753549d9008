"""Brings the attributes of an object from an older pickle or file up to date.

Each function also takes an object of today, and leaves that as it is. They import what they
need when they are called, so that opening a likelihood loads nothing of `estimate`.
"""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._measure.features import resolve_feature
from .._measure.kinds import BINARY

State = dict[str, Any]

_FIT_DEFAULTS = {
    "method": "synthetic",
    "reason": "The release that made this result had no other method.",
    "homogeneity_pvalue": None,
    "kind": None,
    "area_used": 1.0,
    "_fault": None,
    "_evidence": None,
    "_course": None,
    "_predictive": None,
}


def _likelihood(state: State) -> State:
    return {"_traits": None, "_kind": BINARY} | state


def _summaries(state: State) -> State:
    if "_periodic" in state:  # None then stood for the correlation
        pairs = resolve_feature("correlation", state.pop("_periodic"), np.empty(0))
        state["_features"] = [each or pairs for each in state["_features"]]
    return {"kind": BINARY} | state


def _simulations(state: State) -> State:
    from .._inference.problem.simulations import Runs

    if "_runs" in state:
        return state
    return {"_runs": Runs(state["_values"], state["_sound"], state["_patterns"])}


def _runner(state: State) -> State:
    from .simulators import source

    if "matcher" in state:
        state["source"] = source(state.pop("matcher"), state.pop("fixed"))
    return state


def _posterior(state: State) -> State:
    from .._inference.diagnostics.on_grid import warnings_of
    from .simulators import source

    state = _FIT_DEFAULTS | state
    if "warnings" not in state:  # those of the posterior itself can be found again
        weights = state["probabilities"].ravel()
        fault = state["_fault"]
        if fault:
            state["warnings"] = [fault.message]
        else:
            state["warnings"] = warnings_of(state["_grid"], weights, state["method"])
    arguments: Any = getattr(state.get("_examples"), "args", ())
    if any(isinstance(each, SimpleNamespace) for each in arguments):
        patterns, matcher, fixed, seed = arguments
        function = state["_examples"].func
        state["_examples"] = partial(function, patterns, source(matcher, fixed), seed)
    return state


def _sampled_posterior(state: State) -> State:
    from .simulators import trials

    for name in "_doubts", "doubts":  # in a pickle, and in a file
        if name in state:
            state["warnings"] = state.pop(name)
    state.setdefault("_trials", state.pop("_rehearsal", None))
    if isinstance(state["_trials"], SimpleNamespace):
        state["_trials"] = trials(state["_trials"])
    return _FIT_DEFAULTS | state


def _comparison(state: State) -> State:
    return {"_caveat": ""} | state


_UPGRADES: dict[str, Callable[[State], State]] = {
    "Comparison": _comparison,
    "EcdfLikelihood": _likelihood,
    "Posterior": _posterior,
    "Runner": _runner,
    "SampledPosterior": _sampled_posterior,
    "Simulations": _simulations,
    "Summaries": _summaries,
}


def upgraded(cls: type, state: State) -> State:
    """Return the attributes of a stored object as its class has them today."""
    for base in cls.__mro__:
        if base.__name__ in _UPGRADES and base.__module__.startswith("capkg."):
            return _UPGRADES[base.__name__](dict(state))
    return state
