"""Plotly figures that are redrawn in place.

st.plotly_chart throws a chart away and builds it again whenever its data change. That flickers,
and takes longer than the model does. The browser's half of this is static/chart.js.
"""

from pathlib import Path

import plotly
import streamlit as st
from plotly.io.json import to_json_plotly
from streamlit.components.v1 import declare_component
from streamlit.components.v2 import component

from tbdx_core.base import locations
from tbdx_core.display.chart_style import Figure
from tbdx_core.display.wording import tr

_mount = component(
    "tbdx_chart",
    js=(locations.STATIC / "chart.js").read_text(encoding="utf-8"),
    isolate_styles=False,  # Plotly puts its style sheet in the page's head
)


@st.cache_resource(show_spinner=False)
def _script_address() -> str:
    """Serves the plotly package's own plotly.js, which works offline and matches its figures."""
    served = declare_component("plotly", Path(plotly.__file__).with_name("package_data"))
    return f"component/{served.name}/plotly.min.js?v={plotly.__version__}"


def plot(figure: Figure, alt: str, key: str, clickable: bool = False) -> str | None:
    """If `clickable`, returns the `customdata` of a point in the run that follows its click."""
    data = {
        "figure": to_json_plotly(figure),
        "height": figure["layout"]["height"],
        "alt": alt,
        "failure": tr("This chart could not be drawn. Reload the page."),
        "clickable": clickable,
        "script": _script_address(),
    }
    return _mount(key=key, data=data, on_clicked_change=lambda: None).clicked
