"""tbdx burden precompute-model"""

import pkgutil
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from tbdx_core.base import locations
from tbdx_core.base.messages import say
from tbdx_core.display.console import note, progress_bar


def precompute_model(
    model: Annotated[Literal["disruption", "age-sex", "resistance"], Argument()],
    folder: Annotated[Path, Argument(help="The inputs of WHO's 2022 report, as CSV files.")],
    output: Annotated[
        Path | None, Option(help="The folder to write. By default, the one in use.")
    ] = None,
) -> None:
    """Rebuild a model's shipped results for countries."""
    from tbdx_core.burden.store.results import write_results

    # Each is a function of the folder and a `Report`, and returns `ModelResults`.
    module = f"tbdx_core.burden.analysis.{model.replace('-', '_')}_precompute"
    with progress_bar() as report:
        results = pkgutil.resolve_name(f"{module}:precompute")(folder, report)
    path = write_results(output or locations.precomputed(), model, results)
    note(say("Wrote {path}.", path=path))
