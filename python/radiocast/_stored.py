"""Pickles. Each is a call of `restore` with a version and plain data, so later releases can open it."""

from __future__ import annotations

from typing import Any, ClassVar

VERSION = 1


class Stored:
    """Its subclasses are built by this package, from what `_state` gives."""

    _kinds: ClassVar[dict[str, type[Stored]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith("radiocast._"):
            Stored._kinds[cls.__name__] = cls
            cls.__module__ = "radiocast"

    def _state(self) -> tuple[Any, ...]:
        raise NotImplementedError

    @classmethod
    def _from_state(cls, *state: Any) -> Stored:
        return cls(*state)

    def __reduce__(self) -> tuple[Any, ...]:
        kind = next(base for base in type(self).__mro__ if base in Stored._kinds.values())
        return restore, (VERSION, kind.__name__, self._state())


def restore(version: int, kind: str, state: tuple[Any, ...]) -> Stored:
    """Every pickle names this function, so it must stay here under this name."""
    if version != VERSION:
        raise ValueError(
            f"this pickle has format version {version}, and this release knows only {VERSION}: upgrade radiocast"
        )
    if kind not in Stored._kinds:
        raise ValueError(f"this release has no {kind}: upgrade radiocast")
    return Stored._kinds[kind]._from_state(*state)
