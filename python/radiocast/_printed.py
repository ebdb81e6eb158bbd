"""Results that are no more than what their command prints."""

from __future__ import annotations

import html
import json
from collections.abc import Hashable
from functools import cached_property
from typing import Any, overload

from . import _files
from ._arguments import Path, Style, check_keywords
from ._picture import Picture
from ._result import Guarantee, Interval, interval
from ._stored import Stored
from ._types import Axes, Unpack


class Printed(Stored):
    def __init__(self, data: str, text: str, nodes: dict[str, Hashable]) -> None:
        self._data, self._text, self._nodes = data, text, nodes

    @cached_property
    def _object(self) -> dict[str, Any]:
        return self.to_dict()

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with `--json`. Its stations are labels, as text."""
        return dict(json.loads(self._data))

    def _node(self, label: str) -> Hashable:
        return self._nodes.get(label, label)

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        return f'<pre style="font-family:monospace;white-space:pre">{html.escape(repr(self))}</pre>\n'

    def _state(self) -> tuple[Any, ...]:
        return self._data, self._text, self._nodes


class Trace(Printed):
    """One trial, round by round. It prints as `radiocast trace` does."""

    def __init__(
        self,
        data: str,
        text: str,
        nodes: dict[str, Hashable],
        timeline: Picture | str = "an earlier release made this trace, without a timeline; trace the trial again",
    ) -> None:
        super().__init__(data, text, nodes)
        # The picture, or the reason why there is none.
        self._timeline = timeline

    @overload
    def plot(self, *, ax: None = None, **style: Unpack[Style]) -> Picture: ...
    @overload
    def plot(self, *, ax: Axes, **style: Unpack[Style]) -> Axes: ...
    def plot(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Any:
        """The trial as a timeline, with a row for each station. With `ax`, it is drawn on matplotlib's axes."""
        check_keywords("plot", style, Style)
        if isinstance(self._timeline, str):
            raise ValueError(self._timeline)
        return self._timeline._onto(ax, style)

    @property
    def error(self) -> str | None:
        """Why the program failed in this trial, if it did. The trace then goes up to the failure."""
        error: str | None = self._object.get("error")
        return error

    @property
    def time(self) -> int | None:
        """The rounds until the last station was informed. None if the trial failed."""
        time: int | None = self._object["time"]
        return time

    @property
    def termination(self) -> int:
        """The rounds until the last schedule had ended."""
        return int(self._object["termination"])

    @property
    def energy(self) -> int:
        """The most transmissions by one station."""
        return int(self._object["energy"])

    @property
    def never_reached(self) -> list[Hashable]:
        """The live stations that were not informed."""
        return [self._node(label) for label in self._object["never_reached"]]

    @property
    def dead(self) -> list[Hashable]:
        """The stations that were dead in this trial."""
        return [self._node(label) for label in self._object.get("dead", ())]

    @property
    def rounds(self) -> list[dict[str, Any]]:
        """The rounds in which something happened, as in `to_dict`, but with your own nodes for stations."""

        def with_nodes(part: Any) -> Any:
            if isinstance(part, dict):
                return {key: value if key == "event" else with_nodes(value) for key, value in part.items()}
            if isinstance(part, list):
                return [with_nodes(item) for item in part]
            return self._node(part) if isinstance(part, str) else part

        return list(with_nodes(self._object["rounds"]))

    def __str__(self) -> str:
        return "\n".join(filter(None, [super().__repr__(), self.error]))

    def __repr__(self) -> str:
        """A long trace would swamp a terminal or a notebook."""
        lines = str(self).splitlines()
        if len(lines) <= 100:
            return str(self)
        return "\n".join([*lines[:70], f"... {len(lines) - 90:,} more lines; print() shows them ...", *lines[-20:]])

    def _state(self) -> tuple[Any, ...]:
        return *super()._state(), self._timeline


class RareEstimate(Printed):
    """A small probability with guaranteed bounds. It prints as `radiocast rare` does."""

    @classmethod
    def _from_state(cls, *state: Any) -> RareEstimate:
        """Marks what a release without guaranteed bounds has pickled."""
        data, text, nodes = state
        found = json.loads(data)
        if "guarantee" not in found["failure_rate"]:
            for rate in filter(None, [found["failure_rate"], found["tail"]]):
                rate.update(standard_error=None, method="splitting", guarantee="none")
            data = json.dumps(found)
            text = f"NO GUARANTEED BOUND: an earlier release made this, and its intervals may be far too low.\n{text}"
        return cls(data, text, nodes)

    @property
    def failure_rate(self) -> Interval:
        """Its `low` and `high` are guaranteed, and its `estimate` is not."""
        return interval(self._object["failure_rate"])

    @property
    def guarantee(self) -> Guarantee:
        """Whether the bounds are "exact", "certain", or hold at the "confidence". An old pickle has "none"."""
        guarantee: Guarantee = self._object["failure_rate"]["guarantee"]
        return guarantee

    @property
    def standard_error(self) -> float | None:
        """The sampling error of the estimate, if that comes from sampling. It is no bound."""
        error: float | None = self._object["failure_rate"]["standard_error"]
        return error

    @property
    def resolved(self) -> bool:
        """Whether enough was found for the estimate to mean something."""
        return bool(self._object["failure_rate"]["resolved"])

    @property
    def tail(self) -> Interval | None:
        """P(time > T), if it was asked for. Its bounds are guaranteed too."""
        return interval(self._object["tail"]) if self._object["tail"] else None

    @property
    def stations(self) -> dict[Hashable, float]:
        """Where the message stops: each station's share of the failures, the largest first."""
        return {self._node(entry["station"]): entry["share"] for entry in self._object["stations"]}

    @property
    def partial(self) -> bool:
        """Whether it was stopped before its budget was spent."""
        return bool(self._object["partial"])


class Window(Printed):
    """The chance that one window has no single. It prints as `radiocast window` does."""

    @property
    def no_single(self) -> float:
        """The exact probability. Below 1e-308 it underflows."""
        return float(self._object["no_single"])

    @property
    def log10_no_single(self) -> float:
        """Its logarithm, which does not underflow."""
        log: float | None = self._object["log10_no_single"]
        return float("-inf") if log is None else log

    @property
    def estimate(self) -> Interval | None:
        """The same by trials of the engine, if any were asked for."""
        return interval(self._object["failure_rate"]) if self._object["failure_rate"] else None


class NetworkInfo(Printed):
    """The sizes, degrees and distances of a network. It prints as `radiocast network` does."""


class ProtocolInfo(Printed):
    """A schedule's windows, or a program's parameters and assumptions. It prints as `radiocast protocol` does."""

    def __init__(self, data: str, text: str, slots: tuple[bool, str]) -> None:
        super().__init__(data, text, {})
        self._slots = slots

    def code(self) -> str:
        """The source of a program, or the text of a schedule's file."""
        if "text" not in self._object["protocol"]:
            raise ValueError("this is a built-in schedule, and only programs and files have code")
        return str(self._object["protocol"]["text"])

    def save_slots(self, path: Path) -> None:
        """Writes the slot plan of `planned` as CSV, which `"planned:settings=FILE.csv"` reads."""
        has_plan, text = self._slots
        if not has_plan:
            raise ValueError(text)
        _files.write(path, text.encode())

    def _state(self) -> tuple[Any, ...]:
        return self._data, self._text, self._slots
