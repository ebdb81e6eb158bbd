"""A plot."""

from __future__ import annotations

import json
import pathlib
from typing import Any

from . import _axes, _files, _native
from ._arguments import Path, Style, check_keywords, pick, settings, tell
from ._stored import Stored
from ._types import Axes, Unpack


class Picture(Stored):
    """A plot, the same that `radiocast plot` draws. A notebook shows it."""

    def __init__(self, svg: str, content: str | None = None) -> None:
        self._svg = svg
        self._content = content

    def to_svg(self) -> str:
        """The SVG document."""
        return self._svg

    def to_png(self) -> bytes:
        """The PNG file's content."""
        tell(_native.notes_on_glyphs(self._svg))
        return _native.png(self._svg)

    def to_pdf(self) -> bytes:
        """The PDF file's content. Its text is text, and its font is embedded."""
        tell(_native.notes_on_glyphs(self._svg))
        return _native.pdf(self._svg)

    def save(self, path: Path) -> None:
        """Writes a file that ends in `.pdf`, `.svg` or `.png`."""
        file = pathlib.Path(path)
        content = {".pdf": self.to_pdf, ".svg": self._svg.encode, ".png": self.to_png}.get(file.suffix.lower())
        if content is None:
            raise ValueError(f"cannot write {file}: a picture must end in .pdf, .svg or .png")
        _files.write(file, content())

    def styled(self, **style: Unpack[Style]) -> Picture:
        """The same with another `size`, `font_size`, `title`, `x_label`, `y_label` or `names`."""
        check_keywords("plot", style, Style)
        given = settings(**pick(style, Style))
        return Picture(*_native.styled(self._shown(), given)) if given else self

    def draw(self, ax: Axes) -> Axes:
        """Draws it on matplotlib's axes, with their size and fonts, and returns them."""
        _axes.draw(json.loads(self._shown())["content"]["subject"], ax)
        return ax

    def _shown(self) -> str:
        if self._content is None:
            raise ValueError("this picture is only an SVG, as an earlier release made it; plot it again")
        return self._content

    def _onto(self, ax: Axes | None, style: Any) -> Any:
        picture = self.styled(**style)
        return picture if ax is None else picture.draw(ax)

    def __repr__(self) -> str:
        return "<radiocast.Picture: save() writes it to a file>"

    def _repr_svg_(self) -> str:
        return self._svg

    def _state(self) -> tuple[Any, ...]:
        return self._svg, self._content
