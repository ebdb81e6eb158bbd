"""Holds `flood:k=1` on `clear` to CyNetDiff's independent cascade, and times both on one thread.

usage: cascade.py RADIOCAST_BINARY
"""

from __future__ import annotations

import importlib
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

TRIALS = 4000
# Two means differ by so many standard errors once in two million times.
LIMIT = 5
CASES = [
    ("grid:rows=32,cols=32", (0.3, 0.4, 0.5)),
    ("disk:n=1024,range=0.07", (0.5, 0.7)),
    ("gnp:n=1024,p=0.05", (0.7, 0.95)),
]


def theirs(links: Path, loss: float) -> tuple[list[int], float]:
    """The stations that each trial reached, and the seconds for one."""
    graph = importlib.import_module("networkx").read_edgelist(links, nodetype=int)
    convert = importlib.import_module("cynetdiff.utils").networkx_to_ic_model
    model, indices = convert(graph, activation_prob=1 - loss, rng=1)
    model.set_seeds([indices[0]])
    reached = []
    begun = time.perf_counter()
    for _ in range(TRIALS):
        model.reset_model()
        model.advance_until_completion()
        reached.append(model.get_num_activated_nodes())
    return reached, (time.perf_counter() - begun) / TRIALS


def ours(binary: str, links: Path, loss: float) -> dict[str, Any]:
    task = ["--network", str(links), "--protocol", "flood:k=1", "--channel", f"clear:loss={loss}"]
    return dict(json.loads(subprocess.check_output([binary, "run", *task, "--threads", "1", "--json"])))


def row(binary: str, network: str, links: Path, loss: float) -> str:
    samples, runs = zip(*((theirs(links, loss), ours(binary, links, loss)) for _ in range(3)), strict=True)
    reached = samples[0][0]
    missed = runs[0]["missed"]
    means = statistics.fmean(reached), runs[0]["network"]["stations"] - missed["mean"]
    deviation = missed["standard_error"] * math.sqrt(runs[0]["trials"])
    if abs(means[0] - means[1]) > LIMIT * math.hypot(deviation / math.sqrt(TRIALS), missed["standard_error"]):
        sys.exit(f"{network} with loss {loss}: the mean numbers reached differ, {means}")
    slow = min(seconds for _, seconds in samples)
    fast = min(run["execution"]["seconds"] / run["trials"] for run in runs)
    return f"| `{network}`, {loss} | {means[0]:.1f} | {means[1]:.1f} | {1e6 * slow:.0f} | {slow / fast:.0f}x |"


def main(binary: str) -> None:
    print("\n### The independent cascade\n")
    print("| network, loss | reached in CyNetDiff | reached here | CyNetDiff, µs a trial | ratio |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        links = Path(folder, "links.edges")
        for network, losses in CASES:
            subprocess.run([binary, "network", network, "--out", links], check=True, capture_output=True)
            for loss in losses:
                print(row(binary, network, links, loss), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
