"""The key messages about an area, which pages and the brief both use."""

import math
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from tbdx_core.base.messages import Text
from tbdx_core.diagnosis.analysis.estimates import Estimates, estimates
from tbdx_core.diagnosis.analysis.posterior import MANY_AREAS
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.analysis.suggestions import contrary_prevalences
from tbdx_core.diagnosis.model.measures import MEASURES
from tbdx_core.diagnosis.model.priors import PREVALENCE
from tbdx_core.diagnosis.reports.measures import card, marked
from tbdx_core.diagnosis.reports.sentences import where_and_when
from tbdx_core.display.markup import Card, emphasis
from tbdx_core.display.numbers import count, people

_NOTICEABLE_SHARE = 0.01  # of a group's diagnoses, in flagged members
_WEAK_CORRELATION = 0.2


class Caution(NamedTuple):
    text: Text
    is_serious: bool


def answer(results: Estimates, area: str) -> Markup:
    def subject(measure: str, who: str) -> Markup:
        estimate = results.of(area, measure)
        if estimate.centre < 1.5:
            few = "hardly anyone" if estimate.centre < 0.5 else "about one person"
            return Markup("{}{} was").format(marked(few, measure), who)
        return Markup("about {}{} were").format(marked(people(estimate), measure), who or " people")

    return Markup("{}, {} diagnosed with TB they didn't have, and {} evaluated but missed.").format(
        where_and_when(results.data, area),
        subject("false_positive", ""),
        subject("false_negative", " with TB"),
    )


def headline_figures(results: Estimates, area: str) -> list[Card]:
    measures = ("false_positive", "false_negative", "fdr", "sensitivity")
    return [card(*each) for each in results.several(area, measures).items()]


def cautions(results: Estimates, area: str) -> list[Caution]:
    """An area's own flags. For a group, only those that touch a noticeable part of it."""
    data, found = results.data, []
    for flag, members in results.flags(area).items():
        title = flag.title_text
        if area in data.groups:
            diagnosed = data.notifications.diagnosed
            part = (
                diagnosed[data.areas.index.isin(members)].sum() / diagnosed[data.rows(area)].sum()
            )
            if part < _NOTICEABLE_SHARE:
                continue
            more = f" and {len(members) - 4:,} more" if len(members) > 4 else ""
            names = ", ".join(map(data.name, members[:4]))
            title += f" in {names}{more}, with {part:.0%} of these diagnoses"
        found.append(
            Caution(
                Markup("{} {}").format(emphasis(f"{title}."), flag.explanation), flag.is_serious
            )
        )
    if data.months_covered not in (None, 12):
        found.append(
            Caution(f"The counts cover only {data.months_covered} months of the year.", False)
        )
    return found


def contrary_evidence(settings: Settings, area: str) -> Markup | None:
    """What the answer would be, where an area's own testing data point to another prevalence."""
    levels = contrary_prevalences(settings, area)
    if not (levels and settings.prevalence):
        return None
    opening = emphasis(
        f"Testing data here point to a prevalence of {' or '.join(map(PREVALENCE.show, levels))}, "
        f"not the {PREVALENCE.show(settings.prevalence)} assumed."
    )
    is_quick = len(settings.data.members(area)) <= MANY_AREAS  # or refits would hold up the page
    refits = [estimates(settings.today.with_prevalence(each), area) for each in levels if is_quick]
    figures = ""
    if refits and not any(found.is_serious for each in refits for found in cautions(each, area)):
        wrong = " or ".join(str(count(each.of(area, "false_positive"))) for each in refits)
        figures = f"That would mean {wrong} wrong diagnoses. "
    advice = "Such data can be incomplete, so quote any figure with the prevalence that it assumes."
    return Markup("{} {}{}").format(opening, figures, advice)


def what_matters_most(prcc: pd.DataFrame, tornado: pd.DataFrame) -> Markup:
    """From one measure's tables. Only the tornado can always rank prevalence."""
    measure = MEASURES[prcc["measure"].iloc[0]]
    strong = prcc[(prcc["prcc"].abs() > _WEAK_CORRELATION) & (prcc["parameter"] != "prevalence")]
    others = [emphasis(_mid_sentence(label)) for label in strong["label"][:2]]
    parts = [Markup(" and ").join(others)] if others else []
    first = tornado.iloc[0]
    if first["parameter"] == "prevalence" and not math.isclose(first["at_low"], first["at_high"]):
        parts.insert(0, emphasis("prevalence"))
    if not parts:
        return Markup("No one assumption has much effect on the estimate of {}.").format(
            measure.term
        )
    return Markup("The estimate of {} depends most on {}.").format(
        measure.term, Markup(", then on ").join(parts)
    )


def _mid_sentence(label: str) -> str:
    plain = label.partition(" (")[0].replace(",", "")
    return plain[0].lower() + plain[1:]
