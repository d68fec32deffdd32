"""Changes in practice: the levers, their effect, and scenarios side by side."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st
from markupsafe import Markup

from tbdx_core.diagnosis.analysis.estimates import Estimates, estimates
from tbdx_core.diagnosis.analysis.harm import HARM_WEIGHT, break_even, harm_table, net_harm
from tbdx_core.diagnosis.analysis.tables import comparison_table, scenario_table
from tbdx_core.diagnosis.analysis.view import MOST_PINS, View
from tbdx_core.diagnosis.charts import scenarios as charts
from tbdx_core.diagnosis.charts.places import ranking
from tbdx_core.diagnosis.model.scenarios import LEVERS, PRESETS, TODAY, Levers, matching_preset
from tbdx_core.diagnosis.pages import controls, shell, state
from tbdx_core.diagnosis.pages.places import for_charts
from tbdx_core.diagnosis.reports.measures import colour, marked, tick_format, with_term, write
from tbdx_core.diagnosis.reports.sentences import (
    ERRORS,
    break_even_words,
    more_or_fewer,
    place,
    prevalence_caveat,
    scenario_name,
)
from tbdx_core.display.numbers import count
from tbdx_core.widgets import blocks, exhibits

_TABLE_3 = (*ERRORS, "incorrect", "true_positive", "true_negative", "confirmed")
_TABLE_3 += ("sensitivity", "specificity", "ppv", "npv", "correct")
# Where a new test's slider starts: the prior centre of today's test.
_NEW_TEST = {
    "new_rdt_sensitivity": "rdt_sensitivity_hiv_neg",
    "new_rdt_specificity": "rdt_specificity",
}


def answer(view: View, results: Estimates) -> None:
    where = place(results.data, view.area)
    if view.settings.levers == TODAY:
        sentence = Markup("What would a change in practice do in {}?").format(where)
    else:
        wrong, missed = (
            marked(more_or_fewer(results.of(view.area, name, change=True), things), name)
            for name, things in ERRORS.items()
        )
        sentence = Markup("In {}, this would mean {} and {}.").format(where, wrong, missed)
    blocks.headline(sentence, prevalence_caveat(view.settings), steady=True)


def presets(view: View) -> None:
    preset = matching_preset(view.settings.levers)
    shown = preset.name if preset else None
    st.pills(
        "The paper's scenarios",
        list(PRESETS),
        default=shown,
        format_func=lambda name: PRESETS[name].label,
        label_visibility="collapsed",
        key=state.bind(
            "preset",
            shown,
            lambda view, name: view.with_levers(PRESETS[name].levers if name else TODAY),
        ),
    )


def levers(view: View) -> None:
    def pull(name: str, view: View, value: float | None) -> View:
        return view.with_levers(replace(view.settings.levers, **{name: value}))  # type: ignore[arg-type]

    def switch(name: str, view: View, is_on: bool) -> View:
        return pull(name, view, round(view.settings.priors[_NEW_TEST[name]], 2) if is_on else None)

    for name in sorted(LEVERS, key=_NEW_TEST.__contains__):
        value = getattr(view.settings.levers, name)
        if name in _NEW_TEST:
            label = f"A new test with another {name.rpartition('_')[2]}"
            controls.toggle(label, value is not None, partial(switch, name))
        if value is not None:
            controls.slider(LEVERS[name], value, partial(pull, name))


def effect(view: View, results: Estimates) -> None:
    area, today = view.area, results.today
    exhibits.chart(
        charts.today_and_scenario(
            {name: (today.of(area, name), results.of(area, name)) for name in ERRORS}
        ),
        "False positives and missed cases, today and under the scenario.",
        "effect",
    )
    if view.settings.levers == TODAY:
        blocks.small(
            "Pick one of the paper's scenarios, or move a lever. The same people are evaluated."
        )
    else:
        wrong, missed = (count(results.of(area, name, change=True), True) for name in ERRORS)
        blocks.small(f"Change in wrong diagnoses: {wrong}. In missed cases: {missed}.")
    # One button for both, so that it keeps the keyboard's focus.
    pulled, is_pinned = view.settings.levers, view.settings.levers in view.pins
    controls.action(
        "Unpin" if is_pinned else "Pin to compare",
        partial(View.unpinning if is_pinned else View.pinning, levers=pulled),
        key="pin",
        icon=":material/push_pin:",
        disabled=not is_pinned and (pulled == TODAY or len(view.pins) == MOST_PINS),
        help=f"Keep up to {MOST_PINS} scenarios, and see them side by side below.",
    )


def full_table(view: View, results: Estimates) -> None:
    """The paper's Table 3."""
    area = view.area
    today, scenario = (each.several(area, _TABLE_3) for each in (results.today, results))
    change = results.several(area, _TABLE_3, change=True)
    rows = [
        [with_term(n), write(today[n], n), write(scenario[n], n), write(change[n], n, change=True)]
        for n in _TABLE_3
    ]
    blocks.table(["Outcome", "Today", "Scenario", "Change"], rows, "Today beside the scenario")
    exhibits.csv_download(lambda: scenario_table(results, [area], _TABLE_3), "scenario")
    if view.settings.levers.rdt_scale_up:
        blocks.small(
            "Rapid tests lower false positives here only because clinicians are assumed to "
            "diagnose much less readily after one. On a weaker reading of that evidence, they "
            "raise them slightly."
        )


def side_by_side(view: View) -> None:
    chosen = [each for each in dict.fromkeys((*view.pins, view.settings.levers)) if each != TODAY]
    shown = dict.fromkeys((*chosen, *(preset.levers for preset in PRESETS.values())))
    results = {each: estimates(replace(view.settings, levers=each), view.area) for each in shown}
    labels = {each: _label(view, each) for each in shown}
    controls.slider(HARM_WEIGHT, view.weight, lambda view, weight: replace(view, weight=weight))
    changes = [
        charts.Change(
            labels[each], each in chosen, *(result.of(view.area, n, change=True) for n in ERRORS)
        )
        for each, result in results.items()
    ]
    blocks.table(
        ["Scenario", "Wrong diagnoses", "Missed cases", "Net harm", "Better than today"],
        [
            [
                Markup("{}<small>{}</small>").format(change.label, _detail(each, change.label)),
                count(change.false_positive, True),
                count(change.false_negative, True),
                count(net_harm(result, view.area, view.weight), True),
                break_even_words(break_even(result, view.area)),
            ]
            for change, (each, result) in zip(changes, results.items(), strict=True)
        ],
        "Each scenario's change from today",
    )
    blocks.small(
        f"Changes from today. Net harm counts each wrong diagnosis as 1 and each missed case as "
        f"{view.weight:g}, so below zero is better. The last column goes by the mean effects."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        exhibits.csv_download(
            lambda: pd.concat(
                harm_table(each, view.area, view.weight) for each in results.values()
            ),
            "scenarios-compared",
        )
        for number, pin in enumerate(view.pins, 1):
            controls.action(f"Open pin {number}", partial(View.with_levers, levers=pin))
            controls.action(
                f"Remove pin {number}", partial(View.unpinning, levers=pin), type="tertiary"
            )
    exhibits.chart(
        charts.trade_off(changes, view.weight),
        "Each scenario's change in false positives against its change in missed cases. Lower left "
        "is better.",
        "trade-off",
    )


def _label(view: View, levers: Levers) -> str:
    preset = matching_preset(levers)
    if levers in view.pins:
        return f"Pin {view.pins.index(levers) + 1}" + (f": {preset.label}" if preset else "")
    return preset.label if preset else "Your scenario"


def _detail(levers: Levers, label: str) -> str:
    return "" if scenario_name(levers) in label else scenario_name(levers)


def who_gains(view: View) -> None:
    if view.settings.levers == TODAY:
        blocks.small("Choose a scenario first.")
        return
    data = view.settings.data
    group = data.surrounding_group(view.area)
    results = shell.results(view.settings, group)
    tables = {name: comparison_table(results, group, name, change=True)[::-1] for name in ERRORS}
    for column, (name, table) in zip(st.columns(2), tables.items(), strict=True):
        with column:
            if not table["mean"].any():
                blocks.heading(f"No change in {ERRORS[name]}")
                continue
            falls = table["mean"].sum() < 0
            title = f"Largest {'falls' if falls else 'rises'} in {ERRORS[name]}"
            blocks.heading(title, data.name(group))
            top = for_charts(table[:10] if falls else table[::-1][:10], name, change=True)
            figure = ranking(top, colour(name), tick_format(name), view.area)
            exhibits.chart(figure, f"{title}: {top['name'].iloc[0]} comes first.", f"gains-{name}")
    exhibits.csv_download(lambda: pd.concat(tables.values()), "scenario-by-area")
