"""Sweeps on a real scheduler and worker processes, all on loopback."""

import collections
import concurrent.futures
import os
import pathlib
import signal
import time

import networkx
import pytest
from conftest import has_rows, interrupted
from distributed import Client, LocalCluster, WorkerPlugin
from distributed.comm.core import CommClosedError

import radiocast

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    # The workers live in another folder, so they see none of a test's files.
    folder = str(tmp_path_factory.mktemp("workers"))
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, local_directory=folder, **LOOPBACK)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(
    "rule",
    [
        {"trials": 70_001, "rare": 0.02},
        {"failures": 200, "trials": 1e5, "energy": False},
        {"shard": (2, 3), "listening": True, "channel": "collision:loss=0.1"},
    ],
)
def test_a_cluster_gives_the_local_summary(client, rule):
    pathlib.Path("own.edges").write_text("a b\na c\nb d\nc d\n")
    pathlib.Path("own.toml").write_text('repeats = 3\n[[window]]\nlaw = "aloha"\nrounds = 3\nprobability = "1/3"\n')
    sweep = ["own.edges", networkx.grid_2d_graph(4, 4), "chain:d=5"], ["own.toml", "gd", "trickle:k=2*degree"]
    assert radiocast.sweep(*sweep, **rule, client=client).to_list() == radiocast.sweep(*sweep, **rule).to_list()
    wait_until(lambda: not client.cluster.scheduler.tasks)
    wait_until(lambda: not any(client.run(lambda: len(radiocast._worker._workers)).values()))


@pytest.mark.filterwarnings("ignore::radiocast.Note")
def test_short_tasks_travel_together(client):
    sweep, before = ("gnp:n=30,degree=6,samples=400", ["gd", "decay"]), client.cluster.scheduler.n_tasks
    assert radiocast.sweep(*sweep, trials=999, client=client).to_list() == radiocast.sweep(*sweep, trials=999).to_list()
    assert client.cluster.scheduler.n_tasks - before < 400


def test_a_worker_is_killed_in_mid_sweep(client):
    sweep, rule = (["grid:n=400", "chain:d=100"], ["decay", "gd"]), {"trials": 1_500_000, "seed": 9}
    scheduler, processes = client.cluster.scheduler, client.run(os.getpid)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        running = pool.submit(radiocast.sweep, *sweep, **rule, out="cluster.jsonl", client=client)
        wait_until(has_rows("cluster.jsonl"))
        # It holds a network, and has orders to carry out.
        victim = max(processes, key=lambda address: len(scheduler.workers[address].processing))
        wait_until(lambda: scheduler.workers[victim].processing and scheduler.workers[victim].has_what)
        os.kill(processes[victim], signal.SIGKILL)
        assert not running.done()
        found = running.result()
    assert victim not in client.nthreads()
    expected = radiocast.sweep(*sweep, **rule).to_list()
    assert found.to_list() == radiocast.load("cluster.jsonl").to_list() == expected
    client.wait_for_workers(2)


def test_a_network_reaches_a_worker_once(client):
    class Arrivals(WorkerPlugin):
        name = "arrivals"

        def setup(self, worker):
            worker.arrivals = self.keys = []

        def transition(self, key, start, finish, **_):
            if finish == "memory":
                self.keys.append(key)

    # Dask's memory manager may drop a spare copy that is then needed again.
    client.amm.stop()
    client.register_plugin(Arrivals())
    radiocast.sweep(["grid:n=400", "torus:n=400"], ["gd", "bb", "decay", "green"], trials=5e5, client=client)
    arrivals = client.run(lambda dask_worker: dask_worker.arrivals).values()
    client.unregister_worker_plugin("arrivals")
    networks = [collections.Counter(key for key in keys if key[0].startswith("network")) for keys in arrivals]
    assert [set(seen.values()) for seen in networks] == [{1}, {1}]
    assert len(set().union(*networks)) == 2 < sum(key[0].startswith("trials") for keys in arrivals for key in keys) / 4


def test_ctrl_c_leaves_a_file_from_which_one_machine_goes_on(client):
    with interrupted(has_rows("out.jsonl")) as stop:
        radiocast.sweep("grid:n=100", "gd", trials=1e13, out="out.jsonl", client=client)
    trials = stop.value.partial[0].to_dict()["missing"][-1]["from"] + 1000
    found = radiocast.sweep("grid:n=100", "gd", trials=trials, out="out.jsonl")[0]
    assert found.to_dict()["time"] == radiocast.run("grid:n=100", "gd", trials=trials).to_dict()["time"]
    wait_until(lambda: not client.cluster.scheduler.tasks)


def test_a_worker_of_another_release_is_refused(client):
    def pretend(release):
        import radiocast._native as native

        native.true_release = getattr(native, "true_release", native.release)
        native.release = (lambda: release) if release else native.true_release

    old = min(client.nthreads())
    message = f"the worker {old} has radiocast 0.0.9, and the client has {radiocast.__version__}"
    try:
        client.run(pretend, "0.0.9", workers=[old])
        with pytest.raises(RuntimeError, match=message):
            radiocast.sweep("grid:n=100", "gd", out="early.jsonl", client=client)
        assert not pathlib.Path("early.jsonl").exists()

        # As if it had joined after the sweep began.
        client.run(pretend, None)
        with concurrent.futures.ThreadPoolExecutor() as pool:
            running = pool.submit(radiocast.sweep, "grid:n=100", "gd", trials=1e13, out="late.jsonl", client=client)
            wait_until(has_rows("late.jsonl"))
            client.run(pretend, "0.0.9", workers=[old])
            with pytest.raises(RuntimeError, match=message):
                running.result()
    finally:
        client.run(pretend, None)


def test_a_refusal_on_a_worker_is_an_ordinary_exception(client):
    with pytest.raises(ValueError, match="grid:n=100: even on one thread"):
        radiocast.sweep("grid:n=100", "gd", memory="1KB", client=client)
    with pytest.raises(ValueError, match="threads cannot be used with client"):
        radiocast.sweep("grid:n=100", "gd", threads=2, client=client)
    with pytest.raises(TypeError, match="not LocalCluster"):
        radiocast.sweep("grid:n=100", "gd", client=client.cluster)


def test_a_closed_client_ends_the_sweep_and_loses_nothing(client):
    with concurrent.futures.ThreadPoolExecutor() as pool, Client(client.cluster, set_as_default=False) as other:
        running = pool.submit(radiocast.sweep, "grid:n=100", "gd", trials=1e13, out="out.jsonl", client=other)
        wait_until(has_rows("out.jsonl"))
        other.close()
        with pytest.raises(RuntimeError, match="the cluster was closed") as error:
            running.result()
    with pytest.warns(radiocast.Note, match="trials missing"):
        assert error.value.partial.to_list() == radiocast.load("out.jsonl").to_list()
    with pytest.raises(ValueError, match="the client is closed"):
        radiocast.sweep("grid:n=100", "gd", client=other)


def test_a_result_is_fetched_again_after_a_dropped_connection(client, monkeypatch):
    gather, drops = client._gather_remote, [CommClosedError("dropped")] * 2

    async def flaky(*arguments):
        response = await gather(*arguments)
        if drops:
            raise drops.pop()
        return response

    monkeypatch.setattr(client, "_gather_remote", flaky)
    sweep = ["grid:n=100", "chain:d=9"], "gd"
    assert radiocast.sweep(*sweep, client=client).to_list() == radiocast.sweep(*sweep).to_list()
    assert not drops

    drops.extend([CommClosedError("dropped")] * 1000)
    monkeypatch.setattr(radiocast._cluster, "FETCH_ATTEMPTS", 2)
    with pytest.raises(RuntimeError, match="the cluster was closed, restarted or lost"):
        radiocast.sweep(*sweep, client=client)


def test_a_worker_that_does_not_answer_does_not_hold_up_the_sweep(client, monkeypatch):
    monkeypatch.setattr(radiocast._cluster, "ANSWER_SECONDS", 0.5)
    frozen = min(client.run(os.getpid).values())
    os.kill(frozen, signal.SIGSTOP)
    try:
        with pytest.warns(radiocast.Note, match="did not say its release"):
            radiocast.sweep("grid:n=100", "gd", dry_run=True, client=client)
    finally:
        os.kill(frozen, signal.SIGCONT)


def test_a_sweep_says_that_it_waits_for_a_worker(client, monkeypatch):
    said = []
    monkeypatch.setattr(radiocast._cluster, "tell", said.extend)
    monkeypatch.setattr(radiocast._cluster, "PATIENCE_SECONDS", 1)
    with concurrent.futures.ThreadPoolExecutor() as pool, Client(client.cluster, set_as_default=False) as other:
        running = pool.submit(radiocast.sweep, "grid:n=100", "gd", trials=1e13, out="out.jsonl", client=other)
        try:
            wait_until(has_rows("out.jsonl"))
            client.cluster.scale(0)
            wait_until(lambda: any("no worker left" in note for note in said))
            wait_until(lambda: any("to be run on 0 threads" in note for note in said))
            size = os.path.getsize("out.jsonl")
            client.cluster.scale(2)
            wait_until(lambda: os.path.getsize("out.jsonl") > size)
        finally:
            other.close()
        with pytest.raises(RuntimeError, match="the cluster was closed"):
            running.result()
    client.wait_for_workers(2)


def test_a_program_runs_on_workers_and_its_error_comes_back(client):
    def station(radio, k=4):
        radio.informed or radio.receive()
        radio.sleep(radio.uniform(k))
        radio.transmit()

    networks = ["grid:n=16", "gnp:n=8,degree=3,samples=each"]
    there, here = (radiocast.sweep(networks, station, trials=3000, client=where) for where in (client, None))
    assert there.to_list() == here.to_list()
    with pytest.raises(ValueError, match="must be at least 1"):
        radiocast.sweep("grid:n=16", {"name": station, "k": 0}, client=client)
