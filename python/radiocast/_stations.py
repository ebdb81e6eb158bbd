"""The figures of each station."""

from __future__ import annotations

import csv
import html
import io
from collections.abc import Hashable, Iterator
from typing import Any, overload

from . import _files, _native
from ._arguments import Path, Style
from ._picture import Picture
from ._result import Result
from ._stored import Stored
from ._types import Axes, Unpack, pandas


class Stations(Stored):
    """Who is never reached, who is informed late, and who transmits most. It prints as `radiocast stations` does."""

    def __init__(self, table: str, text: str, result: Result, drawn: Picture | str, nodes: dict[str, Hashable]) -> None:
        self._table = table
        self._text = text
        self._result = result
        # The map, or why there is none.
        self._drawn = drawn
        self._nodes = nodes

    @property
    def result(self) -> Result:
        """The figures of the whole network."""
        return self._result

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each station, with the columns of `radiocast stations --out`."""
        frame = pandas.read_csv(io.StringIO(self._table), dtype={"station": str})
        frame["station"] = pandas.Series([self._nodes.get(label, label) for label in labels_in(self._table)])
        return frame

    def save(self, path: Path) -> None:
        """Writes that table as CSV."""
        _files.write(path, self._table.encode())

    @overload
    def plot(self, *, ax: None = None, **style: Unpack[Style]) -> Picture: ...
    @overload
    def plot(self, *, ax: Axes, **style: Unpack[Style]) -> Axes: ...
    def plot(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Any:
        """The map of a network with coordinates. The keywords are as for `Summary.plot`."""
        if isinstance(self._drawn, str):
            raise ValueError(self._drawn)
        return self._drawn._onto(ax, style)

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        image = "" if isinstance(self._drawn, str) else _native.image(self._drawn.to_svg())
        return f'<pre style="font-family:monospace;white-space:pre">{html.escape(repr(self))}</pre>\n{image}'

    def _state(self) -> tuple[Any, ...]:
        return self._table, self._text, self._result, self._drawn, self._nodes


def labels_in(table: str) -> Iterator[str]:
    """Without the apostrophe that keeps a spreadsheet from running one."""
    for row in csv.DictReader(io.StringIO(table)):
        cell = row["station"]
        yield cell[1:] if cell.startswith("'") and cell[1:].lstrip().startswith(("=", "+", "-", "@")) else cell
