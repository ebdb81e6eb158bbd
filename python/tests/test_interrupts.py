"""Ctrl-C and the GIL. The work here would take days, so a test that ends has stopped it."""

import signal
import subprocess
import time

import pytest
from conftest import COMMAND, counts, has_rows, interrupted

import radiocast


def after_some_work():
    begun = time.process_time()
    return lambda: time.process_time() > begun + 0.3


def test_a_stopped_run_is_a_shorter_run():
    with interrupted(after_some_work()) as stop:
        radiocast.run("grid:n=100", "gd", trials=1e13)
    found = stop.value.partial
    assert counts(found) == {**counts(radiocast.run("grid:n=100", "gd", trials=found.trials)), "partial": True}


def test_a_stopped_sweep_frees_its_file_and_goes_on():
    with interrupted(has_rows("out.jsonl")) as stop:
        radiocast.sweep("grid:n=100", "gd", trials=1e13, out="out.jsonl")
    trials = stop.value.partial[0].trials + 1000
    found = radiocast.sweep("grid:n=100", "gd", trials=trials, out="out.jsonl")[0]
    assert found.to_dict()["time"] == radiocast.run("grid:n=100", "gd", trials=trials).to_dict()["time"]


@pytest.mark.parametrize(
    "work",
    [
        lambda: radiocast.rare("grid:n=100", "gd", effort=1e6),
        lambda: radiocast.tune("chain:d=300", "bb", failure_rate=1e-9, trials=1e13),
    ],
)
def test_a_search_stops(work):
    with interrupted(after_some_work()) as stop:
        work()
    assert stop.value.partial.partial


def test_the_installed_command_stops_with_status_130():
    words = ["sweep", "--network=grid:n=100", "--protocol=gd", "--trials=1e13", "--out=out.jsonl"]
    with subprocess.Popen([COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        while not has_rows("out.jsonl")() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        table, notes = process.communicate()
    assert (process.returncode, "PARTIAL" in table, "Traceback" in notes) == (130, True, False)
