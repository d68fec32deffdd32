"""tbdx burden. Each subcommand imports what it needs only when it runs."""

from typer import Typer

from tbdx_core.burden.commands import age_sex, calculators, disruption, rebuilding, resistance

calculators.app.command()(age_sex.age_sex)
calculators.app.command()(resistance.resistance)
calculators.app.command()(disruption.disruption)
calculators.app.command()(rebuilding.precompute_model)


def add_to(app: Typer) -> None:
    app.add_typer(calculators.app, name="burden")
