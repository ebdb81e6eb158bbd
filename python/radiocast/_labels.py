"""Labels for nodes of any type. A seed's trials depend on their order, so they must be the same in every process."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence

# A memory address, or the members of a set.
_PASSING = re.compile(r" at 0x[0-9a-fA-F]+>|\{[^{}:]*,[^{}:]*\}")


def labels_of(nodes: Sequence[Hashable]) -> tuple[list[str], list[str]]:
    """A label for each node, all different; and any note on them."""
    labels = [label_of(node) for node in nodes]
    if len(set(labels)) < len(labels):
        uses = Counter(labels)
        labels = [label if uses[label] == 1 else _spelt_out(node) for node, label in zip(nodes, labels, strict=True)]
    if len(set(labels)) < len(labels) or any(_is_passing(node, is_inner=False) for node in nodes):
        note = "numbered the stations from 0 in their order, as their text does not part them or varies between runs"
        return [str(number) for number in range(len(nodes))], [note]
    return labels, []


def label_of(node: Hashable) -> str:
    text = _spelt_out(node) if type(node) in (tuple, frozenset) else str(node)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _spelt_out(node: Hashable) -> str:
    """`repr`, but a set's members are in order, and a NumPy number is written as a plain one."""
    if type(node) is tuple:
        return f"({', '.join(map(_spelt_out, node))}{',' * (len(node) == 1)})"
    if type(node) is frozenset:
        return f"frozenset({{{', '.join(sorted(map(_spelt_out, node)))}}})"
    return repr(node.item() if type(node).__module__ == "numpy" and hasattr(node, "item") else node)


def _is_passing(node: Hashable, is_inner: bool) -> bool:
    """Whether its text may be another in the next process."""
    if type(node) is tuple or type(node) is frozenset:
        return any(_is_passing(member, is_inner=True) for member in node)
    return type(node) not in (str, int, float) and bool(_PASSING.search(repr(node) if is_inner else str(node)))
