"""A source of series. One run simulates every replicate, each from its own first frame."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._measure import simulators
from ..._measure.patterns import as_pattern
from ..._models import automaton
from ..._models.automaton import Automaton
from ..._support import checks
from ..._support.grid import Point, describe
from ..._support.seeds import Purpose, derive_seeds
from .function_source import FunctionSource
from .source import Job

GIVEN = "start", "times"  # the keywords that a series sets


@dataclass(frozen=True, eq=False)
class SeriesSource(FunctionSource):
    """Calls ``simulator(n, *, seed, start, times, **parameters)`` for each replicate.

    Attributes
    ----------
    frames : numpy.ndarray, shape (replicates, times, ...)
        The data in the user's own type, with their hidden cells filled.
    times : numpy.ndarray
    """

    frames: np.ndarray
    times: np.ndarray

    predicts_porosity = False  # the summaries of change hold all that counts

    @property
    def takes_start(self) -> bool:
        """Whether the simulator begins from a given frame, and does not make its own."""
        return bool(simulators.named_by(self.simulator, ["start"]))

    def check_parameters(self, space: str, values: dict[str, list[Any]]) -> None:
        """Raise unless the simulator takes these parameters, and what the series sets."""
        for name in set(GIVEN) & {*self.fixed, *values}:
            raise ValueError(f"The series sets {name!r} for each simulation. Leave it out.")
        first = {name: each[0] for name, each in values.items()}
        given = self._given(self.frames[0, 0], self.times)
        simulators.check_simulator(self.simulator, self._own(first) | given)
        if isinstance(self.simulator, AutomatonInTime):
            self.simulator.check(self._own(first) | given, values)

    def seeding_warning(self, point: Point, executor: Executor | None) -> str:
        """Try whole runs with equal seeds and with different ones."""
        found = simulators.seeding_warning(self._as_simulator, self.fixed | point, executor)
        return (
            found.replace("`simulator`", "`simulator` or `observe`")
            if self.observer
            else found
        )

    def onward(self, point: Point, seed: int, times: np.ndarray) -> np.ndarray | None:
        """Return one run from each replicate's last frame to later `times`, unless it fails."""
        if not self.takes_start or "times" not in self._given(self.frames[0, 0], times):
            raise ValueError(
                "A forecast goes on from the last frame, so the simulator must name `start` "
                "and `times`."
            )
        runs = self._runs(point, 1, seed, self.frames[:, -1], np.r_[self.times[-1], times])
        runs = self._observed(runs, seed, point)
        return runs[0, :, 1:] if len(runs) else None

    def _true_patterns(self, point: Point, job: Job) -> np.ndarray:
        return self._runs(point, job.runs, job.seed, self.frames[:, 0], self.times)

    def _trial(self, n: int, seed: int, point: Point) -> np.ndarray:
        return self.seen(point, Job(0, n, seed))

    def _cut(self, patterns: np.ndarray) -> np.ndarray:
        return patterns

    def _observed(self, patterns: np.ndarray, seed: int, point: Point) -> np.ndarray:
        """Observe each frame as a pattern. A given start has been observed already."""
        if self.observer is None or not len(patterns):
            return patterns
        first = int(self.takes_start)
        later = patterns[:, :, first:]
        frames = later.reshape(-1, *later.shape[3:])
        seen = self.observer(frames, seed, self.fixed | point)
        if seen.shape != frames.shape:
            raise ValueError(
                f"`observe` turns frames of shape {frames.shape} into {seen.shape}. In a "
                "series it must keep their shape, and give no NaN."
            )
        return np.concatenate([patterns[:, :, :first], seen.reshape(later.shape)], axis=2)

    def _given(self, start: np.ndarray, times: np.ndarray) -> Point:
        given = {"start": start.copy()} if self.takes_start else {}
        takes_times = simulators.named_by(self.simulator, ["times"])
        if takes_times or simulators.takes_any_keyword(self.simulator):
            given["times"] = times.copy()
        return given

    def _runs(
        self, point: Point, n: int, seed: int, starts: np.ndarray, times: np.ndarray
    ) -> np.ndarray:
        """Return the runs that succeed wholly, with the axes (runs, replicates, times, ...)."""
        own = self._own(point)
        seeds = derive_seeds(seed, Purpose.REPLICATES, len(starts))
        replicates = []
        for start, own_seed in zip(starts, seeds, strict=True):
            runs, succeeded = simulators.sorted_runs(
                self.simulator, n, own_seed, own | self._given(start, times)
            )
            if not len(runs):
                return runs
            self._check_frames(runs, start, times, own)
            replicates.append((runs.copy(), succeeded))  # the simulator may reuse its array
        is_whole = np.all([succeeded for _, succeeded in replicates], axis=0)
        return np.stack(
            [runs[is_whole[succeeded]] for runs, succeeded in replicates], axis=1
        )

    def _check_frames(
        self, runs: np.ndarray, start: np.ndarray, times: np.ndarray, point: Point
    ) -> None:
        wanted = len(times), *start.shape
        if runs.shape[1:] != wanted:
            raise ValueError(
                f"`simulator` returned runs of shape {runs.shape[1:]}, but the series needs "
                f"{wanted}: a frame for each of the `times`, the first one included."
            )
        if self.takes_start and not np.allclose(runs[:, 0], start, rtol=1e-5, atol=0):
            raise ValueError(
                f"Frame 0 of a run is not `start`, at {describe(point)}. The simulator must "
                "return that frame as it is, and then one for each later time. If it works in "
                "place, keep a copy of each frame."
            )


@dataclass(frozen=True)
class AutomatonInTime:
    """The automaton as a simulator of series. Its times are steps."""

    model: Automaton

    def __call__(
        self, n: int, *, seed: int, start: np.ndarray, times: np.ndarray, **fields: Any
    ) -> np.ndarray:
        """Return n runs from `start`."""
        model = automaton.changed(self.model, shape=start.shape, **fields)
        steps = [checks.whole_number(time, "times") for time in times - times[0]]
        runs = automaton.snapshots(
            model, n, steps, seed=seed, start=as_pattern(start, "frames")
        )
        return runs.swapaxes(0, 1)

    def check(self, first: Point, values: dict[str, list[Any]]) -> None:
        """Raise unless it takes these `values`, beside the `first` of the others."""
        for name in {"shape", "porosity", "steps"} & first.keys():
            raise ValueError(f"The model reads {name!r} from the series. Leave it out.")
        if np.any((first["times"] - first["times"][0]) % 1):
            raise ValueError(
                "For the automaton, `times` count steps, so they must be whole."
            )
        fields = {name: value for name, value in first.items() if name not in GIVEN}
        for name in values.keys() & fields.keys():
            for value in values[name]:
                automaton.changed(
                    self.model, shape=first["start"].shape, **fields | {name: value}
                )
