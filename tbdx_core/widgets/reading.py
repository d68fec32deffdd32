"""Reading a visitor's file once, however often the page runs."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from tbdx_core.base.files import checksum
from tbdx_core.tables.reading import read_sheets
from tbdx_core.tables.sheet import Sheet

Value = TypeVar("Value")


def remembered(step: str, key: object, compute: Callable[[], Value]) -> Value:
    """The session keeps each step's last result, for as long as `key` stays the same."""
    kept = st.session_state.get(f"remembered-{step}")
    if kept is None or kept[0] != key:
        kept = st.session_state[f"remembered-{step}"] = (key, compute())
    return kept[1]


def sheets_in(content: bytes) -> tuple[str, list[Sheet]]:
    """With a key that stands for this content."""
    key = checksum(content)
    return key, remembered("sheets", key, lambda: read_sheets(content))
