"""Priors, which are normal on the probit scale and which users give as a value with a range."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from scipy.special import ndtr, ndtri

from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import say

PREVALENCE, SENSITIVITY, SPECIFICITY = "prevalence", "sensitivity", "specificity"
Z_95 = float(ndtri(0.975))

# The pattern-mixture factors of `mnar`. Each is a share of the value among verified people.
INELIGIBLE_FACTOR = "ineligible_factor"
FACTORS = ("unverified_factor", INELIGIBLE_FACTOR, "positivity_factor")


@dataclass(frozen=True)
class Prior:
    """Of the probit of a share. The default makes every share equally likely."""

    mean: float = 0.0
    sd: float = 1.0

    @classmethod
    def around(cls, value: float, lo: float, hi: float) -> "Prior":
        """mean = Φ⁻¹(value), and sd = (Φ⁻¹(hi) − Φ⁻¹(lo)) / (2 × 1.96)."""
        if not 0 < lo < value < hi < 1:
            raise InputError(
                say(
                    "A prior's value must lie inside its range, and both must lie above 0 and "
                    "below 1 (100%). That does not hold for {value:g} with a range of {lo:g} to "
                    "{hi:g}.",
                    value=value,
                    lo=lo,
                    hi=hi,
                )
            )
        return cls(float(ndtri(value)), float(ndtri(hi) - ndtri(lo)) / (2 * Z_95))

    @property
    def shares(self) -> tuple[float, float, float]:
        """The median and the 95% range: Φ(mean), and Φ(mean ∓ 1.96 sd)."""
        value, lo, hi = ndtr([self.mean + z * self.sd for z in (0, -Z_95, Z_95)]).tolist()
        return value, lo, hi


FLAT = Prior()


def prior_name(test: str, measure: str) -> str:
    return f"{test}.{measure}"


def prior_names(tests: Sequence[str]) -> list[str]:
    accuracy = [prior_name(test, each) for test in tests for each in (SENSITIVITY, SPECIFICITY)]
    return [PREVALENCE, *accuracy, *FACTORS]


def screening_priors(bacteriological: Sequence[str]) -> dict[str, Prior]:
    """For a community survey: TB is rare, and so is a false bacteriological result."""
    sd = sqrt(0.1)  # the papers' tables give variances
    return {
        PREVALENCE: Prior(-3, sd),
        **{prior_name(test, SPECIFICITY): Prior(3, sd) for test in bacteriological},
        # The 2024 paper's prior for this factor is not in its main text. Its survey found 0.1%
        # (0.0–0.4) among the ineligible, against 1.5% among the verified.
        INELIGIBLE_FACTOR: Prior.around(0.07, 0.01, 0.27),
    }
