"""Ctrl-C. Only the main thread sees it, and only in Python code, so native work goes on another thread."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from . import _native
from ._progress import Bar

T = TypeVar("T")


def _start(work: Callable[[], T]) -> Future[T]:
    future: Future[T] = Future()

    def settle() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=settle, name="radiocast", daemon=True).start()
    return future


def _wait(future: Future[T], meanwhile: Callable[[], None] = lambda: None) -> None:
    # In short steps: a signal does not end a wait on Windows, or if another thread receives it.
    while not wait([future], timeout=0.1).done:
        meanwhile()


def _outcome(future: Future[T]) -> T:
    error = future.exception()
    if isinstance(error, (ValueError, OSError)):
        # The message says it all, and the other thread's frames would bury it.
        raise error.with_traceback(None)
    return future.result()


def abandonable(work: Callable[[], T]) -> T:
    """For work that cannot be stopped and changes nothing. After Ctrl-C it ends unseen."""
    future = _start(work)
    _wait(future)
    return _outcome(future)


def stoppable(work: Callable[[_native.Control], T], progress: object) -> T:
    """Ctrl-C stops the work, and the exception carries what it has so far. A second one does not wait for that."""
    control = _native.Control()
    bar = Bar(progress)
    future = None
    try:
        future = _start(lambda: work(control))
        _wait(future, lambda: bar.show(*control.progress()))
    except BaseException as stop:
        control.stop()
        # Whatever a signal's handler raised, the work must have written its rows and freed its file.
        if future is not None:
            _wait(future)
            vars(stop)["partial"] = _outcome(future)
        raise
    finally:
        bar.close()
    return _outcome(future)
