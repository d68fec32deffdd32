"""The pages, and moving between them."""

import streamlit as st

from tbdx_core import locations

# By section: each page's file in pages/, which is also its address, then its title.
# They have no icons, since Streamlit fetches a page's icon from Google for the browser's tab.
SECTIONS = {
    "": {
        "overview": "Overview",
        "country": "Country",
        "scenarios": "Scenarios",
        "error_rates": "Error rates",
    },
    "Your analysis": {
        "your_data": "Your data",
        "stan_fits": "Stan fits",
    },
    "Evidence": {
        "sensitivity": "Sensitivity",
        "methods": "Methods",
    },
    "Related methods": {
        "accuracy": "Test accuracy",
        "burden": "Burden",
    },
}
_DECLARED = "navigation_declared"


def page(name: str) -> st.Page:
    title = next(pages[name] for pages in SECTIONS.values() if name in pages)
    file = locations.PAGES / f"{name}.py"
    return st.Page(file, title=title, default=name == "overview")


def current_page() -> st.Page:
    st.session_state[_DECLARED] = True
    pages = {section: [page(name) for name in names] for section, names in SECTIONS.items()}
    return st.navigation(pages, position="top")


def ensure_navigation() -> None:
    """A link to a page of a freshly started server skips app.py. Declaring the pages ends that."""
    if not st.session_state.get(_DECLARED):
        current_page()
        st.rerun()
