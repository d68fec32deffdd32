"""The dashboard's entry point: `streamlit run app.py`, or `tbdx`."""

from tbdx_core.widgets.navigation import current_page
from tbdx_core.widgets.scripts import fetch_plotly_early

page = current_page()
fetch_plotly_early()
page.run()
