"""From records to a checked dataset for each year."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import Text, in_english, joined, plural, say
from tbdx_core.diagnosis.inputs.dataset import ALL, Dataset, Group, LeftOut
from tbdx_core.diagnosis.inputs.flags import Flag
from tbdx_core.diagnosis.inputs.names import ALL_AREAS, OWN_SOURCE
from tbdx_core.diagnosis.inputs.own.fields import ZERO_IF_BLANK
from tbdx_core.diagnosis.inputs.own.layout import Layout
from tbdx_core.diagnosis.inputs.own.records import TOTALS_LEFT_OUT, Findings, Record, read_records
from tbdx_core.diagnosis.inputs.who import FEWEST_DIAGNOSES
from tbdx_core.tables.numbers import LARGEST_COUNT
from tbdx_core.tables.sheet import TableError, as_text, at, folded
from tbdx_core.tables.totals import is_total_label, mentions_total

if TYPE_CHECKING:  # its geometry library is loaded only where there are boundaries
    from tbdx_core.diagnosis.inputs.boundaries.own_map import OwnMap

_NO_COLUMN = {
    "hiv_positive": say("No column gives the number HIV-positive, so it is taken to be zero."),
    "rapid_tested": say(
        "No column gives the number tested with a rapid test, so it is taken to be zero."
    ),
}
_DIAGNOSES = ("confirmed", "clinical")
_SHARES = {
    "hiv_positive": (
        "hiv_share",
        Flag.NO_HIV_DATA,
        say("{part:,.0f} HIV-positive is more than the {notified:,.0f} notified."),
    ),
    "rapid_tested": (
        "rdt_share",
        Flag.NO_RDT_DATA,
        say("{part:,.0f} tested with a rapid test is more than the {notified:,.0f} notified."),
    ),
}
_ABOUT_A_PERSON = {"age", "edad", "idade", "sex", "sexe", "sexo", "gender", "patient", "paciente"}
_YES_OR_NO = {"yes", "no", "y", "n", "oui", "non", "si", "sim", "nao", "true", "false"}


@dataclass(frozen=True)
class Upload:
    datasets: tuple[Dataset, ...]  # one a year, earliest first
    notes: tuple[Text, ...] = ()
    own_map: "OwnMap | None" = None

    def dataset(self, year: int | None = None) -> Dataset:
        """The latest year's, by default."""
        for dataset in reversed(self.datasets):
            if year in (None, dataset.year):
                return dataset
        years = ", ".join(str(dataset.year) for dataset in self.datasets if dataset.year)
        if not years:
            raise InputError(
                say("The file has no data for {year}. It has no column of years.", year=year)
            )
        raise InputError(
            say("The file has no data for {year}. It has {years}.", year=year, years=years)
        )


def read_areas(layout: Layout, strict_blanks: bool = False) -> Upload:
    """Raises a TableError with every problem that it finds."""
    if _lists_patients(layout):
        raise TableError(
            [
                say(
                    "This looks like a list of patients, one to a row. tbdx needs counts: one row "
                    "for each area, with its numbers of confirmed and clinical diagnoses."
                )
            ]
        )
    if layout.problems:
        raise TableError(layout.problems)
    findings = Findings()
    records = _without_totals(read_records(layout, findings), findings)
    years: dict[int | None, dict[tuple[str, str], list[Record]]] = defaultdict(dict)
    spelling: dict[str, str] = {}
    for record in records:
        if not record.area:
            column = layout.fields["area"][0]
            findings.problems.append(at(record.row, column, say("there are counts but no name.")))
            continue
        group, area = (
            spelling.setdefault(name.casefold().replace("’", "'"), name)
            for name in (record.group, record.area)
        )
        year = record.period.year if record.period else None
        years[year].setdefault((group, area), []).append(record)

    codes = _codes(dict.fromkeys(place for places in years.values() for place in places))
    datasets = [
        dataset
        for year in sorted(years, key=lambda year: year or 0)
        if (dataset := _dataset(year, years[year], codes, layout, strict_blanks, findings))
    ]
    if findings.problems or not datasets:
        raise TableError(findings.problems or [say("The table has no area with any diagnoses.")])
    for field, note in _NO_COLUMN.items():
        if field not in layout.fields:
            findings.note(note)
    return Upload(tuple(datasets), (*layout.sheet.notes, *layout.notes, *findings.notes))


def borrowing(upload: Upload, lender: Text, hiv_share: float, rdt_share: float) -> Upload:
    """With these shares wherever the table gave none."""

    def filled(dataset: Dataset) -> Dataset:
        areas = dataset.areas.copy()
        for (column, flag, _), share in zip(_SHARES.values(), (hiv_share, rdt_share), strict=True):
            areas.loc[[flag in flags for flags in dataset.flags.values()], column] = share
        lacking = [flag for _, flag, _ in _SHARES.values()]
        areas["flag"] = [
            Flag.listed(dict.fromkeys(Flag.BORROWED if flag in lacking else flag for flag in flags))
            for flags in dataset.flags.values()
        ]
        return replace(dataset, areas=areas)

    notes = [note for note in upload.notes if note not in _NO_COLUMN.values()]
    return Upload(
        tuple(map(filled, upload.datasets)),
        (*notes, say("Missing shares are those of {country}.", country=lender)),
    )


def _lists_patients(layout: Layout) -> bool:
    columns = [column for field in _DIAGNOSES for column in layout.columns_of(field)]
    answers = {folded(cell) for column in columns for cell in layout.cells(column, 500)}
    personal = any(_ABOUT_A_PERSON & set(folded(c.header).split()) for c in layout.columns)
    if not columns:
        return personal and not layout.indicators
    areas = [as_text(cell) for c in layout.columns_of("area") for cell in layout.cells(c, 500)]
    repeats = len(areas) > 2 * len(set(areas)) and "year" not in layout.fields
    words = answers - {"", "0", "1"}
    return words <= _YES_OR_NO and (personal or repeats or bool(words))


def _sum(records: Iterable[Record]) -> tuple[float, ...]:
    counts = [[record.counts.get(field, 0) for field in _DIAGNOSES] for record in records]
    return tuple(map(sum, zip(*counts, strict=True))) or (0, 0)


def _without_totals(records: list[Record], findings: Findings) -> list[Record]:
    """A total is known by its label, or else by being the sum of the rows that it stands among."""
    groups = frozenset(folded(group) for group in {record.group for record in records})

    def by_group(record: Record) -> object:
        return record.period, record.group

    def by_period(record: Record) -> object:
        return record.period

    kept: list[Record] = []
    totals: list[Record] = []
    for record in records:
        labelled = is_total_label(record.area or record.group, groups)
        (totals if labelled else kept).append(record)
    for key in (by_group, by_period):
        among = defaultdict(list)
        for record in kept:
            among[key(record)].append(record)
        kept = []
        for together in among.values():
            half = tuple(count / 2 for count in _sum(together))
            for record in together:
                hinted = record.area in ("", record.group) or mentions_total(record.area)
                # Without a hint, small counts could add up by chance.
                convincing = len(together) > 1 if hinted else len(together) > 3 and min(half) >= 50
                is_total = convincing and sum(half) > 0 and _sum([record]) == half
                (totals if is_total else kept).append(record)
                half = (0, 0) if is_total else half
    if totals:
        findings.note(TOTALS_LEFT_OUT, *(record.row for record in totals))
    return sorted((r for r in kept if r.area or r.counts), key=lambda record: record.row)


def _codes(places: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """An area goes by its name, with its group's in brackets where the name alone is not enough."""
    places = list(places)
    uses = Counter([ALL, *{group for group, _ in places}, *(area for _, area in places)])
    return {
        (group, area): area if uses[area] == 1 else f"{area} ({group or 'no group'})"
        for group, area in places
    }


def _dataset(
    year: int | None,
    places: dict[tuple[str, str], list[Record]],
    codes: dict[tuple[str, str], str],
    layout: Layout,
    strict_blanks: bool,
    findings: Findings,
) -> Dataset | None:
    rows, left_out, members = {}, {}, defaultdict(list)
    for (group, area), records in places.items():
        code, records = codes[group, area], _without_overlap(records, layout, findings)
        filled = [record for record in records if record.counts]
        blank = [r.row for r in filled if any(field not in r.counts for field in _DIAGNOSES)]
        if strict_blanks and blank:
            left_out[code] = LeftOut(
                code, say("a count of confirmed or clinical diagnoses is blank"), True
            )
        elif sum(_sum(records)) == 0:
            left_out[code] = LeftOut(code, say("it has no pulmonary diagnoses"))
        else:
            parent = f"{group} (group)" if group == ALL else group
            rows[code] = {"name": code, "parent": parent} | _inputs(filled, layout, findings)
            members[parent].append(code)
            continue
        findings.note(
            say("An area was left out because {reason}", reason=left_out[code].reason),
            records[0].row,
        )
    if not rows:
        return None

    periods = [record.period for records in places.values() for record in records if record.period]
    months = len(frozenset().union(*(period.months for period in periods))) or None
    if months not in (None, 12):
        findings.note(
            plural(
                "{year} has only {count} month, so its counts are for part of a year.",
                "{year} has only {count} months, so its counts are for part of a year.",
                months or 0,
                year=year,
            )
        )
    groups = {name: Group(name, tuple(codes)) for name, codes in members.items() if name}
    return Dataset(
        source=in_english(OWN_SOURCE),
        year=year,
        areas=pd.DataFrame.from_dict(rows, orient="index").rename_axis("area"),
        groups={ALL: Group(in_english(ALL_AREAS), tuple(rows))} | groups,
        left_out=left_out,
        is_countries=False,
        months_covered=months,
    )


def _without_overlap(records: list[Record], layout: Layout, findings: Findings) -> list[Record]:
    """One area's records for one year. A whole year beside its own quarters is their total."""
    whole = [record for record in records if record.period and len(record.period.months) == 12]
    parts = [record for record in records if not any(record is each for each in whole)]
    if len(whole) == 1 and parts and _sum(whole) == _sum(parts):
        findings.note(TOTALS_LEFT_OUT, whole[0].row)
        records = parts
    seen: dict[object, int] = {}
    for record in records:
        period = record.period
        covered: list[object] = [None] if period is None else [*period.months] or [period.day]
        if earlier := [seen[each] for each in covered if each in seen]:
            findings.problems.append(
                at(
                    record.row,
                    layout.fields["area"][0],
                    say(
                        "{area!r} is already in row {row} for the same period. Remove "
                        "one, or add a column that gives their periods or groups.",
                        area=record.area,
                        row=earlier[0],
                    ),
                )
            )
        seen |= dict.fromkeys(covered, record.row)
    return records


def _inputs(records: list[Record], layout: Layout, findings: Findings) -> dict[str, object]:
    """One area's inputs for one year. Periods add up, except for population."""
    totals: dict[str, float] = defaultdict(float)
    for record in records:
        diagnosed = sum(_sum([record]))
        notified = record.counts.get("notified", diagnosed)
        totals["notified"] += notified
        for field in ZERO_IF_BLANK:
            totals[field] += record.counts.get(field, record.shares.get(field, 0) * notified)
            if field in layout.fields and field not in record.counts and field not in record.shares:
                findings.note(say("Blank counts beside filled ones were read as zero"), record.row)
    diagnosed = totals["confirmed"] + totals["clinical"]

    def refuse(field: str, problem: Text) -> None:
        label = layout.fields[field][0]
        findings.problems.append(at(records[0].labels.get(label, records[0].row), label, problem))

    if totals["notified"] < diagnosed:
        refuse(
            "notified",
            say(
                "{notified:,.0f} notified in all is fewer than the {diagnosed:,.0f} "
                "pulmonary diagnoses. Check both.",
                notified=totals["notified"],
                diagnosed=diagnosed,
            ),
        )
    if diagnosed > LARGEST_COUNT:
        refuse(
            "confirmed",
            say(
                "{diagnosed:,.0f} diagnoses is too many to be a count of people.",
                diagnosed=diagnosed,
            ),
        )
    inputs: dict[str, object] = {field: totals[field] for field in _DIAGNOSES}
    flags = [Flag.SMALL] if diagnosed < FEWEST_DIAGNOSES else []
    for field, (column, flag, what) in _SHARES.items():
        if totals[field] > totals["notified"] * (1 + 1e-9):
            refuse(
                field,
                joined(
                    [
                        what.of(part=totals[field], notified=totals["notified"]),
                        say("Count only notified patients, or add a column of all forms notified."),
                    ]
                ),
            )
        inputs[column] = round(min(totals[field] / max(totals["notified"], 1), 1), 10)
        flags += [flag] * (field not in layout.fields)
    populations = [r.counts["population"] for r in records if r.counts.get("population", 0) > 0]
    return inputs | {
        "population": float(np.mean(populations)) if populations else math.nan,
        "evaluated": sum(record.counts.get("evaluated", math.nan) for record in records),
        "rdt_positivity": math.nan,
        "flag": Flag.listed(flags),
    }
