"""From a table's cells to one record for each area and period, whatever the table's shape."""

import math
import re
from dataclasses import dataclass, field
from itertools import islice, pairwise

from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import Text, joined, plural, say
from tbdx_core.diagnosis.inputs.own.fields import COUNTS, MAY_BE_PERCENT, ZERO_IF_BLANK, is_percent
from tbdx_core.diagnosis.inputs.own.layout import Column, Layout, spread
from tbdx_core.diagnosis.inputs.own.periods import Period, parse_period
from tbdx_core.tables.numbers import (
    UNAVAILABLE,
    NumberError,
    decimal_marks,
    is_blank,
    parse_count,
    parse_number,
)
from tbdx_core.tables.sheet import Cell, as_text, at, folded
from tbdx_core.tables.totals import is_total_label

MOST_AREAS = 20_000
TOTALS_LEFT_OUT = say("Totals were left out")
_FOOTNOTE = re.compile(r"[*†#]|(source|fuente|fonte|note|nota|nb)s?\b ?[:.]", re.IGNORECASE)


@dataclass
class Record:
    row: int
    group: str
    area: str
    period: Period | None
    counts: dict[str, float] = field(default_factory=dict)  # by field; a blank has no entry
    shares: dict[str, float] = field(default_factory=dict)  # from percentages
    labels: dict[str, int] = field(default_factory=dict)  # each one read, with its row


@dataclass
class Findings:
    """Problems stop a table from being used. Notes say what was done to it."""

    problems: list[Text] = field(default_factory=list)
    rows_noted: dict[Text, list[int]] = field(default_factory=dict)

    def note(self, what: Text, *rows: int) -> None:
        self.rows_noted.setdefault(what, []).extend(rows)

    @property
    def notes(self) -> list[Text]:
        return [_with_rows(what, sorted(set(rows))) for what, rows in self.rows_noted.items()]


def _with_rows(what: Text, rows: list[int]) -> Text:
    if not rows:
        return what
    shown = joined(rows[:8], ", ")
    if len(rows) > 8:
        return say(
            "{what} (rows {rows} and {more:,} more).", what=what, rows=shown, more=len(rows) - 8
        )
    return plural("{what} (row {rows}).", "{what} (rows {rows}).", len(rows), what=what, rows=shown)


@dataclass(frozen=True)
class _Value:
    record: Record
    field: str
    label: str
    row: int
    column: Column
    cell: Cell


def read_records(layout: Layout, findings: Findings) -> list[Record]:
    _refuse_too_many_areas(layout)
    field_of = {label: name for name in COUNTS for label in layout.fields.get(name, ())}
    if layout.indicators:
        sources = layout.columns_of("value") or [c for c in layout.columns if not c.label]
        if not sources:
            findings.problems.append(
                say("No column was recognised as the indicators' value. Choose one.")
            )
    else:
        sources = [column for column in layout.columns if column.label in field_of]
    cells = {column.index: layout.cells(column) for column in sources}
    kept = _data_rows(layout, list(cells.values()), findings)
    groups, areas, indicators = (
        _filled_down(layout, columns[0], kept, findings) if columns else [""] * len(kept)
        for columns in map(layout.columns_of, ("group", "area", "indicator"))
    )
    period_columns = layout.columns_of("year")
    period_texts = [_filled_down(layout, column, kept, findings) for column in period_columns]

    records: dict[object, Record] = {}
    values = []
    for place, index in enumerate(kept):
        row, texts = layout.first_row + index + 1, [each[place] for each in period_texts]
        if any(map(is_total_label, texts)):
            findings.note(TOTALS_LEFT_OUT, row)
            continue
        period = _period(period_columns, texts)
        is_total = is_total_label(areas[place] or groups[place])
        if period_columns and period is None and not is_total and (areas[place] or any(texts)):
            given = " ".join(texts).strip()
            problem = (
                say("{given!r} is not a period within one year.", given=given)
                if given
                else say("it is blank.")
            )
            advice = say("Write a year, or a period such as 2024Q1.")
            findings.problems.append(at(row, period_columns[0].header, joined([problem, advice])))
            continue
        for column in sources:
            label = indicators[place] or column.label
            if label not in field_of:
                continue
            when = column.period or period
            # With an indicator in each row, several rows make up one record.
            key = (groups[place], areas[place], when) if layout.indicators else (row, when)
            record = records.setdefault(key, Record(row, groups[place], areas[place], when))
            if label in record.labels:
                record = records[row, when] = Record(row, groups[place], areas[place], when)
            record.labels[label] = row
            values.append(
                _Value(record, field_of[label], label, row, column, cells[column.index][index])
            )
    _read_values(layout, values, findings)
    return list(records.values())


def _refuse_too_many_areas(layout: Layout) -> None:
    columns = [column.index for field in ("area", "group") for column in layout.columns_of(field)]
    places = set()
    for row in islice(layout.sheet.rows, layout.first_row, None):
        place = tuple(as_text(row[index]) for index in columns if index < len(row))
        if row.count("") < len(row) - 1 and place and place[0] and "total" not in place[0].lower():
            places.add(place)
        if len(places) > MOST_AREAS:
            raise InputError(
                say("The table has more than the limit of {limit:,} areas.", limit=MOST_AREAS)
            )


def _data_rows(layout: Layout, counts: list[list[Cell]], findings: Findings) -> list[int]:
    """Rows below the header, counted from 0, less blank rows, footnotes and repeated headers."""
    rows, header = layout.sheet.rows[layout.first_row :], layout.sheet.rows[layout.first_row - 1]
    width = max(len(header), layout.columns[-1].index + 1)
    kept = []
    for index, row in enumerate(rows):
        number, filled = layout.first_row + index + 1, [cell for cell in row if cell != ""]
        if not filled or row == header or all(re.fullmatch(":?-{3,}:?", str(c)) for c in filled):
            continue
        numeric = sum(bool(re.fullmatch(r"[\d .,'%]+", as_text(cells[index]))) for cells in counts)
        is_footnote = _FOOTNOTE.match(as_text(filled[0])) and numeric < min(2, len(counts))
        if is_footnote or (len(filled) == 1 and not numeric):
            findings.note(say("Rows of text without counts were left out"), number)
        elif not layout.sheet.name and any(cell != "" for cell in row[width:]):
            findings.problems.append(
                say(
                    "Row {row} has more cells than the header. Put quotation marks around any name "
                    "or number that contains the separator.",
                    row=number,
                )
            )
        else:
            kept.append(index)
    return kept


def _filled_down(layout: Layout, column: Column, kept: list[int], findings: Findings) -> list[str]:
    """A column of labels. Merged cells give a label once and blanks below it, which are filled."""
    cells = layout.cells(column)
    texts = [as_text(cells[index]) for index in kept]
    given = [text for text in texts if text]
    merged = texts[:1] == given[:1] and all(a != b for a, b in pairwise(given))
    # An area's name can only span rows that something else tells apart.
    if column in layout.columns_of("area") and not {"year", "indicator"} & set(layout.fields):
        return texts
    if not merged or texts.count("") < max(1, len(texts) / 3):
        return texts
    findings.note(
        say(
            "Blanks in {column!r} were read as merged cells, and filled from above.",
            column=column.header,
        )
    )
    return spread(texts)


def _period(columns: list[Column], texts: list[str]) -> Period | None:
    """The shortest period that the cells give, alone or together (a year beside a quarter)."""
    found = [period for text in texts if (period := parse_period(text))]
    if found and all(len(period.months) == 12 for period in found):
        for column, text in zip(columns, texts, strict=True):
            if text and not parse_period(text):
                is_quarter = re.search("quarter|trim", folded(column.header)) and text.isdigit()
                return parse_period(f"{found[0].year} {'Q' if is_quarter else ''}{text}")
    return min(found, key=lambda period: len(period.months) or 11, default=None)


def _read_values(layout: Layout, values: list[_Value], findings: Findings) -> None:
    percent = {label: is_percent(label) for label in {value.label for value in values}}

    def is_share(value: _Value) -> bool:
        if value.field not in MAY_BE_PERCENT:
            return False
        is_fraction = isinstance(value.cell, float) and 0 < value.cell <= 1
        return percent[value.label] or "%" in str(value.cell) or (is_fraction and shown(value))

    def shown(value: _Value) -> bool:
        return layout.sheet.shows_percent(value.row - 1, value.column.index)

    # A blank count is read as zero, but a count that is said to be unknown must not be.
    findings.problems += [
        at(
            value.row,
            value.column.header,
            say("{cell!r} is not a count. Write one, or 0 for none.", cell=value.cell),
        )
        for value in values
        if str(value.cell).casefold() in UNAVAILABLE and value.field in ZERO_IF_BLANK
    ]
    filled = [(value, is_share(value)) for value in values if not is_blank(value.cell)]
    decimals = decimal_marks({value.cell for value, share in filled if not share})
    bare: dict[str, list[float]] = {}  # percentages that nothing but their header marks as such
    for value, share in filled:
        record = value.record
        try:
            if not share:
                # A population is often a projection, with decimals.
                whole = value.field != "population"
                count = (parse_count if whole else parse_number)(value.cell, decimals)
                record.counts[value.field] = record.counts.get(value.field, 0) + count
                continue
            number = parse_number(as_text(value.cell).strip("% "), frozenset(".,"))
            if isinstance(value.cell, float) and shown(value):
                number *= 100
            elif "%" not in str(value.cell):
                bare.setdefault(value.label, []).append(number)
            if not 0 <= number <= 100:
                raise NumberError(say("{number:g}% is not between 0% and 100%.", number=number))
            record.shares[value.field] = number / 100
        except NumberError as error:
            findings.problems.append(at(value.row, value.column.header, error.message))
            record.counts[value.field] = math.nan
    findings.problems += [
        say(
            "Column {column!r}: every value is 1 or less, so {largest:g} could mean "
            "{largest:g}% or {hundredfold:g}%. Write each with a % sign.",
            column=label,
            hundredfold=100 * max(numbers),
            largest=max(numbers),
        )
        for label, numbers in bare.items()
        if 0 < max(numbers) <= 1
    ]
