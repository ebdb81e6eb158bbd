"""Dask on this machine against the local sweep, and the costs from which docs/clusters.md works out the scale."""

from __future__ import annotations

import multiprocessing
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import stand_ins
from distributed import Client, LocalCluster

import radiocast
from radiocast import _native

TURNS = 3
FOUR = ["gd", "bb:phi=2", "decay", "green"]
WORKLOADS: dict[str, tuple[list[str], list[str], dict[str, Any]]] = {
    "1 task, 3e7 trials": (["grid:n=1024"], ["gd"], {"trials": 3e7}),
    "12 tasks, 1e6 trials each": (["grid:n=1024", "disk:n=1024,range=0.07", "chain:n=1024"], FOUR, {"trials": 1e6}),
    "4 tasks, until 1,000 failures": (
        ["grid:n=1024"],
        [f"decay:repeats={r}" for r in (7, 8, 9, 10)],
        {"failures": 1e3},
    ),
    "100,489 stations, 2 tasks": (["grid:n=100489"], ["gd", "decay"], {"trials": 6e4}),
    "40 networks, 2e5 trials each": (["disk:n=1024,range=0.07,samples=40"], ["decay"], {"trials": 2e5}),
    "500 networks, 1e4 trials each": (["disk:n=1024,range=0.07,samples=500"], ["decay"], {"trials": 1e4}),
}


def timed(work: Callable[[], radiocast.Summary]) -> tuple[float, list[dict[str, Any]]]:
    begun = time.perf_counter()
    found = work()
    return time.perf_counter() - begun, found.to_list()


def throughput(client: Client) -> None:
    print("| sweep | two threads | two workers | throughput |\n|---|--:|--:|--:|")
    for name, (networks, protocols, rule) in WORKLOADS.items():
        sweep = partial(radiocast.sweep, networks, protocols, **rule)
        seconds = []
        for _ in range(TURNS):
            (local, expected), (cluster, found) = timed(partial(sweep, threads=2)), timed(partial(sweep, client=client))
            if found != expected:
                raise RuntimeError(f"{name}: the summaries differ")
            seconds.append((local, cluster))
        local, cluster = (statistics.median(side) for side in zip(*seconds, strict=True))
        print(f"| {name} | {local:.1f} s | {cluster:.1f} s | {local / cluster:.0%} |", flush=True)


def costs(client: Client, scheduler: Any, folder: str) -> None:
    """The scheduler is in this process, so this process's time is the part of a sweep that no worker can take.
    What it uses while idle is taken off."""
    begun = time.process_time()
    time.sleep(5)
    idle = (time.process_time() - begun) / 5
    print("\n| network, protocol | network | order | reply | client and scheduler |\n|---|--:|--:|--:|--:|")
    for network, protocol, trials in [
        ("grid:n=1024", "gd", 3e7),
        ("chain:n=1024", "bb:phi=2", 3e7),
        ("grid:n=1e6", "gd", 1.6e4),
    ]:
        dispatch = _native.Dispatch(_native.Sweep(None, [(network, [])], [(protocol, None)], [("trials", "1e9")]), None)
        [(ticket, _, packed, order)] = dispatch.next(2)
        worker = _native.Worker(packed or b"")
        # The first order is one block, the second makes up the usual length, and the third has it.
        dispatch.enter(ticket, worker.carry_out(order, []))
        dispatch.next(2)
        [(_, _, _, order)] = dispatch.next(2)
        sizes = [len(packed or b""), len(order), len(worker.carry_out(order, []))]

        tasks, clock, begun = scheduler.n_tasks, time.perf_counter(), time.process_time()
        radiocast.sweep(network, protocol, trials=trials, client=client, out=f"{folder}/{tasks}.jsonl")
        busy = time.process_time() - begun - idle * (time.perf_counter() - clock)
        each = busy / (scheduler.n_tasks - tasks)
        cells = [f"`{network}`, `{protocol}`", *(f"{size / 1e3:,.1f} kB" for size in sizes), f"{each * 1e3:.1f} ms"]
        print(f"| {' | '.join(cells)} |", flush=True)


def scale(loopback: dict[str, Any]) -> None:
    """As much work as the rule of docs/clusters.md asks for so many threads."""
    threads = stand_ins.WORKERS * stand_ins.THREADS
    work = threads**2 / 10
    print(f"\n| {work:,.0f} s of work on {threads} stand-in threads | time | efficiency |\n|---|--:|--:|")
    with LocalCluster(n_workers=0, host="127.0.0.1", **loopback) as cluster, Client(cluster) as client:
        workers = multiprocessing.get_context("spawn").Process(
            target=stand_ins.serve, args=(cluster.scheduler_address,), daemon=True
        )
        workers.start()
        client.wait_for_workers(stand_ins.WORKERS, timeout=60)
        for name, network, protocols, tasks in [
            ("1 task", "grid:n=1024", ["gd"], 1),
            ("12 tasks", "disk:n=1024,range=0.07,samples=3", FOUR, 12),
            ("200 networks", "disk:n=1024,range=0.07,samples=200", ["gd"], 200),
        ]:
            trials = round(work / tasks / stand_ins.SECONDS_A_TRIAL)
            seconds, _ = timed(partial(radiocast.sweep, network, protocols, trials=trials, client=client))
            print(f"| {name} | {seconds:.0f} s | {work / threads / seconds:.0%} |", flush=True)
        workers.terminate()


def main() -> None:
    warnings.simplefilter("ignore", radiocast.Note)
    loopback: dict[str, Any] = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **loopback)
    with cluster, Client(cluster) as client, tempfile.TemporaryDirectory() as folder:
        radiocast.sweep("grid:n=1024", "gd", trials=3e6, client=client)
        throughput(client)
        costs(client, cluster.scheduler, folder)
    scale(loopback)


if __name__ == "__main__":
    main()
