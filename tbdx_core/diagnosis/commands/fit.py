"""tbdx fit"""

from dataclasses import replace
from typing import Annotated

from typer import Argument

from tbdx_core.diagnosis.commands import options
from tbdx_core.diagnosis.commands.printing import print_estimates
from tbdx_core.diagnosis.model.prevalence import BASE_CASE
from tbdx_core.diagnosis.model.refit import DEFAULT_SEED
from tbdx_core.display.console import note, note_fit, progress_bar


def fit(
    area: Annotated[str, Argument(help="A country's code or name, or one of your own areas.")],
    file: options.File = None,
    engine: options.EngineName = None,
    year: options.Year = None,
    prevalence: options.Prevalence = str(BASE_CASE),
    spec: options.Spec = "main",
    assumptions: options.Assumptions = None,
    scenario: options.Scenario = None,
    levers: options.Levers = None,
    change: options.Change = False,
    columns: options.Columns = None,
    level: options.LevelName = None,
    register_codes: options.RegisterCodes = None,
    ages: options.Ages = None,
    sheet: options.SheetName = None,
    strict_blanks: options.StrictBlanks = False,
    seed: options.Seed = DEFAULT_SEED,
) -> None:
    """Fit one area in Stan, and print its measures as CSV. Exits 1 if the fit does not converge."""
    from tbdx_core.base.files import checksum
    from tbdx_core.diagnosis.analysis.fit_task import fit_now
    from tbdx_core.diagnosis.analysis.fresh_fits import fit_request, settings_of
    from tbdx_core.diagnosis.analysis.tables import requested_table

    dataset, notes = options.load_dataset(
        file, year, columns, strict_blanks, sheet, level, codes=register_codes, ages=ages
    )
    settings = options.settings_for(dataset, prevalence, spec, assumptions, scenario, levers, seed)
    request = fit_request(settings, dataset.find(area), engine=engine)
    with progress_bar() as report:
        stored = fit_now(request, report)
    note_fit(stored)
    fit_id = checksum(repr((request, stored.fit.engine)).encode())[:20]
    fitted = replace(settings_of(stored, fit_id, [dataset]), levers=settings.levers)
    note(stored.fit.diagnostics.verdict)
    print_estimates(requested_table(fitted, [request.area], change), notes)
