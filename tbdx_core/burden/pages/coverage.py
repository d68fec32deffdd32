"""An area's burden as notified, beside the same with false positives removed."""

import streamlit as st
from markupsafe import Markup

from tbdx_core.base.interval import Estimate
from tbdx_core.burden.analysis.comparison import (
    Comparison,
    published_inputs,
    with_own_incidence,
    with_published_incidence,
)
from tbdx_core.burden.charts.coverage import treated_and_untreated
from tbdx_core.burden.inputs.who import BASES
from tbdx_core.burden.model.correction import Basis
from tbdx_core.burden.reports.coverage import FIGURES, caveat, explanations, opening, written
from tbdx_core.diagnosis.analysis.estimates import Estimates
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.diagnosis.pages import outcomes, places, shell
from tbdx_core.diagnosis.reports.measures import card, marked
from tbdx_core.diagnosis.reports.sentences import where_and_when
from tbdx_core.display.markup import emphasis
from tbdx_core.display.numbers import count, share, whole
from tbdx_core.widgets import blocks, exhibits

_BASES = {Basis.SURVEY: "A prevalence survey", Basis.NOTIFICATIONS: "Notifications"}


def show(view: View) -> None:
    data = view.settings.dataset
    if view.area in data.left_out:
        shell.say_why_left_out(view)
        return
    results = shell.results(view.settings.today, view.area)
    places.invite_to_choose(view)
    # The answer leads, but depends on the controls beneath it.
    answer, choices = st.container(), st.container()
    found = None
    with choices, blocks.reporting_errors():
        found = _published(view) if published_inputs(data, view.area) else _own(view)
    with answer:
        if found:
            _comparison(found)
        else:
            _without_incidence(results, view.area)
    if found:
        _notes(found)


def _published(view: View) -> Comparison:
    country = published_inputs(view.settings.dataset, view.area).get(view.area)
    basis = _choose_basis(view.area, BASES[country.method] if country else None)
    return with_published_incidence(view.settings, view.area, basis)


def _own(view: View) -> Comparison | None:
    blocks.heading(
        "Your estimate of incidence",
        "People who fell ill with any form of TB, in the same area and period as the diagnoses.",
    )
    scope = f"{view.settings.dataset.digest}-{view.area}"
    labels = ("Incidence", "Its lower bound", "Its upper bound", "Extrapulmonary notifications")
    with st.container(horizontal=True):
        best, lo, hi, extrapulmonary = (
            st.number_input(
                label, 0, 10**9, None, width=200, key=f"{label}-{scope}", persist_state="session"
            )
            for label in labels
        )
    basis = _choose_basis(view.area, Basis.SURVEY) or Basis.SURVEY
    if best is None:
        return None
    if lo is None or hi is None:
        blocks.small("Until both bounds are given, the intervals understate the uncertainty.")
    incidence = Estimate(*(best if each is None else each for each in (best, lo, hi)))
    return with_own_incidence(view.settings, view.area, incidence, extrapulmonary or 0, basis)


def _choose_basis(area: str, usual: Basis | None) -> Basis | None:
    """A group has no usual basis, since each of its countries has its own."""
    own: dict[str, Basis | None] = {} if usual else {"Each country's own method": None}
    options = own | {label: basis for basis, label in _BASES.items()}
    chosen = st.radio(
        "Incidence comes from",
        list(options),
        list(options.values()).index(usual),
        horizontal=True,
        help="Incidence from a survey does not depend on diagnoses, so it stays. Incidence from "
        "notifications falls with them.",
        key=f"incidence-from-{area}",
        persist_state="session",
    )
    return options[chosen]


def _without_incidence(results: Estimates, area: str) -> None:
    wrong = marked(share(results.of(area, "fdr")).value, "fdr")
    blocks.headline(
        Markup(
            "{}, about {} of pulmonary diagnoses are false positives, yet they count towards "
            "treatment coverage."
        ).format(where_and_when(results.data, area), wrong),
        caveat(results.settings),
    )
    outcomes.warnings(results, area)
    blocks.cards([card(name, results.of(area, name)) for name in ("false_positive", "fdr")])
    blocks.paragraph(
        "tbdx has no WHO estimate of incidence for this area. Give your own to see coverage, "
        "incidence and deaths with false positives removed."
    )


def _comparison(found: Comparison) -> None:
    blocks.headline(_sentence(found), caveat(found.results.settings))
    if any(flag.is_serious for flag in found.results.flags(found.area)):
        outcomes.warnings(found.results, found.area)
    for text in () if found.is_pooled else found.warnings:
        blocks.notice(text)
    exhibits.chart(
        treated_and_untreated(found.figures),
        "People treated and not treated, as notified and with false positives removed. The table "
        "below has the figures.",
        "burden",
    )
    blocks.table(
        [
            "People",
            "As notified",
            Markup("Corrected<small>false positives removed</small>"),
            "Change",
        ],
        [_row(name, found) for name in FIGURES],
        "Burden as notified and with false positives removed",
    )
    exhibits.csv_download(found.table, "burden")


def _sentence(found: Comparison) -> Markup:
    """It names coverage where that moves, and otherwise incidence."""
    name = "coverage" if Basis.SURVEY in found.bases else "incidence"
    before, after = (
        f"{each.centre:.0%}" if name == "coverage" else count(each).value
        for each in (found.figures[name].as_notified, found.figures[name].corrected)
    )
    template = "{}, removing about {} false positives "
    template += "takes {} from {} to {}." if before != after else "leaves {} at about {}."
    return Markup(template).format(
        opening(found),
        marked(count(found.figures["notified"].change.times(-1)).value, "false_positive"),
        FIGURES[name].unit,
        emphasis(before),
        emphasis(after),
    )


def _row(name: str, found: Comparison) -> list[object]:
    figure, output = found.figures[name], FIGURES[name]
    is_reported = name == "notified"
    return [
        Markup("{}<small>{}</small>").format(output.label, output.unit),
        emphasis(whole(figure.as_notified.centre))
        if is_reported
        else written(figure.as_notified, output),
        written(figure.corrected, output),
        written(figure.change, output, change=True) if any(figure.change) else "None",
    ]


def _notes(found: Comparison) -> None:
    if found.is_pooled and found.warnings:
        blocks.notice("In this group:", items=found.warnings)
    source = f"False positives: from {found.results.method(found.area)}."
    rounding = "Figures are rounded according to their intervals, so they may not add up."
    texts = [*explanations(found), source, rounding]
    blocks.notice(emphasis("Before you quote these figures"), "info", texts)
