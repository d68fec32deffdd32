"""A visitor's background jobs of one kind: their progress, and cancel, retry, open and delete."""

import time
from collections.abc import Callable

import streamlit as st
from markupsafe import Markup

from tbdx_core.jobs.job import Job, State, Status
from tbdx_core.widgets import blocks
from tbdx_core.widgets.visitor import runner

_POLL_SECONDS = 0.7
_ENDINGS = {State.DONE: "Finished", State.FAILED: "Failed", State.CANCELLED: "Cancelled"}


def select(task: str, job: Job) -> None:
    st.session_state[f"selected-{task}"] = job.id


def selected(task: str) -> Job | None:
    """The job that was last started or opened, or else the newest."""
    jobs = runner().jobs(task)
    wanted = st.session_state.get(f"selected-{task}")
    return next((job for job in jobs if job.id == wanted), jobs[0] if jobs else None)


def show(task: str, only: Callable[[Job], bool] = lambda job: True) -> None:
    """Keeps itself up to date while any job is active, and reruns the page when one ends."""

    def current() -> dict[Job, Status]:
        return {job: job.status() for job in runner().jobs(task) if only(job)}

    def active(statuses: dict[Job, Status]) -> set[Job]:
        return {job for job, status in statuses.items() if status.is_active}

    at_first = active(current())

    @st.fragment(run_every=_POLL_SECONDS if at_first else None)
    def rows() -> None:
        statuses = current()
        if active(statuses) != at_first:
            st.rerun()
        for job, status in statuses.items():
            _row(task, job, status)

    rows()


def _row(task: str, job: Job, status: Status) -> None:
    request = job.request
    when = time.strftime("%d %b %Y, %H:%M", time.localtime(request.get("submitted", 0)))
    with st.container(
        border=True, horizontal=True, vertical_alignment="center", key=f"job-{job.id}"
    ):
        with st.container(gap=None):
            blocks.paragraph(Markup("<strong>{}</strong>").format(request.get("title", "A fit")))
            if status.is_active:
                st.progress(status.progress, status.message)
            else:
                blocks.small(f"{_ENDINGS[status.state]}, started {when}. {status.message}")
        actions: dict[str, Callable[[Job], object]] = {}
        if status.is_active:
            actions["Cancel"] = runner().cancel
        elif status.state == State.DONE:
            actions = {"Open": lambda job: select(task, job), "Delete": runner().delete}
        else:
            actions = {"Try again": runner().retry, "Delete": runner().delete}
        for label, act in actions.items():
            if st.button(label, key=f"{label}-{job.id}"):
                with blocks.reporting_errors():
                    act(job)
                    st.rerun()
