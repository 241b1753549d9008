"""The keywords of `estimate` and `sample`, some of which may be meant for the simulator."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from ..._measure.features import Key
from ..._measure.kinds import PLURALS
from ..._measure.simulators import Simulator, named_by, takes_any_keyword
from ..._models.automaton import Automaton
from ..._models.mixture import Mixture
from ..._support import checks
from ..._support.grid import Point

METHODS = "auto", "synthetic", "abc"

# A simulator may have these parameters too.
_SHARED = "periodic", "model", "store", "method", "observe", "values"


@dataclass(frozen=True, kw_only=True)
class Arguments:
    """The keywords of one call. `estimate` documents them."""

    periodic: bool | None
    seed: int | None
    simulations: int | None
    features: Iterable[Key] | None
    simulator: Simulator | None
    executor: Executor | None
    model: Automaton | Mixture | None
    store: str | os.PathLike | None
    method: str | None
    observe: Callable[..., Any] | None
    values: str | None
    fixed: Point

    def sorted_out(self, methods: Iterable[str] = METHODS) -> "Arguments":
        """Move to `fixed` the keywords that are meant for the simulator.

        Each is its alone if it names it, or if the value cannot be ours. Only `periodic` says
        the same to both.
        """
        given = {name: getattr(self, name) for name in _SHARED}
        theirs = {
            name: value
            for name, value in given.items()
            if value is not None and self._is_for_simulator(name, value, methods)
        }
        cleared: dict[str, Any] = dict.fromkeys(theirs.keys() - {"periodic"})
        ours = replace(self, fixed=self.fixed | theirs, **cleared)
        if isinstance(ours.method, str) and ours.method == "ecdf" and "ecdf" not in methods:
            raise ValueError(
                "For the eCDF method, pass `sample` an EcdfLikelihood in place of the patterns."
            )
        if ours.method is not None:
            checks.known([ours.method], methods, "method")
        return ours

    def _is_for_simulator(self, name: str, value: Any, methods: Iterable[str]) -> bool:
        if name in ("method", "observe", "values") and name in getattr(
            self.model, "units", ()
        ):
            return True  # it sets the share of the mixture's unit of that name
        if self.simulator is None:
            return False
        if named_by(self.simulator, [name]):
            return True
        choices = {"method": methods, "values": PLURALS}
        if name in choices:
            is_ours = isinstance(value, str) and value in choices[name]
            return not is_ours and takes_any_keyword(self.simulator)
        if name == "observe":
            return not callable(value) and takes_any_keyword(self.simulator)
        our_types = {"model": Automaton | Mixture, "store": str | os.PathLike}
        return not isinstance(value, our_types.get(name, object))
