"""The commands that estimate wrong diagnoses. Each imports what it needs only when it runs."""

from typer import Typer

from tbdx_core.diagnosis.commands import brief, check, estimate, evidence, fit, precompute, rates


def add_to(app: Typer) -> None:
    for command in (
        estimate.estimate,
        check.check,
        rates.rates,
        fit.fit,
        brief.brief,
        evidence.prcc,
        evidence.compare,
        precompute.precompute,
    ):
        app.command()(command)
