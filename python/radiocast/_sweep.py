"""`sweep`, and what reads its files: `load`, `merge` and `report`."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _cluster, _files, _native
from ._arguments import (
    Count,
    Options,
    Path,
    Power,
    Reading,
    Settings,
    Speed,
    View,
    check_keywords,
    each,
    path_text,
    pick,
    settings,
    tell,
)
from ._interrupts import abandonable, stoppable
from ._links import is_list_of_links
from ._network import NetworkLike, built, each_network, told_apart
from ._protocols import ProtocolLike, all_named
from ._result import Measured
from ._summary import TITLE, Summary
from ._types import Client, Unpack


def sweep(
    networks: NetworkLike | Iterable[NetworkLike] | Mapping[Any, NetworkLike],
    protocols: ProtocolLike | Iterable[ProtocolLike] = (),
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
    sort: str | None = None,
    show: str | Sequence[str] | None = None,
    dry_run: bool = False,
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
        dry_run: Prints the tasks and the trials that each still needs, and runs none.
        shard: `(i, n)` does only part i of n, from 1.
        client: A `dask.distributed` client, whose workers then run the trials. The results are the same.
        **options: As for `run`. Those of `Network` apply to all the networks, and `source`, `without` and `add`
            take `"each"`. The other arguments are as for `load`.
    """
    check_keywords("sweep", options, Options)
    speed = settings(**pick(options, Speed))
    given = speed + settings(trials=trials, failures=failures, width=width, threshold=threshold, confidence=confidence)
    if not isinstance(shard, (tuple, list)) or len(shard) != 2:
        raise TypeError(f"shard must be a pair such as (2, 8), not {shard!r}")
    given += settings(seed=seed, energy=energy, rare=rare, tails=tails, shard=shard[0], shards=shard[1])
    given += settings(channel=each(channel), listening=listening, coverage=coverage, round=round, power=power)
    given += settings(sort=sort, show=show)
    specs = all_named(protocols)
    file = None if out is None else path_text("out", out)
    plan = _plan(networks, options)
    entries = [] if plan else _entries(networks, options)
    if client is not None:
        _cluster.check(client, speed)
    checked = abandonable(lambda: _native.Sweep(plan, entries, specs, given))
    tell(checked.notes)
    if dry_run:
        listing, stored = checked.listing(file)
        print(listing, end="")
        return Summary(stored)
    notes: list[str] = []

    def execute(control: _native.Control) -> Summary:
        if client is None:
            tasks, notes[:] = checked.execute(file, control)
        else:
            tasks, notes[:] = _cluster.execute(client, _native.Dispatch(checked, file), speed, control)
        return Summary(tasks)

    found = stoppable(execute, options.get("progress"))
    tell(notes)
    return found


def load(*files: Path | Iterable[Path], **view: Unpack[View]) -> Summary:
    """Reads result files, as `radiocast summary` does. A trial that is in several counts once.

    Args:
        files: Paths, or lists of them.
        **view: `confidence` is the level of the intervals, and `threshold` what the verdicts are against. `tails`,
            `coverage`, `round` and `power` are as for `run`. `sort` is as for `Summary.sort`, and `show` chooses the
            table's columns. `baseline` is a protocol to which the other tasks' ratios are given. `pivot` turns the
            table so that sizes are rows and protocols are columns, and `names` renames what the table shows.
    """
    check_keywords("load", view, View)
    paths = _paths("load", files)
    given = settings(**pick(view, View))
    tasks, notes = abandonable(lambda: _native.Tasks.load(paths, given))
    tasks.check()
    tell(notes + tasks.missing())
    return Summary(tasks)


def merge(*files: Path | Iterable[Path], out: Path) -> Summary:
    """Adds to the result file `out` the trials of `files` that it lacks, and returns all that it then holds."""
    tasks, notes = _native.merge(_paths("merge", files), path_text("out", out))
    tell(notes + tasks.missing())
    return Summary(tasks)


def report(*files: Path | Iterable[Path] | Measured, out: Path, title: str = TITLE, **view: Unpack[View]) -> None:
    """Writes one HTML page with the plots, the table and the commands, of result files or of results."""
    check_keywords("report", view, View)
    measured = [part for part in files if isinstance(part, Measured)]
    stored = [part for part in files if not isinstance(part, Measured)]
    paths = _paths("report", stored) if stored or not measured else []
    page = pathlib.Path(out)
    if page.is_file() and any(page.samefile(path) for path in paths):
        raise ValueError(f"cannot write {page}: it is an input")
    summary = Summary([*measured, *([load(paths)] if paths else [])], **view)
    _files.write(page, summary.to_html(title).encode())


def _paths(function: str, files: Iterable[object]) -> list[str]:
    paths = [path_text("a result file", path) for some in files for path in each(some)]
    if not paths:
        raise ValueError(f"{function}() needs at least one result file")
    return paths


def _plan(networks: object, options: Mapping[str, object]) -> str | None:
    if not isinstance(networks, (str, os.PathLike)) or not os.fsdecode(networks).lower().endswith(".toml"):
        return None
    if pick(options, Reading):
        raise ValueError("source, range and the like go with networks; a plan sets them in each [[network]]")
    return os.fsdecode(networks)


def _entries(networks: object, options: Mapping[str, object]) -> list[_native.Network | tuple[str, Settings]]:
    if isinstance(networks, Mapping) and not is_list_of_links(networks):
        return [built(data, options)._built.with_name(str(name)) for name, data in networks.items()]
    # Specs and paths are built when their turn comes, so a sweep need not hold them all.
    reading = settings(**pick(options, Reading))
    entries: list[_native.Network | tuple[str, Settings]] = [
        (os.fsdecode(data), reading) if isinstance(data, (str, os.PathLike)) else built(data, options)._built
        for data in each_network(networks)
    ]
    return told_apart(entries)
