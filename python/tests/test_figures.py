"""Figures, tables and files from Python, each against the command that makes the same."""

import pathlib
import sys
import types

import numpy
import pandas
import pytest
from conftest import command, command_json, counts, results
from matplotlib.figure import Figure

import radiocast
from radiocast import _progress

pytestmark = pytest.mark.filterwarnings("ignore::radiocast.Note")

DISK = "disk:n=20,degree=7"
LOSSY = "bb:phi=1,k=4,repeats=2"


def read(name):
    return pathlib.Path(name).read_bytes()


@pytest.fixture
def summary():
    return radiocast.sweep("chain:d=3", [f"bb:phi=1,k={k},repeats=2" for k in (3, 6, 12)], trials=4000, out="r.jsonl")


def test_a_styled_plot_the_tables_and_the_page_are_those_of_the_commands(summary):
    name = "bb:phi=1,repeats=2"
    summary.plot("failure", size=(4, 3), title="", y_label="P", names={name: "BB"}, threshold="1%").save("a.pdf")
    command(f"plot r.jsonl --kind failure --size 4x3 --title= --y-label P --name {name}=BB --threshold 1% --out b.pdf")
    assert read("a.pdf") == read("b.pdf")
    chosen = summary.where(k=[3, 12]).sort("lowest-failure")
    flags = "summary r.jsonl --where k=3 --where k=12 --sort lowest-failure"
    assert chosen.to_latex() == command(f"{flags} --latex")
    assert chosen.to_markdown(["protocol", "rate"]) == command(f"{flags} --show protocol,rate --markdown")
    assert [task.protocol for task in chosen[::-1]] == [summary[0].protocol, summary[2].protocol]
    radiocast.report("r.jsonl", out="a.html", title="T")
    summary.save_histograms("a.csv")
    command("report r.jsonl --out b.html --title T")
    command("summary r.jsonl --histogram b.csv")
    assert (read("a.html"), read("a.csv")) == (read("b.html"), read("b.csv"))
    assert results(radiocast.merge("r.jsonl", out="m.jsonl").to_list()) == command_json("summary m.jsonl")


def test_matplotlib_gets_the_measured_values_as_its_own_artists(summary):
    ax = Figure().subplots()
    assert summary.plot("failure", x="k", ax=ax) is ax
    marks, _, (bars,) = ax.containers[0]
    assert marks.get_xydata().tolist() == [
        [k, task.failure_rate.estimate] for k, task in zip((3, 6, 12), summary, strict=True)
    ]
    ends = [segment[:, 1] for segment in bars.get_segments()]
    assert numpy.allclose(ends, [task.failure_rate[1:] for task in summary])
    assert (ax.get_yscale(), ax.get_xlabel(), len(ax.images)) == ("log", "k", 0)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["bb:phi=1,repeats=2", "1/n"]


def test_every_kind_of_picture_can_be_drawn_by_matplotlib(summary):
    sources = radiocast.sweep(DISK, LOSSY, source="each", trials=2000, round="1ms")
    things = [(summary, (kind,)) for kind in ("histogram", "tail", "time", "tradeoff")]
    things += [(sources, ("map",)), (sources, ("time",)), (summary[0], ())]
    things += [(radiocast.stations(DISK, LOSSY, trials=999), ()), (radiocast.tune(DISK, "flood", max_energy=2), ())]
    for thing, arguments in things:
        ax = thing.plot(*arguments, ax=Figure().subplots())
        ax.figure.savefig("p.svg")
        assert ax.has_data()
    colours = sources.plot("map", ax=Figure().subplots()).collections[1].get_array()
    assert colours.tolist() == [task.failure_rate.estimate for task in sources]


def test_stations_and_protocol_are_their_commands():
    found = radiocast.stations(DISK, LOSSY, trials=3000, colour="phase")
    text = command(f"stations --network {DISK} --protocol {LOSSY} --trials 3000 --colour phase --map m.svg --out s.csv")
    assert (f"{found}\n", found.plot().to_svg().encode()) == (text, read("m.svg"))
    assert found.to_pandas()["never_reached"].tolist() == pandas.read_csv("s.csv")["never_reached"].tolist()
    labelled = radiocast.stations([((0, 1), "=x"), ("=x", "NA")], "flood", trials=9)
    assert set(labelled.to_pandas()["station"]) == {(0, 1), "=x", "NA"}
    with pytest.raises(ValueError, match="needs coordinates"):
        labelled.plot()
    plan = radiocast.protocol("planned", network=DISK)
    plan.save_slots("a.csv")
    assert plan.to_dict() == command_json(f"protocol planned --network {DISK} --slots b.csv")
    assert read("a.csv") == read("b.csv")


def test_a_protocol_may_be_a_dict_or_text():
    text = "repeats = 2\n[parameters]\nk = 4\n[[window]]\nlaw = 'bins'\nrounds = 'k'\n"
    keys = {
        "name": "mine",
        "repeats": 2,
        "parameters": {"k": numpy.int64(4)},
        "window": [{"law": "bins", "rounds": "k"}],
    }
    forms = [LOSSY, text, keys, {"name": "bb", "phi": 1, "k": 4, "repeats": 2}]
    assert len({str(radiocast.run(DISK, form, trials=999).to_dict()["time"]) for form in forms}) == 1
    entry = radiocast.tune(DISK, keys, max_energy=2).entries[0]
    assert entry.protocol.startswith("mine.text:")
    assert radiocast.run(DISK, entry.protocol, trials=entry.trials).failures == entry.failures
    with pytest.raises(ValueError, match="unknown key"):
        radiocast.run(DISK, {**keys, "repeat": 3})


def test_results_make_tables_and_summaries():
    runs = [radiocast.run("path:n=2", f"flood:k={k}", trials=1e4, out="r.jsonl") for k in (10, 1)]
    assert runs[1].time.quantile([0.5, 0.99, 0.9999]) == [1, 1, None]
    assert runs[1].time.to_pandas().values.tolist() == [[1, 10_000]]
    both = radiocast.Summary(runs, round=2)
    assert both.to_pandas()[["k", "stations", "time_seconds_max"]].values.tolist() == [[10, 2, 20], [1, 2, 2]]
    assert runs[0].to_pandas()["time_mean"].tolist() == [runs[0].time.mean]
    assert counts(radiocast.load("r.jsonl")[1]) == counts(runs[0])
    assert both.plot("time", x="n").to_svg() == both.plot("time", x="stations").to_svg()


def test_a_dry_run_lists_the_tasks_and_runs_none(capsys):
    assert len(radiocast.sweep(DISK, LOSSY, dry_run=True, out="r.jsonl")) == 0
    assert capsys.readouterr().out == command(f"sweep --network {DISK} --protocol {LOSSY} --dry-run")
    assert not pathlib.Path("r.jsonl").exists()


def test_a_bar_shows_in_a_terminal_and_a_notebook_and_then_goes(capsys, monkeypatch):
    def show(wanted):
        bar = _progress.Bar(wanted)
        bar.show(1, 4)
        bar.close()
        return capsys.readouterr().err

    assert show(True) == ""
    monkeypatch.setattr(_progress, "DELAY", 0)
    assert show(None) == ""
    _, bar, _, blank, _ = show(True).split("\r")
    assert " 25%" in bar
    assert blank == " " * len(bar)
    shown = []
    handle = types.SimpleNamespace(update=shown.append)
    display = types.SimpleNamespace(HTML=str, display=lambda html, display_id: shown.append(html) or handle)
    monkeypatch.setitem(
        sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=1))
    )
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    assert show(None) == ""
    assert (shown[0].startswith('<progress value="0.250">'), shown[1:]) == (True, [""])
