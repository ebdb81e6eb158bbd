"""The result of one task."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias, overload

from . import _files, _native
from ._arguments import Count, Path, Style, check_keywords, each, pick, settings, tell
from ._picture import Picture
from ._stored import Stored
from ._types import Axes, Unpack, arrays, numpy, pandas

Figure: TypeAlias = Literal["time", "termination", "energy", "missed", "listening", "last", "packets", "count", "awake"]
Guarantee: TypeAlias = Literal["exact", "certain", "confidence", "none"]
PlotKind: TypeAlias = Literal["histogram", "tail", "failure", "time", "tradeoff", "map"]


class Plotting(Style, total=False):
    """What a plot of a distribution shows, and how it looks."""

    figure: Figure | None
    log_x: bool | None
    log_y: bool | None


class Curves(Plotting, total=False):
    """The same for a plot of several tasks."""

    x: str | None
    quantile: float | None
    threshold: float | str | None
    sort: str | None
    baseline: str | None
    fit: bool | None
    divide: str | None
    slope: float | str | None


class Interval(NamedTuple):
    """A probability's estimate, and the ends of its two-sided interval."""

    estimate: float
    low: float
    high: float


Interval.__module__ = "radiocast"


def interval(found: Mapping[str, Any]) -> Interval:
    # With no trial there is no estimate, which JSON writes as null.
    return Interval(float("nan") if found["estimate"] is None else found["estimate"], found["low"], found["high"])


def _column(cells: list[Any]) -> pandas.Series[Any]:
    present = [cell for cell in cells if cell is not None]
    if not present:
        return pandas.Series(cells, dtype=float)
    if len(present) < len(cells) and type(present[0]) is bool:
        return pandas.Series(cells, dtype="boolean")
    # With a gap, pandas makes floats of whole numbers, which would round a large seed.
    if len(present) < len(cells) and all(type(cell) is int for cell in present) and max(present) > 2**53:
        return pandas.Series(cells, dtype="UInt64")
    return pandas.Series(cells)


class Measured(Stored):
    """Holds exact counts, from which all that it shows is worked out."""

    def __init__(self, tasks: _native.Tasks) -> None:
        if not isinstance(tasks, _native.Tasks):
            raise TypeError(f"a {type(self).__name__} comes from run, sweep, load or tune, and is not built by hand")
        self._tasks = tasks

    def _plot(self, kind: str, ax: Axes | None, choices: Mapping[str, Any]) -> Any:
        logs = (choices.get("log_x"), choices.get("log_y"))
        x_scale, y_scale = (None if log is None else "log" if log else "linear" for log in logs)
        given = settings(
            x_scale=x_scale,
            y_scale=y_scale,
            **{key: choices.get(key) for key in ("x", "figure", "quantile", "fit", "divide", "slope")},
        )
        view = settings(threshold=choices.get("threshold"), sort=choices.get("sort"), baseline=choices.get("baseline"))
        drawn, notes = self._tasks.viewed(view).plot(kind, given + view)
        tell(notes)
        return Picture(*drawn)._onto(ax, pick(choices, Style))

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each task, with the columns of `radiocast summary --csv`."""
        names, rows = json.loads(self._tasks.tidy())
        return pandas.DataFrame({name: _column([row[at] for row in rows]) for at, name in enumerate(names)})

    def save_histograms(self, path: Path) -> None:
        """Writes the exact counts as CSV, with the CDF and the tail, as `radiocast summary --histogram` does."""
        _files.write(path, self._tasks.export("histogram", []))

    def save_hlog(self, path: Path, figures: Iterable[Figure] = ("time",)) -> None:
        """Writes an HdrHistogram interval log."""
        _files.write(path, self._tasks.export("hlog", [str(figure) for figure in each(figures)]))

    def _state(self) -> tuple[Any, ...]:
        return self._tasks.save()

    @classmethod
    def _from_state(cls, *state: Any) -> Measured:
        return cls(_native.Tasks.restore(*state))


class Result(Measured):
    """The exact counts of one protocol on one network. It prints as `radiocast run` does."""

    @cached_property
    def _object(self) -> dict[str, Any]:
        return self.to_dict()

    def to_dict(self) -> dict[str, Any]:
        """The object that `radiocast run --json` prints."""
        return dict(json.loads(self._tasks.json())[0])

    @property
    def network(self) -> str:
        """The network's name."""
        return str(self._object["network"]["name"])

    @property
    def channel(self) -> str:
        """The channel's spec."""
        return str(self._object["channel"]["spec"])

    @property
    def protocol(self) -> str:
        """The protocol's spec."""
        return str(self._object["protocol"]["spec"])

    @property
    def seed(self) -> int | None:
        """The seed, which `trace` needs. None if a file's seeds are pooled."""
        seed: int | None = self._object["seed"]
        return seed

    @property
    def trials(self) -> int:
        """The trials that were run."""
        return int(self._object["trials"])

    @property
    def failures(self) -> int:
        """The trials in which some live station was never informed, or a program's own goal was not met."""
        return int(self._object["failures"])

    @property
    def cut_off_trials(self) -> int:
        """The trials that a program's horizon cut off."""
        return int(self._object.get("cut_off", 0))

    @property
    def partial(self) -> bool:
        """Whether some of the trials that were asked for have not been run."""
        return bool(self._object["partial"])

    @property
    def failure_rate(self) -> Interval:
        """The failure rate, with its interval."""
        return interval(self._object["failure_rate"])

    @property
    def drawn(self) -> Interval | None:
        """With `samples=K`, the failure rate on the networks that were drawn. `failure_rate` is their family's."""
        return interval(self._object["drawn"]) if self._object["drawn"] else None

    def versus(self, baseline: Result, figure: Figure | Literal["failure_rate"] = "time") -> Interval | None:
        """The ratio of this result's mean `figure`, or of its failure rate, to the baseline's.

        An end that the trials do not bound is 0 or infinite. It is None if either result lacks the figure.
        """
        found = self._tasks.ratio(baseline._tasks, figure)
        return None if found is None else Interval(*found)

    @property
    def newest(self) -> bool:
        """False if the result files also hold a later version of its network's file or of its protocol's."""
        return bool(self._object["newest"])

    @property
    def cut_off(self) -> int:
        """The stations that no source can reach, as after `without`."""
        return int(self._object["network"].get("cut_off", 0))

    @property
    def rare_failure_rate(self) -> Interval | None:
        """The rate from `rare`, if a sweep or `tune` has found enough for an estimate. See `rare_guarantee`."""
        rare = self._object["rare"]
        return interval(rare["failure_rate"]) if rare and rare["failure_rate"]["resolved"] else None

    @property
    def rare_bounds(self) -> Interval | None:
        """The same, also without an estimate, if its bounds are guaranteed."""
        return interval(self._object["rare"]["failure_rate"]) if self.rare_guarantee not in (None, "none") else None

    @property
    def rare_guarantee(self) -> Guarantee | None:
        """What stands behind those bounds, as in `RareEstimate.guarantee`."""
        rare = self._object["rare"]
        return rare["failure_rate"]["guarantee"] if rare else None

    @property
    def failed_trials(self) -> list[int]:
        """The indices of the first few failed trials, for `trace`. Empty if seeds or samples are pooled."""
        return list(self._object["failed_trials"])

    @property
    def slowest_trial(self) -> int | None:
        """The index of the slowest successful trial."""
        index: int | None = self._object["slowest_trial"]
        return index

    @property
    def time(self) -> Histogram:
        """Of the successful trials: the rounds until the last station was informed."""
        return Histogram(self, "time")

    @property
    def termination(self) -> Histogram:
        """Of all trials: the rounds until the last schedule had ended."""
        return Histogram(self, "termination")

    @property
    def energy(self) -> Histogram | None:
        """Of all trials: the most transmissions by one station. None after `energy=False`."""
        return Histogram(self, "energy") if self._object["energy"] else None

    @property
    def listening(self) -> Histogram | None:
        """Of all trials: the most rounds for which one station listened. None without `listening=True`."""
        return Histogram(self, "listening") if self._object["listening"] else None

    @property
    def last(self) -> Histogram | None:
        """Of all trials of a program: the round from which the last station that met the goal had met it."""
        return Histogram(self, "last") if self._object.get("last") else None

    @property
    def packets(self) -> Histogram | None:
        """Of all trials of a program: the packets that all stations began."""
        return Histogram(self, "packets") if self._object.get("packets") else None

    @property
    def count(self) -> Histogram | None:
        """Of all trials of a program: the sum that stations gave to `radio.count`."""
        return Histogram(self, "count") if self._object.get("count") else None

    @property
    def awake(self) -> Histogram | None:
        """Of all trials of a program: the most rounds in which one station transmitted or listened.

        It is None without `listening=True`.
        """
        return Histogram(self, "awake") if self._object.get("awake") else None

    @property
    def joules_per_station(self) -> float | None:
        """For transmitting and listening, averaged over stations and trials. It takes `listening`, `round`, `power`."""
        joules: float | None = (self._object["joules_per_station"] or {}).get("total")
        return joules

    @property
    def missed(self) -> Histogram | None:
        """Of all trials: the live stations that were never informed. None if failed trials were stored without it."""
        return Histogram(self, "missed") if self._object["missed"] else None

    @property
    def share_reached(self) -> float | None:
        """The share of all stations that were not missed, averaged over the trials."""
        share: float | None = (self._object["missed"] or {}).get("share_reached")
        return share

    @property
    def share_delivered(self) -> float | None:
        """The mean `count` as a share of the program's `full_count`, if it has one, as `meshtastic` does."""
        share: float | None = (self._object.get("count") or {}).get("share_delivered")
        return share

    def short_of(self, share: float) -> Interval | None:
        """The chance that a trial reaches less than this share of the stations. None where `missed` is."""
        found = self._tasks.short_of(share)
        return None if found is None else Interval(*found)

    def tail(self, time: Count) -> Interval:
        """P(time > `time`), counting a failed trial as endless."""
        return Interval(*self._tasks.tail(str(time // 1 if isinstance(time, float) else time)))

    @overload
    def plot(
        self, kind: Literal["histogram", "tail"] = ..., *, ax: None = None, **choices: Unpack[Plotting]
    ) -> Picture: ...
    @overload
    def plot(self, kind: Literal["histogram", "tail"] = ..., *, ax: Axes, **choices: Unpack[Plotting]) -> Axes: ...
    def plot(
        self, kind: Literal["histogram", "tail"] = "histogram", *, ax: Axes | None = None, **choices: Unpack[Plotting]
    ) -> Any:
        """The distribution of a `figure`, or its tail. The other keywords are as for `Summary.plot`."""
        check_keywords("plot", choices, Plotting)
        return self._plot(kind, ax, choices)

    def save_hgrm(self, path: Path, figure: Figure = "time") -> None:
        """Writes HdrHistogram's table of percentiles."""
        _files.write(path, self._tasks.export("hgrm", [figure]))

    def __str__(self) -> str:
        return self._tasks.report_text().rstrip("\n")

    def __repr__(self) -> str:
        counts = f"{self.failures:,} of {self.trials:,} trials failed{', partial' * self.partial}"
        return f"<radiocast.Result of {self.protocol!r} on {self.network!r}: {counts}>"

    def _repr_html_(self) -> str:
        return self._tasks.report_html()


class Histogram(Stored):
    """How many trials had each value. There are no buckets."""

    def __init__(self, result: Result, figure: Figure) -> None:
        self._result, self._figure = result, figure
        self._object = result._object[figure]

    def _column(self, index: int) -> arrays.NDArray[numpy.int64]:
        return numpy.array([pair[index] for pair in self._object["histogram"]], dtype=numpy.int64)

    @property
    def values(self) -> arrays.NDArray[numpy.int64]:
        """The values that occurred, in rising order."""
        return self._column(0)

    @property
    def counts(self) -> arrays.NDArray[numpy.int64]:
        """The number of trials with each of those values."""
        return self._column(1)

    @property
    def weights(self) -> arrays.NDArray[numpy.float64]:
        """The counts with every network of a pool at the same weight. They differ only where its trials are uneven."""
        return numpy.array(self._object.get("weights", self.counts), dtype=numpy.float64)

    @property
    def mean(self) -> float | None:
        """None if there is no trial."""
        mean: float | None = self._object["mean"]
        return mean

    @property
    def standard_error(self) -> float | None:
        """Of the mean. It takes two trials."""
        error: float | None = self._object["standard_error"]
        return error

    @overload
    def quantile(self, q: float) -> int | None: ...
    @overload
    def quantile(self, q: Iterable[float]) -> list[int | None]: ...
    def quantile(self, q: float | Iterable[float]) -> int | list[int | None] | None:
        """The least value that a share `q` of the trials does not exceed. None unless ten lie on each side."""
        if isinstance(q, Iterable):
            return [self.quantile(share) for share in q]
        return self._result._tasks.quantile(self._figure, q)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each `value`, with its `count`."""
        return pandas.DataFrame({"value": self.values, "count": self.counts})

    def __repr__(self) -> str:
        return f"<radiocast.Histogram of {self._figure}: {len(self._object['histogram']):,} values, mean {self.mean}>"

    def _state(self) -> tuple[Any, ...]:
        return self._result, self._figure
