"""Reading a finished analysis."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st
from markupsafe import Markup

from tbdx_core.accuracy import charts
from tbdx_core.accuracy import reports as words
from tbdx_core.accuracy.analysis import tables
from tbdx_core.accuracy.analysis.findings import Answer, Findings
from tbdx_core.accuracy.model.measures import Measure
from tbdx_core.accuracy.model.missing import MNAR
from tbdx_core.accuracy.model.priors import PREVALENCE, SENSITIVITY
from tbdx_core.accuracy.pages import adoption
from tbdx_core.accuracy.reports import percent
from tbdx_core.diagnosis.analysis.view import View
from tbdx_core.display.fit_bundle import fit_bundle
from tbdx_core.display.markup import emphasis
from tbdx_core.jobs.job import Job
from tbdx_core.widgets import blocks, exhibits, fit_checks

_MOST_PATTERNS_DRAWN = 40
_ACCURACY_HEADER = (
    Markup("Finds TB<small>sensitivity</small>"),
    Markup("Clears people without TB<small>specificity</small>"),
)


def show(view: View, job: Job) -> None:
    findings = Findings.from_bytes(job.result())
    answer, name = findings.answer, job.request.get("title", "")
    if answer.fault:
        blocks.heading(name)
        blocks.notice(f"{answer.fault} {words.IF_CHAINS_DISAGREE}", "error")
        _diagnostics(findings)
        return
    prevalence = emphasis(str(percent(answer.estimates[Measure("", PREVALENCE)])))
    blocks.heading(
        Markup("An estimated {} of the people studied have TB").format(prevalence),
        f"{name}. Medians with 95% intervals.",
    )
    verdict, fits = words.agreement_verdict(answer)
    for caution in [*findings.request.cautions, *[verdict] * (not fits)]:
        blocks.notice(caution)
    sections: dict[str, Callable[[Findings], None]] = {
        "Accuracy": _accuracy,
        **({"Cut-offs": _cut_offs} if len(findings.curve) > 1 else {}),
        "Fit to the data": _agreement,
        **({"Methods side by side": _methods} if findings.others else {}),
        "Use the results": partial(adoption.show, view),
        "Diagnostics": _diagnostics,
    }
    exhibits.lazy_tabs(job.id, {tab: partial(draw, findings) for tab, draw in sections.items()})


def _download(findings: Findings, table: pd.DataFrame, name: str) -> None:
    exhibits.csv_download(table.assign(settings=" ".join(words.settings(findings))), name)


def _factors(findings: Findings) -> None:
    if factors := words.factor_priors(findings):
        opening = "Missing not at random leans on these priors, which the data cannot correct:"
        blocks.notice(opening, "info", factors)


def _accuracy(findings: Findings) -> None:
    answer = findings.answer
    accuracy = {
        words.row_name(key, findings): answer.accuracy(key.test, key.stratum)
        for key in answer.estimates
        if key.name == SENSITIVITY
    }
    left, right = st.columns(2, gap="medium")
    with left:
        alt = "Each test's sensitivity and specificity, with 95% intervals."
        exhibits.chart(charts.forest(accuracy), alt, "forest")
    with right:
        rows = [[name, *map(percent, both)] for name, both in accuracy.items()]
        blocks.table(["Test", *_ACCURACY_HEADER], rows, "Each test's accuracy")
    if answer.missing == MNAR.name:
        _factors(findings)
    left, right = st.columns(2, gap="medium")
    with left:
        blocks.notice("What was assumed:", "info", words.settings(findings))
    with right:
        groups = [
            [key.stratum or "everyone", percent(estimate)]
            for key, estimate in answer.estimates.items()
            if key.name == PREVALENCE
        ]
        blocks.table(["People", Markup("Have TB<small>prevalence</small>")], groups, "Prevalence")
    _download(findings, tables.estimates_table(answer), "accuracy")


def _cut_offs(findings: Findings) -> None:
    score = findings.request.score
    assert score is not None
    blocks.notice(words.cut_off_verdict(findings), "info")
    curve = {
        cut: each.accuracy(score.test) for cut, each in findings.curve.items() if not each.fault
    }
    left, right = st.columns(2, gap="medium")
    with left:
        alt = "The ROC curve: a lower cut-off finds more TB and raises more false alarms."
        exhibits.chart(charts.roc(curve, findings.cut_off), alt, "roc")
    with right:
        rows = [[f"{cut_off:g}", *map(percent, both)] for cut_off, both in curve.items()]
        blocks.table(["Cut-off", *_ACCURACY_HEADER], rows, "Accuracy at each cut-off")
    _download(findings, tables.curve_table(findings), "cut-offs")


def _agreement(findings: Findings) -> None:
    answer, request = findings.answer, findings.request
    verdict, fits = words.agreement_verdict(answer)
    if fits:
        blocks.notice(verdict, "good")
    blocks.table(
        ["Model", "Unknowns", "Deviance", "RMSE"],
        [
            [
                words.method_name(each, request),
                each.unknowns,
                f"{each.deviance:,.1f}",
                f"{each.rmse:.1f}",
            ]
            for each in findings.comparable
        ],
        "How well each model fits",
    )
    blocks.small(
        "Lower is better for both. Each extra unknown should lower the deviance by more than 1. "
        "RMSE is the root of the summed squared gaps between seen and expected counts."
    )
    commonest = sorted(answer.patterns, key=lambda each: -each.observed)[:_MOST_PATTERNS_DRAWN]
    blocks.heading(
        "How many people had each pattern of results",
        f"The {len(commonest)} commonest. The signs are for {', '.join(request.patterns.tests)}; a "
        "dot is a test that was not done. A cross marks a count outside the expected range.",
    )
    alt = "Seen and expected counts of each pattern of results."
    exhibits.chart(charts.observed_and_expected(commonest), alt, "patterns")
    _download(findings, tables.patterns_table(findings), "patterns")


def _methods(findings: Findings) -> None:
    request = findings.request
    named: dict[str, Answer] = {
        words.method_name(each, request): each for each in (findings.answer, *findings.others)
    }
    keys = [key for key in findings.answer.estimates if not key.stratum]
    key = keys[st.selectbox("Compare", range(len(keys)), 0, lambda n: words.measure_name(keys[n]))]
    found = {name: each.estimates[key] for name, each in named.items() if key in each.estimates}
    label = words.measure_name(key)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        alt = "The estimate by each method, with yours first."
        exhibits.chart(charts.side_by_side(found, label), alt, "methods")
    with right:
        blocks.table(["Method", label], [[n, percent(e)] for n, e in found.items()], "Each method")
    blocks.small(
        "Yours is first. A composite reference takes anyone with a positive bacteriological result "
        "to have TB, as if those tests were perfect, so it cannot say how good they are."
    )
    if failed := [f"{name}: {each.fault}" for name, each in named.items() if each.fault]:
        blocks.notice("Some methods gave no result.", items=failed)
    _factors(findings)
    _download(findings, tables.comparison_table(findings), "methods")


def _diagnostics(findings: Findings) -> None:
    fit = findings.stored.fit
    if fit.diagnostics.converged:
        fit_checks.verdict(findings.stored)
    # The last is shown first, and the first is the one for prevalence.
    fit_checks.diagnostics(fit, {name: name for name in reversed(fit.draws)})
    exhibits.download(
        "Draws, code, data and seed",
        lambda: fit_bundle(fit, {"summary": tables.estimates_table(findings.answer)}),
        "tbdx-accuracy-fit.zip",
        "application/zip",
    )
