"""Many Dask workers in one process. They sleep for as long as an order takes, and send counts of the usual size."""

from __future__ import annotations

import asyncio
import json
import logging
import time

import dask.config
from distributed import Worker

from radiocast import _worker
from radiocast._arguments import Settings

WORKERS, THREADS = 50, 8
SECONDS_A_TRIAL = 1e-6
# The different times in one reply: about those of `gd` on 1,024 stations.
VALUES = 3000


def _counts(trials: int) -> dict[str, object]:
    values = min(trials, VALUES)
    times = [[100_000 + value, trials // values + (value < trials % values)] for value in range(values)]
    ends = [[5, trials]]
    return {"failures": 0, "failed_trials": [], "transmissions": 0, "time": times, "termination": ends, "energy": ends}


def _pretend(networks: _worker.Networks, orders: _worker.Orders, speed: Settings) -> list[bytes]:
    replies = []
    for _, order in orders:
        sizes = [piece["end"] - piece["start"] for piece in json.loads(order)["work"]["Trials"]["pieces"]]
        seconds = SECONDS_A_TRIAL * sum(sizes)
        time.sleep(seconds)
        replies.append(json.dumps({"Trials": {"counts": list(map(_counts, sizes)), "seconds": seconds}}).encode())
    return replies


def serve(scheduler: str) -> None:
    """Until the process is ended."""
    _worker.carry_out = _pretend
    logging.disable(logging.WARNING)
    # Fifty profilers in one process would take its core.
    dask.config.set({"distributed.worker.profile.enabled": False})

    async def work() -> None:
        workers = [
            await Worker(scheduler, nthreads=THREADS, host="127.0.0.1", dashboard_address="127.0.0.1:0", memory_limit=0)
            for _ in range(WORKERS)
        ]
        await workers[0].finished()

    asyncio.run(work())
