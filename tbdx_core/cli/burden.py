"""tbdx burden"""

import typer

app = typer.Typer(help="WHO burden methods.")
