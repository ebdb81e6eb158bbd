"""Graphs, matrices and arrays as numbered links. networkx and SciPy are never imported: a caller has done that."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from . import _native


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
    weighted: bool = False


def links_of(data: Any) -> Links:
    networkx, sparse, numpy = map(sys.modules.get, ("networkx", "scipy.sparse", "numpy"))
    if networkx and isinstance(data, networkx.Graph):
        return _of_graph(data)
    if sparse and sparse.issparse(data):
        return _of_matrix(data)
    if numpy and isinstance(data, numpy.ndarray):
        return _of_array(data)
    advice = "; for a table of links, pass its two columns' to_numpy()" if hasattr(data, "to_numpy") else ""
    advice = "; for a list of links, pass numpy.array(links)" if isinstance(data, (list, tuple)) else advice
    raise TypeError(
        "a network is a spec, a path, a networkx graph, a SciPy sparse matrix or a NumPy array of links, "
        f"not {type(data).__name__}{advice}"
    )


def _of_graph(graph: Any) -> Links:
    import numpy

    nodes = list(graph)
    index = {node: number for number, node in enumerate(nodes)}
    ends = numpy.fromiter((index[end] for link in graph.edges() for end in link), dtype="<u4")
    weighted = any(weight is not None for _, _, weight in graph.edges(data="weight"))
    name = str(graph.name or "graph")
    return Links(name, len(nodes), nodes, _labels(nodes), ends.tobytes(), graph.is_directed(), weighted=weighted)


def _of_matrix(matrix: Any) -> Links:
    import numpy

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, and this one has the shape {matrix.shape}")
    _native.check_size(matrix.shape[0], matrix.nnz / 2)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    for at in numpy.flatnonzero(entries.data != entries.data)[:1]:
        raise ValueError(f"the entry ({entries.row[at]}, {entries.col[at]}) of the matrix is not a number")
    linked = entries.data != 0
    ends = numpy.stack([entries.row[linked], entries.col[linked]], axis=1).astype("<u4").tobytes()
    weighted = bool((entries.data[linked] != 1).any())
    return Links("matrix", matrix.shape[0], None, None, ends, directed=True, matrix=True, weighted=weighted)


def _of_array(array: Any) -> Links:
    import numpy
    import pandas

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
                f"row {at // 2} of the links has {ends[at]}, which is no exact whole number; "
                "coordinates go in a file, with range="
            )
        ends = ends.astype(numpy.int64)
    if ends.dtype.kind == "S":
        ends = numpy.char.decode(ends, "utf-8")
    indices, distinct = pandas.factorize(ends.astype(ends.dtype.newbyteorder("=")) if not ends.dtype.isnative else ends)
    nodes = distinct.tolist()
    return Links("links", len(nodes), nodes, _labels(nodes), indices.astype("<u4").tobytes())


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 2 and shape[1] == 2:
        return
    advice = ""
    if len(shape) == 2 and shape[0] == shape[1]:
        advice = "; for an adjacency matrix, pass scipy.sparse.csr_array(matrix)"
    elif len(shape) == 2:
        advice = "; pass array.T" if shape[0] == 2 else "; pass the two columns that hold the ends, as in array[:, :2]"
    raise ValueError(f"an array of links has a row for each link and two columns, not the shape {shape}{advice}")


# In the text of an object that has none of its own. It differs from one process to the next.
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+>")


def _labels(nodes: Sequence[Hashable]) -> list[str]:
    """A label for each node, all different, and the same in every process: the seed's trials depend on their order."""
    labels = [_label(node) for node in nodes]
    if len(set(labels)) < len(labels):
        uses = Counter(labels)
        labels = [label if uses[label] == 1 else _spelt_out(node) for node, label in zip(nodes, labels, strict=True)]
    is_passing = (type(node) is not str and _ADDRESS.search(label) for node, label in zip(nodes, labels, strict=True))
    if len(set(labels)) < len(labels) or any(is_passing):
        return [str(number) for number in range(len(nodes))]
    return labels


def _label(node: Hashable) -> str:
    text = _spelt_out(node) if type(node) in (tuple, frozenset) else str(node)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _spelt_out(node: Hashable) -> str:
    """`repr`, but a set's members are in order, and a NumPy number is written as a plain one."""
    if type(node) is tuple:
        return f"({', '.join(map(_spelt_out, node))}{',' * (len(node) == 1)})"
    if type(node) is frozenset:
        return f"frozenset({{{', '.join(sorted(map(_spelt_out, node)))}}})"
    return repr(node.item() if type(node).__module__ == "numpy" and hasattr(node, "item") else node)
