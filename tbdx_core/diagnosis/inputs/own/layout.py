"""Finding the table in a file, and working out which column holds what."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

from tbdx_core.base.errors import InputError, unknown
from tbdx_core.base.messages import (
    Text,
    joined,
    listed,
    say,
)
from tbdx_core.diagnosis.inputs.own.fields import (
    COUNTS,
    FIELDS,
    REQUIRED,
    choose_among,
    field_named,
    place_rank,
)
from tbdx_core.diagnosis.inputs.own.periods import Period, split_off_period
from tbdx_core.tables.columns import ROWS_ABOVE_HEADER, repeated_header
from tbdx_core.tables.sheet import Cell, Sheet, as_text, folded

_ROWS_SAMPLED = 2000  # enough to tell columns apart, while a header is still being looked for


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    label: str  # the header without its period; empty if it is only a period
    period: Period | None


@dataclass(frozen=True)
class Layout:
    """`fields` gives each field's labels: headers, or the names in an indicator column."""

    sheet: Sheet
    first_row: int  # of data, counted from 0
    columns: list[Column]
    fields: Mapping[str, Sequence[str]]
    unclear: Mapping[str, Sequence[str]]  # fields that several labels could be
    notes: tuple[Text, ...] = ()

    def columns_of(self, field: str) -> list[Column]:
        return [column for column in self.columns if column.label in self.fields.get(field, ())]

    def cells(self, column: Column, most: int | None = None) -> list[Cell]:
        rows = self.sheet.rows[self.first_row : most and self.first_row + most]
        return [row[column.index] if column.index < len(row) else "" for row in rows]

    @cached_property
    def indicators(self) -> list[str]:
        names = (as_text(cell) for c in self.columns_of("indicator")[:1] for cell in self.cells(c))
        return [name for name in dict.fromkeys(names) if name]

    @property
    def labels(self) -> list[str]:
        """All that a user may assign to a field."""
        headers = [column.label for column in self.columns if column.label]
        return list(dict.fromkeys(headers + self.indicators))

    @cached_property
    def problems(self) -> list[Text]:
        found: list[Text] = [
            say(
                "Several columns could hold {field}: {labels}. Choose which.",
                field=field,
                labels=joined(map(repr, labels), ", "),
            )
            for field, labels in self.unclear.items()
        ]
        found += [
            say(
                "No column was recognised as {field} ({meaning}). Choose one, or "
                "rename its header to {field!r}.",
                field=field,
                meaning=REQUIRED[field],
            )
            for field in REQUIRED
            if not self.fields.get(field) and field not in self.unclear
        ]
        used = Counter(label for labels in self.fields.values() for label in labels)
        found += [
            say("{label!r} is chosen for two fields.", label=label)
            for label, n in used.items()
            if n > 1
        ]
        repeats = Counter((c.label, c.period) for c in self.columns if c.label in used)
        found += [repeated_header(label, n) for (label, _), n in repeats.items() if n > 1]
        found += [
            say("Only one column can be the {field}.", field=field)
            for field in ("area", "group", "indicator", "value")
            if len(self.fields.get(field, ())) > 1
        ]
        return found

    def corrected(self, chosen: Mapping[str, Sequence[str]]) -> "Layout":
        """With these fields taken from these labels, whatever was recognised."""
        labels = {folded(label): label for label in self.labels}
        resolved = {}
        for field, given in chosen.items():
            if field not in FIELDS:
                raise unknown(say("Unknown field {given!r}."), field, FIELDS)
            for label in given:
                if label not in self.labels and folded(label) not in labels:
                    raise unknown(say("Unknown column {given!r}."), label, self.labels)
            resolved[field] = [
                each if each in self.labels else labels[folded(each)] for each in given
            ]
        return _matched(self.sheet, self.first_row, self.columns, resolved, self.notes)


def find_layout(
    sheets: list[Sheet], chosen: Mapping[str, Sequence[str]] | None = None, sheet: str | None = None
) -> Layout:
    """The likeliest table. If it has `problems`, the user has to correct it."""
    if sheet is not None:
        if sheet not in (names := [each.name for each in sheets]):
            raise unknown(say("Unknown sheet {given!r}."), sheet, names)
        sheets = [sheets[names.index(sheet)]]
    wanted = {folded(label) for labels in (chosen or {}).values() for label in labels}

    def merit(layout: Layout) -> tuple[int, bool, int, int]:
        named = len(wanted & {folded(column.label) for column in layout.columns})
        recognised = len(layout.fields) + len(layout.unclear)
        return named, not layout.problems, recognised, len(layout.columns)

    best = [max(found, key=merit) for each in sheets if (found := list(_candidates(each)))]
    if not best:
        raise InputError(
            say(
                "No table was found. It needs a row of headers, with at least area, confirmed and "
                "clinical, and a row for each area."
            )
        )
    usable = [layout for layout in best if not layout.problems]
    layout = max(usable or best, key=lambda each: merit(each)[: 1 if usable else None])
    if others := [repr(each.sheet.name) for each in usable if each is not layout]:
        note = say(
            "Sheet {sheet!r} was read, not {others}, which could be too.",
            sheet=layout.sheet.name,
            others=listed(others, "or"),
        )
        layout = replace(layout, notes=(note,))
    return layout.corrected(chosen) if chosen else layout


def _candidates(sheet: Sheet) -> Iterator[Layout]:
    """Each row that could be the header, until one is beyond doubt."""
    rows = [[as_text(cell) for cell in row] for row in sheet.rows[: ROWS_ABOVE_HEADER + 1]]
    for index, (row, below) in enumerate(zip_longest(rows[:ROWS_ABOVE_HEADER], rows[1:])):
        options = [_with_header(sheet, index + 1, row)]
        if (
            below
            and _is_upper_header(row, below)
            and _with_header(sheet, index + 2, below).problems
        ):
            both = zip_longest(
                row, spread(row + [""] * len(below))[: len(below)], below, fillvalue=""
            )
            headers = [f"{over} {low}".strip() if low else own for own, over, low in both]
            options.insert(0, _with_header(sheet, index + 2, headers))
        for layout in options:
            if len(layout.columns) >= 3:
                yield layout
                if not layout.problems:
                    return


def spread(texts: list[str]) -> list[str]:
    """Merged cells have their text in the first cell only. Repeat it in the blanks that follow."""
    last = ""
    return [last := text or last for text in texts]


def _is_upper_header(row: list[str], below: list[str]) -> bool:
    is_title = not any(row[1:])
    pairs = list(zip_longest(row, below, fillvalue=""))
    has_merged_cells = any(low and not over for over, low in pairs) or (row[:1] and not below[0])
    has_counts = any(cell[:1].isdigit() and not split_off_period(cell)[1] for cell in below)
    return bool(has_merged_cells) and not is_title and not has_counts


def _with_header(sheet: Sheet, first_row: int, headers: list[str]) -> Layout:
    columns = [Column(n, text, *split_off_period(text)) for n, text in enumerate(headers) if text]
    return _matched(sheet, first_row, columns, {})


def _matched(
    sheet: Sheet,
    first_row: int,
    columns: list[Column],
    chosen: Mapping[str, Sequence[str]],
    notes: tuple[Text, ...] = (),
) -> Layout:
    taken = {label for labels in chosen.values() for label in labels}
    free = [
        label for label in dict.fromkeys(c.label for c in columns) if label and label not in taken
    ]
    named: dict[str, list[str]] = {}
    for label in free:
        named.setdefault(field_named(label) or "", []).append(label)
    # DHIS2 gives each indicator's name, and beside it an identifier that nobody can read.
    named["indicator"] = sorted(named.get("indicator", []), key=lambda h: "n" not in h.lower())[:1]
    if any(field in named for field in ("confirmed", "clinical")):
        named["indicator"] = []
    if not chosen.get("indicator", named["indicator"]):
        named["value"] = []
    layout = Layout(sheet, first_row, columns, named | dict(chosen), {}, notes)
    for label in layout.indicators:
        if label not in taken and (field := field_named(label)) in COUNTS:
            named.setdefault(str(field), []).append(label)

    places = _places(layout, named.pop("", []), chosen)
    fields, unclear = {}, {}
    for field, labels in (named | places).items():
        if field in COUNTS and field not in chosen and len(labels) > 1:
            added = choose_among(labels)
            if added is None:
                unclear[field] = labels
            labels = added or []
        fields[field] = labels
    fields = {field: list(labels) for field, labels in (fields | dict(chosen)).items() if labels}
    return replace(layout, fields=fields, unclear=unclear)


def _places(
    layout: Layout, labels: list[str], chosen: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    ranks = {label: rank for label in labels if (rank := place_rank(label)) is not None}
    smallest_first = sorted(ranks, key=lambda label: ranks[label])[::-1]
    area = list(chosen.get("area", smallest_first[:1]))
    cells = {
        column.label: layout.cells(column, _ROWS_SAMPLED)
        for column in layout.columns
        if column.label in (*ranks, *area)
    }
    if not area or area[0] not in cells:
        return {}
    own_rank = place_rank(area[0])

    def groups_the_areas(label: str) -> bool:
        pairs = [(a, g) for a, g in zip(cells[area[0]], cells[label], strict=True) if g != ""]
        is_larger = (
            own_rank is None or 0 < ranks[label] <= own_rank or len({g for _, g in pairs}) > 1
        )
        differing = sum(a != g for a, g in pairs)
        # DHIS2's lowest numbered level repeats the unit's own name, give or take a retyped one.
        is_copy = differing <= (len(pairs) / 2 if ranks[label] % 1 else 0)
        return label != area[0] and is_larger and not is_copy

    larger = [label for label in smallest_first if own_rank is None or ranks[label] <= own_rank]
    explicit = [label for label in larger if ranks[label] == 1]  # a header that says "group"
    return {"area": area, "group": [g for g in explicit + larger if groups_the_areas(g)][:1]}
