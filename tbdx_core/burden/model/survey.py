"""Incidence from a prevalence survey (section 3). Rates are per 100,000, durations in years."""

import math

import numpy as np

from tbdx_core.base.arrays import Array
from tbdx_core.base.errors import InputError
from tbdx_core.burden.model.distributions import Beta, Gamma, SplitLogNormal, Uncertain, Uniform
from tbdx_core.burden.model.propagation import Calculation, Derived

PER = 100_000
FEWEST_TREATED = 30
YEARS_ON_TREATMENT = 0.5
LOST_BEFORE_TREATMENT = Uniform(0, 0.05)  # π: those who die or recover first
# Table 1: treated and untreated without HIV, then with it.
DURATIONS = (Uniform(0.2, 2), Uniform(1, 4), Uniform(0.01, 1), Uniform(0.01, 0.2))


def equilibrium_incidence(prevalence: Array, duration: Array) -> Array:
    """I = P / (d·(1 − P)), when as many people enter the pool of cases as leave it."""
    return prevalence / (duration * (1 - prevalence / PER))


def untreated_duration(ratio: Array, lost: Array) -> Array:
    """d = (1 − π)·(U/T)·(time on treatment)."""
    return (1 - lost) * ratio * YEARS_ON_TREATMENT


def by_ratio(prevalence: Uncertain, untreated: float, treated: float) -> dict[str, Derived]:
    """The duration and incidence implied by the survey's untreated and treated cases."""
    spread = math.sqrt(1 / untreated + 1 / treated)  # of the log of a ratio of two counts
    causes = (SplitLogNormal(untreated / treated, spread, spread), LOST_BEFORE_TREATMENT)

    def incidence(prevalence: Array, ratio: Array, lost: Array) -> Array:
        return equilibrium_incidence(prevalence, untreated_duration(ratio, lost))

    return {
        "duration": Derived(untreated_duration, *causes),
        "incidence_by_ratio": Derived(incidence, prevalence, *causes),
    }


def by_duration(prevalence: Uncertain, coverage: float, hiv: float) -> Derived:
    """Over the mean of Table 1's durations, weighted by the shares treated and with HIV."""
    weights = np.outer([1 - hiv, hiv], [coverage, 1 - coverage]).ravel()

    def incidence(prevalence: Array, *durations: Array) -> Array:
        return equilibrium_incidence(prevalence, np.average(durations, axis=0, weights=weights))

    return Derived(incidence, prevalence, *DURATIONS)


def ensemble(*rates: Beta) -> Beta | None:
    """The product of the rates' densities, or None if they are too vague to have one.

    With rate i distributed Beta(αᵢ + 1, βᵢ + 1), that is Beta(Σα + 1, Σβ + 1).
    """
    if not all(rate.exists and not rate.is_exact for rate in rates):
        return None
    shapes = np.array([rate.shapes for rate in rates])
    return Beta.from_shapes(*((shapes - 1).sum(axis=0) + 1)) if (shapes > 1).all() else None


def from_survey(
    prevalence: Uncertain,
    untreated: float,
    treated: float,
    coverage: float | None = None,
    hiv: float = 0,
) -> Calculation:
    """Both methods, and their ensemble. `coverage` is by default the survey's share treated."""
    if untreated % 1 or treated % 1:
        raise InputError("The survey's cases are counts of people, so they must be whole numbers.")
    coverage = treated / (untreated + treated) if coverage is None else coverage
    assumed = by_duration(prevalence, coverage, hiv)
    measures = by_ratio(prevalence, untreated, treated) if treated else {}
    measures["incidence_by_duration"] = assumed
    if treated < FEWEST_TREATED:
        doubt = f"With fewer than {FEWEST_TREATED} treated cases, the ratio method is unstable"
    else:
        both = (measures["incidence_by_ratio"], assumed)
        if joint := ensemble(*(Beta(each.best / PER, each.draws.std() / PER) for each in both)):
            rate = Derived(np.multiply, Gamma(PER), joint)
            return Calculation(measures | {"incidence": rate}, _disagreement(*both))
        doubt = "The two methods are too uncertain to be combined"
    return Calculation(
        measures | {"incidence": assumed},
        (f"{doubt}, so the final estimate rests on assumed durations alone.",),
    )


def _disagreement(*methods: Derived) -> tuple[str, ...]:
    _, lows, highs = zip(*(each.by_simulation() for each in methods), strict=True)
    if max(lows) <= min(highs):
        return ()
    return ("The two methods' intervals do not overlap, so do not rely on their combination.",)
