"""The model, its priors, and how it compares with the paper."""

from tbdx_core.diagnosis.pages import methods, shell
from tbdx_core.diagnosis.reports.method_notes import INDEPENDENT
from tbdx_core.widgets import blocks, exhibits

with shell.page(shows_estimates=False) as view:
    blocks.headline("How notifications reveal wrong diagnoses", INDEPENDENT)
    exhibits.lazy_tabs(
        "methods",
        {
            "The model": methods.model,
            "Priors": lambda: methods.priors(view),
            "Beside the paper": methods.against_the_paper,
            "Glossary": methods.glossary,
            "Credits and citation": methods.credits,
        },
    )
