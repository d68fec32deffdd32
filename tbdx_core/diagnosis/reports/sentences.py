"""Results in plain words. These are plain text, which a page or a brief must escape."""

import math

from tbdx_core.base.interval import Estimate
from tbdx_core.diagnosis.analysis.estimates import Estimates
from tbdx_core.diagnosis.analysis.harm import BreakEven
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.analysis.suggestions import Suggestion
from tbdx_core.diagnosis.inputs.dataset import ALL, Dataset
from tbdx_core.diagnosis.model.prevalence import BASE_CASE
from tbdx_core.diagnosis.model.priors import ASSUMPTIONS, PREVALENCE, SPECIFICATIONS
from tbdx_core.diagnosis.model.refit import DEFAULT_SEED
from tbdx_core.diagnosis.model.scenarios import LEVERS, TODAY, Levers, matching_preset
from tbdx_core.display.numbers import number, people, share, whole

ERRORS = {"false_positive": "wrong diagnoses", "false_negative": "missed cases"}
CREDIT = (
    "An independent implementation of van Lieshout Titan, Dodd, Cohen and Menzies, “Estimating the "
    "number of incorrect tuberculosis diagnoses in low- and middle-income countries”. Country "
    "data: World Health Organization. Neither the authors nor WHO endorse it. Not for decisions "
    "about individual patients."
)


def place(data: Dataset, area: str) -> str:
    """The area as it reads after "in"."""
    if area == ALL:
        return (
            f"{len(data.areas):,} {data.nouns}"
            if len(data.areas) > 1
            else data.areas["name"].iloc[0]
        )
    name = data.name(area)
    if data.is_countries and area in data.groups:
        if name.endswith("countries") or name.startswith("The "):
            return name[0].lower() + name[1:]
        return f"the {name}" if area in ("EMR", "WPR") else name
    return name


def where_and_when(data: Dataset, area: str) -> str:
    return f"In {place(data, area)}" + (f" in {data.year}" if data.year else "")


def prevalence_caveat(settings: Settings) -> str:
    if settings.prevalence is None:
        assumed = "They allow for any prevalence from 5% to 50% among the people evaluated."
    else:
        percent = PREVALENCE.show(settings.prevalence)
        assumed = f"They assume that {percent} of the people evaluated have TB."
    return f"Model estimates with 95% intervals, from reconstructed priors. {assumed}"


def changed_assumptions(settings: Settings) -> list[str]:
    """Each way in which the assumptions differ from the published analysis."""
    prevalence = PREVALENCE.show(settings.prevalence) if settings.prevalence else "uncertain"
    return [
        *([f"Prevalence {prevalence}"] if settings.prevalence != BASE_CASE else []),
        *([SPECIFICATIONS[settings.spec].label] if settings.spec != "main" else []),
        *(f"{ASSUMPTIONS[n].label} {ASSUMPTIONS[n].show(value)}" for n, value in settings.changes),
        *([f"Seed {settings.seed}"] if settings.seed != DEFAULT_SEED else []),
    ]


def scenario_name(levers: Levers) -> str:
    if preset := matching_preset(levers):
        return preset.label
    pulled = (f"{LEVERS[n].label} {LEVERS[n].show(value)}" for n, value in levers.pulled().items())
    return "Today" if levers == TODAY else "; ".join(pulled)


def more_or_fewer(change: Estimate, things: str) -> str:
    """`770 000 fewer false positives`, or that there is no clear change."""
    if not any(change):
        return f"no change in {things}"
    if abs(change.centre) < 1.5 and max(map(abs, change)) < 5:
        return f"hardly any change in {things}"
    if change.lo <= 0 <= change.hi:
        return f"no clear change in {things}"
    size = people(change.times(math.copysign(1, change.centre)))
    return f"{size} {'more' if change.centre > 0 else 'fewer'} {things}"


def effects(results: Estimates, area: str) -> str:
    changes = (more_or_fewer(results.of(area, name, True), words) for name, words in ERRORS.items())
    return " and ".join(changes)


def break_even_words(result: BreakEven) -> str:
    """When a scenario does less harm than today, going by its mean effects."""
    if result.weight is None:
        return "At any weight" if result.better == "always" else "At no weight"
    weight = result.weight
    if math.isinf(weight.hi):
        closed = number(Estimate(weight.centre, weight.lo, 2 * weight.centre))
        text = f"{closed.value} ({closed.interval.partition('–')[0]} or more)"
    else:
        text = str(number(weight))
    return f"At weights {result.better} {text}"


def suggestion_words(hint: Suggestion) -> str:
    if hint.evidence == "evaluated":
        evidence = f"{whole(hint.reported)} people were reported as evaluated"
    else:
        evidence = f"{hint.reported:.1%} of rapid tests were positive"
    if hint.prevalence is None:
        return f"{evidence}, which suggests nothing: {hint.problem}."
    return f"{evidence}, which suggests a prevalence of {share(hint.prevalence)}."
