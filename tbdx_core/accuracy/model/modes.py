"""The peaks of the posterior, where chains start.

A latent class model has many peaks, nearly all of them negligible. A chain that starts at random
can stay on one for ever, so they are searched for first, and weighed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from tbdx_core.accuracy.model.likelihood import Likelihood
from tbdx_core.accuracy.model.probit import LatentClassModel
from tbdx_core.base.arrays import Array

# The prior is multiplied by logistic(ORDERING × contrast · coefficients). That rules out the
# mirror image in which the classes are swapped, with no hard edge for the sampler to hit.
ORDERING = 5.0
_STARTS = 16
_NEGLIGIBLE = np.log(0.01)  # a peak's mass, relative to the greatest


@dataclass(frozen=True, eq=False)
class Mode:
    """A peak, with the normal approximation to the posterior around it."""

    coefficients: Array
    spread: Array  # spread @ spread.T is the covariance
    log_mass: float

    def is_near(self, coefficients: Array) -> bool:
        """Within one sd: ‖spread⁻¹ (coefficients − peak)‖ < 1."""
        return bool(
            np.linalg.norm(np.linalg.solve(self.spread, coefficients - self.coefficients)) < 1
        )


def log_posterior(
    model: LatentClassModel, likelihood: Likelihood, coefficients: Array
) -> tuple[float, Array]:
    """Up to a constant, with its gradient. That and `coefficients` are (coefficient,).

    log-likelihood − ½ Σ((coefficient − mean) / sd)² + log logistic(ORDERING × the contrast)
    """
    value, gradient = likelihood.with_gradient(coefficients)
    mean, sd = model.prior
    scores, order = (coefficients - mean) / sd, ORDERING * model.contrast @ coefficients
    return (
        value - scores @ scores / 2 + log_expit(order),
        gradient - scores / sd + ORDERING * expit(-order) * model.contrast,
    )


def find_modes(
    model: LatentClassModel, likelihood: Likelihood, rng: np.random.Generator
) -> list[Mode]:
    """The peaks that hold a real part of the posterior, greatest first."""
    (mean, sd), cost = model.prior, partial(_cost, model, likelihood)
    modes: list[Mode] = []
    for number in range(_STARTS):
        # The first start takes the tests to be good. The rest are scattered around it.
        start = mean + sd * model.contrast + min(number, 1) * rng.standard_normal(model.size)
        found = minimize(cost, start, jac=True, method="BFGS", options={"gtol": 1e-3})
        if not any(mode.is_near(found.x) for mode in modes):
            modes.append(_mode_at(found.x, model, likelihood))
    modes.sort(key=lambda mode: -mode.log_mass)
    return [mode for mode in modes if mode.log_mass - modes[0].log_mass > _NEGLIGIBLE]


def _cost(
    model: LatentClassModel, likelihood: Likelihood, coefficients: Array
) -> tuple[float, Array]:
    """Minus `log_posterior`, for a minimiser."""
    value, gradient = log_posterior(model, likelihood, coefficients)
    return -value, -gradient


def _mode_at(peak: Array, model: LatentClassModel, likelihood: Likelihood) -> Mode:
    """Laplace's approximation, with H the Hessian of the cost, (coefficient, coefficient).

    The covariance is H⁻¹, and log mass = log posterior − ½ log det H.
    """
    cost, step = partial(_cost, model, likelihood), 1e-5
    rises = [cost(peak + move)[1] - cost(peak - move)[1] for move in step * np.eye(model.size)]
    curvatures, axes = np.linalg.eigh(np.array(rises) / (2 * step))
    curvatures = curvatures.clip(min=0.5 / model.prior[1].max() ** 2)  # a ridge ends at the prior
    return Mode(peak, axes / np.sqrt(curvatures), -cost(peak)[0] - np.log(curvatures).sum() / 2)
