"""Tidy tables of estimates, each row with the settings that made it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from tbdx_core.base.errors import InputError
from tbdx_core.base.interval import ESTIMATE_COLUMNS
from tbdx_core.base.messages import say
from tbdx_core.base.threads import in_threads
from tbdx_core.diagnosis.analysis.estimates import Estimates, estimates
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.inputs.dataset import ALL, INPUTS
from tbdx_core.diagnosis.model.measures import PAPERS_MEASURES
from tbdx_core.diagnosis.model.prevalence import LEVELS
from tbdx_core.diagnosis.model.priors import PARAMETERS
from tbdx_core.diagnosis.model.scenarios import PRESETS, TODAY, Levers


def with_settings(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Columns that the table already has, such as a prevalence that varies, are left alone."""
    return table.assign(**{k: v for k, v in settings.columns().items() if k not in table})


def estimates_table(
    results: Estimates,
    areas: Sequence[str] | None = None,
    measures: Sequence[str] = (),
    change: bool = False,
) -> pd.DataFrame:
    """One row for each area and measure. With `change`, measures are named `change_in_…`."""
    measures = measures or results.settings.measures
    codes = list(results.codes if areas is None else areas)
    tables = in_threads(partial(results.table, change=change), measures)
    rows = [results.codes.get_loc(code) for code in codes]
    values = np.stack([table.to_numpy()[rows] for table in tables], axis=1)

    def by_area(texts: list[str]) -> object:
        return np.repeat(np.array(texts, dtype=object), len(measures))

    table = pd.DataFrame(
        {
            "area": by_area(codes),
            "name": by_area([results.data.names[code] for code in codes]),
            "measure": [f"change_in_{name}" if change else name for name in measures] * len(codes),
            **dict(zip(ESTIMATE_COLUMNS, values.reshape(-1, 3).T, strict=True)),
            "flag": by_area([results.flag_text(code) for code in codes]),
        }
    )
    methods = by_area([results.method(code) for code in codes])
    return with_settings(table, results.settings).assign(method=methods)


def requested_table(settings: Settings, areas: Sequence[str], change: bool = False) -> pd.DataFrame:
    """Every measure for these areas, or for all if none is named."""
    if change and settings.levers == TODAY:
        raise InputError(say("A change from today needs a scenario or a lever."))
    areas = list(dict.fromkeys(areas))
    results = estimates(settings, areas[0] if len(areas) == 1 else ALL)
    return estimates_table(results, areas or None, change=change)


def scenario_table(
    results: Estimates, areas: Sequence[str], measures: Sequence[str]
) -> pd.DataFrame:
    """Today, the scenario and the change: the paper's Table 3."""
    parts = ((results.today, False), (results, False), (results, True))
    return pd.concat(
        [estimates_table(each, areas, measures, change) for each, change in parts],
        ignore_index=True,
    )


def across_prevalence(
    settings: Settings, area: str, measures: Sequence[str], levels: Sequence[float] = LEVELS
) -> pd.DataFrame:
    """Today's estimates at each of the paper's ten levels: its Table 1."""
    return pd.concat(
        [
            _one_area(settings.today.with_prevalence(level), area, tuple(measures))
            for level in levels
        ],
        ignore_index=True,
    )


@lru_cache(maxsize=200)
def _one_area(settings: Settings, area: str, measures: tuple[str, ...]) -> pd.DataFrame:
    return estimates_table(estimates(settings, area), [area], measures)


def comparison_table(
    results: Estimates, group: str, measure: str, change: bool = False, per_population: bool = False
) -> pd.DataFrame:
    """One measure for each of a group's members, largest first."""
    table = estimates_table(results, results.data.members(group), [measure], change)
    if per_population:
        population = results.data.areas["population"].to_numpy()[results.data.rows(group)]
        table[list(ESTIMATE_COLUMNS)] *= 100_000 / population[:, None]
        table["measure"] += "_per_100k"
    return table.dropna(subset="mean").sort_values("mean", ascending=False, kind="stable")


def all_tables(
    settings: Settings, area: str, scenarios: Sequence[Levers]
) -> dict[str, pd.DataFrame]:
    """The sheets of the workbook."""
    today = estimates(settings.today)
    changes = [
        estimates_table(estimates(replace(settings, levers=levers), area), [area], change=change)
        for levers in dict.fromkeys([*scenarios, *(preset.levers for preset in PRESETS.values())])
        for change in (False, True)
        if levers != TODAY
    ]
    return {
        "Estimates": estimates_table(today),
        "Across prevalence": across_prevalence(settings, area, PAPERS_MEASURES),
        "Scenarios": pd.concat(changes, ignore_index=True),
        "Inputs": inputs_table(settings, ALL),
        "Priors": priors_table(settings),
    }


def inputs_table(settings: Settings, area: str) -> pd.DataFrame:
    areas = settings.data.areas.iloc[settings.data.rows(area)]
    table = areas[["name", *INPUTS, "population", "flag"]].rename_axis("area").reset_index()
    return table.assign(year=settings.data.year, source=settings.data.source)


def priors_table(settings: Settings) -> pd.DataFrame:
    values, changed = settings.priors.as_dict(), dict(settings.changes)
    return pd.DataFrame(
        {
            "parameter": name,
            "label": parameter.label,
            "scale": "fixed" if parameter.sd is None else "logit" if parameter.is_share else "real",
            "centre": values[name],
            "sd": values.get(parameter.spread.name),
            "basis": say("set by the user")
            if name in changed or parameter.spread.name in changed
            else say("reconstructed: {basis}", basis=parameter.basis)
            if values[name] == parameter.centre
            else say("reconstructed: the {spec} specification", spec=settings.spec),
        }
        for name, parameter in PARAMETERS.items()
    )
