"""Many results: the tasks of a sweep, and the front of a search."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._picture import Picture
from ._printed import Printed
from ._result import Figure, Measured, PlotKind, Result

if TYPE_CHECKING:
    import pandas


class Summary(Measured, Sequence[Result]):
    """A sequence of a `Result` for each task, sorted by the network's name and the protocol's. It prints as a table."""

    @cached_property
    def _results(self) -> list[Result]:
        return [Result(self._tasks.select([at])) for at in range(len(self))]

    def __len__(self) -> int:
        return len(self._tasks)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> Summary: ...
    def __getitem__(self, index: int | slice) -> Result | Summary:
        if isinstance(index, slice):
            return Summary(self._tasks.select(range(len(self))[index]))
        if isinstance(index, str):
            raise TypeError(f"a Summary is indexed by position; for a column, use to_pandas()[{index!r}]")
        return self._results[index]

    def where(self, **conditions: str | float) -> Summary:
        """The tasks with `protocol="bb"`, `network="grid"`, `k=20` or the like."""
        return Summary(self._tasks.only([f"{key}={value}" for key, value in conditions.items()]))

    def to_list(self) -> list[dict[str, Any]]:
        """The array that `radiocast summary --json` prints."""
        return list(json.loads(self._tasks.json()))

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each task, with the columns of `radiocast summary --csv`."""
        import pandas

        names, rows = json.loads(self._tasks.tidy())
        return pandas.DataFrame({name: _column([row[at] for row in rows]) for at, name in enumerate(names)})

    def plot(
        self,
        kind: PlotKind,
        *,
        x: str | None = None,
        figure: Figure = "time",
        quantile: float | None = None,
        title: str | None = None,
        log_x: bool | None = None,
        log_y: bool | None = None,
    ) -> Picture:
        """What `radiocast plot` draws. `x` is the parameter along a curve, by default the one that varies most."""
        return self._plot(kind, x=x, figure=figure, quantile=quantile, title=title, log_x=log_x, log_y=log_y)

    def __repr__(self) -> str:
        return self._tasks.table_text().rstrip("\n")

    def _repr_html_(self) -> str:
        return self._tasks.table_html()


def _column(cells: list[Any]) -> pandas.Series[Any]:
    import pandas

    present = [cell for cell in cells if cell is not None]
    if not present:
        return pandas.Series(cells, dtype=float)
    if len(present) < len(cells) and type(present[0]) is bool:
        return pandas.Series(cells, dtype="boolean")
    # With a gap, pandas makes floats of whole numbers, which would round a large seed.
    if len(present) < len(cells) and all(type(cell) is int for cell in present) and max(present) > 2**53:
        return pandas.Series(cells, dtype="UInt64")
    return pandas.Series(cells)


class Front(Printed):
    """What `tune` found. It prints as `radiocast tune` does."""

    def __init__(self, data: str, text: str, svg: str, settings: Summary) -> None:
        super().__init__(data, text, {})
        # The defaults, the nearest if there is one, and then the entries.
        self._svg, self._settings = svg, settings

    @property
    def entries(self) -> Summary:
        """The settings that meet the target, by rising energy and falling time. `run` takes each one's `protocol`."""
        return self._settings[1 if self.nearest is None else 2 :]

    @property
    def defaults(self) -> Result:
        """The protocol as it was given."""
        return self._settings[0]

    @property
    def nearest(self) -> Result | None:
        """If there is no entry, the setting that missed by the least factor."""
        return self._settings[1] if self._object["nearest"] else None

    @property
    def partial(self) -> bool:
        """Whether the search was stopped before it was over."""
        return bool(self._object["partial"])

    def plot(self) -> Picture:
        """Time against energy."""
        return Picture(self._svg)

    def _repr_html_(self) -> str:
        return super()._repr_html_() + _native.image(self._svg)

    def _state(self) -> tuple[Any, ...]:
        return self._data, self._text, self._svg, self._settings
