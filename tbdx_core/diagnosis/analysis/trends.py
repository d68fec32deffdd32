"""Estimates year by year, marking the years that would mislead."""

from collections.abc import Sequence
from functools import lru_cache

import pandas as pd

from tbdx_core.diagnosis.analysis.estimates import estimates
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.analysis.tables import estimates_table
from tbdx_core.diagnosis.inputs.dataset import Dataset
from tbdx_core.diagnosis.inputs.flags import Flag

# A group's year is marked when this share of its diagnoses, or of its areas, lacks an input...
_DIAGNOSES_LACKING, _AREAS_LACKING = 0.1, 0.25
# ...or when areas that came or went hold this share of its diagnoses.
_DIAGNOSES_MOVED = 0.02


@lru_cache(maxsize=32)
def trend(
    settings: Settings, datasets: Sequence[Dataset], area: str, measures: Sequence[str]
) -> pd.DataFrame:
    """Today's estimates for each year that has the area, under the same assumptions.

    `caution` says why a year cannot be compared with the year in `settings`, if it cannot.
    """
    tables = [
        estimates_table(estimates(settings.today.with_dataset(dataset), area), [area], measures)
        .assign(caution="; ".join(_cautions(dataset, settings.dataset, area)))
        for dataset in datasets
        if area in dataset.names
    ]  # fmt: skip
    return pd.concat(tables, ignore_index=True)


def _cautions(dataset: Dataset, chosen: Dataset, area: str) -> list[str]:
    diagnosed, cautions = _diagnosed(dataset, area), []
    for flag, what in ((Flag.NO_RDT_DATA, "rapid-test"), (Flag.NO_HIV_DATA, "HIV")):
        lacking = diagnosed[[flag in dataset.flags[code] for code in diagnosed.index]]
        if area not in dataset.groups:
            cautions += [f"no {what} data"] * len(lacking)
        elif lacking.sum() > _DIAGNOSES_LACKING * diagnosed.sum() or len(
            lacking
        ) > _AREAS_LACKING * len(diagnosed):
            cautions.append(
                f"no {what} data for {len(lacking)} of {len(diagnosed)} {dataset.nouns}"
            )

    in_chosen = _diagnosed(chosen, area)
    for verb, these, those, names in (
        ("lacks", in_chosen, diagnosed, chosen.names),
        ("adds", diagnosed, in_chosen, dataset.names),
    ):
        moved = these.drop(those.index, errors="ignore")
        if moved.sum() > _DIAGNOSES_MOVED * these.sum():
            others = f" and {len(moved) - 1} more" if len(moved) > 1 else ""
            cautions.append(f"{verb} {names[moved.idxmax()]}{others}")
    if dataset.months_covered not in (None, 12):
        cautions.append(f"covers {dataset.months_covered} months")
    return cautions


def _diagnosed(dataset: Dataset, area: str) -> pd.Series:
    areas = dataset.areas.iloc[dataset.rows(area)]
    return areas["confirmed"] + areas["clinical"]
