"""WHO's methods on the user's own numbers, one at a time, each opening on a worked example."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

from tbdx_core.burden.analysis import tables
from tbdx_core.burden.analysis.calculators import CALCULATORS
from tbdx_core.burden.analysis.forms import Calculator, Entry, Field, Findings, Output
from tbdx_core.burden.inputs.tables import read_case_lists, read_resistance_tests
from tbdx_core.burden.model.capture_recapture import Interactions, fit_models
from tbdx_core.burden.reports.coverage import written
from tbdx_core.diagnosis.analysis.settings import pairs_text
from tbdx_core.display.markup import Card
from tbdx_core.display.numbers import count
from tbdx_core.tables.reading import frame_sheet, read_sheets
from tbdx_core.tables.sheet import Sheet
from tbdx_core.widgets import blocks, exhibits

_INTERACTIONS: dict[str, Interactions] = {
    "The best set by AIC": "best",
    "None": "none",
    "All pairs": "pairs",
}
_MOST_MODELS_SHOWN = 8
_ANSWER_AND_FORM = (2, 3)
_ROW_WIDTH, _BEST_WIDTH, _BOUND_WIDTH = 506, 260, 115  # pixels


def show() -> None:
    methods: dict[str, Callable[[], None]] = {
        each.title: partial(_form, each) for each in CALCULATORS.values()
    }
    methods["Incidence from three or more case lists"] = _case_lists
    methods["Fluoroquinolone resistance, pooled"] = _fluoroquinolone
    titles = sorted(methods, key=lambda title: not title.startswith("Incidence"))
    title = st.selectbox("Method", titles, key="burden-method", persist_state="session", width=480)
    with blocks.reporting_errors():
        methods[title]()
    blocks.small(
        "Methods of Glaziou and others, “Methods used by WHO to estimate the global burden of TB "
        "disease” (2023), with 95% intervals. These are not WHO's estimates, and the sidebar's "
        "settings do not affect them."
    )


def _form(calculator: Calculator) -> None:
    blocks.paragraph(f"{calculator.explanation} {calculator.example_source}")
    answer, form = st.columns(_ANSWER_AND_FORM, gap="medium")
    with form, st.container(gap="xsmall"):
        entries = {field.name: _entry(calculator, field) for field in calculator.fields}
        taylor = st.toggle(
            "Use WHO's Taylor series",
            key="burden-taylor",
            persist_state="session",
            help="Off, the central figure is the formula at your best estimates, and the interval "
            "is simulated. On, both come from WHO's second-order approximation, wherever it holds.",
        )
    with answer, blocks.reporting_errors():
        findings = calculator.run(entries, taylor)
        given = {
            name + suffix: value
            for name, entry in entries.items()
            for suffix, value in zip(("", "-lo", "-hi"), entry, strict=True)
            if value is not None
        }
        settings = {"inputs": pairs_text(given), "taylor": taylor}
        _findings(calculator.name, findings, calculator.outputs, settings)


def _entry(calculator: Calculator, field: Field) -> Entry:
    quantity = field.quantity
    scale = 100 if quantity.is_share else 1
    label = quantity.label + " (%)" * quantity.is_share

    def box(part: str, text: str, width: int, help: str | None = None) -> float | None:
        example = getattr(field.example, part)
        key = f"burden-{calculator.name}-{field.name}-{part}"
        # A box that starts empty can be emptied again, so the example is put in through its state.
        st.session_state.setdefault(
            key, None if example is None else float(round(example * scale, 6))
        )
        typed = st.number_input(
            text,
            float(quantity.low * scale),
            float(quantity.high * scale),
            None,
            float(quantity.step * scale),
            "%.10g",
            key,
            help,
            width=width,
            persist_state="session",
        )
        return None if typed is None else typed / scale

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        best = box(
            "best", label, _BEST_WIDTH if field.has_bounds else _ROW_WIDTH, quantity.help or None
        )
        if not field.has_bounds:
            return Entry(best)
        return Entry(
            best, box("lo", "Lower bound", _BOUND_WIDTH), box("hi", "Upper bound", _BOUND_WIDTH)
        )


def _case_lists() -> None:
    blocks.paragraph(
        "Capture–recapture estimates the cases on no list from how the lists overlap. Give each "
        "list a column, with 1 for on it and 0 for not, and count the cases with each pattern. "
        "It assumes that records are matched well, in a closed population. The example is invented."
    )
    answer, form = st.columns(_ANSWER_AND_FORM, gap="medium")
    choice = form.radio(
        "Lists that depend on each other",
        list(_INTERACTIONS),
        horizontal=True,
        key="burden-interactions",
        persist_state="session",
    )
    with form:
        read = _table("lists", tables.example_lists())
    with answer, blocks.reporting_errors():
        lists = read_case_lists(read())
        models = fit_models(lists, _INTERACTIONS[choice])
        patterns = {"".join(map(str, pattern)): cases for pattern, cases in lists.counts.items()}
        settings = {
            "lists": "; ".join(lists.names),
            "inputs": pairs_text(patterns),
            "interactions": _INTERACTIONS[choice],
        }
        _findings("lists", tables.list_findings(lists, models), tables.LIST_OUTPUTS, settings)
        with st.expander("Models compared"):
            blocks.table(
                ["Lists that depend on each other", "All cases", "AIC"],
                [
                    (tables.dependence(lists, model), count(model.total), f"{model.aic:.1f}")
                    for model in models[:_MOST_MODELS_SHOWN]
                ],
                "List models, best first",
            )
            every_model = tables.models_table(lists, models).assign(**settings)
            exhibits.csv_download(every_model, "burden-list-models", "Models as CSV")


def _fluoroquinolone() -> None:
    blocks.paragraph(
        "For each area, give the rifampicin-resistant cases tested for fluoroquinolone resistance, "
        "those found resistant, and its rifampicin-resistant incidence, which is its weight. The "
        "example is invented."
    )
    answer, form = st.columns(_ANSWER_AND_FORM, gap="medium")
    with form:
        read = _table("fluoroquinolone", tables.example_resistance_tests())
    with answer, blocks.reporting_errors():
        tests = read_resistance_tests(read())
        settings = {name: " ".join(f"{n:.0f}" for n in column) for name, column in tests.items()}
        findings = tables.resistance_findings(tests)
        _findings("fluoroquinolone", findings, tables.RESISTANCE_OUTPUTS, settings)


def _table(name: str, example: pd.DataFrame) -> Callable[[], list[Sheet]]:
    """A grid, or a file in its place. The caller reads it where its errors should appear."""
    grid = st.container()
    file = st.file_uploader("Or upload a CSV or Excel table like this", key=f"burden-{name}-file")
    exhibits.csv_download(example, f"burden-{name}-example", "Example as CSV")
    if file:
        return partial(read_sheets, file.getvalue())
    typed = grid.data_editor(
        example, num_rows="dynamic", hide_index=True, key=f"burden-{name}-grid", alt="Your table"
    )
    return lambda: [frame_sheet(typed)]


def _findings(
    name: str, findings: Findings, outputs: Mapping[str, Output], settings: Mapping[str, object]
) -> None:
    blocks.cards(
        [
            Card(outputs[measure].label, written(estimate, outputs[measure]), outputs[measure].unit)
            for measure, estimate in findings.estimates.items()
        ]
    )
    for text in findings.warnings:
        blocks.notice(text)
    for text in findings.notes:
        blocks.small(text)
    remarks = " ".join((*findings.warnings, *findings.notes))
    table = tables.findings_table(findings).assign(calculator=name, **settings, notes=remarks)
    exhibits.csv_download(table, f"burden-{name}")
