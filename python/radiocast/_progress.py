"""A progress bar, which appears only when work takes a while and is gone when it ends."""

from __future__ import annotations

import sys
import time
from typing import Any

DELAY = 0.5
WIDTH = 30


def _notebook() -> Any:
    """IPython's module for displays, if a kernel is running."""
    ipython = sys.modules.get("IPython")
    has_kernel = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return sys.modules.get("IPython.display") if has_kernel else None


class Bar:
    def __init__(self, wanted: object) -> None:
        if wanted not in (None, True, False):
            raise ValueError(f"invalid value {wanted!r} for progress: it must be True, False or None")
        self._notebook = _notebook()
        is_watched = self._notebook is not None or (sys.stderr is not None and sys.stderr.isatty())
        self._is_on = is_watched if wanted is None else wanted
        self._started = time.monotonic()
        self._display: Any = None
        self._length = 0

    def show(self, done: int, planned: int) -> None:
        elapsed = time.monotonic() - self._started
        if not self._is_on or elapsed < DELAY:
            return
        share = min(done / planned, 1.0) if planned else 0.0
        caption = f"{share:4.0%}  {elapsed:.0f} s so far"
        if self._notebook is not None:
            self._in_notebook(f'<progress value="{share:.3f}"></progress> {caption}')
        else:
            self._in_terminal(f"{'#' * round(WIDTH * share):-<{WIDTH}} {caption}")

    def close(self) -> None:
        if self._display is not None:
            self._in_notebook("")
        if self._length:
            self._in_terminal("")

    def _in_notebook(self, html: str) -> None:
        if self._display is None:
            self._display = self._notebook.display(self._notebook.HTML(html), display_id=True)
        else:
            self._display.update(self._notebook.HTML(html))

    def _in_terminal(self, line: str) -> None:
        print(f"\r{line:{self._length}}\r", end="", file=sys.stderr, flush=True)
        self._length = len(line)
