import contextlib
import json
import pathlib
import signal
import subprocess
import sys
import threading
import time

import pytest

# The script that the wheel installs beside this interpreter.
COMMAND = pathlib.Path(sys.executable).with_name("radiocast")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(words, status=0):
    done = subprocess.run([COMMAND, *words.split()], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout if status == 0 else done.stderr


def command_json(words):
    return results(json.loads(command(f"{words} --json")))


def results(found):
    """Without what may differ between runs of the same trials."""
    if isinstance(found, dict):
        return {key: results(value) for key, value in found.items() if key != "execution"}
    return [results(item) for item in found] if isinstance(found, list) else found


def counts(result):
    """What the trials showed, without what the network is called."""
    return {key: value for key, value in results(result.to_dict()).items() if key not in ("network", "warnings")}


@contextlib.contextmanager
def interrupted(when):
    """The signal comes from a Python thread, which can run only if the GIL is free."""

    def press():
        time.sleep(0.3)
        while not when():
            time.sleep(0.02)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def has_rows(path):
    return lambda: pathlib.Path(path).exists() and b"\n" in pathlib.Path(path).read_bytes()
