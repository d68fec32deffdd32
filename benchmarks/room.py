"""Twenty visitors on loopback, each moving a slider every few seconds, while Stan fits run."""

import html
import itertools
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace

import numpy as np
import psutil

from benchmarks.client import PREVALENCE, Client
from benchmarks.timing import report
from tbdx_core.diagnosis.analysis.fit_task import TASK
from tbdx_core.diagnosis.analysis.fresh_fits import fit_request
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.store.precomputed import shipped
from tbdx_core.jobs.job import State
from tbdx_core.jobs.runner import Runner
from tests.support.dashboard import Server

VISITORS, SECONDS, PAUSE = 20, 120, (2, 6)
PAGES = ("", "country", "scenarios", "error_rates")


def visit(server: Server, number: int, until: float) -> list[float]:
    """Each visitor has its own country, and checks that it is always shown its own settings."""
    data, rng, waits = shipped().dataset(), random.Random(number), []
    area = data.areas.index[5 * number]
    client = Client(server, PAGES[number % len(PAGES)], f"area={area}&scenario=full-rdt")
    while time.time() < until:
        time.sleep(rng.uniform(*PAUSE))
        prevalence = rng.randint(5, 40)
        waits.append(client.move(PREVALENCE, prevalence))
        text = html.unescape(client.text)
        assert f"In {data.name(area)}" in text
        assert f"that {prevalence}% of the people evaluated" in text
    client.close()
    return waits


def keep_fitting(server: Server, until: float) -> int:
    runner, settings = Runner(server.folder / "data", "benchmark"), Settings(shipped().dataset())
    for seed in itertools.count(1):
        job = runner.submit(
            TASK,
            asdict(fit_request(replace(settings, seed=seed), "IND", engine="embedded")),
            "India",
        )
        while job.status().is_active:
            time.sleep(0.3)
        assert job.status().state == State.DONE
        if time.time() > until:
            break
    return seed


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        ThreadPoolExecutor(VISITORS + 1) as pool,
    ):
        until, memory = time.time() + SECONDS, []
        fits = pool.submit(keep_fitting, server, until)
        visits = [pool.submit(visit, server, number, until) for number in range(VISITORS)]
        while time.time() < until:
            time.sleep(1)
            memory.append(psutil.Process(server.process.pid).memory_info().rss / 1e9)
        waits = np.concatenate([each.result() for each in visits])
        print(f"{len(waits)} moves and {fits.result()} fits, with no error and no mixed state.")
        assert "Traceback" not in server.log
    report("Median wait", 1000 * np.median(waits), "ms")
    report("95th percentile", 1000 * np.quantile(waits, 0.95), "ms")
    print(
        "Memory at each quarter, GB:",
        *(f"{part.max():.2f}" for part in np.array_split(np.array(memory), 4)),
    )
    report("Peak memory", max(memory), "GB", most=2)


if __name__ == "__main__":
    main()
