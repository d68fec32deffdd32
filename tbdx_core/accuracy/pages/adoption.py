"""The last step: a study's estimates become the diagnosis model's priors."""

import re

import streamlit as st

from tbdx_core.accuracy.analysis.adoption import ROLES, Adopted, adopted
from tbdx_core.accuracy.analysis.findings import Findings
from tbdx_core.accuracy.model.priors import SENSITIVITY
from tbdx_core.accuracy.reports import percent
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.diagnosis.pages import controls
from tbdx_core.tables.sheet import folded
from tbdx_core.widgets import blocks, navigation

_USUAL_NAMES = {"smear": "smear|microscop|frottis|bacilosc", "rdt": "xpert|ultra|truenat|lamp|rdt"}


def show(view: View, findings: Findings) -> None:
    if not findings.request.identifiability.is_answerable:
        blocks.notice("These estimates mostly reflect default priors, so they cannot be used.")
        return
    blocks.paragraph(
        "The other pages take test accuracy from studies abroad. Say which of your tests should "
        "stand in for them."
    )
    tests, priors = findings.request.patterns.tests, view.settings.priors
    chosen: list[Adopted] = []
    for column, (role, label) in zip(st.columns(len(ROLES)), ROLES.items(), strict=True):
        with column:
            likely = (
                n for n, test in enumerate(tests) if re.search(_USUAL_NAMES[role], folded(test))
            )
            if test := st.selectbox(label, tests, next(likely, None), placeholder="Leave as it is"):
                strata = _hiv_strata(findings, role, test)
                chosen += adopted(findings.answer, role, test, priors["culture_negative"], strata)
    if not chosen:
        return
    blocks.table(
        ["Assumption", "Your study", "Now", "Will become"],
        [
            [
                each.parameter.label,
                percent(each.found),
                each.parameter.show(priors[each.parameter.name]),
                each.parameter.show(each.centre),
            ]
            for each in chosen
        ],
        "The priors that will change",
    )
    assumptions = {name: value for each in chosen for name, value in each.assumptions.items()}
    if capped := [each.parameter.label for each in chosen if each.is_capped]:
        blocks.notice("Held to the range of values or spreads that the model allows:", items=capped)
    if controls.action(
        "Use these in the diagnosis model", lambda old: old.assuming(assumptions), type="primary"
    ):
        navigation.go_to("overview")
    blocks.small(
        "Each prior also takes your study's uncertainty. Your sensitivity is for all TB, and the "
        f"diagnosis model's is for the {1 - priors['culture_negative']:.0%} that it takes to be "
        "culture-positive, so it is scaled up. Tests often do worse in a community survey than "
        "among people who seek care, whom the diagnosis model describes."
    )


def _hiv_strata(findings: Findings, role: str, test: str) -> tuple[str, str]:
    keys = findings.answer.estimates
    strata = [key.stratum for key in keys if key.test == test and key.name == SENSITIVITY]
    if not any(test in affected for affected in findings.request.assumptions.effects.values()):
        return "", ""
    without, with_hiv = (
        st.selectbox(label, strata, 0, lambda name: name or "everyone", key=f"{role}-{label}")
        for label in ("People without HIV", "People with HIV")
    )
    return without, with_hiv
