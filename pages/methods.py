"""The model, its priors, and how it compares with the paper."""

from tbdx_core.dashboard import blocks, exhibits, shell
from tbdx_core.dashboard.sections import methods
from tbdx_core.reports.method_notes import INDEPENDENT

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
