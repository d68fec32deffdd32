"""How long the burden comparison and the calculators take. Run `python -m benchmarks.burden`."""

import statistics
import time
from collections.abc import Callable
from functools import partial

from tbdx_core.burden.analysis.calculators import CALCULATORS
from tbdx_core.burden.analysis.comparison import published_inputs, with_published_incidence
from tbdx_core.diagnosis.analysis.estimates import estimates
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.inputs.dataset import ALL
from tbdx_core.diagnosis.store.precomputed import shipped

COUNTRY_TARGET_MS = 100


def milliseconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def comparison_time(settings: Settings, area: str) -> float:
    """From loaded draws to the finished table, the first time that the area is asked for."""
    estimates(settings, area)
    return milliseconds(lambda: with_published_incidence(settings, area).table())


def main() -> None:
    settings = Settings(shipped().dataset())
    times = [comparison_time(settings, code) for code in published_inputs(settings.data, ALL)]
    print(
        f"A country's comparison: median {statistics.median(times):.1f} ms, slowest of "
        f"{len(times)} {max(times):.1f} ms (target: under {COUNTRY_TARGET_MS} ms)"
    )
    print(f"All countries together: {comparison_time(settings, ALL):.0f} ms")
    examples = {name: milliseconds(partial(c.run, c.example)) for name, c in CALCULATORS.items()}
    slowest = max(examples, key=examples.__getitem__)
    print(f"The slowest calculator, {slowest}, on first use: {examples[slowest]:.0f} ms")


if __name__ == "__main__":
    main()
