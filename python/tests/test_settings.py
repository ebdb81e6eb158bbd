"""The command line and Python offer the same settings."""

import inspect
import re
import subprocess
import sys

import pytest

import radiocast
from radiocast import _arguments

# Flags that say where output goes or in which form. In Python those are methods of the result.
OUTPUT = {"help", "json", "csv", "histogram", "hgrm", "hlog", "plot", "dry_run"}
RENAMED = {"no_energy": "energy", "x_scale": "log_x", "y_scale": "log_y"}
TASK = ("grid:n=9", "decay")

# Each command's function, its first arguments, what only the command has, and what only the function has.
PAIRS = {
    "run": (radiocast.run, TASK, {"tail"}, {"tails"}),
    "trace": (radiocast.trace, TASK, set(), set()),
    "rare": (radiocast.rare, TASK, set(), set()),
    "tune": (radiocast.tune, TASK, set(), set()),
    "window": (radiocast.window, ("bins", 3, 4), set(), set()),
    "sweep": (radiocast.sweep, TASK, {"network", "protocol", "tail"}, {"networks", "protocols", "client", "tails"}),
    "summary": (radiocast.load, None, {"where", "figure", "tail"}, {"files", "tails"}),
    "network": (radiocast.Network, ("grid:n=9",), {"out", "exact"}, {"data", "name"}),
    "plot": (radiocast.Summary.plot, None, {"out", "where", "confidence", "round", "power"}, {"self"}),
}


def flags(command):
    text = subprocess.check_output([sys.executable, "-m", "radiocast", command, "--help"], text=True)
    names = {name.replace("-", "_") for name in re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", text, re.MULTILINE)}
    return {RENAMED.get(name, name) for name in names} - OUTPUT


def keywords(function):
    names = set()
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind == parameter.VAR_KEYWORD:
            names |= set(getattr(_arguments, re.fullmatch(r"Unpack\[(\w+)\]", parameter.annotation)[1]).__annotations__)
        else:
            names.add(parameter.name)
    return names


@pytest.mark.parametrize("command", PAIRS)
def test_each_flag_is_a_keyword_and_each_keyword_a_flag(command):
    function, _, only_flags, only_keywords = PAIRS[command]
    assert flags(command) - keywords(function) == only_flags
    assert keywords(function) - flags(command) == only_keywords


@pytest.mark.parametrize("command", [command for command, (_, first, _, _) in PAIRS.items() if first])
def test_each_keyword_reaches_the_library(command):
    """A keyword that was accepted and then dropped would take this value without complaint."""
    function, first, _, _ = PAIRS[command]
    positional = list(inspect.signature(function).parameters)[: len(first)]
    tried = keywords(function) - {*positional, "out", "name", "client", "shard"}
    assert len(tried) > 4
    for keyword in tried:
        needed = {"trials": 1} if command == "window" else {}
        with pytest.raises(ValueError, match=f"{keyword}|nonsense"):
            function(*first, **{**needed, keyword: "nonsense"})
