"""Graphs, matrices and arrays as numbered links. networkx and SciPy are never imported: a caller has done that."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from . import _native
from ._labels import labels_of
from ._types import numpy, pandas

_WEIGHTS = ["ignored the weights of the links; delivery= or strength= would read them"]
MEASURES = ("delivery", "strength")


class Links(NamedTuple):
    name: str
    stations: int
    # The caller's object for each station, and its label. With neither, a station is its index.
    nodes: Sequence[Hashable] | None
    labels: list[str] | None
    # Pairs of little-endian 32-bit indices.
    ends: bytes
    directed: bool = False
    matrix: bool = False
    notes: Sequence[str] = ()
    # If they are asked for, each link's delivery and strength as little-endian doubles; NaN where it has none.
    values: bytes | None = None


def links_of(data: Any, reading: Mapping[str, object]) -> Links:
    wanted = [reading.get(measure) for measure in MEASURES]
    networkx, sparse = map(sys.modules.get, ("networkx", "scipy.sparse"))
    if networkx and isinstance(data, networkx.Graph):
        if reading.get("directed") is True and not data.is_directed():
            raise ValueError("directed=True needs a graph whose links have a direction, such as a DiGraph")
        return _of_graph(data, wanted)
    if sparse and sparse.issparse(data):
        return _of_matrix(data, wanted)
    if is_list_of_links(data):
        data = _as_array(list(data))
    if isinstance(data, (list, tuple)) and not data:
        raise ValueError("the list of links is empty")
    if isinstance(data, numpy.ndarray):
        is_square = data.ndim == 2 and data.shape[0] == data.shape[1]
        if is_square and (any(key is True for key in wanted) or (len(data) != 2 and wanted == [None, None])):
            return _of_dense_matrix(data, wanted)
        return _of_array(data) if wanted == [None, None] else _of_measured_array(data, wanted)
    raise TypeError(
        "a network is a spec, a path, a networkx graph, a list of links, a DataFrame, a matrix or an array, "
        f"not {type(data).__name__}"
    )


def is_list_of_links(data: object) -> bool:
    """A list of networks has no item that is a row of plain stations."""
    if type(data).__name__.endswith("EdgeView"):
        return bool(data)
    if not isinstance(data, (list, tuple)) or not data:
        return False
    return all(isinstance(row, (list, tuple)) and all(isinstance(end, Hashable) for end in row) for row in data[:1])


def _as_array(rows: Any) -> Any:
    """NumPy would take an end that is a tuple apart."""
    array = numpy.empty((len(rows), len(rows[0])), dtype=object)
    for number, row in enumerate(rows):
        if not isinstance(row, (list, tuple)) or len(row) != len(rows[0]):
            raise ValueError(f"row {number} of the links is {row!r}, and the first has {len(rows[0])} items")
        for column, cell in enumerate(row):
            array[number, column] = cell
    return array


def _packed(columns: Sequence[Any], wanted: Sequence[object]) -> bytes | None:
    """`columns` has the deliveries and the strengths, with None for what is not wanted."""
    if all(column is None for column in columns):
        return None
    values = numpy.full((max(len(column) for column in columns if column is not None), 2), numpy.nan, dtype="<f8")
    for side, column in enumerate(columns):
        if column is None:
            continue
        try:
            values[:, side] = column
        except (TypeError, ValueError) as error:
            raise ValueError(f"{MEASURES[side]}={wanted[side]!r} must name numbers: {error}") from None
        if side == 0 and str(wanted[side]).endswith("%"):
            values[:, side] /= 100
    return values.tobytes()


def _bare(name: object) -> object:
    return name.removesuffix("%") if isinstance(name, str) else name


def _of_graph(graph: Any, wanted: Sequence[object]) -> Links:
    nodes = list(graph)
    index = {node: number for number, node in enumerate(nodes)}
    ends = numpy.fromiter((index[end] for link in graph.edges() for end in link), dtype="<u4")
    columns = [None if key is None else [value for *_, value in graph.edges(data=_bare(key))] for key in wanted]
    values = _packed(columns, wanted)
    weighted = values is None and any(weight is not None for _, _, weight in graph.edges(data="weight"))
    labels, notes = labels_of(nodes)
    notes = _WEIGHTS * weighted + notes
    name = str(graph.name or "graph")
    return Links(name, len(nodes), nodes, labels, ends.tobytes(), graph.is_directed(), notes=notes, values=values)


def _of_matrix(matrix: Any, wanted: Sequence[object]) -> Links:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, and this one has the shape {matrix.shape}")
    _native.check_size(matrix.shape[0], matrix.nnz // 2)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    return _of_entries(matrix.shape[0], entries.row, entries.col, entries.data, wanted)


def _of_dense_matrix(matrix: Any, wanted: Sequence[object]) -> Links:
    try:
        entries: Any = numpy.ma.filled(numpy.ma.asarray(matrix, dtype=float), numpy.nan)
    except (TypeError, ValueError):
        raise ValueError("a square array is an adjacency matrix, of numbers; for links, pass two columns") from None
    entries = numpy.asarray(entries)
    if len(entries) == 3 and entries.diagonal().any():
        raise ValueError("this may be an adjacency matrix or three links: pass a diagonal of 0, or two columns")
    _native.check_size(len(entries), int(numpy.count_nonzero(entries)) // 2)
    rows, columns = numpy.nonzero(entries)
    return _of_entries(len(entries), rows, columns, entries[rows, columns], wanted)


def _of_entries(stations: int, rows: Any, columns: Any, entries: Any, wanted: Sequence[object]) -> Links:
    for at in numpy.flatnonzero(entries != entries)[:1]:
        raise ValueError(f"the entry ({rows[at]}, {columns[at]}) of the matrix is not a number")
    linked = entries != 0
    ends = numpy.stack([rows[linked], columns[linked]], axis=1).astype("<u4").tobytes()
    if None not in wanted:
        raise ValueError("a matrix holds one value for a link, so it gives a delivery or a strength, and not both")
    values = _packed([None if key is None else entries[linked] for key in wanted], wanted)
    notes = _WEIGHTS * (values is None and bool((entries[linked] != 1).any()))
    return Links("matrix", stations, None, None, ends, directed=True, matrix=True, notes=notes, values=values)


def _of_measured_array(array: Any, wanted: Sequence[object]) -> Links:
    """As in a table, the links are then one-way, and columns count from 1."""
    numbers = [str(number) for number in range(3, array.shape[-1] + 1)] if array.ndim == 2 else []
    for measure, key in zip(MEASURES, wanted, strict=True):
        if key is not None and str(_bare(key)) not in numbers:
            raise ValueError(f"{measure}={key!r} is no column after the two ends, counting from 1, of {array.shape}")
    columns = [None if key is None else array[:, int(str(_bare(key))) - 1] for key in wanted]
    return _of_array(array[:, :2])._replace(directed=True, values=_packed(columns, wanted))


def _of_array(array: Any) -> Links:
    _check_shape(array.shape)
    _native.check_size(0, len(array))
    if array.dtype.kind not in "iufUSOT":
        raise ValueError(f"the ends of links must be whole numbers or text, not {array.dtype}")
    ends = numpy.asarray(array).reshape(-1)
    for at in numpy.flatnonzero(pandas.isna(ends) | numpy.ma.getmaskarray(array).reshape(-1))[:1]:
        raise ValueError(f"row {at // 2} of the links has an empty end")
    if ends.dtype.kind == "f":
        # Past this, a float may have been rounded onto another station's number.
        is_exact = numpy.abs(ends) < 2.0 ** min(numpy.finfo(ends.dtype).nmant + 1, 63)
        for at in numpy.flatnonzero(~is_exact | (ends != numpy.round(ends)))[:1]:
            raise ValueError(
                f"row {at // 2} of the links has {ends[at]}, which is no exact whole number; coordinates need range="
            )
        ends = ends.astype(numpy.int64)
    if ends.dtype.kind == "S":
        ends = numpy.char.decode(ends, "utf-8")
    indices, distinct = pandas.factorize(ends.astype(ends.dtype.newbyteorder("=")) if not ends.dtype.isnative else ends)
    nodes, notes = distinct.tolist(), []
    for at in (at for at, node in enumerate(nodes) if isinstance(node, str) and not node.strip()):
        raise ValueError(f"row {numpy.argmax(indices == at) // 2} of the links has an empty end")
    if ends.dtype.kind == "O":
        stations, nodes = _join_numbers_and_text(nodes)
        indices = numpy.array(stations, dtype=int)[indices]
        notes += ['took a number and its text, like 2 and "2", for one station'] * (len(nodes) < len(stations))
    labels, more = labels_of(nodes)
    return Links("links", len(nodes), nodes, labels, indices.astype("<u4").tobytes(), notes=notes + more)


def _join_numbers_and_text(ends: list[Hashable]) -> tuple[list[int], list[Hashable]]:
    """pandas reads a column as text if one cell is a word, and the column beside it as numbers.

    Returns the station of each end, and the stations.
    """
    plain = [int(end) if isinstance(end, float) and end.is_integer() else end for end in ends]
    numbers = {str(end): end for end in plain if isinstance(end, Real)}
    stations: dict[Hashable, int] = {}
    named = (numbers.get(end, end) if isinstance(end, str) else end for end in plain)
    return [stations.setdefault(station, len(stations)) for station in named], list(stations)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 2 and shape[1] == 2:
        return
    advice = ""
    if len(shape) == 2:
        advice = "; pass array.T" if shape[0] == 2 else "; pass the two columns that hold the ends, as in array[:, :2]"
    raise ValueError(f"an array of links has a row for each link and two columns, not the shape {shape}{advice}")
