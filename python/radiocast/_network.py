"""A network that is built, and what its stations are called on each side."""

from __future__ import annotations

import io
import os
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

from . import _files, _native
from ._arguments import Path, Reading, check_keywords, each, each_station, path_text, pick, settings
from ._interrupts import abandonable
from ._labels import label_of
from ._links import MEASURES, is_list_of_links, links_of
from ._printed import NetworkInfo
from ._stored import Stored
from ._tables import table_of
from ._types import Unpack

Entry = TypeVar("Entry")


class Graph(Protocol):
    """A networkx graph."""

    def is_multigraph(self) -> bool: ...


class SparseMatrix(Protocol):
    """A SciPy sparse matrix or array."""

    @property
    def nnz(self) -> int: ...


class Array(Protocol):
    """A NumPy array."""

    @property
    def strides(self) -> tuple[int, ...]: ...


class Frame(Protocol):
    """A pandas DataFrame."""

    @property
    def columns(self) -> Any: ...


class Network(Stored):
    """A network that is read once, with its own name and options.

    Every function also takes `data` itself. This class is for using one many times, and for a sweep whose networks
    need different options.

    Args:
        data: A spec, a path, a networkx graph, a list or an array of links, a DataFrame, a sparse or dense matrix, or
            with `range` an array of coordinates.
        name: What results call it, in place of its spec, its path or the graph's own name.
        **options: The flags of `radiocast network`. `source` and `without` take a station, or a list or set of them.
            `delivery` and `strength` name a column or an attribute of the links, and for a file they may be formulas
            such as `1/etx`. For a matrix, True takes its values.
    """

    def __init__(self, data: NetworkLike, *, name: str | None = None, **options: Unpack[Reading]) -> None:
        check_keywords("Network", options, Reading)
        reading = pick(options, Reading)
        reading = {name: value for name, value in reading.items() if name not in MEASURES or value is not False}
        # The caller's node for each label. A matrix's are numbers, and those of a file or a spec are the labels.
        self._nodes: dict[str, Hashable] = {}
        self._is_numbered = False
        if isinstance(data, Network):
            raise TypeError("a Network keeps the options that it was built with; give them to Network()")
        if isinstance(data, (str, os.PathLike)):
            path = path_text("a network", data)
            self._built: _native.Network = abandonable(lambda: _native.Network.load(path, settings(**reading)))
            self._built = self._built if name is None else self._built.with_name(name)
            return
        table = table_of(data, reading)
        if table is not None:
            self._nodes = table.nodes
            hinted = settings(**{**table.hints, **reading})
            self._built = abandonable(lambda: _native.Network.read(name or table.name, table.text, hinted))
            return
        links = links_of(data, reading)
        self._nodes = dict(zip(links.labels or (), links.nodes or (), strict=True))
        self._is_numbered = links.nodes is None
        for keyword in reading.keys() & {"source", "without"}:
            reading[keyword] = [self._label(station) for station in each_station(reading[keyword])]
        given = settings(**reading)
        self._built = abandonable(lambda: _native.Network.build(links.name if name is None else name, links, given))

    @property
    def name(self) -> str:
        """What results call it."""
        return self._built.name

    @property
    def stations(self) -> int:
        """The number of stations."""
        return self._built.stations

    @property
    def links(self) -> int:
        """The number of links."""
        return self._built.links

    @property
    def source(self) -> Hashable:
        """The station that starts with the message; of several, the first."""
        return self.sources[0]

    @property
    def sources(self) -> list[Hashable]:
        """All that do."""
        labels = self._built.sources
        nodes = self._named(labels)
        return [nodes.get(label, label) for label in labels]

    @property
    def directed(self) -> bool:
        """Whether its links were taken as one-way. `links` then counts each direction."""
        return self._built.directed

    @property
    def reading(self) -> str | None:
        """One line on how its file was read: the format, the columns, the direction and the scales."""
        return self._built.reading

    @property
    def mean_delivery(self) -> float | None:
        """The mean over its links of the chance that a transmission arrives. None if none loses anything."""
        return self._built.mean_delivery

    def describe(self, *, exact: bool = False) -> NetworkInfo:
        """What `radiocast network` prints. `exact` finds the diameter even where that is slow."""
        return NetworkInfo(*abandonable(lambda: self._built.describe(exact)), {})

    def save(self, path: Path) -> None:
        """Writes GraphML if the name ends in `.graphml`, and otherwise an edge list."""
        _files.write(path, self._built.written(path_text("path", path)))

    def to_networkx(self) -> Any:
        """A `Graph` or a `DiGraph`. Nodes have any `pos`, and edges any `delivery` and `strength`."""
        import networkx

        graph = networkx.read_graphml(io.BytesIO(self._built.written("network.graphml")))
        graph = networkx.relabel_nodes(graph, self._named(graph))
        for _, values in graph.nodes(data=True):
            if values:
                values["pos"] = tuple(values[axis] for axis in "xyz" if axis in values)
        graph.graph = {"name": self.name}
        return graph

    def _label(self, station: object) -> str | None:
        """Of a node, or of what may be a label already."""
        if station is None:
            return None
        labels: dict[object, str] = {node: label for label, node in self._nodes.items()}
        if station in labels:
            return labels[station]
        text = str(station)
        if text in self._nodes and label_of(self._nodes[text]) != text:
            raise ValueError(f"{station!r} is no node of this graph")
        return text

    def _named(self, labels: Iterable[str]) -> dict[str, Hashable]:
        """The nodes of those labels that stand for one."""
        if self._is_numbered:
            return {label: int(label) for label in labels}
        return {label: self._nodes.get(label, label) for label in labels} if self._nodes else {}

    def __repr__(self) -> str:
        return f"<radiocast.Network {self.name!r}: {self.stations:,} stations, {self.links:,} links>"

    def _state(self) -> tuple[Any, ...]:
        return self._built.pack(), self._nodes, self._is_numbered

    @classmethod
    def _from_state(cls, *state: Any) -> Network:
        network = cls.__new__(cls)
        packed, network._nodes, network._is_numbered = state
        network._built = _native.Network.unpack(packed)
        return network


NetworkLike: TypeAlias = Path | Network | Graph | SparseMatrix | Array | Frame | Sequence[Sequence[Any]]


def built(data: Any, options: Mapping[str, object]) -> Network:
    reading: dict[str, Any] = pick(options, Reading)
    return data if isinstance(data, Network) and not reading else Network(data, **reading)


def each_network(networks: object) -> list[object]:
    """A list of links or of coordinates is one network."""
    return [networks] if is_list_of_links(networks) else each(networks)


def told_apart(entries: Sequence[Entry]) -> list[Entry]:
    """Built networks that share a name get their place in the list after it."""
    uses = Counter(entry.name for entry in entries if isinstance(entry, _native.Network))
    renamed: list[Any] = [
        entry.with_name(f"{entry.name}[{at}]") if isinstance(entry, _native.Network) and uses[entry.name] > 1 else entry
        for at, entry in enumerate(entries)
    ]
    return renamed
