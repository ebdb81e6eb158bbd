"""Channels, and links with qualities, from Python's own objects."""

import pickle

import networkx as nx
import numpy
import pytest
import scipy.sparse

import radiocast

ARCS = [(0, 1, 0.5), (1, 0, 0.25), (1, 2, 0.8)]
PROTOCOL = "bb:phi=1,k=4,repeats=2"


def digraph():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(ARCS, weight="pdr")
    return graph


def test_every_kind_of_network_gives_the_trials_of_a_file(tmp_path):
    path = tmp_path / "links.txt"
    path.write_text("".join(f"{a} {b} {p}\n" for a, b, p in ARCS))
    expected = radiocast.run(path, PROTOCOL, delivery=3)
    # Seven standard errors: a false alarm in 1e11.
    assert expected.failure_rate.estimate == pytest.approx(1 - 0.75 * 0.96, abs=0.01)
    matrix = nx.to_scipy_sparse_array(digraph(), weight="pdr")
    for network, delivery in [(digraph(), "pdr"), (matrix, True), (100 * matrix, "%"), (numpy.array(ARCS), 3)]:
        found = radiocast.run(network, PROTOCOL, delivery=delivery)
        assert found.missed.counts.tolist() == expected.missed.counts.tolist()


def test_a_graph_without_directions_keeps_its_links_two_way():
    network = radiocast.Network(nx.Graph([(0, 1, {"p": 0.5}), (1, 2, {"p": 1})]), delivery="p", source=2)
    again = pickle.loads(pickle.dumps(network))
    assert (again.links, again.directed, again.mean_delivery) == (2, False, 0.75)
    assert radiocast.run(again, PROTOCOL).failures == radiocast.run(network, PROTOCOL).failures
    with pytest.raises(ValueError, match="DiGraph"):
        radiocast.Network(nx.path_graph(3), directed=True)


@pytest.mark.parametrize(
    ("network", "keywords", "message"),
    [
        (digraph(), {"delivery": "prr"}, "prr"),
        (nx.DiGraph([(0, 1, {"p": "good"})]), {"delivery": "p"}, "must name numbers"),
        (nx.DiGraph([(0, 1, {"p": -1})]), {"delivery": "p"}, "outside 0 to 1"),
        (numpy.array(ARCS), {"delivery": 2}, "no column"),
        (scipy.sparse.eye_array(3), {"delivery": True, "strength": True}, "not both"),
        (digraph(), {"source": []}, "empty"),
    ],
)
def test_bad_values_are_named(network, keywords, message):
    with pytest.raises(ValueError, match=message):
        radiocast.Network(network, **keywords)


def test_a_list_is_several_stations_and_a_tuple_is_one():
    grid = nx.grid_2d_graph(3, 3)
    network = radiocast.Network(grid, source=[(2, 2), (0, 0)], without=(1, 1))
    assert (network.sources, network.stations) == ([(0, 0), (2, 2)], 8)
    replay = radiocast.trace(network, "decay", channel="collision:dead=1")
    assert sorted(replay.dead) == sorted(set(grid) - {(0, 0), (1, 1), (2, 2)})
    assert radiocast.Network("path:n=5", source={4, 0}).sources == ["0", "4"]


def test_a_sweep_has_a_task_for_each_channel():
    channels = ["collision", "collision:loss=0.5"]
    summary = radiocast.sweep("path:n=3", PROTOCOL, channel=channels, coverage=0.5)
    assert [result.channel for result in summary] == channels
    lossy = pickle.loads(pickle.dumps(summary[1]))
    assert lossy.failures == radiocast.run("path:n=3", PROTOCOL, channel=channels[1]).failures
    assert lossy.short_of(0.5).estimate == pytest.approx(0.25, abs=0.01)
    assert lossy.share_reached == pytest.approx((1 + 0.75 + 0.75**2) / 3, abs=0.01)
    assert summary.to_pandas()["coverage_estimate"].tolist() == [0, lossy.short_of(0.5).estimate]
    assert radiocast.rare("path:n=3", PROTOCOL, channel=channels[1]).failure_rate.estimate == pytest.approx(7 / 16)
