"""The argument `observe`: what an instrument does to the true patterns."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._measure.simulators import named_by, successes, takes_any_keyword
from ..._support import checks
from ..._support.grid import Point, describe
from ..._support.seeds import Purpose, derive_seeds

_FORM = "`observe` must be a function like `noisy(patterns, *, seed, flip)`"
# If `observe` refuses fewer, up to so many cells of the model are tried along one pixel.
_COARSEST = 8
_MOST_GROWTH = 16
_STEPS = 12  # in the search for a shape


@dataclass(frozen=True)
class Observer:
    """Calls ``function(patterns, *, seed, **parameters)``, and checks what it returns.

    The function gets the parameters that it names. A filter need not take `seed`.
    """

    function: Callable[..., Any]

    def names(self, point: Point) -> list[str]:
        """List those of a point's parameters that are the function's."""
        return named_by(self.function, point)

    def check(self, point: Point) -> None:
        """Raise unless the function can be called with a batch and its share of this point."""
        if not callable(self.function):
            raise TypeError(f"{_FORM}, not {checks.shown(self.function)}.")
        try:
            inspect.signature(self.function).bind(None, **self._keywords(0, point))
        except ValueError:  # a compiled function may not tell
            return
        except TypeError as error:
            raise TypeError(
                f"{_FORM}, but the call fails: {error}. Give each of its parameters a prior, "
                "a grid or a fixed value."
            ) from None

    def __call__(self, patterns: np.ndarray, seed: int, point: Point) -> np.ndarray:
        """Return what is seen of the patterns that came from this seed, if they succeed."""
        [own_seed] = derive_seeds(seed, Purpose.OBSERVE, 1)  # noise must not echo the model
        keywords = self._keywords(own_seed, point)
        try:
            # It may work in place, and the patterns may be stored ones.
            result = self.function(patterns.copy(), **keywords)
            if result is None:
                raise TypeError("`observe` returned None. It must return the patterns.")
            seen, succeeded = successes(result, "observe(...)")
        except Exception as error:  # it keeps its type, for those who catch it
            given = f", and {describe(keywords)}" if keywords else ""
            error.add_note(
                f"`observe` was given patterns of shape {patterns.shape}{given}."
            )
            raise
        if len(succeeded) != len(patterns):
            raise ValueError(
                f"`observe` was given {len(patterns)} patterns and returned shape "
                f"{seen.shape}. The first axis counts the patterns, and must stay as it is."
            )
        return seen

    def true_shape(
        self, wanted: tuple[int, ...], point: Point, exact: bool
    ) -> tuple[int, ...]:
        """Find the shape that is seen as `wanted`, or unless it must be `exact`, as larger.

        The first guess is a whole multiple, as for a coarser pixel. Each further one adds what
        is lacking, in the proportion seen so far.
        """
        shape, seen = self._first_shape(np.array(wanted), point)
        for step in range(_STEPS):
            lacking = wanted - seen
            if not lacking.any() or (step and not exact and np.all(lacking <= 0)):
                return tuple(shape.tolist())
            factors = np.rint(shape / seen).astype(int)
            if not step and np.all(factors > 1):
                shape = wanted * factors
            else:
                change = np.maximum(abs(lacking) * shape // seen, 1) * np.sign(lacking)
                shape = np.clip(shape + change, 3, _MOST_GROWTH * np.array(wanted))
            seen = self._seen_shape(shape, point)
        raise ValueError(
            f"No shape was found that `observe` turns into the data's {wanted}. The last was "
            f"{tuple(shape.tolist())}, which gave {tuple(seen.tolist())}. With "
            "`periodic=False` it need only be large enough."
        )

    def _first_shape(
        self, wanted: np.ndarray, point: Point
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the least multiple that the function takes. It may merge blocks of cells."""
        errors = []
        for factor in range(1, _COARSEST + 1):
            try:
                return factor * wanted, self._seen_shape(factor * wanted, point)
            except ValueError as error:
                errors.append(error)
        raise errors[0]

    def _seen_shape(self, shape: np.ndarray, point: Point) -> np.ndarray:
        example = np.random.default_rng(0).integers(2, size=(1, *shape), dtype=np.uint8)
        seen = self(example, 0, point)
        if seen.ndim != example.ndim:
            raise ValueError(
                f"`observe` turns the shape {example.shape} into {seen.shape}. For a built-in "
                "model it must keep the number of axes, and give no NaN. Otherwise pass "
                "`simulator=model.simulate`, with the model's own shape and porosity."
            )
        return np.array(seen.shape[1:])

    def _keywords(self, seed: int, point: Point) -> Point:
        own = {name: point[name] for name in self.names(point)}
        takes_seed = named_by(self.function, ["seed"]) or takes_any_keyword(self.function)
        return {"seed": seed, **own} if takes_seed else own
