"""Gaussian process regression, for many outputs that share one kernel.

Output j has the prior covariance aⱼ K and the noise eⱼ N, where N is diagonal. With k the
kernel between a new input and the training inputs, the prediction is (Rasmussen and Williams
2006, doi:10.7551/mitpress/3206.001.0001, section 2.2)::

    mean     = level + aⱼ kᵀ (aⱼ K + eⱼ N)⁻¹ (y − level)
    variance = aⱼ k(x, x) − aⱼ² kᵀ (aⱼ K + eⱼ N)⁻¹ k

One eigendecomposition N^(−1/2) K N^(−1/2) = U Λ Uᵀ serves all outputs. With B = N^(−1/2) U,
the inverse is B (aⱼ Λ + eⱼ)⁻¹ Bᵀ.

Each output has its own amplitude aⱼ, so one that the inputs do not move adds no noise. Its
noise factor eⱼ is 1, unless the means scatter more than their repeats explain.
"""

from typing import Any, NamedTuple

import numpy as np

_CAUTION = 2  # on the variance of a mean, since the kernel is itself an estimate
_AMPLITUDES = np.geomspace(1e-5, 1e3, 33)  # in units of an output's variance
_NOISE_FACTORS = np.geomspace(1, 2**24, 49)
_CONVINCING = 4  # the gain in log likelihood that a noise factor over 1 must bring


class GaussianProcesses(NamedTuple):
    """Trained processes. The comments give each array in the notation above."""

    kernel: Any
    inputs: np.ndarray  # of the training, with shape (points, inputs)
    level: np.ndarray
    basis: np.ndarray  # B
    weights: np.ndarray  # a (a K + e N)⁻¹ (y − level), with shape (points, outputs)
    prior_variance: np.ndarray  # a k(x, x)
    reductions: np.ndarray  # a² / (a Λ + e), with shape (points, outputs)
    least_variance: np.ndarray  # that of `level`, and the scatter that e stands for

    def __call__(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and its variance, each with shape (points, outputs)."""
        k = self.kernel(inputs, self.inputs)
        mean = self.level + k @ self.weights
        variance = self.prior_variance - (k @ self.basis) ** 2 @ self.reductions
        return mean, _CAUTION * np.maximum(variance, 0) + self.least_variance


def fit_processes(
    kernel: Any, inputs: np.ndarray, outputs: np.ndarray, noise: np.ndarray
) -> GaussianProcesses:
    """Condition on `outputs` of shape (points, outputs). `noise` is the diagonal of N."""
    level = np.average(outputs, axis=0, weights=1 / noise)
    root = np.sqrt(noise)
    eigenvalues, eigenvectors = np.linalg.eigh(kernel(inputs) / np.outer(root, root))
    eigenvalues = np.maximum(eigenvalues, 0)
    basis = eigenvectors / root[:, None]
    projections = basis.T @ (outputs - level)

    kernel_variance = kernel.diag(inputs[:1])[0]
    choices = []
    for projection, variance in zip(projections.T, outputs.var(axis=0), strict=True):
        amplitudes = _AMPLITUDES * max(variance, noise.mean()) / kernel_variance
        choices.append(_most_likely(projection, eigenvalues, amplitudes))
    amplitude, noise_factor = np.transpose(choices)

    gains = amplitude / (np.outer(eigenvalues, amplitude) + noise_factor)
    return GaussianProcesses(
        kernel=kernel,
        inputs=inputs,
        level=level,
        basis=basis,
        weights=basis @ (gains * projections),
        prior_variance=amplitude * kernel_variance,
        reductions=gains * amplitude,
        least_variance=1 / np.sum(1 / noise) + (noise_factor - 1) * np.median(noise),
    )


def _most_likely(
    projection: np.ndarray, eigenvalues: np.ndarray, amplitudes: np.ndarray
) -> tuple[float, float]:
    """Return the a and the e with the highest marginal likelihood.

    The entries of Bᵀ (y − level) are independent Gaussians, with the variances a Λ + e.
    """
    variances = np.outer(amplitudes, eigenvalues) + _NOISE_FACTORS[:, None, None]
    cost = np.sum(projection**2 / variances + np.log(variances), axis=-1) / 2
    cost[1:] += _CONVINCING
    row, column = np.unravel_index(cost.argmin(), cost.shape)
    return float(amplitudes[column]), float(_NOISE_FACTORS[row])


def learn_kernel(
    inputs: np.ndarray, outputs: np.ndarray, noise: np.ndarray, is_discrete: np.ndarray
) -> Any:
    """Fit a Matérn kernel by marginal likelihood, to the outputs that rise above the noise."""
    from scipy.optimize import minimize
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern

    variances = outputs.var(axis=0)
    outputs = outputs[:, variances >= min(variances.max(), 1.5 * noise.mean())]
    size = max(variances.max(), noise.mean())
    smooth = Matern(np.full(len(is_discrete), 3.0), (0.1, 12), nu=2.5)
    kernel = ConstantKernel(size, (1e-2 * size, 1e3 * size)) * smooth
    if is_discrete.any():  # summaries need not be smooth from one whole number to the next
        within_a_level = RBF(np.where(is_discrete, 1e-6, 2.0), "fixed")
        kernel += ConstantKernel(1e-2 * size, (1e-7 * size, 10 * size)) * within_a_level
    process = GaussianProcessRegressor(kernel, alpha=noise, optimizer=None)
    process.fit(inputs, outputs - outputs.mean(axis=0))

    def cost(theta: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = process.log_marginal_likelihood(theta, True, clone_kernel=False)
        return -value, -gradient

    options = {"maxfun": 30, "ftol": 1e-4}
    found = minimize(cost, kernel.theta, jac=True, bounds=kernel.bounds, options=options)
    return kernel.clone_with_theta(found.x)
