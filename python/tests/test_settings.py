"""The command line and Python offer the same commands and the same settings."""

import inspect
import re
import subprocess
import sys
import typing

import pytest

import radiocast
from radiocast import Network, ProtocolInfo, Result, Stations, Summary

RENAMED = {"no_energy": "energy", "x_scale": "log_x", "y_scale": "log_y", "name": "names"}
TASK = ("grid:n=9", "decay")
STYLE = ("size", "font_size", "title", "x_label", "y_label", "names")
VIEW = ("confidence", "round", "power")

# Each command's function, its first arguments, the methods that stand for flags, and what only the function has.
PAIRS = {
    "run": (radiocast.run, TASK, {"histogram": Result.save_histograms}, {"progress"}),
    "stations": (
        radiocast.stations,
        TASK,
        {"out": Stations.save, **dict.fromkeys(("map", *STYLE), Stations.plot)},
        {"progress"},
    ),
    "trace": (radiocast.trace, TASK, dict.fromkeys(("plot", *STYLE), radiocast.Trace.plot), set()),
    "rare": (radiocast.rare, TASK, {}, {"progress"}),
    "tune": (radiocast.tune, TASK, dict.fromkeys(("plot", *STYLE), radiocast.Front.plot), {"progress"}),
    "window": (radiocast.window, ("bins", 3, 4), {}, {"progress"}),
    "sweep": (radiocast.sweep, TASK, {}, {"client", "progress"}),
    "protocol": (radiocast.protocol, None, {"slots": ProtocolInfo.save_slots, "code": ProtocolInfo.code}, {"protocol"}),
    "merge": (radiocast.merge, None, {}, {"files"}),
    "report": (radiocast.report, None, {"where": Summary.where}, {"files"}),
    "summary": (
        radiocast.load,
        None,
        {
            "where": Summary.where,
            "fit": Summary.fit,
            "csv": Summary.to_pandas,
            "latex": Summary.to_latex,
            "markdown": Summary.to_markdown,
            "histogram": Summary.save_histograms,
            "hlog": Summary.save_hlog,
            **dict.fromkeys(("hgrm", "figure"), Result.save_hgrm),
        },
        {"files"},
    ),
    "network": (Network, ("grid:n=9",), {"out": Network.save, "exact": Network.describe}, {"data", "name"}),
    "plot": (
        Summary.plot,
        None,
        {"out": radiocast.Picture.save, "where": Summary.where, **dict.fromkeys(VIEW, Summary)},
        {"self", "ax"},
    ),
}


def help_of(*command):
    return subprocess.check_output([sys.executable, "-m", "radiocast", *command, "--help"], text=True)


def flags(command):
    found = re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", help_of(command), re.MULTILINE)
    return {RENAMED.get(name, name) for name in (name.replace("-", "_") for name in found)} - {"help", "json"}


def keywords(function):
    hints = typing.get_type_hints(function.__init__ if isinstance(function, type) else function)
    names = set()
    for parameter in inspect.signature(function).parameters.values():
        is_many = parameter.kind == parameter.VAR_KEYWORD
        names |= set(typing.get_type_hints(typing.get_args(hints[parameter.name])[0])) if is_many else {parameter.name}
    return names


def test_each_command_has_a_function():
    commands = re.findall(r"^  (\w+)  ", help_of(), re.MULTILINE)
    assert set(commands) - {"help", "completions"} == set(PAIRS)


@pytest.mark.parametrize("command", PAIRS)
def test_each_flag_is_a_keyword_and_each_keyword_a_flag(command):
    function, _, methods, only_keywords = PAIRS[command]
    own = {name[:-1] if name in ("tails", "networks", "protocols") else name for name in keywords(function)}
    assert flags(command) - own == set(methods)
    assert own - flags(command) == only_keywords
    assert all(flag in keywords(method) for flag, method in methods.items() if flag in (*STYLE, *VIEW, "exact"))


@pytest.mark.parametrize("command", [command for command, (_, first, _, _) in PAIRS.items() if first])
def test_each_keyword_reaches_the_library(command):
    """A keyword that was accepted and then dropped would take this value without complaint."""
    function, first, _, _ = PAIRS[command]
    positional = list(inspect.signature(function).parameters)[: len(first)]
    tried = keywords(function) - {*positional, "out", "name", "client", "shard", "dry_run"}
    assert len(tried) > 4
    for keyword in tried:
        needed = {"trials": 1} if command == "window" else {}
        with pytest.raises(ValueError, match=f"{keyword}|nonsense") as refusal:
            function(*first, **{**needed, keyword: "nonsense"})
        assert "--" not in str(refusal.value)


def test_an_error_names_keywords_and_leaves_the_user_s_text():
    with pytest.raises(ValueError, match=r'pass component="largest" or component="source"$'):
        radiocast.run([(1, 2), (3, 4)], "decay")
    with pytest.raises(ValueError, match=r'unknown source "a --range b"'):
        radiocast.run("path:n=3", "decay", source="a --range b")
    with pytest.raises(ValueError, match=r"run with energy=False$"):
        radiocast.sweep("path:n=3", "decay", trials=10, energy=False).plot("tradeoff")


def test_every_annotation_resolves():
    public = [getattr(radiocast, name) for name in radiocast.__all__]
    members = [member for kind in public if isinstance(kind, type) for _, member in inspect.getmembers(kind)]
    functions = [getattr(thing, "fget", thing) for thing in public + members]
    own = [function for function in functions if inspect.isfunction(function) and "radiocast._" in function.__module__]
    assert len(own) > 100
    assert all("return" in typing.get_type_hints(function) for function in own)
