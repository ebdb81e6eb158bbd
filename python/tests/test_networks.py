"""Graphs, matrices and arrays."""

import os
import pathlib
import subprocess
import sys

import networkx
import numpy
import pandas
import pytest
import scipy.sparse
from conftest import command, command_json, counts

import radiocast

LOSSY = "bb:phi=1,k=3,repeats=2"


def run(network, **options):
    return radiocast.run(network, LOSSY, trials=2000, seed=1, **options)


def test_one_graph_in_every_form_gives_the_trials_of_its_file():
    graph = networkx.connected_watts_strogatz_graph(30, 4, 0.3, seed=1)
    networkx.write_edgelist(graph, "graph.edges", data=False)
    expected, links = counts(run("graph.edges", source=11)), numpy.array(graph.edges)
    shuffled = networkx.Graph([(b, a) for a, b in reversed(links.tolist())])
    matrix = networkx.to_scipy_sparse_array(graph)
    forms = [graph, shuffled, matrix, scipy.sparse.lil_matrix(matrix), matrix.astype(bool), links, links[::-1, ::-1]]
    forms += [links.astype(kind) for kind in (float, "u1", ">i4", str, bytes, object)]
    for form in forms:
        assert counts(run(form, source=11)) == expected, form
    assert counts(run(radiocast.Network(graph, source=11))) == expected
    assert counts(radiocast.sweep(matrix, LOSSY, trials=2000, seed=1, source=11)[0]) == expected
    assert counts(run(graph)) != expected


def test_labels_are_ordered_as_in_the_file_that_networkx_writes():
    graph = networkx.grid_2d_graph(3, 12)
    networkx.write_graphml(graph, "grid.graphml")
    expected = command_json(f"run --network grid.graphml --protocol {LOSSY} --trials 2000 --seed 1")
    assert run(graph).to_dict()["time"] == expected["time"]


class Mote:
    pass


@pytest.mark.parametrize(
    "nodes",
    [
        [1, "1", "'1'", (1,)],
        [1, "1", "01", "1.0"],
        ["1.0", "1", "1,000", "1000"],
        ["", " ", "a\nb", "\ud800"],
        [frozenset("ab"), frozenset(), (numpy.int64(1), "x"), 2.5],
        [Mote(), Mote(), Mote(), len],
    ],
)
@pytest.mark.filterwarnings("ignore::radiocast.Note")
def test_any_nodes_stay_apart_and_come_back(nodes):
    graph = networkx.path_graph(nodes)
    for source in nodes:
        assert radiocast.Network(graph, source=source).source is source
    found = radiocast.trace(graph, "bb:phi=1,k=1,repeats=1", source=nodes[-1])
    steps = [(step["by"], step["station"]) for busy in found.rounds for step in busy["informed"]]
    assert steps == [(nodes[at], nodes[at - 1]) for at in (3, 2, 1)]


def test_a_number_is_not_taken_for_the_place_of_a_node():
    with pytest.raises(ValueError, match="2 is no node"):
        radiocast.Network(networkx.path_graph([Mote(), 10, 20, 30]), source=2)


@pytest.mark.filterwarnings("ignore:every label but")
def test_a_table_with_one_column_of_text_is_the_network_of_its_file():
    pathlib.Path("motes.csv").write_text("from,to\n1,gateway\n2,gateway\n3,gateway\n1,2\n2,3\n")
    expected = counts(run("motes.csv", source=2))
    for kinds in (None, {"from": float}):
        with pytest.warns(radiocast.Note, match="a number and its text"):
            assert counts(run(pandas.read_csv("motes.csv", dtype=kinds).to_numpy(), source=2)) == expected


def test_each_network_of_a_sweep_has_a_name_of_its_own():
    paths = [networkx.path_graph(n) for n in range(14, 2, -1)]
    found = radiocast.sweep(paths, "gd", trials=1).to_pandas()
    assert (found["network"][11], found["stations"].tolist()) == ("graph[11]", list(range(14, 2, -1)))

    named = {"a": radiocast.Network(paths[0], source=3), "b": "cycle:n=6"}
    assert [result.network for result in radiocast.sweep(named, "gd", trials=1, out="out.jsonl")] == ["a", "b"]
    assert len(radiocast.sweep(named, "decay", trials=1, out="out.jsonl")) == 4
    with pytest.raises(ValueError, match='is named "b"'):
        radiocast.sweep({"b": networkx.cycle_graph([0, 2, 1, 3, 4, 5])}, "green", out="out.jsonl")
    with pytest.raises(ValueError, match='has the network "c" under the name "b"'):
        radiocast.sweep({"c": networkx.cycle_graph(6)}, "gd", out="out.jsonl")


@pytest.mark.parametrize("node", ["frozenset((a, b))", "collections.namedtuple('Cell', 'of')(frozenset((a, b)))"])
def test_sets_as_nodes_give_the_same_trials_in_every_process(node):
    code = (
        "import collections, networkx, radiocast;"
        f"nodes = [{node} for a in 'abcd' for b in 'wxyz'];"
        "graph = networkx.relabel_nodes(networkx.gnm_random_graph(16, 50, seed=1), dict(enumerate(nodes)));"
        "print(radiocast.run(graph, 'decay', trials=999).time.counts)"
    )
    environments = [{**os.environ, "PYTHONHASHSEED": seed} for seed in "12"]
    assert len({subprocess.check_output([sys.executable, "-c", code], env=env) for env in environments}) == 1


def test_stations_come_back_as_they_were_given():
    diamond = [(0, 1), (0, 2), (1, 3), (2, 3)]
    named = numpy.array([[f"s{end}" for end in link] for link in diamond])
    matrix = networkx.to_scipy_sparse_array(networkx.Graph(diamond))
    for network, last in [(numpy.array(diamond), 3), (named, "s3"), (matrix, 3)]:
        assert radiocast.trace(network, "bb:phi=1,k=1,repeats=1").never_reached == [last]
        assert radiocast.rare(network, "bb:phi=1,k=9,repeats=3", effort=0.01).stations == {last: 1.0}


def test_what_is_dropped_is_noted_at_the_callers_line():
    graph = networkx.MultiDiGraph([(0, 1), (0, 1), (1, 1), (1, 2, {"weight": 3})])
    with pytest.warns(radiocast.Note) as notes:
        found = run(graph)
    assert [str(note.message) for note in notes] == [
        "ignored the weights of the links; delivery= or strength= would read them",
        "dropped 1 self-loop",
        "merged 1 repeated link",
        "made 2 one-way arcs two-way (directed=True keeps their direction)",
    ]
    assert {note.filename for note in notes} == {__file__}
    assert counts(found) == counts(run("path:n=3"))


def test_a_stored_zero_is_no_link_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1, 1, 0, 2, -2], ([0, 1, 1, 0, 0], [1, 0, 2, 2, 2])), shape=(3, 3))
    assert (radiocast.Network(matrix).stations, radiocast.Network(matrix).links, matrix.nnz) == (3, 1, 5)
    with pytest.raises(ValueError, match="matrix is not connected"):
        run(matrix)
    with pytest.warns(radiocast.Note, match="kept one component"):
        assert run(matrix, component="largest").to_dict()["network"]["stations"] == 2


@pytest.mark.parametrize(
    ("network", "kind", "message"),
    [
        (networkx.Graph(), ValueError, "graph: there are no stations"),
        (numpy.zeros((0, 2), int), ValueError, "links: there are no stations"),
        (numpy.ones((3, 3)), ValueError, "matrix or three links"),
        (numpy.ones((2, 5)), ValueError, r"array\.T"),
        (numpy.ones(4), ValueError, r"not the shape \(4,\)"),
        (numpy.ones((3, 2), bool), ValueError, "not bool"),
        (numpy.array([[0, 1], [1, 2.5]]), ValueError, "row 1 of the links has 2.5"),
        (numpy.array([[0, 2**24]], "f4"), ValueError, "no exact whole number"),
        (numpy.array([[0, 1], [1, numpy.nan]]), ValueError, "row 1 of the links has an empty end"),
        (numpy.array([["a", "b"], ["b", " "]]), ValueError, "row 1 of the links has an empty end"),
        (numpy.array([["a", None]]), ValueError, "row 0 of the links has an empty end"),
        (numpy.ma.masked_equal([[0, 1], [1, 2]], 2), ValueError, "row 1 of the links has an empty end"),
        (scipy.sparse.csr_array((2, 3)), ValueError, "must be square"),
        (scipy.sparse.csr_array([[0, numpy.nan], [1, 0]]), ValueError, r"entry \(0, 1\)"),
        (scipy.sparse.coo_array((10**12, 10**12)), ValueError, "past the limit"),
        ([0, 1], TypeError, "a list of links"),
        (pandas.DataFrame({"from": [], "to": []}), ValueError, "table"),
    ],
)
def test_what_is_no_network_is_refused(network, kind, message):
    with pytest.raises(kind, match=message):
        run(network)


def test_options_that_would_do_nothing_are_refused():
    graph = networkx.path_graph(3)
    with pytest.raises(ValueError, match="are for files"):
        run(graph, range=2)
    with pytest.raises(TypeError, match="keeps the options"):
        run(radiocast.Network(graph), source=1)


def test_names_stay_text_and_no_command_is_made_up_for_a_graph():
    graphs = {"=<b>ring</b>": networkx.cycle_graph(5), "grid:n=9": networkx.star_graph(3)}
    found = radiocast.sweep(graphs, "gd", trials=100, out="graphs.jsonl")
    assert found.to_pandas()[["network", "stations"]].to_numpy().tolist() == [["=<b>ring</b>", 5], ["grid:n=9", 4]]
    for page in (found._repr_html_(), found[0]._repr_html_()):
        assert "<b>" not in page
        assert "&lt;b&gt;ring" in page
    assert "radiocast trace" not in str(found[1])
    command("report graphs.jsonl --out page.html")
    with open("page.html", encoding="utf-8") as page:
        assert "radiocast sweep" not in page.read()


def test_links_come_as_a_list_a_frame_or_a_dense_matrix():
    graph = networkx.petersen_graph()
    links = list(graph.edges)
    frame = networkx.to_pandas_edgelist(graph)
    forms = [links, graph.edges, [list(link) for link in links], frame, frame.iloc[::-1], pandas.DataFrame(links)]
    forms += [networkx.to_numpy_array(graph), networkx.to_pandas_adjacency(graph)]
    expected = counts(radiocast.run(graph, "decay", trials=500, source=3))
    for form in forms:
        assert counts(radiocast.run(form, "decay", trials=500, source=3)) == expected
        assert networkx.utils.edges_equal(radiocast.Network(form).to_networkx().edges, links)
        assert len(radiocast.sweep(form, "decay", trials=9)) == 1
    measured = radiocast.Network(frame.assign(pdr=0.25), delivery="pdr", directed=False).to_networkx()
    assert {delivery for *_, delivery in measured.edges(data="delivery")} == {0.25}
    with pytest.raises(ValueError, match="row 1 of the links"):
        radiocast.Network([(1, 2), (3,)])


def test_coordinates_come_as_an_array_or_a_frame():
    points = numpy.random.default_rng(1).random((30, 2))
    expected = networkx.random_geometric_graph(30, 0.4, pos=dict(enumerate(points)))
    frame = pandas.DataFrame(points, columns=["x", "y"])
    for form in (points, points.tolist(), frame.rename_axis("mote"), frame.assign(id=range(30))):
        graph = radiocast.Network(form, range=0.4).to_networkx()
        assert networkx.utils.edges_equal(graph.edges, expected.edges)
        assert graph.nodes[7]["pos"] == tuple(points[7])
    assert radiocast.Network(frame.iloc[5:], range=2).to_networkx().nodes[7]["pos"] == tuple(points[7])
    relays = radiocast.sweep(points, "flood", range=0.4, add="0:1:0.5,0.5", trials=9)
    assert relays.to_pandas()["add"].tolist() == ["0,0.5", "0.5,0.5", "1,0.5"]
    assert radiocast.Network(points, range=0.4, add=[(0.1, 0.2), (0.3, 0.4)]).stations == 32
    front = radiocast.tune(points, "flood", range=[0.4, 0.5], source="each:1,2", max_energy=2)
    assert front.to_dict()["cases"] == 4
