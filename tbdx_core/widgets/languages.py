"""Each visitor's language: the one that they choose, or else the link's, or else the browser's."""

import os

import streamlit as st

from tbdx_core.base import language
from tbdx_core.base.messages import say
from tbdx_core.display.wording import sentence_case, tr
from tbdx_core.widgets import blocks

LANGUAGE = "language"  # the link parameter, and the selector's key


MODEL_MADE = say(
    "This translation is model-made, and no native speaker has yet reviewed it. CONTRIBUTING.md "
    "says how to correct it."
)


def adopt_visitors_language() -> None:
    """Every run of a page begins with this."""
    if st.session_state.get(LANGUAGE) not in language.available():
        st.session_state[LANGUAGE] = language.matching(st.query_params.get(LANGUAGE)) or _browsers()
    language.adopt(st.session_state[LANGUAGE])


def link_parameter() -> dict[str, list[str]]:
    """Empty unless the language was chosen, so that a shared link opens in its reader's own."""
    return {} if language.current() == _browsers() else {LANGUAGE: [language.current()]}


def selector() -> None:
    if len(codes := language.available()) > 1:
        names = {code: sentence_case(language.own_name(code)) for code in codes}
        st.selectbox(
            tr("Language"),
            codes,
            format_func=names.__getitem__,
            key=LANGUAGE,
            persist_state="session",
        )
    if language.current() != language.ENGLISH:
        blocks.small(MODEL_MADE)


def _browsers() -> str:
    wanted = os.environ.get(language.FOR_EVERYONE) or st.context.locale
    return language.matching(wanted) or language.ENGLISH
