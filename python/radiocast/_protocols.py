"""A protocol as a spec, a path, a dict, a function, or the text of a schedule or a program."""

from __future__ import annotations

import functools
import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from types import FunctionType
from typing import Any, TypeAlias

from ._arguments import Path, each
from ._functions import program_text

ProtocolLike: TypeAlias = Path | Mapping[str, Any] | Callable[..., object]
# A spec, and the text that its name stands for.
Named: TypeAlias = tuple[str, str | None]

# A result's spec names a text that no file holds. With this, it can be run again while the process lasts.
_texts: dict[str, str] = {}


def named(protocol: object) -> Named:
    if isinstance(protocol, Mapping):
        return _of_dict(dict(protocol))
    if isinstance(protocol, functools.partial):
        if protocol.args:
            raise TypeError("give a program's parameters by name, as in partial(station, k=8)")
        return _with_parameters(protocol.func, protocol.keywords)
    if isinstance(protocol, FunctionType):
        return _of_program(program_text(protocol), protocol.__name__)
    if not isinstance(protocol, (str, os.PathLike)):
        raise TypeError(f"a protocol must be text, a path, a dict or a function, not {type(protocol).__name__}")
    spec = os.fsdecode(protocol)
    if re.search(r"^\s*def\s+\w+\s*\(", spec, re.MULTILINE):
        return _of_program(spec, "station")
    if isinstance(protocol, str) and ("\n" in spec.strip() or "[{" in spec.replace(" ", "")):
        return _of_text(spec, None)
    return spec, _texts.get(spec.partition(":")[0])


def all_named(protocols: object) -> list[Named]:
    return [named(protocol) for protocol in each(protocols)]


def _of_dict(keys: dict[str, Any]) -> Named:
    name = keys.pop("name", None)
    if "window" in keys or name is None:
        return _of_text("".join(f"{_toml(key)} = {_toml(value)}\n" for key, value in keys.items()), name)
    return _with_parameters(name, keys)


def _with_parameters(protocol: object, values: Mapping[str, object]) -> Named:
    spec, text = named(protocol)
    parameters = ",".join(f"{key}={value}" for key, value in values.items())
    return f"{spec}:{parameters}" if parameters else spec, text


def _of_program(text: str, name: str) -> Named:
    # The hash keeps apart two functions of one name, such as those of a notebook's cell before and after an edit.
    name = f"{name}-{hashlib.sha256(text.lstrip().encode()).hexdigest()[:6]}.py"
    _texts[name] = text
    return name, text


def _of_text(text: str, name: str | None) -> Named:
    name = name or f"protocol-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
    if not name.replace("-", "_").isidentifier():
        raise ValueError(f"a protocol's name has only letters, digits, - and _, and {name!r} has more")
    # No built-in protocol and no protocol file has such a name.
    name = f"{name}.text"
    _texts[name] = text
    return name, text


def _toml(value: object) -> str:
    if isinstance(value, (str, bool)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Real):
        return str(int(value) if isinstance(value, Integral) else float(value))
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, Iterable):
        return f"[{', '.join(map(_toml, value))}]"
    raise TypeError(f"a protocol holds text, numbers, lists and dicts, and not {value!r}")
