"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import say
from tbdx_core.tables.sheet import Cell, Sheet, as_cell

LARGEST_UNPACKED_MB = 500
_MOST_CELLS = 30_000_000  # calamine fills the whole rectangle out to the furthest cell

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')
# calamine gives a blank for both of these, and a blank count would be read as zero.
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]* t="e"')
_UNCOMPUTED_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"(?: s="\d+"| t="n")*><(?:\w+:)?f[^<]*(?:</(?:\w+:)?f>|/>)'
    rb"(?:<(?:\w+:)?v(?: ?/>|></(?:\w+:)?v>))?</(?:\w+:)?c>"
)
_ERRORS_UNSEEN = say(
    "In this kind of workbook, a formula error is read as a blank. If it may have any, save it as "
    ".xlsx."
)
_UNREADABLE = say(
    "The workbook cannot be opened: it is damaged, protected by a password, or not a spreadsheet. "
    "Save it again as .xlsx or as CSV."
)


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        faults = _inspect(zipfile.ZipFile(io.BytesIO(content))) if content[:2] == b"PK" else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        tables = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except InputError:
        raise
    except Exception:  # damage surfaces as any of a dozen errors, from zipfile, XML or calamine
        raise InputError(_UNREADABLE) from None
    sheets = []
    for name, table in tables.items():
        rows: list[list[Cell]] = [
            [v if type(v) is float else as_cell(v) for v in row] for row in table
        ]
        for (row, column), text in faults.get(name, {}).items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        notes = () if name in faults else (_ERRORS_UNSEEN,)
        sheets.append(Sheet(name, rows, notes, _percent_reader(content, name)))
    return sheets


def _inspect(archive: zipfile.ZipFile) -> dict[str, dict[tuple[int, int], str]]:
    """Refuse what is too large to open, and find each sheet's cells that hold no value."""
    if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED_MB * 2**20:
        raise InputError(
            say("The workbook unpacks to over the limit of {limit} MB.", limit=LARGEST_UNPACKED_MB)
        )
    faults = {}
    for name, xml in _worksheets(archive):
        columns = {column[1] for column in _FILLED_CELL.finditer(xml)}
        last_row = _last_filled_row(xml)
        if last_row * (max(map(_column_number, columns), default=0) + 1) > _MOST_CELLS:
            raise InputError(
                say(
                    "Sheet {sheet!r} spans more than the limit of {limit:,} cells. Delete any "
                    "stray cells far below or to the right of the table.",
                    sheet=name,
                    limit=_MOST_CELLS,
                )
            )
        faults[name] = {
            (int(row) - 1, _column_number(column)): text
            for pattern, text in ((_ERROR_CELL, "#ERROR"), (_UNCOMPUTED_CELL, "#UNCALCULATED"))
            for column, row in pattern.findall(xml)
        }
    return faults


def _last_filled_row(xml: bytes) -> int:
    """Rows are stored in order, so look from the end, ever further back."""
    for tail in (10**4, 10**6, len(xml)):
        if cells := deque(_FILLED_CELL.finditer(xml, max(len(xml) - tail, 0)), maxlen=1):
            return int(cells[0][2])
    return 0


def _worksheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        yield sheet.attrib["name"], archive.read("xl/" + re.sub("^/?xl/", "", targets[link]))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _percent_reader(content: bytes, sheet: str) -> Callable[[int, int], bool]:
    """calamine gives no formats, so openpyxl looks them up, the first time that one is needed."""

    @cache
    def percentages() -> set[tuple[int, int]]:
        import openpyxl

        try:
            table = openpyxl.load_workbook(io.BytesIO(content), read_only=True)[sheet]
            table.reset_dimensions()  # some programs state them wrongly
            return {
                (cell.row - 1, cell.column - 1)
                for row in table.iter_rows()
                for cell in row
                if cell.value is not None and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
            }
        except Exception:  # not .xlsx, or openpyxl is the stricter; a fraction then gets a message
            return set()

    return lambda row, column: (row, column) in percentages()
