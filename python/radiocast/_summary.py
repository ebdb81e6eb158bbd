"""Many results: the tasks of a sweep, and the front of a search."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, overload

from . import _native
from ._arguments import Style, View, check_keywords, each, each_station, pick, settings, tell
from ._fits import Fits
from ._picture import Picture
from ._printed import Printed
from ._result import Curves, Figure, Measured, PlotKind, Result
from ._types import Axes, Unpack, pandas

TITLE = "Broadcast measurements"


class Summary(Measured, Sequence[Result]):
    """A sequence of a `Result` for each task. It prints as a table.

    Args:
        results: Results or summaries, which keep their order. A sweep's are sorted by name.
        **view: As for `load`, in place of those of the first result.
    """

    def __init__(self, results: Iterable[Measured] | Measured | _native.Tasks, **view: Unpack[View]) -> None:
        check_keywords("Summary", view, View)
        if not isinstance(results, _native.Tasks):
            parts = [results] if isinstance(results, Measured) else each(results)
            measured = [part._tasks for part in parts if isinstance(part, Measured)]
            if len(measured) < len(parts):
                raise TypeError("a Summary is made of what run, sweep, load or tune have returned")
            results = _native.Tasks.join(measured)
        super().__init__(results.viewed(settings(**pick(view, View))) if view else results)
        if any(view.get(key) for key in ("baseline", "pivot", "names")):
            self._tasks.check()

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

    def where(self, **conditions: object) -> Summary:
        """The tasks with `protocol="bb"`, `network="grid"`, `k=20` or the like. A list means any of its values."""
        for key, values in conditions.items():
            if isinstance(values, (list, set)) and not values:
                raise ValueError(f"{key} is an empty list, which no task can match")
        pairs = ((key, value) for key, values in conditions.items() for value in each_station(values))
        return Summary(self._tasks.only([f"{key}={value}" for key, value in pairs]))

    def sort(self, by: str) -> Summary:
        """Highest first, by "failure", "time", "energy" or the like. "lowest-time" goes the other way."""
        return Summary(self, sort=by)

    def fit(self, figure: Figure | Literal["failure"] = "time", *, x: str = "stations") -> Fits:
        """Each curve's exponent in `x`, for the mean of a figure or for the failure rate."""
        kind, given = ("failure", settings(x=x)) if figure == "failure" else ("time", settings(x=x, figure=figure))
        data, text, notes = self._tasks.fits(kind, given)
        tell(notes)
        return Fits(data, text)

    def to_list(self) -> list[dict[str, Any]]:
        """The array that `radiocast summary --json` prints."""
        return list(json.loads(self._tasks.json()))

    def to_latex(self, show: str | Sequence[str] | None = None) -> str:
        """The table as a `tabular`. `show` chooses its columns, as in `["protocol", "rate", "time"]`."""
        return Summary(self, show=show)._tasks.latex()

    def to_markdown(self, show: str | Sequence[str] | None = None) -> str:
        """The same as Markdown."""
        return Summary(self, show=show)._tasks.markdown()

    def to_html(self, title: str = TITLE) -> str:
        """The page that `radiocast report` writes."""
        return self._tasks.page(title)

    @overload
    def plot(self, kind: PlotKind, *, ax: None = None, **choices: Unpack[Curves]) -> Picture: ...
    @overload
    def plot(self, kind: PlotKind, *, ax: Axes, **choices: Unpack[Curves]) -> Axes: ...
    def plot(self, kind: PlotKind, *, ax: Axes | None = None, **choices: Unpack[Curves]) -> Any:
        """What `radiocast plot` draws.

        Args:
            ax: matplotlib's axes to draw on, which are then returned.
            **choices: `x` is what is along x, by default what varies most. `figure` takes the place of time, and
                `quantile` that of the mean. `threshold` takes that of 1/n, and `sort` orders categories. `log_x`,
                `log_y`, `size`, `font_size`, `title`, `x_label`, `y_label` and `names` say how it looks.
                `baseline` draws the ratios to that protocol, `fit` a power law for each curve, and `slope` a line
                for reference. `divide` is a formula by which the values are divided.
        """
        check_keywords("plot", choices, Curves)
        return self._plot(kind, ax, choices)

    def __repr__(self) -> str:
        return self._tasks.table_text().rstrip("\n")

    def _repr_html_(self) -> str:
        return self._tasks.table_html()


class Front(Printed):
    """What `tune` found. It prints as `radiocast tune` does."""

    def __init__(self, data: str, text: str, svg: str, settings: Summary, content: str | None = None) -> None:
        super().__init__(data, text, {})
        # The defaults, the nearest if there is one, and then the entries.
        self._settings = settings
        self._picture = Picture(svg, content)

    @property
    def entries(self) -> Summary:
        """The settings that meet the target, by rising cost, each in its worst case. `run` takes their `protocol`."""
        return self._settings[1 if self.nearest is None else 2 :]

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each entry: its `protocol`, its highest `cost` and `time` in any case, and its `worst_case`."""
        if "costs" not in self._object:
            raise ValueError("an earlier release made this front; use entries.to_pandas()")
        columns = ["network"] * ("fronts" in self._object) + ["protocol", "cost", "time", "worst_case"]
        return pandas.DataFrame(self._object["costs"], columns=columns)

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

    @overload
    def plot(self, *, ax: None = None, **style: Unpack[Style]) -> Picture: ...
    @overload
    def plot(self, *, ax: Axes, **style: Unpack[Style]) -> Axes: ...
    def plot(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Any:
        """Time against the cost. The keywords are as for `Summary.plot`."""
        return self._picture._onto(ax, style)

    def _repr_html_(self) -> str:
        return super()._repr_html_() + _native.image(self._picture.to_svg())

    def _state(self) -> tuple[Any, ...]:
        svg, content = self._picture._state()
        return self._data, self._text, svg, self._settings, content
