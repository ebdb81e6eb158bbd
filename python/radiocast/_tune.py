"""`tune`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal

from . import _native
from ._arguments import Count, Options, Path, Power, Speed, check_keywords, each, fixed, path_text, pick, settings, tell
from ._interrupts import stoppable
from ._network import NetworkLike, built, each_network, told_apart
from ._protocols import ProtocolLike, all_named
from ._summary import Front, Summary
from ._types import Unpack


def tune(
    network: NetworkLike | Iterable[NetworkLike],
    protocol: ProtocolLike | Iterable[ProtocolLike] = (),
    *,
    channel: str | Iterable[str] = "collision",
    failure_rate: float | str = "1/n",
    coverage: float | str | None = None,
    cost: Literal["peak", "mean", "joules", "awake", "packets"] = "peak",
    quantile: float | Literal["mean"] = 0.99,
    separately: bool = False,
    out: Path | None = None,
    max_energy: Count | None = None,
    max_time: Count | None = None,
    max_cost: float | None = None,
    round: float | str | None = None,
    power: Power | None = None,
    vary: Mapping[str, Iterable[float] | float] | None = None,
    trials: Count | None = None,
    effort: float = 4,
    seed: Count = 0,
    **options: Unpack[Options],
) -> Front:
    """Finds the settings that meet a failure rate with the least energy and time.

    >>> len(tune("grid:n=25", "bb:phi=1", max_energy=2).entries)
    2

    Args:
        network: One or several. A setting must hold on each, with each `range` and `channel`, and with `source="each"`
            from every station.
        protocol: One or several, by default the built-in ones. The parameters that a spec gives stay fixed.
        failure_rate: The rate to meet, such as `"1/n"`, `"0.1%"` or `1e-4`.
        coverage: A trial then fails only if it reaches less than this share of the stations.
        cost: What is traded against time, and what `max_cost` limits. Joules need `round` and `power`.
        quantile: The quantile by which energy and time are judged, and which `max_energy` and `max_time` limit.
            `"mean"` judges them by their means.
        separately: Gives each network a front of its own. `entries` then has those of all networks.
        out: A result file, to which the trials that confirmed each entry are added.
        vary: The values to try for some parameters, as in `{"phi": [1, 2]}`.
        trials: The most trials for one setting in one case: by default 10,000,000, or fewer on a large network.
        effort: For a rate too low for those trials, the most effort of `rare` for one setting.
        **options: As for `run`.
    """
    check_keywords("tune", options, Options)
    given = settings(failure_rate=failure_rate, quantile=quantile, max_energy=max_energy, max_time=max_time)
    given += settings(coverage=coverage, cost=cost, max_cost=max_cost, round=round, power=power)
    given += settings(vary=vary, trials=trials, effort=effort, seed=fixed(seed), **pick(options, Speed))
    given += settings(separately=separately)
    file = None if out is None else path_text("out", out)
    _native.check_limits(given)
    protocols = all_named(protocol)
    readings = [{**options, "range": reach} for reach in each(options.get("range"))]
    by_range = [told_apart([built(data, reading)._built for data in each_network(network)]) for reading in readings]
    networks = [one for some in by_range for one in some]
    checked = _native.Search(networks, [str(spec) for spec in each(channel)], protocols, given)
    tell(checked.notes)

    def search(control: _native.Control) -> Front:
        (data, text), (svg, content), tasks = checked.execute(file, control)
        return Front(data, text, svg, Summary(tasks), content)

    return stoppable(search, options.get("progress"))
