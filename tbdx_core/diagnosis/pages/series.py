"""One area's results across prevalence, and over the years."""

import pandas as pd
import streamlit as st

from tbdx_core.diagnosis.analysis.tables import across_prevalence
from tbdx_core.diagnosis.analysis.trends import trend
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.diagnosis.charts import lines
from tbdx_core.diagnosis.reports.measures import with_term, write_rows
from tbdx_core.widgets import blocks, exhibits

_ERRORS = ("false_positive", "false_negative")
_RATES = ("fdr", "for")
_TABLE_1 = ("sensitivity", "specificity", "ppv", "npv", "correct")


def by_prevalence(view: View) -> None:
    """With the paper's Table 1."""
    blocks.small(
        "Nobody knows what share of the people evaluated have TB, and the answer depends on it. "
        "Bands are 95% intervals, and the dotted line is your assumption."
    )
    with st.spinner("Fitting ten levels of prevalence"):
        table = across_prevalence(view.settings, view.area, (*_ERRORS, *_TABLE_1))
    exhibits.chart(
        lines.across_prevalence(table[table["measure"].isin(_ERRORS)], view.settings.prevalence),
        "False positives and missed cases at each assumed prevalence from 5% to 50%.",
        "prevalence",
    )
    rows = [
        [f"{level:.0%}", *write_rows(part)]
        for level, part in table[table["measure"].isin(_TABLE_1)].groupby("prevalence")
    ]
    blocks.table(["Prevalence", *map(with_term, _TABLE_1)], rows, "Accuracy at each prevalence")
    if view.area not in view.settings.dataset.groups:
        conflicts = table.loc[table["flag"].str.contains("data conflict"), "prevalence"]
        if len(conflicts):
            blocks.notice(f"From {conflicts.min():.0%} up, the data conflict with the assumptions.")
    exhibits.csv_download(table, "across-prevalence")


def by_year(view: View) -> None:
    if len(view.years) < 2:
        blocks.small("These data have only one year.")
        return
    with st.spinner("Fitting each year"):
        table = trend(view.settings.today, view.datasets, view.area, (*_ERRORS, *_RATES))
    blocks.small("Every year uses the same assumptions, although prevalence may well have changed.")
    for column, measures in zip(st.columns(2), (_ERRORS, _RATES), strict=True):
        with column:
            exhibits.chart(
                lines.over_years(
                    table[table["measure"].isin(measures)], view.settings.dataset.year
                ),
                "The two errors by year, with 95% intervals.",
                f"trend-{measures[0]}",
            )
    years = table.drop_duplicates("year")
    notes = [f"{when}: {why}." for why, when in _years_by(years, "caution").items() if why]
    if absent := [str(year) for year in view.years if year not in set(years["year"])]:
        notes.append(f"No estimate for {', '.join(absent)}.")
    if notes:
        blocks.notice(f"* Not comparable with {view.settings.dataset.year}:", "info", notes)
    if years["source"].nunique() > 1:
        sources = _years_by(years, "source")
        blocks.small(" ".join(f"{source}: {listed}." for source, listed in sources.items()))
    exhibits.csv_download(table, "trend")


def _years_by(years: pd.DataFrame, column: str) -> pd.Series:
    return years.groupby(column, sort=False)["year"].agg(lambda each: ", ".join(map(str, each)))
