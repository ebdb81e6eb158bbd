"""A protocol as a spec, a path, a dict or TOML text."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeAlias

from ._arguments import Path, each

ProtocolLike: TypeAlias = Path | Mapping[str, Any]
# A spec, and the text that its name stands for.
Named: TypeAlias = tuple[str, str | None]

# A result's spec names a text that no file holds. With this, it can be run again while the process lasts.
_texts: dict[str, str] = {}


def named(protocol: object) -> Named:
    if isinstance(protocol, Mapping):
        return _of_dict(dict(protocol))
    if not isinstance(protocol, (str, os.PathLike)):
        raise TypeError(f"a protocol must be text, a path or a dict, not {type(protocol).__name__}")
    spec = os.fsdecode(protocol)
    if isinstance(protocol, str) and ("\n" in spec.strip() or "[{" in spec.replace(" ", "")):
        return _of_text(spec, None)
    return spec, _texts.get(spec.partition(":")[0])


def all_named(protocols: object) -> list[Named]:
    return [named(protocol) for protocol in each(protocols)]


def _of_dict(keys: dict[str, Any]) -> Named:
    name = keys.pop("name", None)
    if "window" in keys or name is None:
        return _of_text("".join(f"{_toml(key)} = {_toml(value)}\n" for key, value in keys.items()), name)
    parameters = ",".join(f"{key}={value}" for key, value in keys.items())
    return named(f"{name}:{parameters}" if parameters else name)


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
