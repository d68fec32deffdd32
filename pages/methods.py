"""The model, its priors, and how it compares with the paper."""

from tbdx_core.base.messages import say
from tbdx_core.diagnosis.pages import methods, outside_data, shell
from tbdx_core.diagnosis.reports.method_notes import INDEPENDENT
from tbdx_core.widgets import blocks, exhibits

with shell.page(shows_estimates=False) as view:
    blocks.headline(say("How notifications reveal wrong diagnoses"), INDEPENDENT)
    exhibits.lazy_tabs(
        "methods",
        {
            say("The model"): methods.model,
            say("Priors"): lambda: methods.priors(view),
            say("Beside the paper"): methods.against_the_paper,
            say("Against outside data"): outside_data.show,
            say("Glossary"): methods.glossary,
            say("Credits and citation"): methods.credits,
        },
    )
