"""One area's outcomes today: the answer, the flow, and how each step performs."""

import streamlit as st

from tbdx_core.base.interval import Estimate
from tbdx_core.diagnosis.analysis.estimates import Estimates
from tbdx_core.diagnosis.analysis.tables import estimates_table, inputs_table
from tbdx_core.diagnosis.charts.flow import FLOW_MEASURES, flow, icon_array
from tbdx_core.diagnosis.reports import key_messages
from tbdx_core.diagnosis.reports.measures import with_term, write
from tbdx_core.diagnosis.reports.sentences import prevalence_caveat
from tbdx_core.display.numbers import share, whole
from tbdx_core.widgets import blocks, exhibits

_STEPS = (
    "test_sensitivity",
    "test_specificity",
    "clinical_sensitivity",
    "clinical_specificity",
    "sensitivity",
    "specificity",
    "clinical_share_of_true_positives",
    "clinical_share_of_false_positives",
    "false_positives_per_false_negative",
)


def answer(results: Estimates, area: str) -> None:
    blocks.headline(key_messages.answer(results, area), prevalence_caveat(results.settings))
    warnings(results, area)
    with st.container():  # one element either way, so that the charts below keep their places
        blocks.cards(key_messages.headline_figures(results, area))
        if contrary := key_messages.contrary_evidence(results.settings, area):
            blocks.notice(contrary, "info")


def warnings(results: Estimates, area: str) -> None:
    found = key_messages.cautions(results, area)
    # One element either way, so that the widgets below keep their places.
    with st.container(gap="xsmall") if found else st.empty():
        for caution in found:
            blocks.notice(caution.text, "warning" if caution.is_serious else "info")


def flow_to_outcomes(results: Estimates, area: str) -> None:
    clinical = share(results.of(area, "clinical_share_of_false_positives"))
    blocks.heading(
        "What becomes of the people evaluated",
        f"Of the wrong diagnoses, {clinical} are made clinically, without a positive test. The "
        "number evaluated follows from the assumed prevalence.",
    )
    exhibits.chart(
        flow(results.several(area, FLOW_MEASURES)),
        "People evaluated, split by whether they have TB and then by their diagnosis. "
        f"{clinical.value} of wrong diagnoses are clinical.",
        "flow",
    )
    exhibits.csv_download(lambda: estimates_table(results, [area]), "estimates")


def hundred_people(results: Estimates, area: str) -> None:
    found = results.of(area, "sensitivity")
    missed = Estimate(1 - found.centre, 1 - found.hi, 1 - found.lo)
    arrays = (
        (
            "Of 100 people diagnosed",
            results.of(area, "fdr"),
            "false_positive",
            "don't have TB",
            "have TB",
        ),
        (
            "Of 100 people evaluated who have TB",
            missed,
            "false_negative",
            "are missed",
            "are diagnosed",
        ),
    )
    for column, (title, part, measure, wrong, right) in zip(st.columns(2), arrays, strict=True):
        with column:
            low, high = round(100 * part.lo), round(100 * part.hi)
            blocks.heading(title, f"Between {low} and {high} {wrong}.")
            alt = f"{title}, about {round(100 * part.centre)} {wrong}."
            exhibits.chart(icon_array(part.centre, measure, wrong, right), alt, f"icons-{measure}")


def reported(results: Estimates, area: str) -> None:
    confirmed, clinical, hiv, rapid = results.data.inputs(area)
    blocks.heading("What was reported", "The model's only inputs. The diagnoses are pulmonary.")
    blocks.table(
        [
            "Confirmed by a test",
            "Diagnosed clinically",
            "Share confirmed",
            "HIV-positive",
            "Had a rapid test",
        ],
        [
            [
                whole(confirmed),
                whole(clinical),
                *(f"{x:.1%}" for x in (confirmed / (confirmed + clinical), hiv, rapid)),
            ]
        ],
        "Reported inputs",
        text_columns=5,
    )
    exhibits.csv_download(lambda: inputs_table(results.settings, area), "reported")


def step_accuracy(results: Estimates, area: str) -> None:
    blocks.small(
        "A smear or rapid test comes first. Those who test negative are judged clinically."
    )
    blocks.table(
        ["Measure", "Estimate (95% interval)"],
        [[with_term(name), write(results.of(area, name), name)] for name in _STEPS],
        "The accuracy of each step",
    )
    exhibits.csv_download(lambda: estimates_table(results, [area], _STEPS), "steps")
