"""Clinical diagnosis: a threshold on a binormal ROC curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from tbdx_core.arrays import Draws
from tbdx_core.diagnosis.roots import solve_increasing

# The last Newton step towards a threshold. The error left is near its square, which for draws need
# only be far below their sd.
EXACTLY, ROUGHLY = 1e-10, 1e-3
_SMALLEST = 1e-15  # of a share that the threshold is solved for; doubles resolve no less near 1


@dataclass(frozen=True)
class RocCurve:
    a: Draws | float
    b: Draws | float

    def sensitivity(self, threshold: Draws) -> Draws:
        """Φ(a + b·z), where Φ(z) is the false-positive rate."""
        return ndtr(self.a + self.b * threshold)


@dataclass(frozen=True)
class Unconfirmed:
    """One stratum's people without a positive test, as shares of everyone evaluated."""

    with_tb: Draws
    without_tb: Draws
    shift: Draws | float = 0.0


class ClinicalStep:
    """The share of everyone evaluated who is diagnosed clinically, as the threshold moves.

    That is a mixture of normal distribution functions, so its probit is nearly a straight line
    and Newton's method needs only about three steps.
    """

    def __init__(self, strata: Sequence[Unconfirmed], curve: RocCurve) -> None:
        self._terms = [(s.without_tb, s.shift, 1.0) for s in strata] + [
            (s.with_tb, curve.a + curve.b * s.shift, curve.b) for s in strata
        ]
        self.everyone: Draws = np.asarray(sum(size for size, _, _ in self._terms))

    def diagnosed(self, threshold: Draws) -> Draws:
        return np.asarray(sum(size * ndtr(a + b * threshold) for size, a, b in self._terms))

    def slope(self, threshold: Draws) -> Draws:
        return np.asarray(sum(size * b * density(a + b * threshold) for size, a, b in self._terms))

    def threshold_for(self, diagnosed: Draws, tolerance: float = EXACTLY) -> Draws:
        """The threshold that diagnoses this share, which cannot be more than `everyone`."""
        goal = ndtri(np.clip(diagnosed / self.everyone, _SMALLEST, 1 - _SMALLEST))

        def residual(threshold: Draws) -> tuple[Draws, Draws]:
            probit = ndtri(np.minimum(self.diagnosed(threshold) / self.everyone, 1 - _SMALLEST))
            with np.errstate(all="ignore"):
                return probit - goal, self.slope(threshold) / self.everyone / density(probit)

        # Each term alone would give its own answer, and the mixture's lies among them.
        alone = np.array([(goal - a) / b for _, a, b in self._terms])
        start = sum(term[0] * x for term, x in zip(self._terms, alone, strict=True)) / self.everyone
        return solve_increasing(residual, start, alone.min(0), alone.max(0), tolerance)


def density(z: Draws) -> Draws:
    """The standard normal density, φ."""
    return np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)
