"""What runs on a Dask worker."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from . import _native
from ._arguments import Settings

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

# A network that several parcels share is an array that Dask holds. Any other is in its parcel, as bytes.
Networks: TypeAlias = "list[NDArray[numpy.uint8] | bytes]"
# Each with the position of its network.
Orders: TypeAlias = list[tuple[int, bytes]]

# The networks that this worker has laid out, by the identity of Dask's array of their bytes.
_workers: dict[int, _native.Worker] = {}
_lock = threading.Lock()


def carry_out(networks: Networks, orders: Orders, speed: Settings) -> list[bytes]:
    workers = [_worker(packed) for packed in networks]
    return [workers[at].carry_out(order, speed) for at, order in orders]


def _worker(packed: NDArray[numpy.uint8] | bytes) -> _native.Worker:
    """That of an array is built once, and lives for as long as Dask keeps the array on this worker."""
    if isinstance(packed, bytes):
        return _native.Worker(packed)
    with _lock:
        if id(packed) not in _workers:
            _workers[id(packed)] = _native.Worker(packed.tobytes())
            weakref.finalize(packed, _workers.pop, id(packed), None)
        return _workers[id(packed)]


class Functions(NamedTuple):
    complaint: Callable[[str], str | None]
    hold: Callable[[bytes], NDArray[numpy.uint8]]
    carry_out: Callable[[str, Networks, Orders, Settings], list[bytes]]


def functions() -> Functions:
    """Inner functions travel as code, and not by name. So the scheduler needs no radiocast, and a worker with
    another release, or with none, can say so. They must use no name of this module."""

    def complaint(wanted: str) -> str | None:
        try:
            import radiocast._native

            found = f"has radiocast {radiocast._native.release()}"
        except (ImportError, AttributeError) as error:
            found = f"cannot import radiocast ({error})"
        advice = "install the same release on every worker"
        return None if found == f"has radiocast {wanted}" else f"{found}, and the client has {wanted}: {advice}"

    def hold(packed: bytes) -> NDArray[numpy.uint8]:
        import numpy

        # Unlike bytes, an array can tell when it is dropped.
        return numpy.frombuffer(packed, dtype=numpy.uint8)

    def carry_out(wanted: str, networks: Networks, orders: Orders, speed: Settings, **_: object) -> list[bytes]:
        if refusal := complaint(wanted):
            import distributed

            raise RuntimeError(f"the worker {distributed.get_worker().address} {refusal}")
        import radiocast._worker

        return radiocast._worker.carry_out(networks, orders, speed)

    return Functions(complaint, hold, carry_out)
