"""A register of a million named patients in 800 districts, counted by `tbdx check`."""

import csv
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.timing import report
from tests.support.registers import Patient, patients, rows_of, true_counts

_PATIENTS, _KINDS = 1_000_000, 100_000


def write(file: Path, kinds: list[Patient]) -> None:
    """Each kind of patient comes ten times, under another name and number."""
    people = (replace(kinds[n % _KINDS], number=n) for n in range(_PATIENTS))
    with file.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text).writerows(rows_of(people))


def main() -> None:
    kinds = patients(_KINDS, districts=[f"Place {n}" for n in range(100, 900)])
    with tempfile.TemporaryDirectory() as folder:
        file, out, err = (Path(folder, name) for name in ("register.csv", "out", "err"))
        write(file, kinds)
        megabytes, peak, processor = file.stat().st_size / 2**20, 0, 0.0
        with out.open("wb") as stdout, err.open("wb") as stderr:
            start = time.perf_counter()
            command = [sys.executable, "-m", "tbdx_core", "check", str(file)]
            process = psutil.Popen(command, stdout=stdout, stderr=stderr)
            while process.poll() is None:
                peak = max(peak, process.memory_info().rss)
                processor = sum(process.cpu_times()[:2])
                time.sleep(0.05)
            seconds = time.perf_counter() - start
        said = err.read_text(encoding="utf-8")
        assert process.returncode == 0, said
        table = pd.read_csv(out, index_col="name")
    counts = dict(
        zip(table.index, table[["confirmed", "clinical"]].to_numpy().tolist(), strict=True)
    )
    times = _PATIENTS // _KINDS
    assert counts == {name: [times * n for n in pair] for name, pair in true_counts(kinds).items()}
    report(f"A million patients, {megabytes:.0f} MB", seconds, "s", most=20)
    report("  of the processor's time", processor, "s")
    report("  peak memory", peak / 1e9, "GB", most=1.5)
    report("  progress shown", said.count("Counting patients"), "times", least=5)


if __name__ == "__main__":
    main()
