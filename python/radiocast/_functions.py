"""Turns a Python function into the text of a station program, with the helpers and the constants that it uses."""

from __future__ import annotations

import ast
import inspect
import math
from collections.abc import Iterator
from numbers import Integral, Real
from types import FunctionType

# The most blank lines that are put before a function to keep its line numbers.
MOST_PADDING = 5000
_UNKNOWN = object()


def program_text(station: FunctionType) -> str:
    """Each function stays on its own line numbers where there is room, so that errors name the lines of your file."""
    collected = _Collected()
    collected.add("station", station)
    lines = ["; ".join(collected.heading)] if collected.heading else []
    for first_line, source in sorted(collected.functions):
        lines += [""] * min(first_line - 1 - len(lines), MOST_PADDING)
        lines += source.splitlines()
    return "\n".join(lines) + "\n"


class _Collected:
    def __init__(self) -> None:
        self.meanings: dict[str, object] = {}
        # The imports and the constants.
        self.heading: list[str] = []
        # The source of each function, after the number of its first line.
        self.functions: list[tuple[int, str]] = []

    def add(self, name: str, value: object) -> None:
        if name in self.meanings:
            if self.meanings[name] is not value:
                raise ValueError(f"the program's functions mean two different things by {name}; rename one of them")
            return
        self.meanings[name] = value
        if isinstance(value, FunctionType):
            self._add_function(name, value)
        elif value is math:
            self.heading.append(f"import math as {name}")
        elif inspect.isbuiltin(value) and value.__module__ == "math":
            self.heading.append(f"from math import {value.__name__} as {name}")
        else:
            self.heading.append(f"{name} = {_literal(name, value)}")

    def _add_function(self, name: str, function: FunctionType) -> None:
        source = _source(function)
        definition = ast.parse(source).body[0]
        if not isinstance(definition, ast.FunctionDef):
            raise ValueError(f"{name} must be a plain function, written with def")
        source = _with_defaults(source, definition, function).replace(f"def {definition.name}", f"def {name}", 1)
        self.functions.append((function.__code__.co_firstlineno, source))
        own = {*function.__code__.co_varnames, *function.__code__.co_cellvars}
        for used in dict.fromkeys(used for statement in definition.body for used in _names_read(statement)):
            value = _UNKNOWN if used in own else _meaning(used, function)
            # The compiler knows the built-in functions, and says where any other name is unknown.
            if value is not _UNKNOWN:
                self.add(used, value)


def _source(function: FunctionType) -> str:
    if function.__name__ == "<lambda>" or hasattr(function, "__wrapped__"):
        raise ValueError("a program and its helpers are plain functions, written with def and without a decorator")
    try:
        lines = inspect.getsource(function).splitlines()
    except OSError:
        advice = "write it in a file or a notebook, or pass the program's text"
        raise ValueError(f"Python has not kept the source of {function.__name__}; {advice}") from None
    indent = lines[0][: len(lines[0]) - len(lines[0].lstrip())]
    return "\n".join(line.removeprefix(indent) for line in lines)


def _with_defaults(source: str, definition: ast.FunctionDef, function: FunctionType) -> str:
    """A default was worked out when the function was defined, and the names in it may mean something else by now."""
    lines = [line.encode() for line in source.splitlines()]
    defaults = zip(definition.args.defaults, function.__defaults__ or (), strict=False)
    for node, value in reversed(list(defaults)):
        if not isinstance(node, ast.Constant):
            first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
            literal = _literal(f"a default of {function.__name__}", value).encode()
            lines[first : last + 1] = [lines[first][: node.col_offset] + literal + lines[last][node.end_col_offset :]]
    return b"\n".join(lines).decode()


def _names_read(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name):
        yield node.id
    for child in ast.iter_child_nodes(node):
        if child is not getattr(node, "annotation", None):
            yield from _names_read(child)


def _meaning(name: str, function: FunctionType) -> object:
    cells = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
    return cells[name].cell_contents if name in cells else function.__globals__.get(name, _UNKNOWN)


def _literal(what: str, value: object) -> str:
    if value is None or isinstance(value, bool):
        return repr(value)
    if isinstance(value, Integral):
        return repr(int(value))
    if isinstance(value, Real) and math.isfinite(value):
        return repr(float(value))
    if isinstance(value, tuple):
        return f"({''.join(f'{_literal(what, item)}, ' for item in value)})"
    allowed = "finite numbers, None, tuples of those, plain functions and the module math"
    raise TypeError(f"{what} is of type {type(value).__name__}, and a program can use only {allowed}")
