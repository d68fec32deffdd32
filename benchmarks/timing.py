"""Timing, and reporting a figure beside its target."""

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[int], object], repeats: int = 5) -> float:
    """`work` gets the repeat's number, so that it can avoid caches."""
    return statistics.median(seconds(lambda n=n: work(n)) for n in range(repeats))


def report(what: str, value: float, unit: str, most: float = 0, least: float = 0) -> None:
    verdict = ""
    if most or least:
        is_met = value <= most if most else value >= least
        verdict = f"  ({'meets' if is_met else 'MISSES'} {'≤' if most else '≥'} {most or least:g})"
    digits = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"{what}: {digits} {unit}{verdict}", flush=True)
