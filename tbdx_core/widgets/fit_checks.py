"""Whether a Stan fit can be trusted, and the checks behind that verdict."""

from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd
import streamlit as st

from tbdx_core.display import fit_charts as charts
from tbdx_core.display.fit_bundle import draws_table
from tbdx_core.display.numbers import whole
from tbdx_core.sampling.attempts import StanFit
from tbdx_core.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS, LARGEST_RHAT
from tbdx_core.sampling.engines import HOW_TO_GET_CMDSTAN
from tbdx_core.sampling.stored_fit import StoredFit
from tbdx_core.widgets import blocks, exhibits


def verdict(stored: StoredFit) -> None:
    fit = stored.fit
    blocks.notice(fit.diagnostics.verdict, "good" if fit.diagnostics.converged else "error")
    if stored.note:
        blocks.notice(stored.note)
    blocks.small(f"It ran on {fit.engine}. {'' if 'CmdStan' in fit.engine else HOW_TO_GET_CMDSTAN}")


def diagnostics(fit: StanFit, labels: Mapping[str, str]) -> None:
    found = fit.diagnostics
    blocks.table(
        ["Check", "What it asks", "Worst value", "Needed"],
        [
            ["R-hat", "Do the chains agree?", f"{found.rhat:.3f}", f"at most {LARGEST_RHAT}"],
            [
                "Bulk effective draws",
                "Are the means precise?",
                whole(found.ess_bulk),
                f"at least {FEWEST_EFFECTIVE_DRAWS}",
            ],
            ["Tail effective draws", "Are the limits precise?", whole(found.ess_tail), ""],
            ["Divergences", "Did the sampler lose its way?", whole(found.divergences), "none"],
        ],
        "Convergence checks",
        text_columns=2,
    )
    exhibits.csv_download(
        pd.DataFrame([asdict(found) | {"engine": fit.engine, "seed": fit.plan.seed}]), "diagnostics"
    )
    name = st.selectbox("Trace of", list(labels), len(labels) - 1, labels.__getitem__)
    exhibits.chart(
        charts.traces(fit.draws[name], labels[name]),
        "Chains that agree overlap like one band of noise.",
        "traces",
    )
    exhibits.csv_download(lambda: draws_table(fit), "draws", "Draws as CSV")
