"""tbdx burden. Each subcommand imports what it needs only when it runs."""

from typer import Typer

from tbdx_core.burden.commands import calculators


def add_to(app: Typer) -> None:
    app.add_typer(calculators.app, name="burden")
