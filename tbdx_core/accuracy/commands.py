"""tbdx accuracy"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from tbdx_core.base.errors import FitError, InputError
from tbdx_core.base.messages import joined, plural, say
from tbdx_core.diagnosis.commands import options
from tbdx_core.diagnosis.model.refit import DEFAULT_SEED
from tbdx_core.display.console import note, note_fit, print_table, progress_bar

if TYPE_CHECKING:
    from tbdx_core.accuracy.analysis.findings import AccuracyFindings
    from tbdx_core.accuracy.model.cut_offs import Target
    from tbdx_core.accuracy.model.priors import Prior
    from tbdx_core.accuracy.model.probit import Dependence

_SCREENING = "screening"

File = Annotated[Path, Argument(help="A row for each person, or for each pattern with a count.")]
Tests = Annotated[str | None, Option(metavar="A,B,…", help="By default, every column of results.")]
Covariates = Annotated[
    list[str] | None,
    Option(
        "--covariate",
        metavar="C[:A,B]",
        help="A column that affects prevalence, and the accuracy of any tests after the colon.",
    ),
]
Depends = Annotated[
    list[str] | None,
    Option(
        "--depends",
        metavar="A,B[:tb|:no-tb]",
        help="Tests that share a mechanism: in everyone, or only in people with or without TB.",
    ),
]
Missing = Annotated[
    str, Option(metavar="METHOD", help="One of mar, mnar, mice, negative, complete-case.")
]
Bacteriological = Annotated[
    str | None,
    Option(metavar="A,B", help="The tests that verify TB. By default, those with blanks."),
]
Priors = Annotated[
    list[str] | None,
    Option(
        "--prior",
        metavar="NAME=VALUE,LO,HI",
        help="A value and its 95% range, for prevalence, TEST.sensitivity, TEST.specificity or a "
        f"factor of mnar. Or '{_SCREENING}', the preset for community surveys.",
    ),
]
Codes = Annotated[
    list[str] | None,
    Option("--code", metavar="CODE=MEANING", help="Read a code as positive, negative or missing."),
]
Score = Annotated[
    str | None,
    Option(metavar="C[:X,Y,…]", help="A column of scores, and the cut-offs at which to refit."),
]
Aim = Annotated[
    str,
    Option(metavar="MEASURE=VALUE", help="The sensitivity or specificity that picks the cut-off."),
]
Compare = Annotated[
    bool,
    Option("--compare", help="Add the other methods (mice only if chosen), in a method column."),
]


def accuracy(
    file: File,
    tests: Tests = None,
    covariates: Covariates = None,
    depends: Depends = None,
    missing: Missing = "mar",
    bacteriological: Bacteriological = None,
    priors: Priors = None,
    codes: Codes = None,
    score: Score = None,
    target: Aim = "sensitivity=0.9",
    compare: Compare = False,
    sheet: options.SheetName = None,
    engine: options.EngineName = None,
    seed: options.Seed = DEFAULT_SEED,
) -> None:
    """Estimate test accuracy and prevalence without a reference standard, and print them as CSV.

    Exits 1 if the fit does not converge.
    """
    from tbdx_core.accuracy.analysis.cautions import cautions
    from tbdx_core.accuracy.analysis.request import Request
    from tbdx_core.accuracy.analysis.task import analyse
    from tbdx_core.accuracy.inputs.columns import find_columns
    from tbdx_core.accuracy.inputs.study import Roles, read_study
    from tbdx_core.diagnosis.analysis.settings import parse_seed
    from tbdx_core.tables.reading import read_file

    columns = find_columns(read_file(file), sheet)
    effects = dict(_with_list(text, columns.choices) for text in covariates or ())
    scored, cut_offs = _with_list(score or "", columns.choices)
    roles = Roles(
        tests=None if tests is None else _list(tests),
        covariates=list(effects),
        codes=options.named_values("--code", codes),
        score=scored,
        cut_offs=_numbers("--score", cut_offs),
        target=_target(target),
    )
    study = read_study(columns, roles)
    request = Request.of(
        study,
        dependence=[_dependence(text) for text in depends or ()],
        effects=effects,
        bacteriological=None if bacteriological is None else _list(bacteriological),
        missing=missing,
        screening=_SCREENING in (priors or ()),
        priors=dict(_prior(text) for text in priors or () if text != _SCREENING),
        compare=compare,
        seed=parse_seed(seed),
        engine=engine,
    )
    patterns = study.patterns
    note(
        plural(
            "{count:,} person. Tests: {tests}.",
            "{count:,} people. Tests: {tests}.",
            patterns.people,
            tests=joined(patterns.tests, ", "),
        )
    )
    for text in (*study.notes, *cautions(request)):
        note(text)
    with progress_bar() as report:
        findings = analyse(request, report)
    _print(findings)


def _print(findings: "AccuracyFindings") -> None:
    import pandas as pd

    from tbdx_core.accuracy import reports as words
    from tbdx_core.accuracy.analysis import tables

    stored, answer, request = findings.stored, findings.answer, findings.request
    note_fit(stored)
    if answer.fault:
        raise FitError(joined([answer.fault, words.IF_CHAINS_DISAGREE]))
    note(joined(words.settings(findings)))
    if factors := words.factor_priors(findings):
        note(joined([say("mnar leans on these priors, which the data cannot correct."), *factors]))
    for each in findings.comparable:
        note(
            say(
                "{method}: {unknowns} unknowns, deviance {deviance:.1f}, RMSE {rmse:.1f}.",
                method=words.method_name(each, request),
                unknowns=each.unknowns,
                deviance=each.deviance,
                rmse=each.rmse,
            )
        )
    for text in words.failures(findings):
        note(text)
    note(words.agreement_verdict(answer)[0])

    table = tables.comparison_table(findings)
    if verdict := words.cut_off_verdict(findings):
        note(verdict)
        table = pd.concat([table, tables.curve_table(findings).assign(method=table["method"][0])])
    print_table(table if request.compare else table[tables.COLUMNS])


def _list(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _with_list(text: str, columns: list[str]) -> tuple[str, list[str]]:
    """NAME or NAME:A,B. A column's own name may hold a colon."""
    name, colon, items = text.rpartition(":")
    return (name, _list(items)) if colon and text not in columns else (text, [])


def _numbers(option: str, texts: list[str]) -> list[float]:
    try:
        return [float(text) for text in texts]
    except ValueError:
        raise InputError(
            say("{option} needs numbers, not {given!r}.", option=option, given=",".join(texts))
        ) from None


def _target(text: str) -> "Target":
    from tbdx_core.accuracy.model.cut_offs import Target

    [(measure, value)] = options.pairs("--target", [text])
    return Target(measure, *_numbers("--target", [value]))


def _dependence(text: str) -> "Dependence":
    from tbdx_core.accuracy.model.probit import NO_TB, TB, Dependence

    tests, _, ending = text.rpartition(":")
    status = {"tb": TB, "no-tb": NO_TB}.get(ending.strip().casefold())
    if status is None:
        return Dependence(tuple(_list(text)))
    return Dependence(tuple(_list(tests)), (status,))


def _prior(text: str) -> tuple[str, "Prior"]:
    from tbdx_core.accuracy.model.priors import Prior

    name, _, values = text.rpartition("=")
    if not name or len(_list(values)) != 3:
        raise InputError(
            say(
                "--prior takes 'screening' or NAME=VALUE,LO,HI, such as "
                "smear.specificity=0.98,0.95,0.99, not {given!r}.",
                given=text,
            )
        )
    return name.strip(), Prior.around(*_numbers("--prior", _list(values)))


def add_to(app: Typer) -> None:
    app.command()(accuracy)
