"""A sweep on a Dask cluster. The library cuts it into orders; where they run, and run again, is up to Dask."""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import queue
import time
import uuid
from typing import TYPE_CHECKING, Any, cast

from . import _native, _worker
from ._arguments import Settings, tell
from ._summary import Summary

if TYPE_CHECKING:
    from distributed import Client, Future

# For each thread of the cluster: one to work on, and the others so that it never waits for the client.
PARCELS_A_THREAD = 3
# The seconds that the workers get for saying their release, and the scheduler for counting its threads.
ANSWER_SECONDS = 20.0
# The seconds without a reply after which the sweep says what it is waiting for.
PATIENCE_SECONDS = 60.0
FETCH_ATTEMPTS = 8
# Before Python 3.11, asyncio's TimeoutError is no OSError.
_NO_ANSWER = (OSError, asyncio.TimeoutError)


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
    complaint = _worker.functions().complaint
    try:
        answers = client.run(complaint, _native.release(), on_error="ignore", callback_timeout=ANSWER_SECONDS)
    except _NO_ANSWER:
        tell([f"some worker did not say its release within {ANSWER_SECONDS:g} s; the sweep goes on without that"])
        return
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
    if isinstance(error, (concurrent.futures.CancelledError, CommClosedError)) or client.status != "running":
        return RuntimeError(f"the cluster was closed, restarted or lost; {rest}")
    return error


async def _fetch(client: Client, future: Future[Any]) -> list[bytes]:
    """Waits for a parcel's replies. A dropped connection loses nothing, since the worker still holds them."""
    attempt = 0
    while True:
        attempt += 1
        try:
            replies: list[bytes] = await client.gather(future, asynchronous=True)
        except _NO_ANSWER:
            if future.status == "error" or client.status != "running" or attempt == FETCH_ATTEMPTS:
                raise
            await asyncio.sleep(0.05 * 2**attempt)
        else:
            return replies


class _Futures:
    """The futures of one sweep."""

    def __init__(self, client: Client, dispatch: _native.Dispatch, speed: Settings) -> None:
        self.client, self.dispatch, self.speed, self.name = client, dispatch, speed, uuid.uuid4().hex
        self.functions = _worker.functions()
        self.loop: asyncio.AbstractEventLoop = cast(Any, client.loop).asyncio_loop
        # For each parcel that is out: the wait for its replies, Dask's future, and the tickets of its orders.
        self.parcels: dict[concurrent.futures.Future[list[bytes]], tuple[Future[Any], list[int]]] = {}
        self.fetched: queue.SimpleQueue[concurrent.futures.Future[list[bytes]]] = queue.SimpleQueue()
        self.networks: dict[int, Future[Any]] = {}
        self.threads, self.counted = 0, float("-inf")
        self.quiet_since = time.monotonic()

    def hand_out(self) -> bool:
        """Keeps the workers supplied. False if the sweep is done."""
        if time.monotonic() > self.counted + 1:
            self.count_threads()
        threads = max(1, self.threads)
        while len(self.parcels) < PARCELS_A_THREAD * threads:
            parcel = self.dispatch.next(threads)
            if not parcel:
                return self.dispatch.is_waiting()
            in_use = set(self.dispatch.networks_in_use())
            self.submit(parcel, in_use)
            # Dask keeps a network for the tasks that still depend on it.
            for number in self.networks.keys() - in_use:
                self.networks.pop(number).release()
        return True

    def count_threads(self) -> None:
        """Keeps the last count if the scheduler does not answer."""
        if self.client.status != "running":
            raise ConnectionError(f"the client is {self.client.status}")
        before = self.threads
        with contextlib.suppress(*_NO_ANSWER):
            self.threads = sum(self.client.nthreads(callback_timeout=ANSWER_SECONDS).values())
        self.counted = time.monotonic()
        if before > 0 and self.threads == 0:
            tell(["the cluster has no worker left, and the sweep waits for one; Ctrl-C keeps the trials so far"])

    def collect(self) -> None:
        """Enters the replies of one parcel. It waits for them only briefly, so that Ctrl-C is seen."""
        try:
            fetch = self.fetched.get(timeout=0.05)
        except queue.Empty:
            self.say_if_waiting_long()
            return
        replies = fetch.result()
        future, tickets = self.parcels.pop(fetch)
        future.release()
        for ticket, reply in zip(tickets, replies, strict=True):
            self.dispatch.enter(ticket, reply)
        self.quiet_since = time.monotonic()

    def say_if_waiting_long(self) -> None:
        if time.monotonic() < self.quiet_since + PATIENCE_SECONDS:
            return
        self.quiet_since = time.monotonic()
        done = sum(future.status == "finished" for future, _ in self.parcels.values())
        waits = f"{len(self.parcels) - done} parcels to be run on {self.threads} threads, and {done} to be fetched"
        tell([f"no result has come for {PATIENCE_SECONDS:g} s: the sweep waits for {waits}"])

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
        fetch = asyncio.run_coroutine_threadsafe(_fetch(self.client, future), self.loop)
        self.parcels[fetch] = (future, tickets)
        fetch.add_done_callback(self.fetched.put)

    def release(self) -> None:
        """Dask drops the tasks that nobody wants. A traceback would keep their futures for as long as it lives."""
        for fetch, (future, _) in self.parcels.items():
            fetch.cancel()
            future.release()
        for network in self.networks.values():
            network.release()
