"""Each visitor's language."""

import streamlit as st

from tbdx_core.base import language


def adopt_visitors_language() -> None:
    """The browser's, if there is a catalogue for it. Every run of a page begins with this."""
    wanted = (st.context.locale or "").partition("-")[0].lower()
    language.adopt(wanted if wanted in language.available() else language.ENGLISH)
