"""What `train` returns: a table of runs, which answers for new data as `estimate` would."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._measure.features import Key
from .._measure.kinds import PLURALS
from .._measure.measurements import Measurements
from .._measure.summaries import Summaries
from .._storage.archive import Saved, State
from .._support import checks
from .._support.grid import Grid
from .._support.table import Table, Tabulated
from . import estimate, sample
from .diagnostics import tile_checks
from .methods import each_pattern
from .methods.blas import one_thread
from .problem import new_data, stored_prior
from .problem.conditions import Conditions
from .problem.problem import Problem
from .problem.runner import Runner
from .problem.table import SummaryTable
from .problem.trained_runs import KeptPatterns, TrainedRuns
from .results.parameter_map import ParameterMap
from .results.posterior import Posterior
from .results.sampled_posterior import SampledPosterior

# On so many patterns, a user's features must give what they gave in the training.
_CHECKED = 4


class Estimator(Tabulated, Saved, kind="estimator"):
    """What `train` returns. It gives posteriors without simulating.

    Attributes
    ----------
    shape : tuple of int
        Of the patterns, or tiles, that it was trained for.
    kind : str
        "binary", "labels" or "grey".
    seed : int
        The seed that repeats the training.
    """

    def __init__(
        self, runs: TrainedRuns, features: Iterable[Key] | None, method: str, seed: int
    ) -> None:
        conditions = runs.conditions
        self.shape = conditions.shape
        self.kind = conditions.kind.name
        self.seed = seed
        self._runs = runs
        self._method = method
        # In a loaded estimator, None stands in this list for each function of the user's.
        self._features: list[Any] | None = None if features is None else list(features)
        self._porosities = new_data.trained_range(
            runs.table.runs.porosity, int(np.prod(self.shape))
        )
        self._summaries = None
        self._expected = np.empty(0)
        if None not in (self._features or ()):
            self._summaries = self._summaries_of(self._features)
            self._expected = self._summaries(runs.kept.patterns[:_CHECKED]).with_porosity

    def posterior(self, patterns: ArrayLike) -> Posterior | SampledPosterior:
        """Return the posterior from any number of patterns, with its fit test and warnings.

        Parameters
        ----------
        patterns : array_like
            A stack of patterns, a list of them, or one. After training with `periodic=False`
            they may be larger, and differ in size. They are then cut into tiles, of which
            those with masked cells are left out.

        Returns
        -------
        Posterior or SampledPosterior
            What `estimate` returns for a grid, and what `sample` returns for a prior. Its
            `area_used` is the share of the images that the tiles cover.

        Raises
        ------
        ValueError
            If the data have another shape, kind or porosity than the training's.
        """
        with checks.recorded_warnings() as warnings:
            data, area_used = new_data.patterns_for(patterns, self._runs.conditions)
            observed = self._measured(data)
            if self._runs.was_told_porosity:
                new_data.check_porosities(observed.porosity, self._porosities)
            problem = replace(self._problem(data, observed), area_used=area_used)
            result: Posterior | SampledPosterior
            if isinstance(problem.space, Grid):
                result = estimate.solve(problem)
            else:
                result = sample.solve(problem)
        result.warnings = warnings
        return result

    def map(self, image: ArrayLike) -> ParameterMap:
        """Give each tile of one large image or volume its own posterior.

        Parameters
        ----------
        image : array_like
            It is cut into tiles of the trained shape, from its first corner on. Tiles with
            masked cells, or with a porosity that the training lacks, get no posterior.

        Returns
        -------
        ParameterMap

        Warns
        -----
        UserWarning
            If many tiles do not fit the model, or some lie outside the trained porosities.
        """
        conditions = self._runs.conditions
        if conditions.periodic:
            raise ValueError(
                "Tiles do not wrap around. For a map, train with `periodic=False`."
            )
        picture: np.ndarray = np.ma.asanyarray(image)
        if picture.ndim == len(self.shape) + 1 and len(picture) == 1:
            picture = picture[0]  # as `load_patterns` returns one image
        if picture.ndim != len(self.shape):
            raise ValueError(
                f"`image` must be one {len(self.shape)}-D image, but has the shape "
                f"{picture.shape}. Map images one at a time."
            )
        tiles = new_data.cut(picture, "image", conditions)
        if len(tiles.patterns) < 2:
            raise ValueError(
                f"A map needs two whole tiles of shape {self.shape} that have no masked cell. "
                "Train for a smaller `shape`."
            )
        data = new_data.in_trained_kind(tiles.patterns, "image", conditions.kind)
        observed = self._measured(data)
        is_mapped = tiles.is_kept.copy()
        with checks.recorded_warnings() as warnings, one_thread():
            if self._runs.was_told_porosity:
                inside = new_data.tiles_within(observed.porosity, self._porosities)
                is_mapped[tiles.is_kept] = inside
                data = data[inside]
                observed = observed[inside]
            found = each_pattern.infer(
                observed, lambda rows: self._problem(data[rows], observed[rows])
            )
            homogeneity = tile_checks.homogeneity_pvalue(found, is_mapped, self.seed)
            tile_checks.warn_of_misfit(found)
        return ParameterMap(picture, self.shape, is_mapped, found, homogeneity, warnings)

    def _problem(self, data: np.ndarray, observed: Measurements) -> Problem:
        assert self._summaries is not None
        conditions = replace(self._runs.conditions, porosities=observed.porosity)
        source = self._runs.near(observed.porosity).under(conditions)
        table = source.table
        is_grid = isinstance(source.space, Grid)
        return Problem(
            patterns=data,
            observed=observed,
            space=source.space,  # type: ignore[type-var]
            runner=Runner(source, self._summaries),
            method=self._method,
            budget=int(table.run_counts.min()) if is_grid else len(table),
            seed=self.seed,
        )

    def _measured(self, data: np.ndarray) -> Measurements:
        if self._summaries is None:
            raise ValueError(
                "This estimator was trained with your own features, which a file does not "
                "hold. Give the same list again, as in `ca.load(path, features=[...])`."
            )
        return self._summaries(data)

    def _summaries_of(self, features: Iterable[Key] | None) -> Summaries:
        conditions = self._runs.conditions
        example = self._runs.kept.patterns[0]
        return Summaries(features, conditions.periodic, example, conditions.kind)

    def _table(self) -> Table:
        runs = self._runs
        rows = [
            ("parameters", ", ".join(runs.table.points[0])),
            ("patterns", f"{PLURALS[self.kind]} of shape {self.shape}"),
            ("wrap around", "yes" if runs.conditions.periodic else "no"),
            ("summaries", len(runs.table.names)),
        ]
        if runs.was_told_porosity:
            rows.append(("porosity", "{:.2f} to {:.2f}".format(*self._porosities)))
        title = f"An estimator from {len(runs.table):,} simulations (seed {self.seed})"
        return Table(["trained for", ""], rows, title)

    # The keys of `_state` are part of the file format.

    def _state(self) -> State:
        runs = self._runs
        table = runs.table
        is_grid = isinstance(runs.space, Grid)
        features = self._features
        return {
            "space": runs.space
            if isinstance(runs.space, Grid)
            else stored_prior.state_of(runs.space),
            "quantiles": None if is_grid else table.quantiles,
            "point_of_run": table.point_of_run,
            "runs": table.runs.with_porosity,
            "names": table.names,
            "kind": runs.conditions.kind,
            "periodic": runs.conditions.periodic,
            "kept": tuple(runs.kept),
            "was_told_porosity": runs.was_told_porosity,
            "features": features
            and [key if isinstance(key, str) else None for key in features],
            "expected": self._expected,
            "method": self._method,
            "seed": self.seed,
        }

    @classmethod
    def _restored(cls, **state: Any) -> "Estimator":
        kept = KeptPatterns(*state["kept"])
        shape = kept.patterns.shape[1:]
        conditions = Conditions(shape, state["kind"], state["periodic"], np.empty(0))
        space = state["space"]
        table = SummaryTable(
            [],
            state["point_of_run"],
            Measurements(state["runs"]),
            state["names"],
            conditions,
        )
        if isinstance(space, Grid):
            table = replace(table, points=space.points)
        else:
            space = stored_prior.restored(space)
            quantiles = state["quantiles"]
            table = replace(table, points=space.points(quantiles), quantiles=quantiles)
        runs = TrainedRuns(conditions, {}, space, table, kept, state["was_told_porosity"])
        estimator = cls(runs, state["features"], state["method"], state["seed"])
        estimator._expected = state["expected"]
        return estimator


def take_features(estimator: Estimator, features: Iterable[Key]) -> None:
    """Give a loaded estimator its features again, if they measure what they did."""
    summaries = estimator._summaries_of(features)
    found = summaries(estimator._runs.kept.patterns[:_CHECKED]).with_porosity
    expected = estimator._expected
    if found.shape != expected.shape or not np.allclose(
        found, expected, rtol=1e-6, atol=1e-9 * abs(expected).max(axis=0)
    ):
        raise ValueError(
            "`features` give other numbers than those of the training, which measured "
            f"{checks.shown(estimator._runs.table.names)}. Pass the same list, in its order."
        )
    estimator._summaries = summaries
