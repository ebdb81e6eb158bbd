"""A plot."""

from __future__ import annotations

import pathlib
from typing import Any

from . import _native
from ._arguments import Path
from ._stored import Stored


class Picture(Stored):
    """A plot, the same that `radiocast plot` draws. A notebook shows it."""

    def __init__(self, svg: str) -> None:
        self._svg = svg

    def to_svg(self) -> str:
        """The SVG document."""
        return self._svg

    def to_png(self) -> bytes:
        """The PNG file's content."""
        return _native.png(self._svg)

    def save(self, path: Path) -> None:
        """Writes a file that ends in `.svg` or `.png`."""
        file = pathlib.Path(path)
        if file.suffix.lower() not in (".svg", ".png"):
            raise ValueError(f"cannot write {file}: a picture must end in .svg or .png")
        file.write_bytes(self.to_png() if file.suffix.lower() == ".png" else self._svg.encode())

    def __repr__(self) -> str:
        return "<radiocast.Picture: save() writes it to a file>"

    def _repr_svg_(self) -> str:
        return self._svg

    def _state(self) -> tuple[Any, ...]:
        return (self._svg,)
