"""A learned prevalence for a thousand districts, as a whole process."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, seconds

AREAS = 1000


def districts() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    confirmed = rng.integers(100, 3000, AREAS)
    counts = {
        "confirmed": confirmed,
        "clinical": confirmed * rng.uniform(0.2, 0.9, AREAS),
        "hiv_positive": confirmed * rng.uniform(0, 0.3, AREAS),
        "rapid_tested": confirmed * rng.uniform(0.2, 1, AREAS),
        "evaluated": confirmed * rng.uniform(4, 20, AREAS),
        "tests_done": confirmed * rng.uniform(3, 12, AREAS),
        "tests_positive": confirmed * rng.uniform(0.5, 0.9, AREAS),
    }
    return pd.DataFrame(counts, [f"District {n}" for n in range(AREAS)]).astype(int)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        districts().to_csv(file := Path(folder, "districts.csv"), index_label="area")
        command = [sys.executable, "-m", "tbdx_core", "estimate", file, "--prevalence=learned"]
        taken = seconds(lambda: subprocess.run(command, capture_output=True, check=True))
    report(f"tbdx estimate for {AREAS:,} districts, with a learned prevalence", taken, "s", most=15)


if __name__ == "__main__":
    main()
