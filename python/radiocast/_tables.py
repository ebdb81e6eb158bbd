"""DataFrames and arrays of coordinates. They are read as the CSV file that they would make."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from ._types import numpy, pandas

AXES = ("x", "y", "z", "lat", "lon", "latitude", "longitude")


class Table(NamedTuple):
    name: str
    text: str
    # The caller's object for each cell that may be a label.
    nodes: dict[str, Hashable]
    # The options that say how the text is written.
    hints: dict[str, object]


def table_of(data: Any, reading: Mapping[str, object]) -> Table | None:
    if "pandas" in sys.modules and isinstance(data, pandas.DataFrame):
        return _of_frame(data)
    if "range" in reading and isinstance(data, (list, tuple, numpy.ndarray)):
        return _of_coordinates(data)
    return None


def _of_frame(frame: Any) -> Table:
    is_matrix = len(frame) > 2 and list(frame.index) == list(frame.columns) and frame.shape[1] > 2
    # An index of plain numbers only counts rows, unless nothing else can name the stations.
    is_bare = all(str(name).lower() in AXES for name in frame.columns)
    has_labels = is_matrix or is_bare or any(frame.index.names) or frame.index.dtype.kind not in "iu"
    has_header = is_matrix or any(isinstance(name, str) for name in frame.columns)
    label = None if is_matrix or any(frame.index.names) else "id"
    text = frame.to_csv(index=has_labels, header=has_header, index_label=label if has_labels else None)
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])] + [frame.index] * has_labels
    cells = (cell for column in columns if column.dtype.kind in "iu" for cell in column.unique().tolist())
    hints: dict[str, object] = {"format": "matrix"} if is_matrix else {"header": has_header}
    return Table("table", text, {str(cell): cell for cell in cells}, hints)


def _of_coordinates(data: Any) -> Table:
    try:
        points = numpy.asarray(data, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"with range=, a network is an array of coordinates: {error}") from None
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise ValueError(
            f"coordinates have a row for each station and two or three columns, not the shape {points.shape}"
        )
    for row in numpy.flatnonzero(~numpy.isfinite(points).all(axis=1))[:1]:
        raise ValueError(f"row {row} of the coordinates is not finite")
    frame = pandas.DataFrame(points, columns=["x", "y", "z"][: points.shape[1]]).rename_axis("id")
    return _of_frame(frame)._replace(name="coordinates")
