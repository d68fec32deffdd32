"""Our figures beside the paper's. published_results.csv holds those that it reports."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from tbdx_core.base.errors import InputError
from tbdx_core.base.interval import ESTIMATE_COLUMNS
from tbdx_core.base.messages import say
from tbdx_core.diagnosis.analysis.estimates import estimates
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.inputs.dataset import Dataset
from tbdx_core.diagnosis.model.measures import MEASURES
from tbdx_core.diagnosis.store.precomputed import shipped

PAPERS_YEAR = 2023
ROLES = {
    "check": say("Independent checks"),
    "calibration": say("Used to calibrate the priors"),
    "known-difference": say("Known differences"),
}


def comparison_with_paper() -> pd.DataFrame:
    """Under the paper's assumptions, whatever is on screen."""
    if PAPERS_YEAR not in shipped().years:
        raise InputError(
            say("The precomputed data in use lack the paper's year, {year}.", year=PAPERS_YEAR)
        )
    return _compared(shipped().dataset(PAPERS_YEAR)).copy()


@cache
def _compared(data: Dataset) -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).with_name("published_results.csv"), keep_default_na=False)
    parts = list(ESTIMATE_COLUMNS)
    ours = np.array(
        [
            estimates(Settings.of(data, row.prevalence, row.spec, scenario=row.scenario)).of(
                row.area, row.measure
            )
            for row in table.itertuples()
        ]
    )
    theirs = table[parts].to_numpy()
    is_share = np.array([[MEASURES[name].kind == "share"] for name in table["measure"]])
    for_counts = np.maximum(theirs * [0.03, 0.07, 0.07], [45_000, 70_000, 70_000])
    allowed = np.where(is_share, [0.006, 0.012, 0.012], for_counts)

    # Its mean was used in calibration, but its interval is narrower than the paper's.
    is_narrower = (table["scenario"] == "full-rdt") & (table["measure"] == "false_positive")
    table["role"] = table["role"].mask(is_narrower, "known-difference")
    table = table.rename(columns={part: f"published_{part}" for part in parts})
    table[parts] = ours
    table["agrees"] = np.where((np.abs(ours - theirs) <= allowed).all(axis=1), "yes", "no")
    return table
