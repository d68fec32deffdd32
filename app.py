"""The dashboard's entry point: `streamlit run app.py`, or `tbdx`."""

from tbdx_core.widgets.navigation import current_page

current_page().run()
