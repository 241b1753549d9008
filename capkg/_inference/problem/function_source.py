"""A user's simulator as a source. It is told neither the data's shape nor their porosity."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ..._measure import codes, simulators
from ..._measure.kinds import BINARY
from ..._measure.simulators import Simulator
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from .source import Job, Source

_BINARY_CELLS_IN_A_JOB = 2**24
_OTHER_CELLS_IN_A_JOB = 2**21  # of eight bytes each, as labels often come too


@dataclass(frozen=True, eq=False)
class FunctionSource(Source):
    """Calls ``simulator(n, *, seed, **parameters)``, and checks what it returns."""

    simulator: Simulator

    predicts_porosity: ClassVar[bool] = True
    needs_inspection: ClassVar[bool] = True
    accepts_any_value: ClassVar[bool] = False

    def identity(self) -> tuple[Any, Any]:
        """Return no model, and the simulator."""
        return None, self.simulator

    def takes_whole_numbers(self, name: str, values: list[Any]) -> bool:
        """Go by the type of the values that the user listed."""
        return all(isinstance(value, int) for value in values)

    def check_parameters(self, space: str, values: dict[str, list[Any]]) -> None:
        """Raise unless the simulator's signature takes these parameters."""
        first = {name: each[0] for name, each in values.items()}
        simulators.check_simulator(self.simulator, self._own(first))

    def levels(
        self, points: list[Point], kind: str, executor: Executor | None
    ) -> tuple[list[np.ndarray], int]:
        """Try the simulator, until one of its patterns is of this kind."""
        is_wanted = partial(_are_of_kind, kind)
        return simulators.tried(codes.levels_of, is_wanted, self._trial, points, executor)

    def seeding_warning(self, point: Point, executor: Executor | None) -> str:
        """Try the simulator with equal seeds and with different ones, and then the observer."""
        own = simulators.seeding_warning(self.simulator, self._own(point), executor)
        return own or super().seeding_warning(point, executor)

    def jobs(self, point: Point, count: int, seed: int) -> list[Job]:
        """Split `count` runs into calls, each with a seed of its own."""
        size = self._job_size(count)
        starts = range(0, count, size)
        seeds = derive_seeds(seed, Purpose.ESTIMATE, len(starts))
        return [
            Job(porosity=0, runs=min(size, count - start), seed=own_seed)
            for start, own_seed in zip(starts, seeds, strict=True)
        ]

    def _true_patterns(self, point: Point, job: Job) -> np.ndarray:
        """Call the simulator once."""
        return simulators.successful_runs(
            self.simulator, job.runs, job.seed, self._own(point)
        )

    def _trial(self, n: int, seed: int, point: Point) -> np.ndarray:
        patterns = simulators.runs_on_copies(self.simulator, n, seed, self._own(point))
        return self._observed(patterns, seed, point)

    def _own(self, point: Point) -> Point:
        """Keep also those of the observer's parameters that the simulator names too."""
        everything = {**self.fixed, **point}
        if self.observer is None:
            return everything
        named = simulators.named_by(self.simulator, everything)
        return super()._own(point) | {name: everything[name] for name in named}

    def _job_size(self, count: int) -> int:
        is_binary = self.conditions.kind == BINARY
        cells = _BINARY_CELLS_IN_A_JOB if is_binary else _OTHER_CELLS_IN_A_JOB
        return max(1, cells // math.prod(self.conditions.shape))

    def _cut(self, patterns: np.ndarray) -> np.ndarray:
        """Crop patterns to the data's shape, if those are crops."""
        shape = patterns.shape[1:]
        wanted = self.conditions.shape
        is_larger = len(shape) == len(wanted) and np.all(np.array(shape) >= wanted)
        if shape != wanted and (self.conditions.periodic or not is_larger):
            maker = "observe" if self.observer else "simulator"
            raise ValueError(
                f"`{maker}` returned patterns of shape {shape}, but the data has "
                f"{wanted}. They must agree, or with `periodic=False` be larger."
            )
        return patterns[:, *map(slice, wanted)]


def _are_of_kind(kind: str, levels: np.ndarray) -> bool:
    return codes.name_of(levels) == kind
