"""The one shared state: a View, kept in the session and mirrored in the address bar."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from tbdx_core.base.errors import InputError, TbdxError
from tbdx_core.base.messages import Text, joined, say
from tbdx_core.diagnosis.analysis.fit_task import FitRequest
from tbdx_core.diagnosis.analysis.fresh_fits import fitted_dataset, settings_of
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.analysis.view import View, from_link, link_parameters
from tbdx_core.jobs.job import State
from tbdx_core.sampling.stored_fit import StoredFit
from tbdx_core.widgets import languages
from tbdx_core.widgets.internals import came_by_back_or_forward
from tbdx_core.widgets.visitor import runner

Edit = Callable[[View, Any], View]
OWN_DATA, FIT = "data", "fit"  # the link parameters that only a session can make sense of


@dataclass
class _Binding:
    generation: int
    value: object  # what the widget held when we last looked
    edit: Edit
    options: object


@dataclass
class _Session:
    """One plain object, because Streamlit may abandon a run at any access to its session state."""

    view: View
    notices: list[Text]
    bindings: dict[str, _Binding] = field(default_factory=dict)

    def apply(self, edit: Callable[[View], View]) -> None:
        try:
            self.view, self.notices = edit(self.view), []
        except TbdxError as error:
            self.notices = [error.message]


def _session() -> _Session:
    """With every edit that the widgets hold. A callback could be lost with an abandoned run."""
    session: _Session = st.session_state["tbdx"]
    for name, binding in list(session.bindings.items()):
        held = st.session_state.get(f"{name}-{binding.generation}", binding.value)
        if held != binding.value:
            session.apply(partial(_edited, binding.edit, held))
            binding.value = held
    return session


def _edited(edit: Edit, value: object, view: View) -> View:
    return edit(view, value)


def change(edit: Callable[[View], View]) -> None:
    """If the edit is refused, the view stays and the user is told why."""
    _session().apply(edit)


def bind(name: str, value: object, edit: Edit, options: object = None) -> str:
    """The key for a widget that shows `value`, and whose changes go through `edit`.

    When something else changes the value, the widget gets a new key. Setting the old one instead
    would let a browser that has not yet caught up send the old value back, as if it were an edit.
    The same goes for a list's `options`, since a browser sends its choice as a label.
    """
    bindings = st.session_state["tbdx"].bindings
    old = bindings.get(name)
    generation = old.generation + ((old.value, old.options) != (value, options)) if old else 0
    bindings[name] = _Binding(generation, value, edit, options)
    return f"{name}-{generation}"


def synchronise() -> tuple[View, list[Text]]:
    """The view, and what was wrong with the link or the last edit.

    The link is read on arrival and on Back or Forward. At all other times it is written.
    """
    given = {name: st.query_params.get_all(name) for name in st.query_params}
    if "tbdx" not in st.session_state:
        st.session_state["tbdx"] = _Session(*_read_link(dict(given), None))
    session = _session()
    if came_by_back_or_forward():
        session.view, session.notices = _read_link(dict(given), session.view)
    view = session.view
    wanted = link_parameters(view) | languages.link_parameter()
    if view.upload:
        wanted[OWN_DATA] = ["own"]
    if view.settings.fit:
        wanted[FIT] = [view.settings.fit.id]
    if wanted != given:
        st.query_params.from_dict(wanted)
    return view, session.notices


def _read_link(given: dict[str, list[str]], old: View | None) -> tuple[View, list[Text]]:
    wants_own_data, fit_ids = given.pop(OWN_DATA, None), given.pop(FIT, [])
    given.pop(languages.LANGUAGE, None)
    start = View.published()
    problems: list[Text] = []
    if old and old.upload:  # going back never throws away what the user brought
        start = View(Settings(old.settings.dataset), old.area, old.upload)
        given = {name: texts for name, texts in given.items() if name not in ("area", "year")}
    elif wants_own_data:
        problems.append(
            say(
                "This link was made with someone's own data, which links never carry, so WHO's "
                "data "
                "are shown. Upload the table again, or reopen a saved analysis, on the Your data "
                "page."
            )
        )
    opened, ignored = from_link(given, start)
    problems += [joined([say("Part of this link was ignored."), problem]) for problem in ignored]
    for fit_id in fit_ids:
        try:
            opened = using_fit(opened, fit_id).with_area(opened.area)
        except TbdxError as error:
            problems.append(joined([say("The link's Stan fit is not in use."), error.message]))
    return opened, problems


def using_fit(old: View, fit_id: str) -> View:
    """With the fit's area, data and assumptions, and the scenario that was on screen."""
    job = runner().find(fit_id)
    if job is None or job.status().state != State.DONE:
        raise InputError(say("It was deleted, or belongs to another visitor."))
    stored = StoredFit.from_bytes(job.result())
    request = FitRequest(**stored.request)
    if fitted_dataset(request, old.datasets) is None:
        raise InputError(
            say("It was made from other data than those on screen. Open those data first.")
        )
    settings = replace(settings_of(stored, fit_id, old.datasets), levers=old.settings.levers)
    return old.with_settings(settings).with_area(request.area)
