"""The keywords that several functions share, and how a value becomes the text that the library reads."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Count: TypeAlias = float | str | SupportsIndex
Settings: TypeAlias = list[tuple[str, str]]
# While transmitting and while listening: "60mW,55mW", or a pair in watts.
Power: TypeAlias = str | Sequence[float | str]
# One station, or several. A tuple is one, since a node may be a tuple.
Stations: TypeAlias = Hashable | list[Any] | set[Any]


class Note(UserWarning):
    """What the command line prints as a note: something in the input was dropped, merged or assumed."""

    __module__ = "radiocast"


class Reading(TypedDict, total=False):
    """How a network is read."""

    source: Stations
    without: Stations
    # A place such as (12, 30), or a list of places. sweep and tune also take "each" or "0:40:5,0:30:5".
    add: str | Sequence[float] | Sequence[Sequence[float] | str] | None
    component: Literal["largest", "source"] | None
    # Only tune takes several.
    range: float | Sequence[float] | None
    directed: bool | None
    delivery: str | int | None
    strength: str | int | None
    min_delivery: float | None
    min_strength: float | None
    fading: float | None
    exponent: float | None
    interference: float | Literal["listed"] | None
    format: str | None
    columns: Sequence[str | int] | None
    header: bool | None
    decimal: Literal["point", "comma"] | None
    degrees: str | None
    sheet: str | None
    encoding: str | None


class Speed(TypedDict, total=False):
    """How trials are run. None of it changes a result."""

    threads: int | None
    engine: Literal["auto", "reference", "round", "event"] | None
    simd: Literal["auto", "avx512", "avx2", "portable"] | None
    memory: float | str | None


class Work(Speed, total=False):
    """The same, and whether a bar shows the progress. By default it does in a terminal and in a notebook."""

    progress: bool | None


class Options(Reading, Work, total=False):
    """Both."""


class View(TypedDict, total=False):
    """What a summary shows."""

    confidence: float | None
    threshold: float | str | None
    tails: Iterable[Count]
    coverage: float | str | None
    round: float | str | None
    power: Power | None
    sort: str | None
    show: str | Sequence[str] | None
    # The spec of the protocol to which the other tasks' ratios are given.
    baseline: str | None
    # The column, such as "time", that fills a table with a row for each size and a column for each protocol.
    pivot: str | None
    # New names for protocols, networks or channels in the table, by their old ones.
    names: Mapping[str, str] | None


class Style(TypedDict, total=False):
    """How a picture looks."""

    # "column", "page", "12cm", "3.3x2.4in", or a width or a pair in inches.
    size: str | float | tuple[float, float] | None
    font_size: float | None
    # "" leaves out the whole heading.
    title: str | None
    x_label: str | None
    y_label: str | None
    # New names for curves or categories, by their old ones.
    names: Mapping[str, str] | None


def pick(options: Mapping[str, object], kind: type) -> dict[str, object]:
    """Those of `options` that are keys of this TypedDict, and are set."""
    return {name: value for name, value in options.items() if name in kind.__annotations__ and value is not None}


def check_keywords(function: str, options: Mapping[str, object], kind: type) -> None:
    for name in options:
        if name not in kind.__annotations__:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def settings(**values: object) -> Settings:
    """A keyword is the name of a flag, with `_` for `-`. One that is None is left out."""
    return [(name, text) for name, value in values.items() if value is not None for text in _texts(name, value)]


def fixed(seed: Count | None) -> Count:
    if seed is None:
        raise TypeError("seed must be a number, so that the result can be repeated; for a fresh one, draw it yourself")
    return seed


def each_station(stations: object) -> list[object]:
    if isinstance(stations, Iterable) and not isinstance(stations, Hashable):
        return sorted(stations, key=str)
    return [stations]


def each(value: object) -> list[object]:
    """Text, graphs, matrices, arrays and dicts can be iterated too, but each is one thing."""
    is_one = (
        isinstance(value, (str, bytes, Mapping)) or hasattr(value, "is_multigraph") or getattr(value, "ndim", 0) == 2
    )
    return list(value) if isinstance(value, (Collection, Iterator)) and not is_one else [value]


def _places(value: object) -> list[str]:
    parts = each(value)
    if parts and not any(isinstance(part, Iterable) for part in parts):
        return [",".join(map(str, parts))]
    return [",".join(map(str, each(part))) for part in parts]


def _texts(name: str, value: object) -> list[str]:
    if name in ("source", "without"):
        if name == "source" and not each_station(value):
            raise ValueError("source is empty, and some station must start with the message")
        return [str(station) for station in each_station(value)]
    if name == "channel" and isinstance(value, list):
        return [str(spec) for spec in value]
    if name == "tails" and isinstance(value, Iterable):
        return value.split() if isinstance(value, str) else [str(time) for time in value]
    if name == "add":
        return _places(value)
    if name == "size" and isinstance(value, (tuple, list)):
        return ["x".join(map(str, value))]
    if name == "names" and isinstance(value, Mapping):
        return [f"{old}={new}" for old, new in value.items()]
    if name in ("columns", "power", "show") and isinstance(value, Iterable) and not isinstance(value, str):
        return [",".join(map(str, value))]
    if name == "vary" and isinstance(value, Mapping):
        lists = {key: some if isinstance(some, Iterable) else [some] for key, some in value.items()}
        return [
            f"{key}={','.join('none' if number is None else str(float(number)) for number in some)}"
            for key, some in lists.items()
        ]
    if name in ("energy", "listening") and str(value).lower() not in ("true", "false"):
        raise ValueError(f"invalid value {value!r} for {name}: it must be True or False")
    if name in ("energy", "listening", "header", "directed", "fit", "separately"):
        return [str(value).lower()]
    return [str(value)]


def path_text(what: str, path: object) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"{what} must be text or a path, not {type(path).__name__}")
    return os.fsdecode(path)


def tell(notes: Iterable[str]) -> None:
    """Warns at the caller's line, outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, Note, stacklevel=level)
