"""What surrounds every page: the sidebar, the line that says what is on screen, and errors."""

import contextlib
from collections.abc import Iterator

import streamlit as st

from tbdx_core.base import locations
from tbdx_core.base.errors import TbdxError
from tbdx_core.diagnosis.analysis.estimates import Estimates, estimates
from tbdx_core.diagnosis.analysis.posterior import MANY_AREAS, posterior
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.diagnosis.inputs.dataset import ALL
from tbdx_core.diagnosis.model.priors import RECONSTRUCTED
from tbdx_core.diagnosis.model.scenarios import TODAY, matching_preset
from tbdx_core.diagnosis.pages import controls, sidebar, state
from tbdx_core.diagnosis.reports.sentences import CREDIT, changed_assumptions
from tbdx_core.widgets import blocks, navigation, visitor
from tbdx_core.widgets.languages import adopt_visitors_language


@contextlib.contextmanager
def page(shows_estimates: bool = True) -> Iterator[View]:
    """Wraps a page's whole body. An error that the user can put right is shown as a message."""
    adopt_visitors_language()
    navigation.ensure_navigation()
    st.set_page_config(layout="wide", page_icon=locations.STATIC / "icon.svg")
    st.logo(locations.STATIC / "logo.svg", icon_image=locations.STATIC / "icon.svg")
    st.html(locations.STATIC / "tbdx.css")
    visitor.require_sign_in()
    try:
        view, notices = state.synchronise()
        with st.sidebar, st.container(gap="xsmall"):
            sidebar.show(view)
            visitor.offer_sign_out()
            visitor.remember_browser()
            navigation.arrive_at_the_top()
        _status(view, notices, shows_estimates)
    except TbdxError as error:
        blocks.notice(str(error), "error")
        st.stop()
    with blocks.reporting_errors():
        yield view
    st.space("small")
    blocks.small(f"{CREDIT} {RECONSTRUCTED}")


def results(settings: Settings, within: str = ALL) -> Estimates:
    """`estimates`, with a progress bar where there are enough areas to need one."""
    if len(settings.data.members(within)) > MANY_AREAS:
        bar = st.empty()

        def advance(done: int, total: int) -> None:
            bar.progress(done / total, f"Fitting area {done:,} of {total:,}")

        posterior(settings, within, advance)
        bar.empty()
    return estimates(settings, within)


def say_why_left_out(view: View) -> None:
    why = view.settings.dataset.why_left_out(view.area)
    blocks.headline(why, "Choose another area or year in the sidebar.")


def _status(view: View, notices: list[str], shows_estimates: bool) -> None:
    settings, data = view.settings, view.settings.dataset
    changed = changed_assumptions(settings)
    if settings.fit:
        changed.append(f"Your Stan fit of {data.name(settings.fit.area)}")
    if settings.levers != TODAY:
        preset = matching_preset(settings.levers)
        changed.append(f"On Scenarios: {preset.label if preset else 'your own levers'}")
    if view.what_if:
        changed.append("On Error rates: what-if values")
    plain = [] if view.upload else [data.source]
    with st.container():  # always there, so that the widgets below it keep their places
        if shows_estimates and view.area not in data.left_out:
            plain.append("From " + results(settings.today, view.area).method(view.area))
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
            blocks.chips(plain, [data.source] * bool(view.upload) + changed)
            if view.upload:
                controls.action("Back to WHO's data", lambda view: view.with_upload(None))
            if changed:
                controls.action(
                    "Reset",
                    View.reset,
                    icon=":material/restart_alt:",
                    help="Return to the published assumptions and today's practice.",
                )
        for text in notices:
            blocks.notice(text)
    if shows_estimates and view.area in data.left_out:
        say_why_left_out(view)
        st.stop()
