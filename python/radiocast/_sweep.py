"""`sweep` and `load`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from . import _cluster, _native
from ._arguments import (
    Count,
    Options,
    Path,
    Power,
    Reading,
    Settings,
    Speed,
    check_keywords,
    path_text,
    pick,
    settings,
    tell,
)
from ._interrupts import abandonable, stoppable
from ._network import NetworkLike, built
from ._summary import Summary

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack


def sweep(
    networks: NetworkLike | Iterable[NetworkLike] | Mapping[Any, NetworkLike],
    protocols: Path | Iterable[Path] = (),
    *,
    channel: str | Iterable[str] = (),
    out: Path | None = None,
    trials: Count | None = None,
    failures: Count | None = None,
    width: float | None = None,
    threshold: float | str | None = None,
    confidence: float | None = None,
    seed: Count | None = None,
    energy: bool | None = None,
    listening: bool | None = None,
    rare: float | None = None,
    tails: Iterable[Count] = (),
    coverage: float | str | None = None,
    round: float | str | None = None,
    power: Power | None = None,
    shard: tuple[int, int] = (1, 1),
    client: Client | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Runs every protocol on every network and channel, and returns the summary of everything in `out`, sorted by name.

    >>> sweep(["grid:n=16", "grid:n=64"], ["gd", "decay"], trials=1e3).to_pandas()["stations"].tolist()
    [16, 16, 64, 64]

    Args:
        networks: A network, a list of them, a dict of them by name, or a plan whose path ends in `.toml`.
            Beside a plan, `protocols` and `channel` add to its own, and the other arguments replace its settings.
        channel: A spec, or a list of them. By default the paper's.
        out: The result file. Trials that it has are not run again. Without one, nothing is stored.
        trials: A task stops after so many: by default 100,000, or 100,000,000 beside one of the next three.
        failures: ...or with so many failures,
        width: ...or when the failure rate's interval is at most this share of the estimate wide,
        threshold: ...or when it is wholly on one side of this, such as `"1/n"` or `1e-4`.
        seed: By default the plan's, or 0.
        rare: Where fewer than 20 trials fail, adds the rate from `radiocast.rare`, at this effort.
        shard: `(i, n)` does only part i of n, from 1.
        client: A `dask.distributed` client, whose workers then run the trials. The results are the same.
        **options: As for `run`. Those of `Network` apply to all the networks.
    """
    check_keywords("sweep", options, Options)
    speed = settings(**pick(options, Speed))
    given = speed + settings(trials=trials, failures=failures, width=width, threshold=threshold, confidence=confidence)
    if not isinstance(shard, (tuple, list)) or len(shard) != 2:
        raise TypeError(f"shard must be a pair such as (2, 8), not {shard!r}")
    given += settings(seed=seed, energy=energy, rare=rare, tails=tails, shard=shard[0], shards=shard[1])
    given += settings(channel=_each(channel), listening=listening, coverage=coverage, round=round, power=power)
    specs = [path_text("a protocol", protocol) for protocol in _each(protocols)]
    file = None if out is None else path_text("out", out)
    plan = _plan(networks, options)
    entries = [] if plan else _entries(networks, options)
    if client is not None:
        _cluster.check(client, speed)
    checked = abandonable(lambda: _native.Sweep(plan, entries, specs, given))
    tell(checked.notes)
    notes: list[str] = []

    def execute(control: _native.Control) -> Summary:
        if client is None:
            tasks, notes[:] = checked.execute(file, control)
        else:
            tasks, notes[:] = _cluster.execute(client, _native.Dispatch(checked, file), speed, control)
        return Summary(tasks)

    found = stoppable(execute)
    tell(notes)
    return found


def load(
    *files: Path | Iterable[Path],
    confidence: float = 0.95,
    threshold: float | str | None = None,
    tails: Iterable[Count] = (),
    coverage: float | str | None = None,
    round: float | str | None = None,
    power: Power | None = None,
) -> Summary:
    """Reads result files, as `radiocast summary` does. A trial that is in several counts once.

    Args:
        files: Paths, or lists of them.
        confidence: The level of the intervals.
        threshold: What the verdicts are against, in place of 1/n or the stopping rule's.
        tails: Times T for which the table and the DataFrame also give P(time > T).
        coverage: A share of the stations, for which they also give the chance of reaching less.
        round, power: As for `run`.
    """
    paths = [path_text("a result file", path) for some in files for path in _each(some)]
    if not paths:
        raise ValueError("load() needs at least one result file")
    given = settings(confidence=confidence, threshold=threshold, tails=tails, coverage=coverage)
    given += settings(round=round, power=power)
    tasks, notes = abandonable(lambda: _native.Tasks.load(paths, given))
    tell(notes + tasks.missing())
    return Summary(tasks)


def _each(value: object) -> list[object]:
    """Text, graphs, matrices and arrays can be iterated too, but each is one thing."""
    is_one = isinstance(value, (str, bytes)) or hasattr(value, "is_multigraph") or getattr(value, "ndim", 0) == 2
    return list(value) if isinstance(value, (Collection, Iterator)) and not is_one else [value]


def _plan(networks: object, options: Mapping[str, object]) -> str | None:
    if not isinstance(networks, (str, os.PathLike)) or not os.fsdecode(networks).lower().endswith(".toml"):
        return None
    if pick(options, Reading):
        raise ValueError("source, range and the like go with networks; a plan sets them in each [[network]]")
    return os.fsdecode(networks)


def _entries(networks: object, options: Mapping[str, object]) -> list[_native.Network | tuple[str, Settings]]:
    if isinstance(networks, Mapping):
        return [built(data, options)._built.with_name(str(name)) for name, data in networks.items()]
    # Specs and paths are built when their turn comes, so a sweep need not hold them all.
    reading = settings(**pick(options, Reading))
    entries: list[_native.Network | tuple[str, Settings]] = [
        (os.fsdecode(data), reading) if isinstance(data, (str, os.PathLike)) else built(data, options)._built
        for data in _each(networks)
    ]
    uses = Counter(entry.name for entry in entries if isinstance(entry, _native.Network))
    return [
        entry.with_name(f"{entry.name}[{at}]") if isinstance(entry, _native.Network) and uses[entry.name] > 1 else entry
        for at, entry in enumerate(entries)
    ]
