"""`run`, `stations`, `trace`, `rare`, `window` and `protocol`."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Literal

from . import _native
from ._arguments import (
    Count,
    Options,
    Path,
    Power,
    Reading,
    Speed,
    Work,
    check_keywords,
    fixed,
    path_text,
    pick,
    settings,
    tell,
)
from ._interrupts import abandonable, stoppable
from ._network import Network, NetworkLike, built
from ._picture import Picture
from ._printed import ProtocolInfo, RareEstimate, Trace, Window
from ._protocols import ProtocolLike, named
from ._result import Result
from ._stations import Stations, labels_in
from ._types import Unpack


def _task(data: object, channel: str, protocol: object, options: Mapping[str, object]) -> tuple[Network, _native.Task]:
    spec = named(protocol)
    network = built(data, options)
    task = abandonable(lambda: _native.Task(network._built, str(channel), spec))
    tell(task.notes)
    return network, task


def run(
    network: NetworkLike,
    protocol: ProtocolLike,
    *,
    channel: str = "collision",
    trials: Count = 100_000,
    seed: Count = 0,
    energy: bool = True,
    listening: bool = False,
    out: Path | None = None,
    confidence: float = 0.95,
    threshold: float | str | None = None,
    tails: Iterable[Count] = (),
    coverage: float | str | None = None,
    round: float | str | None = None,
    power: Power | None = None,
    **options: Unpack[Options],
) -> Result:
    """Measures failures, time and energy of one protocol on one network.

    >>> run("chain:d=10", "bb:phi=1,k=8,repeats=2", trials=1e5).failure_rate.low > 0.1
    True

    Args:
        network: A spec, a path, or anything else that `Network` takes.
        protocol: A spec such as `"bb:phi=2"`, a protocol file, such a file's text, or a schedule's keys as a dict.
            A station program can be the function itself, and `functools.partial(station, k=8)` sets its parameters.
        channel: A spec such as `"collision:loss=0.1"`, `"capture:margin=3"` or `"clear"`.
        trials: A longer run begins with the trials of a shorter one.
        energy: Leaving energy out is faster, and changes no other figure.
        listening: Also counts the rounds in which stations listen.
        out: A result file, to which the trials are added as they are run. Trials that it has are not run again.
        confidence: The level of the intervals.
        threshold: What the failure rate is held against, in place of 1/n.
        tails: Times T for which the text and `to_dict` also give P(time > T).
        coverage: A share of the stations, for which they also give the chance of reaching less.
        round: The length of a round, as `"10ms"` or in seconds. The text, `to_dict` and plots then give seconds too.
        power: While transmitting and while listening, as `"60mW,55mW"` or a pair in watts, for joules.
        **options: Those of `Network`, and `threads`, `engine`, `simd`, `memory` and `progress`.
    """
    check_keywords("run", options, Options)
    given = settings(trials=trials, seed=fixed(seed), energy=energy, confidence=confidence, tails=tails)
    given += settings(listening=listening, coverage=coverage, round=round, power=power, **pick(options, Speed))
    given += settings(threshold=threshold)
    file = None if out is None else path_text("out", out)
    _native.check_limits(given)
    _, task = _task(network, channel, protocol, options)
    result = stoppable(lambda control: Result(task.run(given, file, control)), options.get("progress"))
    tell(result._tasks.shortfalls())
    return result


def stations(
    network: NetworkLike,
    protocol: ProtocolLike,
    *,
    channel: str = "collision",
    trials: Count = 100_000,
    seed: Count = 0,
    energy: bool = True,
    listening: bool = False,
    round: float | str | None = None,
    power: Power | None = None,
    colour: Literal["unreached", "phase", "energy", "listening"] | None = None,
    **options: Unpack[Options],
) -> Stations:
    """Finds where a network is weak: who is never reached, who is informed late, and who transmits most.

    >>> stations("path:n=3", "flood", trials=100).to_pandas()["never_reached"].tolist()
    [0, 0, 0]

    Args:
        colour: What the map shows. By default who was never reached, or the phases if no trial failed.
        **options: As for `run`, as are the other arguments.
    """
    check_keywords("stations", options, Options)
    given = settings(trials=trials, seed=fixed(seed), energy=energy, listening=listening, colour=colour)
    given += settings(round=round, power=power, **pick(options, Speed))
    _native.check_limits(given)
    nodes, task = _task(network, channel, protocol, options)
    notes: list[str] = []

    def measure(control: _native.Control) -> Stations:
        (table, text), tasks, drawn, obstacle = task.stations(given, control)
        notes.extend(tasks.shortfalls())
        own = nodes._named(labels_in(table))
        return Stations(table, text, Result(tasks), Picture(*drawn) if drawn else obstacle, own)

    found = stoppable(measure, options.get("progress"))
    tell(notes)
    return found


def trace(
    network: NetworkLike,
    protocol: ProtocolLike,
    *,
    channel: str = "collision",
    trial: Count = 0,
    seed: Count = 0,
    station: Hashable = None,
    **options: Unpack[Reading],
) -> Trace:
    """Replays one trial of a run: who transmitted, who was informed by whom, and why others heard nothing.

    >>> trace("path:n=3", "decay:k=4").time
    5

    Args:
        trial: Its index, from 0, as in a result's `failed_trials`.
        station: Keeps only what this station sent and heard.
        **options: Those of `Network`.
    """
    check_keywords("trace", options, Reading)
    nodes, task = _task(network, channel, protocol, options)
    given = settings(trial=trial, seed=fixed(seed), station=nodes._label(station))
    (data, text), drawn, obstacle = abandonable(lambda: task.trace(given))
    return Trace(data, text, nodes._named(_labels_in(data)), Picture(*drawn) if drawn else obstacle)


def _labels_in(trace: str) -> Iterator[str]:
    """Lazily: a file or a spec has no nodes to look up, and its trace is then not parsed here."""
    found = json.loads(trace)
    yield from found["never_reached"] + found["dead"] + found.get("leaders", [])
    for busy in found["rounds"]:
        if "events" in busy:
            for event in busy["events"]:
                yield from [event["station"], *event.get("senders", []), *event.get("over", [])]
                yield event.get("from", event["station"])
            continue
        yield from busy["senders"] + busy["suppressed"]
        events = busy["informed"] + busy["copies"] + busy["collisions"] + busy["losses"] + busy["captures"]
        yield from (event["station"] for event in events)


def rare(
    network: NetworkLike,
    protocol: ProtocolLike,
    *,
    channel: str = "collision",
    method: Literal["auto", "exact", "splitting"] = "auto",
    effort: float | None = None,
    seconds: float | None = None,
    tail: Count | None = None,
    seed: Count = 0,
    confidence: float = 0.95,
    **options: Unpack[Options],
) -> RareEstimate:
    """Works out a failure rate that is too small for plain trials, with guaranteed bounds.

    >>> found = rare("chain:d=1", "bb:phi=1,k=100,repeats=6")
    >>> f"{found.failure_rate.estimate:.3e}", found.guarantee
    ('1.000e-12', 'exact')

    Args:
        method: The exact solver, splitting, or the solver first and then both.
        effort: The most work, about this many seconds of one core, which the seed repeats. The default is 10.
        seconds: A time to aim for in its place. The result then depends on the machine.
        tail: Also works out P(time > `tail`).
        **options: As for `run`.
    """
    check_keywords("rare", options, Options)
    given = settings(effort=effort, seconds=seconds, tail=tail, seed=fixed(seed), confidence=confidence)
    given += settings(method=method, **pick(options, Speed))
    nodes, task = _task(network, channel, protocol, options)

    def estimate(control: _native.Control) -> RareEstimate:
        data, text = task.rare(given, control)
        return RareEstimate(data, text, nodes._named(entry["station"] for entry in json.loads(data)["stations"]))

    return stoppable(estimate, options.get("progress"))


def window(
    law: Literal["bins", "decay", "green"],
    stations: Count,
    k: Count,
    *,
    trials: Count | None = None,
    seed: Count = 0,
    **options: Unpack[Work],
) -> Window:
    """The exact probability that `stations` stations make no single in a window of `k` rounds.

    >>> round(window("bins", 2, 4).no_single, 9)
    0.25

    Args:
        trials: Also estimates it with this many trials of the engine.
        **options: `threads`, `engine`, `simd` and `memory`.
    """
    check_keywords("window", options, Work)
    given = settings(stations=stations, k=k, trials=trials, seed=fixed(seed), **pick(options, Speed))
    return stoppable(lambda control: Window(*_native.window(law, given, control), {}), options.get("progress"))


def protocol(
    protocol: ProtocolLike, *, n: Count | None = None, network: NetworkLike | None = None, **options: Unpack[Reading]
) -> ProtocolInfo:
    """Shows what a protocol compiles to, for `n` stations or on a `network`. A program needs neither.

    >>> protocol("bb:phi=1,k=8,repeats=3", n=100).to_dict()["most_energy"]
    3

    Args:
        **options: Those of `Network`.
    """
    check_keywords("protocol", options, Reading)
    spec = named(protocol)
    on = None if network is None else built(network, options)._built
    data, text, notes, slots = abandonable(lambda: _native.describe_protocol(spec, None if n is None else str(n), on))
    tell(notes)
    return ProtocolInfo(data, text, slots)
