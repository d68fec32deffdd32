"""Equations 24–26, live."""

from functools import partial

import streamlit as st
from markupsafe import Markup

from tbdx_core.base.errors import InputError
from tbdx_core.diagnosis.analysis.estimates import Estimates
from tbdx_core.diagnosis.analysis.rates import (
    WHAT_IF,
    AreaRates,
    crossing_table,
    line_points,
    point_rates,
    rates_table,
    roc_points,
    surface,
    surface_table,
)
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.diagnosis.charts.rates import error_surface, roc_crossing
from tbdx_core.diagnosis.model.measures import MEASURES
from tbdx_core.diagnosis.pages import controls, sidebar
from tbdx_core.diagnosis.reports.measures import card, marked
from tbdx_core.diagnosis.reports.sentences import place, prevalence_caveat
from tbdx_core.display.numbers import share
from tbdx_core.widgets import blocks, exhibits


def answer(view: View, results: Estimates, found: AreaRates) -> dict[str, float] | None:
    """Returns the rates at the centre of the draws, or None if that setting is impossible."""
    try:
        rates = point_rates(found.centre)
    except InputError as error:
        blocks.headline(
            "No clinicians could produce these numbers.", prevalence_caveat(view.settings)
        )
        blocks.notice(str(error))
        return None
    opening = "With these what-if values, in" if view.what_if else "In"
    wrong, missed = (marked(share(found.rates[name]).value, name) for name in ("fdr", "for"))
    blocks.headline(
        Markup(
            "{} {}, {} of the people diagnosed don't have TB, and {} of the people given the "
            "all-clear do have it."
        ).format(opening, place(results.data, view.area), wrong, missed),
        prevalence_caveat(view.settings),
        steady=True,
    )
    if found.impossible > 0.05:
        blocks.notice(
            f"In {found.impossible:.0%} of the draws no clinicians could produce this confirmed "
            "share. Those draws have them diagnose everyone, so treat the rates with caution."
        )
    return rates


def figures(view: View, results: Estimates, found: AreaRates) -> None:
    blocks.cards([card(name, estimate) for name, estimate in found.rates.items()])
    wrong, missed = (share(results.of(view.area, name)) for name in found.rates)
    blocks.small(
        f"From the paper's short formulas. The full model gives {wrong} and {missed} today."
    )


def sliders(view: View, found: AreaRates) -> None:
    assumptions, what_if = st.columns(2)
    with assumptions, st.container(gap=None):
        blocks.heading("Assumptions", "Shared with every page.")
        for name in (*sidebar.ROC, "untested"):
            sidebar.assumption_slider(view, name, f"rates-{name}")
    with what_if, st.container(gap=None):
        blocks.heading("What if", "Only for this page.")
        for name, quantity in WHAT_IF.items():
            own = round(round(found.own[name] / quantity.step) * quantity.step, 6)
            value = dict(view.what_if).get(name, min(max(own, quantity.low), quantity.high))
            controls.slider(quantity, value, partial(_what_if, name))


def _what_if(name: str, view: View, value: float) -> View:
    return view.with_what_if(name, value)


def crossing(found: AreaRates, rates: dict[str, float] | None) -> None:
    curve, line = roc_points(found.centre.curve), line_points(found.centre)
    finding = "They do not cross."
    if rates:
        finding = (
            f"They cross where clinicians find about {rates['clinical_sensitivity']:.0%} of the TB "
            f"that tests miss, and diagnose {1 - rates['clinical_specificity']:.0%} of those "
            "without it."
        )
    exhibits.chart(
        roc_crossing(curve, line, rates), f"The ROC curve and equation 26. {finding}", "crossing"
    )
    blocks.small(finding)
    exhibits.csv_download(lambda: crossing_table(found.centre), "roc")


def surfaces(view: View, results: Estimates, found: AreaRates) -> None:
    """The paper's Fig. 3."""
    data, grid = results.data, surface(found.centre)
    areas = data.areas.iloc[data.rows(data.surrounding_group(view.area))]
    areas = areas.assign(confirmed=areas["confirmed"] / (areas["confirmed"] + areas["clinical"]))
    here = float(found.centre.confirmed), float(found.centre.prevalence)
    for column, name in zip(st.columns(2), found.rates, strict=True):
        with column:
            measure = MEASURES[name]
            blocks.heading(measure.label, measure.term.capitalize())
            alt = f"{measure.label}, for each prevalence and confirmed share."
            exhibits.chart(error_surface(grid, name, here, areas), alt, f"surface-{name}")
    blocks.small(
        f"The ring is the setting above. Each tick is the confirmed share of one {data.noun}. The "
        "surfaces use central values, so they carry no interval."
    )
    with st.container(horizontal=True):
        exhibits.csv_download(lambda: surface_table(found.centre), "surfaces", "Surfaces as CSV")
        if found.centre.confirmed > found.centre.lowest_confirmed:
            exhibits.csv_download(
                lambda: rates_table(results, view.area, found), "error-rates", "Rates as CSV"
            )
