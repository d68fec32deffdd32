"""From a table's columns to checked patterns of results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tbdx_core.accuracy.inputs.codes import assigned_codes, meanings, spelling
from tbdx_core.accuracy.inputs.columns import Columns
from tbdx_core.accuracy.model.cut_offs import (
    MOST_CUT_OFFS,
    Score,
    Target,
    steps_reached,
    usual_cut_offs,
)
from tbdx_core.accuracy.model.patterns import (
    ELIGIBLE,
    INELIGIBLE,
    MOST_PATTERNS,
    MOST_TESTS,
    NEGATIVE,
    NOT_TESTED,
    POSITIVE,
    UNSTATED,
    Covariate,
    Patterns,
)
from tbdx_core.base.arrays import Array, Indices
from tbdx_core.base.errors import InputError
from tbdx_core.tables.numbers import (
    LARGEST_COUNT,
    NumberError,
    decimal_marks,
    is_blank,
    parse_count,
    parse_number,
)
from tbdx_core.tables.sheet import TableError, at

MOST_LEVELS = 12
MOST_STRATA = 100
UNKNOWN_LEVEL = "unknown"


@dataclass(frozen=True)
class Roles:
    """What the user says that the columns are."""

    tests: Sequence[str] | None = None  # by default, every column of results
    covariates: Sequence[str] = ()
    codes: Mapping[str, str] = field(default_factory=dict)  # such as {"trace": "negative"}
    score: str | None = None
    cut_offs: Sequence[float] = ()  # by default, spread over the scores
    target: Target = field(default_factory=Target)


@dataclass(frozen=True)
class Study:
    patterns: Patterns
    score: Score | None = None
    notes: tuple[str, ...] = ()


def read_study(columns: Columns, roles: Roles) -> Study:
    assigned = assigned_codes(roles.codes)
    covariates = list(dict.fromkeys(map(columns.find, roles.covariates)))
    scored = columns.find(roles.score) if roles.score else None
    tests = _tests(columns, roles, covariates, scored)
    coded = [name for name in (*tests, columns.eligible) if name and name != scored]
    if problems := [
        _unknown_code(columns, *each) for each in unknown_codes(columns, coded, assigned)
    ]:
        raise TableError(problems)

    counts, score = _counts(columns), None
    results = {name: _results(columns, name, assigned) for name in coded}
    if scored:
        scores = _numbers(columns, scored)
        score = Score(scored, _cut_offs(scored, scores, counts, roles.cut_offs), roles.target)
        results[scored] = steps_reached(scores, score.cut_offs)
    stated = results[columns.eligible] if columns.eligible else np.full(len(counts), NOT_TESTED)
    groups = np.select([stated == POSITIVE, stated == NEGATIVE], [ELIGIBLE, INELIGIBLE], UNSTATED)
    found = [_levels(columns, name, counts) for name in covariates]
    patterns = Patterns.of(
        tests,
        np.column_stack([results[test] for test in tests]),
        counts,
        [covariate for covariate, _ in found],
        np.transpose([levels for _, levels in found]),
        groups,
    )
    _check_variety(patterns)
    for each in [score.cut(patterns, c) for c in score.cut_offs] if score else [patterns]:
        _check_size(each)

    notes = list(columns.notes)
    if columns.count and columns.count.casefold() != "count":
        notes.append(f"Column {columns.count!r} was read as the number of people in each row.")
    unused = [name for name in columns.choices if name not in (*tests, *covariates)]
    if roles.tests is None and unused:
        notes.append(f"Not used, as they are not positive or negative: {', '.join(unused)}.")
    return Study(patterns, score, tuple(notes))


def unknown_codes(
    columns: Columns, names: Sequence[str], assigned: Mapping[str, int]
) -> list[tuple[str, str]]:
    """Each column and value that is not understood."""
    known = {name: meanings(columns.values[name], assigned) for name in names}
    return [(n, value) for n in names for value in columns.values[n] if value not in known[n]]


def _unknown_code(columns: Columns, name: str, value: str) -> str:
    return at(
        columns.row_numbers[columns.texts[name].index(value)],
        name,
        f"{value!r} is not a known result code. Say whether it is positive, negative or missing, "
        f"as in --code {value}=negative, or leave the column out of the tests.",
    )


def _tests(columns: Columns, roles: Roles, covariates: list[str], scored: str | None) -> list[str]:
    if roles.tests is None:
        likely = columns.likely_tests(assigned_codes(roles.codes))
        tests = [n for n in columns.choices if n == scored or (n in likely and n not in covariates)]
    else:
        tests = list(map(columns.find, roles.tests))
        tests += [scored] if scored and scored not in tests else []
    named = [*tests, *covariates]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{twice[0]!r} is named twice. A column is one test or one covariate.")
    if len(tests) < 2:
        found = f"is only {tests[0]!r}" if tests else "are none"
        raise InputError(
            f"At least two tests are needed, and there {found}. A test is a column of 1 and 0, "
            "positive and negative, yes and no, or + and −."
        )
    if len(tests) > MOST_TESTS:
        raise InputError(
            f"There are {len(tests)} tests, and the limit is {MOST_TESTS}. Choose fewer."
        )
    return tests


def _results(columns: Columns, name: str, assigned: Mapping[str, int]) -> Indices:
    known = meanings(columns.values[name], assigned)
    return np.array([known[text] for text in columns.texts[name]])


def _numbers(columns: Columns, name: str) -> Array:
    """NaN for a blank. In a score, a point or a comma is always a decimal mark."""
    cells, problems, parsed = columns.cells[name], [], {}
    distinct = dict(zip(reversed(cells), reversed(columns.row_numbers), strict=True))
    decimals = decimal_marks(distinct)
    for cell, row in reversed(distinct.items()):
        try:
            if name == columns.count:
                parsed[cell] = parse_count(cell, decimals)
            else:
                parsed[cell] = math.nan if is_blank(cell) else parse_number(cell, frozenset(".,"))
        except NumberError as error:
            problems.append(at(row, name, str(error)))
    if problems:
        raise TableError(problems)
    return np.array([parsed[cell] for cell in cells])


def _counts(columns: Columns) -> Indices:
    if columns.count is None:
        return np.ones(len(columns.row_numbers), dtype=np.intp)
    counts = _numbers(columns, columns.count)
    if blank := [columns.row_numbers[row] for row in np.flatnonzero(np.isnan(counts))]:
        raise TableError([at(row, columns.count, "The count is blank.") for row in blank])
    if not 0 < counts.sum() <= LARGEST_COUNT:
        raise InputError(f"The counts must add up to between 1 and {LARGEST_COUNT:,} people.")
    return counts.astype(np.intp)


def _cut_offs(
    name: str, scores: Array, counts: Indices, given: Sequence[float]
) -> tuple[float, ...]:
    seen = np.unique(scores[(counts > 0) & ~np.isnan(scores)])
    if len(seen) < 2:
        raise InputError(f"Column {name!r} is constant or blank, so no cut-off can divide it.")
    if len(set(given)) > MOST_CUT_OFFS:
        raise InputError(f"There are {len(set(given))} cut-offs, and the limit is {MOST_CUT_OFFS}.")
    if outside := [cut_off for cut_off in given if not seen[0] < cut_off <= seen[-1]]:
        raise InputError(
            f"A cut-off of {outside[0]:g} gives everyone the same result, as {name!r} runs from "
            f"{seen[0]:g} to {seen[-1]:g}."
        )
    return tuple(sorted(set(given))) or usual_cut_offs(scores[counts > 0], counts[counts > 0])


def _levels(columns: Columns, name: str, counts: Indices) -> tuple[Covariate, Indices]:
    """Spellings that differ only in case or accents are one level, named as it is first written."""
    labels: dict[str, str] = {}
    label_of = {}
    for value in columns.values[name]:
        text = UNKNOWN_LEVEL if value.casefold() in ("", "na", "n/a") else value
        label_of[value] = labels.setdefault(spelling(text), text)
    given = np.array([label_of[text] for text in columns.texts[name]])
    levels = np.unique(given[counts > 0])
    if len(levels) == 1:
        raise InputError(f"Column {name!r} is constant, so it cannot be a covariate.")
    if len(levels) > MOST_LEVELS:
        raise InputError(
            f"Covariate {name!r} has {len(levels):,} values, and the limit is {MOST_LEVELS}. "
            "Put them into groups, such as age bands."
        )
    return Covariate(name, tuple(levels.tolist())), np.searchsorted(levels, given)


def _check_variety(patterns: Patterns) -> None:
    problems = []
    for test, results in zip(patterns.tests, patterns.results.T, strict=True):
        if len(seen := set(results.tolist()) - {NOT_TESTED}) < 2:
            always = "blank" if not seen else "negative" if NEGATIVE in seen else "positive"
            problems.append(
                f"Column {test!r} is constant: it is always {always}, so it says nothing about "
                "who has TB. Leave it out of the tests."
            )
    if problems:
        raise TableError(problems)


def _check_size(patterns: Patterns) -> None:
    for what, size, limit in (
        ("patterns of results and covariates", len(patterns.counts), MOST_PATTERNS),
        ("combinations of covariates", len(patterns.strata), MOST_STRATA),
    ):
        if size > limit:
            raise InputError(
                f"There are {size:,} distinct {what}, and the limit is {limit:,}. Use fewer tests "
                "or covariates, or broader groups."
            )
