"""Areas side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from tbdx_core.base.interval import ESTIMATE_COLUMNS, Estimate
from tbdx_core.diagnosis.analysis.estimates import Estimates
from tbdx_core.diagnosis.analysis.tables import comparison_table, estimates_table, inputs_table
from tbdx_core.diagnosis.analysis.uploads import coverage_notes
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.diagnosis.charts import places
from tbdx_core.diagnosis.inputs.flags import Flag
from tbdx_core.diagnosis.model.measures import MEASURES
from tbdx_core.diagnosis.pages import controls, state
from tbdx_core.diagnosis.reports.measures import colour, tick_format, with_term, write
from tbdx_core.display.numbers import number
from tbdx_core.widgets import blocks, exhibits, navigation

_RANKED, _TABULATED = 13, 200
_TABLE_2 = (
    "evaluated",
    "with_tb",
    "true_positive",
    "false_negative",
    "false_positive",
    "true_negative",
)


def compare(view: View, results: Estimates, with_map: bool) -> None:
    data, group = results.data, results.data.surrounding_group(view.area)
    can_be_rate = MEASURES[view.measure].kind == "count" and data.areas["population"].notna().any()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.measure_choice(
            "Compare by",
            view.measure,
            lambda view, name: replace(view, measure=name),
        )
        controls.toggle(
            "Per 100 000 people",
            view.per_population,
            lambda view, is_on: replace(view, per_population=is_on),
            disabled=not can_be_rate,
            help="For counts, where the population is known.",
        )
    as_rate = view.per_population and can_be_rate
    table = comparison_table(results, group, view.measure, per_population=as_rate)
    if table.empty:
        blocks.notice("No population is known for these areas.", "info")
        return
    labelled = for_charts(table, view.measure, as_rate=as_rate)
    hue, ticks = colour(view.measure), tick_format(view.measure)
    what = MEASURES[view.measure].label + (" per 100 000" if as_rate else "")
    has_map = with_map and data.is_countries
    columns = st.columns([3, 2]) if has_map else [st.container()]
    if has_map:
        with columns[0]:
            exhibits.chart(
                places.world_map(labelled, hue, ticks), f"{what}, by country.", "map", open_area
            )
    with columns[-1]:
        is_shown = [row < _RANKED or code == view.area for row, code in enumerate(table["area"])]
        alt = f"{what} is highest in {table['name'].iloc[0]}."
        exhibits.chart(
            places.ranking(labelled[is_shown], hue, ticks, view.area), alt, "ranking", open_area
        )
    blocks.small(" ".join(_captions(view, labelled, data.name(group), has_map)))
    exhibits.csv_download(table, "comparison")


def open_area(code: str) -> None:
    state.change(lambda view: view.opening(code))
    navigation.go_to("country")


def _captions(view: View, table: pd.DataFrame, group: str, has_map: bool) -> list[str]:
    data, codes = view.settings.dataset, table["area"].tolist()
    captions = [f"{group}: the highest {min(_RANKED, len(codes))}, with 95% intervals."]
    if view.area in codes:
        captions.append(
            f"{view.area_name} is number {codes.index(view.area) + 1} of {len(codes):,}."
        )
    captions.append(f"Click any {data.noun} to open it.")
    if (table["warning"] != "").any():
        captions.append(f"⚠ marks a doubtful estimate: open that {data.noun} to see why.")
    if has_map:
        captions.append("Grey has no estimate here. Borders imply no opinion on any territory.")
    return captions


def for_charts(
    table: pd.DataFrame, measure: str, change: bool = False, as_rate: bool = False
) -> pd.DataFrame:
    """With each estimate in words as `text`, and any serious flags as `warning`."""
    values = [Estimate(*row) for row in table[list(ESTIMATE_COLUMNS)].to_numpy().tolist()]
    return table.assign(
        text=[
            str(number(each, change) if as_rate else write(each, measure, change))
            for each in values
        ],
        warning=[
            Flag.listed(f for f in Flag.parse(text) if f.is_serious) for text in table["flag"]
        ],
    )


def outcomes_table(results: Estimates, codes: Sequence[str], name: str) -> None:
    """The paper's Table 2."""
    rows = [
        [
            results.data.name(code) + (" ⚠" if _is_doubtful(results, code) else ""),
            *(write(results.of(code, measure), measure) for measure in _TABLE_2),
        ]
        for code in codes[:_TABULATED]
    ]
    blocks.table(["Area", *map(with_term, _TABLE_2)], rows, "People with each outcome")
    if len(codes) > _TABULATED:
        blocks.small(f"The first {_TABULATED} of {len(codes):,}. The download has them all.")
    exhibits.csv_download(lambda: estimates_table(results, codes), name)


def _is_doubtful(results: Estimates, code: str) -> bool:
    return code not in results.data.groups and any(flag.is_serious for flag in results.flags(code))


def notifications(view: View) -> None:
    """The paper's Fig. 1."""
    data = view.settings.data
    group = data.surrounding_group(view.area)
    inputs = inputs_table(view.settings, group)
    blocks.small(
        f"Each circle is one {data.noun}, sized by its diagnoses. Above the dotted line, most "
        "diagnoses are clinical. A count of zero cannot be drawn on these scales."
    )
    drawn = inputs[(inputs["confirmed"] > 0) & (inputs["clinical"] > 0)]
    if len(drawn):
        figure = places.confirmed_against_clinical(drawn, not math.isnan(data.population(group)))
        exhibits.chart(
            figure, "Confirmed against clinical diagnoses, as reported.", "reported", open_area
        )
    exhibits.csv_download(inputs, "reported")
    for note in coverage_notes(data):
        blocks.small(note)


def invite_to_choose(view: View) -> None:
    """The Country page works for a group too, but people come to it for one of its members."""
    data = view.settings.dataset
    if view.area in data.groups:
        st.selectbox(
            f"Open one {data.noun}",
            sorted(data.members(view.area), key=data.name),
            None,
            data.name,
            placeholder=f"Choose one {data.noun}. Until then, this page shows the whole group.",
            label_visibility="collapsed",
            key=state.bind(
                "member",
                None,
                lambda view, code: view.opening(code or view.area),
                (data, view.area),
            ),
        )
