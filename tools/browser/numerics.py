"""The functions of SciPy that `scan` and `estimate` call, under SciPy's names.

SciPy has no build for the browser. mpmath is pure Python, and supplies the incomplete beta
function. The tests compare each function with SciPy's.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from statistics import NormalDist
from types import SimpleNamespace
from typing import Any

import numpy as np

_MEMORY = 10  # the steps that L-BFGS remembers
_SWEEPS = 2000  # of coordinate descent


def _elementwise(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let a function of floats take arrays."""
    on_arrays = np.vectorize(lambda *each: float(function(*map(float, each))), [float])
    return lambda *arguments: on_arrays(*arguments)[()]


@_elementwise
def ndtr(x: float) -> float:
    """Return the CDF of the standard normal law."""
    return math.erfc(-x / math.sqrt(2)) / 2


ndtri = _elementwise(NormalDist().inv_cdf)


def chdtrc(freedom: int, x: Any) -> Any:
    """Return the probability that χ² passes x, for a whole number k of degrees of freedom.

    A bootstrap asks for a million of these, which would take mpmath minutes. But with
    h = x / 2, integration by parts gives::

        Q(k) = Q(k − 2) + h^(k/2 − 1) exp(−h) / Γ(k/2),    Q(1) = 2 Φ(−√x),    Q(0) = 0
    """
    x = np.clip(np.asarray(x, float), 1e-300, 1e300)  # so that its logarithm is finite
    h = x / 2
    log_h = np.log(h)
    total = 2 * ndtr(-np.sqrt(x)) if freedom % 2 else np.zeros_like(x)
    for k in range(freedom, 1, -2):
        total = total + np.exp((k / 2 - 1) * log_h - h - math.lgamma(k / 2))
    return total


def chdtr(freedom: int, x: Any) -> Any:
    """Return the CDF of χ²."""
    return 1 - chdtrc(freedom, x)


def chdtri(freedom: int, probability: float) -> float:
    """Return the value that χ² passes with this probability."""
    highest = 2 * freedom - 3 * math.log(probability)  # Laurent and Massart's bound
    return brentq(lambda x: chdtrc(freedom, x) - probability, 0, highest)


@_elementwise
def betainc(a: float, b: float, x: float) -> float:
    """Return the CDF of the Beta law."""
    import mpmath

    return mpmath.betainc(a, b, 0, x, regularized=True)


def fdtri(first: float, second: float, level: float) -> float:
    """Return a quantile of F. If B is Beta(m / 2, n / 2), then n B / (m (1 − B)) is F(m, n)."""
    share = brentq(lambda x: betainc(first / 2, second / 2, x) - level, 0, 1)
    return second * share / (first * (1 - share))


def brentq(
    function: Callable[[float], float], low: float, high: float, xtol: float = 2e-12
) -> float:
    """Return a root between two ends at which the signs differ. This one only bisects."""
    starts_below = function(low) < 0
    for _ in range(math.ceil(math.log2((high - low) / xtol))):
        middle = (low + high) / 2
        if (function(middle) < 0) == starts_below:
            low = middle
        else:
            high = middle
    return (low + high) / 2


def nnls(matrix: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the x ≥ 0 with the least |A x − b|, and that length, by coordinate descent."""
    x = np.zeros(matrix.shape[1])
    residual = target.astype(float)
    for _ in range(_SWEEPS):
        before = x.copy()
        for j, column in enumerate(matrix.T):
            step = max(column @ residual / (column @ column or 1), -x[j])
            x[j] += step
            residual -= step * column
        if np.allclose(x, before, rtol=1e-9, atol=0):
            break
    return x, float(np.linalg.norm(residual))


def minimize(
    function: Callable[..., tuple[float, np.ndarray]],
    start: np.ndarray,
    args: tuple = (),
    *,
    jac: bool,
    method: str,
    options: dict[str, int],
) -> SimpleNamespace:
    """Minimise a function that returns its gradient too, by L-BFGS with backtracking.

    This is algorithm 7.5 of Nocedal and Wright, *Numerical Optimization* (2006).
    """
    if not jac or method != "L-BFGS-B":
        raise NotImplementedError("Python in the page has only L-BFGS, with a gradient.")
    x = start
    value, gradient = function(x, *args)
    history: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=_MEMORY)
    for _ in range(options["maxiter"]):
        step = -_over_curvature(gradient, history)
        for _ in range(30):
            new_value, new_gradient = function(x + step, *args)
            if new_value < value + 1e-4 * (gradient @ step):  # Armijo's condition
                break
            step /= 2
        else:
            break
        change = new_gradient - gradient
        if step @ change > 0:
            history.append((step, change))
        x = x + step
        value = new_value
        gradient = new_gradient
    return SimpleNamespace(x=x, fun=value)


def _over_curvature(gradient: np.ndarray, history: deque) -> np.ndarray:
    """Multiply by the inverse Hessian that past steps s and changes y of the gradient imply."""
    if not history:
        return gradient / (np.linalg.norm(gradient) or 1)
    result = gradient.astype(float)
    weights = []
    for s, y in reversed(history):
        weights.append(s @ result / (s @ y))
        result -= weights[-1] * y
    s, y = history[-1]
    result *= s @ y / (y @ y)
    for (s, y), weight in zip(history, reversed(weights), strict=True):
        result += (weight - y @ result / (s @ y)) * s
    return result


def cdist(a: np.ndarray, b: np.ndarray, metric: str) -> np.ndarray:
    """Return the "cityblock" or the "euclidean" distance of each row of a from each of b."""
    norm = partial(np.linalg.norm, ord={"cityblock": 1, "euclidean": 2}[metric], axis=1)
    return np.array([norm(row - b) for row in a])
