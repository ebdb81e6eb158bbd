"""Protocols that listen, and figures in seconds and joules."""

import pickle

import networkx as nx
import pytest

import radiocast

UNITS = {"round": "10ms", "power": (0.06, 0.05)}


def test_listening_and_units_survive_a_pickle():
    result = radiocast.run("path:n=4", "trickle:k=2,repeats=1", trials=2000, listening=True, **UNITS)
    again = pickle.loads(pickle.dumps(result))
    assert again.listening.values.tolist() == [7]
    assert again.joules_per_station == pytest.approx(6e-4 + 4 * 5e-4)
    assert radiocast.run("path:n=4", "flood").listening is None
    with pytest.raises(ValueError, match="power needs round"):
        radiocast.run("path:n=4", "flood", power="1W,1W")


def test_a_sweep_takes_settings_for_the_nodes_of_a_graph(tmp_path):
    table = tmp_path / "roles.csv"
    table.write_text("station,p\nb,0\n")
    protocols = ["flood", f"flood:settings={table}"]
    frame = radiocast.sweep(nx.path_graph("abc"), protocols, trials=1000, listening=True, **UNITS).to_pandas()
    assert frame["failures"].tolist() == [0, 1000]
    assert frame["listening_seconds_max"].tolist() == pytest.approx((0.01 * frame["listening_max"]).tolist())


def test_a_trace_names_the_suppressed_by_their_nodes():
    rounds = radiocast.trace(nx.complete_graph(3), "flood:k=1e6,limit=1").rounds
    assert rounds[-1]["suppressed"] in ([1], [2])
