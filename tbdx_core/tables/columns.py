"""Tables whose columns have fixed names, as WHO's do."""

from collections import Counter
from collections.abc import Collection

import pandas as pd

from tbdx_core.base.errors import InputError
from tbdx_core.tables.numbers import NumberError, decimal_marks, parse_count
from tbdx_core.tables.sheet import Sheet, TableError, as_text, at, folded

ROWS_ABOVE_HEADER = 50


def find_header(sheets: list[Sheet], columns: Collection[str]) -> tuple[Sheet, int] | None:
    """The first sheet and row, counted from 0, that name all these columns."""
    wanted = {folded(column) for column in columns}
    for sheet in sheets:
        for index, row in enumerate(sheet.rows[:ROWS_ABOVE_HEADER]):
            if wanted <= {folded(cell) for cell in row}:
                return sheet, index
    return None


def named_columns(
    sheets: list[Sheet],
    what: str,
    required: Collection[str],
    texts: Collection[str],
    counts: Collection[str],
) -> pd.DataFrame:
    """Those of `texts` and `counts` that the table has, indexed by row number.

    Blank rows, footnotes and repeats of the header are passed over.
    """
    found = find_header(sheets, required)
    if found is None:
        raise InputError(f"This is not {what}: that has the columns {', '.join(required)}.")
    sheet, top = found
    header = sheet.rows[top]
    position = {folded(cell): index for index, cell in enumerate(header)}
    body = {
        number: row
        for number, row in enumerate(sheet.rows[top + 1 :], top + 2)
        if len(row) - row.count("") > 1 and row != header
    }
    problems = [
        f"Row {number} has {len(row)} cells, but the header has {len(header)}."
        for number, row in body.items()
        if any(cell != "" for cell in row[len(header) :])
    ]
    times = Counter(map(folded, header))
    problems += [
        f"{times[folded(column)]} columns have the header {column!r}. Rename or remove all but one."
        for column in (*texts, *counts)
        if times[folded(column)] > 1
    ]
    cells = {
        column: [row[index] if index < len(row) else "" for row in body.values()]
        for column in (*texts, *counts)
        if (index := position.get(folded(column))) is not None
    }
    table = pd.DataFrame(index=list(body))
    decimals = decimal_marks(cell for column in counts for cell in set(cells.get(column, ())))
    for column, values in cells.items():
        if column in texts:
            table[column] = pd.array([as_text(cell) for cell in values], dtype="str")
            continue
        parsed = {}
        for number, cell in zip(body, values, strict=True):
            try:
                parsed[number] = parse_count(cell, decimals)
            except NumberError as error:
                problems.append(at(number, column, str(error)))
        table[column] = pd.Series(parsed, dtype=float)
    if problems:
        raise TableError(problems)
    return table
