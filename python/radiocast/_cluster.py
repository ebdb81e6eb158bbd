"""A sweep on a Dask cluster. The library cuts it into orders; where they run, and run again, is up to Dask."""

from __future__ import annotations

import time
import uuid
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any

from . import _native, _worker
from ._arguments import Settings, tell
from ._summary import Summary

if TYPE_CHECKING:
    from distributed import Client, Future

# For each thread of the cluster: one to work on, and the others so that it never waits for the client.
PARCELS_A_THREAD = 3


def check(client: Client, speed: Settings) -> None:
    """Refuses a client that cannot be used, and the workers of another release that it has now."""
    if not all(hasattr(client, name) for name in ("submit", "run", "nthreads")):
        raise TypeError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.status != "running":
        raise ValueError(f"the client is {client.status}")
    if client.asynchronous:
        raise ValueError("a sweep needs a client without asynchronous=True")
    if "threads" in dict(speed):
        raise ValueError("threads cannot be used with client: every thread of every worker is used")
    # A worker that is lost meanwhile gives no answer, and each order is checked anyway.
    answers = client.run(_worker.functions().complaint, _native.release(), on_error="ignore")
    refused = sorted((address, complaint) for address, complaint in answers.items() if complaint)
    if refused:
        address, complaint = refused[0]
        others = f" (one of {len(refused)})" if len(refused) > 1 else ""
        raise RuntimeError(f"the worker {address}{others} {complaint}")
    tell([] if answers else ["the cluster has no worker yet, and the sweep waits for one"])


def execute(
    client: Client, dispatch: _native.Dispatch, speed: Settings, control: _native.Control
) -> tuple[_native.Tasks, list[str]]:
    """Until the sweep is done or stopped. Whatever ends it, the replies so far are written."""
    futures = _Futures(client, dispatch, speed)
    try:
        while not control.is_stopped() and futures.hand_out():
            futures.collect()
    except BaseException as error:
        explained = _explain(error, client)
        vars(explained)["partial"] = Summary(dispatch.finish()[0])
        if explained is error:
            raise
        raise explained from error
    finally:
        futures.release()
    return dispatch.finish()


def _explain(error: BaseException, client: Client) -> BaseException:
    from distributed import KilledWorker
    from distributed.comm.core import CommClosedError

    rest = "the trials so far are kept, and with `out` the same call goes on from them"
    if isinstance(error, KilledWorker):
        setting = "distributed.scheduler.allowed-failures"
        return RuntimeError(f"Dask gave up a parcel whose workers kept dying (see its setting {setting}); {rest}")
    if isinstance(error, (CancelledError, CommClosedError)) or client.status != "running":
        return RuntimeError(f"the cluster was closed, restarted or lost; {rest}")
    return error


class _Futures:
    """The futures of one sweep."""

    def __init__(self, client: Client, dispatch: _native.Dispatch, speed: Settings) -> None:
        from distributed import as_completed

        self.client, self.dispatch, self.speed, self.name = client, dispatch, speed, uuid.uuid4().hex
        self.functions = _worker.functions()
        self.replies = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        self.tickets: dict[Future[Any], list[int]] = {}
        self.networks: dict[int, Future[Any]] = {}
        self.threads, self.counted = 0, float("-inf")

    def hand_out(self) -> bool:
        """Keeps the workers supplied. False if the sweep is done."""
        if time.monotonic() > self.counted + 1:
            self.threads, self.counted = max(1, sum(self.client.nthreads().values())), time.monotonic()
        while len(self.tickets) < PARCELS_A_THREAD * self.threads:
            parcel = self.dispatch.next(self.threads)
            if not parcel:
                return self.dispatch.is_waiting()
            in_use = set(self.dispatch.networks_in_use())
            self.submit(parcel, in_use)
            # Dask keeps a network for the tasks that still depend on it.
            for number in self.networks.keys() - in_use:
                self.networks.pop(number).release()
        return True

    def collect(self) -> None:
        """Enters the replies that have come. A wait for one could not be ended by Ctrl-C."""
        batch = self.replies.next_batch(block=False)
        if not batch:
            time.sleep(0.005)
        for future, replies in batch:
            if not isinstance(replies, list):
                raise replies if isinstance(replies, BaseException) else replies[1]
            for ticket, reply in zip(self.tickets.pop(future), replies, strict=True):
                self.dispatch.enter(ticket, reply)
            future.release()

    def submit(self, parcel: list[tuple[int, int, bytes | None, bytes]], in_use: set[int]) -> None:
        import dask.config
        from dask.task_spec import List, Task

        networks: dict[int, Future[Any] | bytes] = {}
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            for _, number, packed, _ in parcel:
                if packed is not None and number in in_use:
                    # As a task, and not scattered: the scheduler can then make it again if its workers are lost.
                    key = (f"network-{self.name}", number)
                    self.networks[number] = self.client.submit(self.functions.hold, packed, key=key)
                # One that no other parcel needs goes along in this one.
                networks.setdefault(number, self.networks.get(number) or packed or b"")
            tickets = [ticket for ticket, *_ in parcel]
            orders = [(list(networks).index(number), order) for _, number, _, order in parcel]
            key = (f"trials-{self.name}", tickets[0])
            # Dask sends a task to a worker that holds its input, which would pile hundreds of parcels on a few workers.
            # It queues a "data producer" for whichever is free. A Dask without that keyword passes it on, unused.
            arguments = _native.release(), List(*networks.values()), orders, self.speed
            task = Task(key, self.functions.carry_out, *arguments, _data_producer=True)
            future = self.client.get({key: task}, key, sync=False)
        self.tickets[future] = tickets
        self.replies.add(future)

    def release(self) -> None:
        """Dask drops the tasks that nobody wants. A traceback would keep their futures for as long as it lives."""
        self.replies.clear()
        for future in [*self.tickets, *self.networks.values()]:
            future.release()
