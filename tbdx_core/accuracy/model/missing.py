"""The five ways of treating people without a bacteriological result (Keter et al. 2024)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tbdx_core.accuracy.model.imputation import imputed
from tbdx_core.accuracy.model.patterns import (
    ELIGIBLE,
    INELIGIBLE,
    NEGATIVE,
    POSITIVE,
    UNSTATED,
    VERIFIED,
    Patterns,
)
from tbdx_core.base.errors import InputError

IMPUTATIONS = 20


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    help: str
    fills_gaps: bool  # or drops them, so that a composite reference standard can be formed
    keeps_groups: bool  # so that prevalence can be given among the unverified


MAR, MNAR, MICE, AS_NEGATIVE, COMPLETE_CASE = _METHODS = (
    Method(
        "mar",
        "Missing at random",
        "Untested people are like tested people with the same other results.",
        fills_gaps=False,
        keeps_groups=True,
    ),
    Method(
        "mnar",
        "Missing not at random",
        "Untested people have less TB than tested people, by factors that you assume.",
        fills_gaps=False,
        keeps_groups=True,
    ),
    Method(
        "mice",
        "Multiple imputation",
        f"Missing results are predicted from the others, {IMPUTATIONS} times over. Slower.",
        fills_gaps=True,
        keeps_groups=True,
    ),
    Method(
        "negative",
        "Counted as negative",
        "Every missing bacteriological result is taken to be negative, which misses some TB.",
        fills_gaps=True,
        keeps_groups=False,
    ),
    Method(
        "complete-case",
        "Tested people only",
        "Untested people are left out. After screening, this overstates prevalence.",
        fills_gaps=True,
        keeps_groups=False,
    ),
)
METHODS = {method.name: method for method in _METHODS}


def grouped(patterns: Patterns, bacteriological: Sequence[str]) -> Patterns:
    """Where the study does not say who was eligible, anyone with a positive result was."""
    screened_in = (patterns.results == POSITIVE).any(axis=1)
    inferred = np.where(screened_in, ELIGIBLE, INELIGIBLE)
    groups = np.where(patterns.groups == UNSTATED, inferred, patterns.groups)
    if not bacteriological:
        return replace(patterns, groups=np.full_like(groups, VERIFIED))
    is_verified = patterns.tested[:, patterns.among(bacteriological)].any(axis=1)
    return replace(patterns, groups=np.where(is_verified, VERIFIED, groups))


def treated(
    patterns: Patterns, method: Method, bacteriological: Sequence[str], rng: np.random.Generator
) -> list[Patterns]:
    """The data to fit: several versions for `mice`, else one. Gaps that remain are summed out."""
    patterns = grouped(patterns, bacteriological)
    gaps = ~patterns.tested & patterns.among(bacteriological)
    if not (method.fills_gaps and gaps.any()):
        return [patterns]
    if method is MICE:
        return [imputed(patterns, rng) for _ in range(IMPUTATIONS)]
    if method is AS_NEGATIVE:
        return [patterns.with_results(np.where(gaps, NEGATIVE, patterns.results))]
    is_complete = gaps.sum(axis=1) == 0
    if not is_complete.any():
        raise InputError(f"Nobody has all of {', '.join(bacteriological)}, so no case is complete.")
    return [patterns.only(is_complete)]
