"""Writes a file whole, or not at all."""

from __future__ import annotations

import contextlib
import os
import pathlib
import shutil
import uuid

from ._arguments import Path


def write(path: Path, content: bytes) -> None:
    """A draft beside the file takes its place only once it is whole, so a full disk leaves the old content."""
    file = pathlib.Path(path)
    target = file.resolve()
    is_stream = file.exists() and not file.is_file()
    if is_stream or not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        file.write_bytes(content)
        return
    draft = target.with_name(f".radiocast-{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
