"""Pickles, and what a notebook shows."""

import copy
import pathlib
import pickle
import subprocess
import sys
import urllib.parse
import xml.etree.ElementTree

import networkx
import pytest
from conftest import counts

import radiocast

pytestmark = pytest.mark.filterwarnings("ignore::radiocast.Note")

RELEASED = pathlib.Path(__file__).with_name("fixtures") / "objects-v1.pickle"


def examples():
    graph, lossy = networkx.grid_2d_graph(2, 3), "bb:phi=1,k=3,repeats=2"
    result = radiocast.run(graph, lossy, trials=1000, tails=[9], confidence=0.9)
    return [
        result,
        result.time,
        result.failure_rate,
        result.plot(),
        radiocast.Network(graph, name="ladder", source=(1, 1)),
        radiocast.Network("disk:n=8,degree=4"),
        radiocast.sweep("gnp:n=8,degree=4,samples=2", lossy, trials=100),
        radiocast.sweep(["chain:d=1", "chain:d=2"], "decay", threshold="1/n", rare=0.01),
        radiocast.trace(graph, lossy, trial=result.failed_trials[0]),
        radiocast.rare(graph, lossy, effort=0.01, tail=9),
        radiocast.window("green", 3, 5, trials=100),
        radiocast.tune(graph, "bb:phi=1", max_energy=2),
        radiocast.stations("disk:n=8,degree=4", lossy, trials=100),
        radiocast.protocol("planned", network=graph),
        radiocast.Network(graph).describe(),
        radiocast.sweep(["path:n=3", "path:n=6", "path:n=9"], "decay", trials=100).fit(),
        radiocast.run(graph, "csma", trials=100),
    ]


def content(thing):
    """Everything that its public properties and plain methods give, as plain data."""
    if isinstance(thing, radiocast.Network):
        return [thing.name, thing.source, counts(radiocast.run(thing, "decay", trials=100))]
    if isinstance(thing, radiocast.Interval) or type(thing).__module__ != "radiocast":
        return thing.tolist() if hasattr(thing, "tolist") else thing
    found = {}
    for name in dir(thing):
        if name in ("to_dict", "to_list", "to_svg"):
            found[name] = getattr(thing, name)()
        elif not name.startswith("_") and isinstance(getattr(type(thing), name), property):
            found[name] = content(getattr(thing, name))
    return found


def assert_holds(found, expected):
    """A later release may have more keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for item, value in zip(found, expected, strict=True):
            assert_holds(item, value)
    else:
        assert found == expected


def test_everything_survives_a_pickle():
    things = examples()
    classes = {name for name in radiocast.__all__ if isinstance(getattr(radiocast, name), type)}
    assert {type(thing).__name__ for thing in things} == classes - {"Note", "Radio"}
    for thing in things:
        for twin in (pickle.loads(pickle.dumps(thing)), copy.deepcopy(thing)):
            assert (type(twin), str(twin), content(twin)) == (type(thing), str(thing), content(thing))


def test_the_pickles_of_version_1_open_whole():
    """The fixture holds each example beside its content at that release. It is never made again."""
    pairs = pickle.loads(RELEASED.read_bytes())
    assert len(pairs) == 12
    # That release's interval for a family's mean was too narrow. It is worked out anew, from the same counts.
    pooled = pairs[6][1]["to_list"][0]
    pooled["failure_rate"] = {"estimate": pooled["failure_rate"]["estimate"]}
    for thing, expected in pairs:
        assert_holds(content(thing), expected)


def test_the_pickles_of_version_2_open_whole():
    """The fixture holds each example beside its content at that release. It is never made again."""
    pairs = pickle.loads(RELEASED.with_name("objects-v2.pickle").read_bytes())
    assert len(pairs) == 22
    for thing, expected in pairs:
        assert_holds(content(thing), expected)


def test_an_estimate_in_a_pickle_of_version_1_has_no_guaranteed_bound():
    things = [thing for thing, _ in pickle.loads(RELEASED.read_bytes())]
    swept, estimate = things[7], things[9]
    assert (estimate.guarantee, estimate.to_dict()["tail"]["guarantee"]) == ("none", "none")
    assert str(estimate).startswith("NO GUARANTEED BOUND")
    assert str(pickle.loads(pickle.dumps(estimate))) == str(estimate)
    marked = [task for task in swept if task.to_dict()["rare"]]
    assert marked
    assert all((task.rare_guarantee, task.rare_bounds) == ("none", None) for task in marked)


def test_a_later_or_damaged_pickle_is_refused():
    restore, (version, kind, (saved, view)) = radiocast.run("path:n=3", "gd", trials=100).__reduce__()
    with pytest.raises(ValueError, match=r"version 2.*upgrade radiocast"):
        restore(version + 1, kind, (saved, view))
    for old, new, message in [('"version":3', '"version":4', "upgrade"), ('"failures":0', '"failures":7', "damaged")]:
        with pytest.raises(ValueError, match=message):
            restore(version, kind, ([saved[0].replace(old, new)], view))
    restore, (version, kind, (packed, *rest)) = radiocast.Network("path:n=3").__reduce__()
    for damaged in (b"", packed[:-1], packed[:-4] + b"\x09\0\0\0", packed.replace(b'"source":0', b'"source":3')):
        with pytest.raises(ValueError, match=r"damaged|cut short"):
            restore(version, kind, (damaged, *rest))


def test_a_notebook_gets_the_summary_and_a_plot():
    shown = {}
    for thing in examples():
        if hasattr(thing, "_repr_html_"):
            page = xml.etree.ElementTree.fromstring(f"<div>{thing._repr_html_()}</div>")
            shown[type(thing).__name__] = [part.tag for part in page.iter() if part.tag in ("pre", "table", "img")]
            for image in page.iter("img"):
                svg = urllib.parse.unquote(image.get("src").removeprefix("data:image/svg+xml,"))
                assert xml.etree.ElementTree.fromstring(svg).tag.endswith("}svg")
    with_plots = {"Result": ["pre", "img"], "Summary": ["table", "img"], "Front": ["pre", "img"]}
    plain = {name: ["pre"] for name in ("Trace", "RareEstimate", "Window", "ProtocolInfo", "NetworkInfo")}
    assert shown == {**with_plots, "Stations": ["pre", "img"], **plain}


def test_the_command_starts_without_the_heavy_packages():
    heavy = {"numpy", "pandas", "networkx", "scipy", "distributed", "matplotlib"}
    code = f"import sys, radiocast; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
