"""`run`, `trace`, `rare`, `window` and `tune`."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal

from . import _native
from ._arguments import (
    Count,
    Options,
    Path,
    Power,
    Reading,
    Speed,
    check_keywords,
    fixed,
    path_text,
    pick,
    settings,
    tell,
)
from ._interrupts import abandonable, stoppable
from ._network import Network, NetworkLike, built
from ._printed import RareEstimate, Trace, Window
from ._result import Result
from ._summary import Front, Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _task(data: object, channel: str, protocol: Path, options: Mapping[str, object]) -> tuple[Network, _native.Task]:
    spec, network = path_text("a protocol", protocol), built(data, options)
    task = abandonable(lambda: _native.Task(network._built, str(channel), spec))
    tell(task.notes)
    return network, task


def run(
    network: NetworkLike,
    protocol: Path,
    *,
    channel: str = "collision",
    trials: Count = 100_000,
    seed: Count = 0,
    energy: bool = True,
    listening: bool = False,
    confidence: float = 0.95,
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
        network: A spec, a path, a networkx graph, a SciPy sparse matrix, a NumPy array of links, or a `Network`.
        protocol: A spec such as `"bb:phi=2"`, or a protocol file.
        channel: A spec such as `"collision:loss=0.1"`, `"capture:margin=3"` or `"clear"`.
        trials: A longer run begins with the trials of a shorter one.
        energy: Leaving energy out is faster, and changes no other figure.
        listening: Also counts the rounds in which stations listen.
        confidence: The level of the intervals.
        tails: Times T for which the text and `to_dict` also give P(time > T).
        coverage: A share of the stations, for which they also give the chance of reaching less.
        round: The length of a round, as `"10ms"` or in seconds. The text, `to_dict` and plots then give seconds too.
        power: While transmitting and while listening, as `"60mW,55mW"` or a pair in watts, for joules.
        **options: Those of `Network`, and `threads`, `engine`, `simd` and `memory`.
    """
    check_keywords("run", options, Options)
    given = settings(trials=trials, seed=fixed(seed), energy=energy, confidence=confidence, tails=tails)
    given += settings(listening=listening, coverage=coverage, round=round, power=power, **pick(options, Speed))
    _, task = _task(network, channel, protocol, options)
    return stoppable(lambda control: Result(task.run(given, control)))


def trace(
    network: NetworkLike,
    protocol: Path,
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
    stations, task = _task(network, channel, protocol, options)
    given = settings(trial=trial, seed=fixed(seed), station=stations._label(station))
    data, text = abandonable(lambda: task.trace(given))
    return Trace(data, text, stations._named(_labels_in(data)))


def _labels_in(trace: str) -> Iterator[str]:
    """Lazily: a file or a spec has no nodes to look up, and its trace is then not parsed here."""
    found = json.loads(trace)
    yield from found["never_reached"] + found["dead"]
    for busy in found["rounds"]:
        yield from busy["senders"] + busy["suppressed"]
        events = busy["informed"] + busy["copies"] + busy["collisions"] + busy["losses"] + busy["captures"]
        yield from (event["station"] for event in events)


def rare(
    network: NetworkLike,
    protocol: Path,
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
    stations, task = _task(network, channel, protocol, options)

    def estimate(control: _native.Control) -> RareEstimate:
        data, text = task.rare(given, control)
        return RareEstimate(data, text, stations._named(entry["station"] for entry in json.loads(data)["stations"]))

    return stoppable(estimate)


def window(
    law: Literal["bins", "decay", "green"],
    stations: Count,
    k: Count,
    *,
    trials: Count | None = None,
    seed: Count = 0,
    **options: Unpack[Speed],
) -> Window:
    """The exact probability that `stations` stations make no single in a window of `k` rounds.

    >>> round(window("bins", 2, 4).no_single, 9)
    0.25

    Args:
        trials: Also estimates it with this many trials of the engine.
        **options: `threads`, `engine`, `simd` and `memory`.
    """
    check_keywords("window", options, Speed)
    given = settings(stations=stations, k=k, trials=trials, seed=fixed(seed), **pick(options, Speed))
    return stoppable(lambda control: Window(*_native.window(law, given, control), {}))


def tune(
    network: NetworkLike,
    protocol: Path,
    *,
    channel: str = "collision",
    failure_rate: float | str = "1/n",
    quantile: float = 0.99,
    max_energy: Count | None = None,
    max_time: Count | None = None,
    vary: Mapping[str, Iterable[float] | float] | None = None,
    trials: Count = 10_000_000,
    effort: float = 4,
    seed: Count = 0,
    **options: Unpack[Options],
) -> Front:
    """Finds the settings of a protocol that meet a failure rate with the least energy and time.

    >>> len(tune("grid:n=25", "bb:phi=1", max_energy=2).entries)
    2

    Args:
        protocol: The parameters that its spec gives stay fixed.
        failure_rate: The rate to meet, such as `"1/n"` or `1e-4`.
        quantile: The quantile by which energy and time are judged, and which `max_energy` and `max_time` limit.
        vary: The values to try for some parameters, as in `{"phi": [1, 2]}`.
        trials: The most trials for one setting.
        effort: For a rate too low for those trials, the most effort of `rare` for one setting.
        **options: As for `run`.
    """
    check_keywords("tune", options, Options)
    given = settings(failure_rate=failure_rate, quantile=quantile, max_energy=max_energy, max_time=max_time)
    given += settings(vary=vary, trials=trials, effort=effort, seed=fixed(seed), **pick(options, Speed))
    spec, stations = path_text("a protocol", protocol), built(network, options)._built
    tell(stations.notes)

    def search(control: _native.Control) -> Front:
        (data, text), svg, tasks = _native.tune(stations, str(channel), spec, given, control)
        return Front(data, text, svg, Summary(tasks))

    return stoppable(search)
