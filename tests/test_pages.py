"""Every page and tab without a browser, in awkward states, with each chart checked by Plotly."""

import re
from dataclasses import replace

import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from tbdx_core import locations
from tbdx_core.analysis.uploads import read_upload
from tbdx_core.analysis.view import View, from_link
from tbdx_core.dashboard import exhibits, state
from tbdx_core.dashboard.navigation import SECTIONS
from tbdx_core.inputs.table import read_sheets

PAGES = [name for pages in SECTIONS.values() for name in pages]


def linked(**parameters):
    view, problems = from_link(
        {name: [text] for name, text in parameters.items()}, View.published()
    )
    assert not problems
    return view


def own(table, area):
    return (
        linked(scenario="improved-rdt")
        .with_upload(read_upload(read_sheets(table.encode())))
        .with_area(area)
    )


VIEWS = {
    "a country in conflict, at the extremes": lambda: linked(
        area="FSM",
        prevalence="0.6",
        roc_a="0",
        untested="0.6",
        new_rdt_specificity="1",
        clinical_gain="3",
        year="2016",
    ),
    "a group, with uncertain prevalence": lambda: replace(
        linked(area="LIC", prevalence="uncertain", scenario="full-rdt", per="100k"),
        measure="incorrect",
        outcome="with_tb",
    ),
    "one area with one diagnosis and no year": lambda: own(
        "area,confirmed,clinical\nOnly,0,1", "ALL"
    ),
    "an area that one year lacks": lambda: own(
        "area,year,confirmed,clinical,population\nA,2023,9,9,\nA,2024,500,0,90000\nB,2024,7,7,", "B"
    ),
}


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
def test_a_page_shows_all_its_tabs_and_downloads(page, view, monkeypatch):
    def every_tab(name, sections):
        for show in sections.values():
            show()

    def checked_chart(figure, alt, name, opens_areas=False):
        go.Figure(figure)  # raises for any property that Plotly doesn't know
        assert alt

    def made_download(label, make, *_, **__):
        # The sidebar's two large downloads are the same on every page.
        if page == "overview" or not label.startswith(("Workbook", "Two-page")):
            assert make()

    monkeypatch.setattr(state, "_read_link", lambda *_: (view(), []))
    monkeypatch.setattr(exhibits, "lazy_tabs", every_tab)
    monkeypatch.setattr(exhibits, "chart", checked_chart)
    monkeypatch.setattr(exhibits, "download", made_download)
    app = AppTest.from_file(str(locations.PAGES / f"{page}.py"), default_timeout=120)
    app.session_state["navigation_declared"] = True
    app.run()
    assert not app.exception
    shown = "".join(element.proto.body for element in app.get("html"))
    assert '<h1 class="tbdx-headline">' in shown
    assert not re.search(r"\b(nan|inf)\b|tbdx-notice error", shown)
