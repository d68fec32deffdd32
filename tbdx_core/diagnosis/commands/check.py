"""tbdx check"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from tbdx_core.diagnosis.commands import options
from tbdx_core.display.console import note, print_table


def check(
    file: Annotated[Path, Argument(help="Your own table, or WHO's notification file.")],
    year: options.Year = None,
    columns: options.Columns = None,
    level: options.LevelName = None,
    sheet: options.SheetName = None,
    strict_blanks: options.StrictBlanks = False,
) -> None:
    """Print a table as it is read, as CSV. How it was read goes to standard error."""
    from tbdx_core.diagnosis.analysis.uploads import table_as_read

    dataset, notes = options.load_dataset(file, year, columns, strict_blanks, sheet, level)
    for text in notes:
        note(text)
    print_table(table_as_read(dataset))
