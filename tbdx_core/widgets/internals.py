"""What we use of Streamlit and Plotly that they do not promise. The app runs without any of it."""

from importlib import import_module
from pathlib import Path
from typing import Any

import plotly
import streamlit as st


def came_by_back_or_forward() -> bool:
    """If Streamlit stops saying, Back changes the page but leaves the settings."""
    context = _optional("streamlit.runtime.scriptrunner", "get_script_run_ctx")
    return bool(context and getattr(context(), "is_history_navigation", False))


@st.cache_resource(show_spinner=False)
def plotly_script_address() -> str | None:
    """Serves the plotly package's own plotly.js, which works offline and matches its figures."""
    script = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
    declare = _optional("streamlit.components.v1", "declare_component")
    if not (declare and script.is_file()):
        return None
    served = getattr(declare("plotly", script.parent), "name", None)
    return served and f"component/{served}/{script.name}?v={plotly.__version__}"


def _optional(module: str, name: str) -> Any:
    try:
        return getattr(import_module(module), name, None)
    except ImportError:
        return None
