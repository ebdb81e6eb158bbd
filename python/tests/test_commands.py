"""Each function gives what its command gives."""

import io
import pathlib
import resource

import numpy
import pandas
import pytest
from conftest import command, command_json, results

import radiocast

LOSSY = "bb:phi=1,k=4,repeats=2"


def test_run():
    found = radiocast.run("grid:n=36", LOSSY, trials=5e3, seed=7, source=14, confidence=0.99, tails=[40, 5e1])
    flags = f"run --network grid:n=36 --protocol {LOSSY} --trials 5e3 --seed 7 --source 14"
    expected = command_json(f"{flags} --confidence 0.99 --tail 40 --tail 50")
    assert results(found.to_dict()) == expected
    assert (found.trials, found.failures, found.partial) == (5000, expected["failures"], False)
    assert found.failure_rate == tuple(expected["failure_rate"][key] for key in ("estimate", "low", "high"))
    assert found.seed == 7
    assert found.tail(50).high == found.tail(50.9).high == expected["tails"][1]["high"]
    assert (found.failed_trials, found.slowest_trial) == (expected["failed_trials"], expected["slowest_trial"])
    for figure in ("time", "termination", "energy"):
        histogram = getattr(found, figure)
        assert histogram.values.dtype == histogram.counts.dtype == numpy.int64
        assert numpy.column_stack([histogram.values, histogram.counts]).tolist() == expected[figure]["histogram"]
        assert histogram.mean == pytest.approx(numpy.average(histogram.values, weights=histogram.counts))
        trials = numpy.repeat(histogram.values, histogram.counts)
        assert histogram.quantile(0.75) == numpy.quantile(trials, 0.75, method="inverted_cdf")


def test_defaults_files_and_switches():
    pathlib.Path("at.csv").write_text("who;east;north\na;0;0\nb;1,5;0\nc;0;1,5\nd;1,5;1,5\n")
    pathlib.Path("own.toml").write_text('repeats = 3\n[[window]]\nlaw = "bins"\nrounds = 3\n')
    options = {"range": 1.6, "columns": ["who", 2, 3], "header": True, "decimal": "comma"}
    found = radiocast.run(pathlib.Path("at.csv"), pathlib.Path("own.toml"), energy=False, threads=1, **options)
    flags = "--range 1.6 --columns who,2,3 --header yes --decimal comma --no-energy"
    assert results(found.to_dict()) == command_json(f"run --network at.csv --protocol own.toml {flags}")
    assert found.energy is None
    assert found.to_dict()["execution"]["threads"] == 1


def test_trace():
    trial = radiocast.run("chain:d=3", LOSSY, trials=100, seed=2).failed_trials[0]
    found = radiocast.trace("chain:d=3", LOSSY, seed=2, trial=trial)
    flags = f"trace --network chain:d=3 --protocol {LOSSY} --seed 2 --trial {trial}"
    assert found.to_dict() == command_json(flags)
    assert f"{found}\n" == command(flags)
    assert found.time is None
    assert "9" in found.never_reached
    only = radiocast.trace("chain:d=3", LOSSY, seed=2, trial=trial, station=1)
    assert only.to_dict() == command_json(f"{flags} --station 1")


def test_window():
    found = radiocast.window("bins", 3, 4, trials=1e4, seed=3)
    assert found.to_dict() == command_json("window --law bins --stations 3 --k 4 --trials 1e4 --seed 3")
    # Three stations make no single only if all take one round.
    assert found.no_single == pytest.approx(4 / 4**3)
    assert found.estimate.estimate == found.to_dict()["failures"] / 1e4
    assert radiocast.window("bins", 1, 4).log10_no_single == float("-inf")


def test_rare_is_exact_where_it_can_be():
    found = radiocast.rare("chain:d=1", "bb:phi=1,k=20,repeats=4")
    assert (found.guarantee, found.standard_error) == ("exact", None)
    assert found.failure_rate.low <= 20**-4 <= found.failure_rate.high


def test_rare():
    found = radiocast.rare("chain:d=2", "bb:phi=1,k=20,repeats=4", method="splitting", effort=0.05, seed=4, tail=150)
    flags = "--protocol bb:phi=1,k=20,repeats=4 --effort 0.05 --seed 4 --tail 150"
    expected = command_json(f"rare --network chain:d=2 --method splitting {flags}")
    assert results(found.to_dict()) == expected
    assert (found.resolved, found.failure_rate.low) == (True, expected["failure_rate"]["low"])
    assert found.tail.high == expected["tail"]["high"]
    assert set(found.stations) == {"3", "6"}


def test_tune():
    found = radiocast.tune("grid:n=16", "bb", failure_rate=0.01, max_energy=3, vary={"phi": [1]}, seed=5)
    flags = "--failure-rate 0.01 --max-energy 3 --vary phi=1 --seed 5 --plot front.svg"
    expected = command_json(f"tune --network grid:n=16 --protocol bb {flags}")
    assert results(found.to_dict()) == expected
    assert results(found.entries.to_list()) == expected["front"] != []
    assert (results(found.defaults.to_dict()), found.nearest) == (expected["defaults"], None)
    assert found.plot().to_svg() == pathlib.Path("front.svg").read_text()
    hopeless = radiocast.tune("grid:n=16", "bb:phi=1", max_time=2)
    assert (len(hopeless.entries), hopeless.nearest.to_dict()) == (0, hopeless.to_dict()["nearest"])


def test_sweep_load_and_their_table():
    networks, protocols = ["grid:n=16", "gnp:n=20,degree=5,samples=3"], [LOSSY, "gd"]
    found = radiocast.sweep(networks, protocols, trials=2000, seed=2**64 - 1, rare=0.02, out="python.jsonl")
    flags = [f"--network {name}" for name in networks] + [f"--protocol {name}" for name in protocols]
    expected = command_json(f"sweep {' '.join(flags)} --trials 2000 --seed {2**64 - 1} --rare 0.02 --out cli.jsonl")
    assert results(found.to_list()) == expected == command_json("summary python.jsonl")
    assert [results(result.to_dict()) for result in found] == expected
    assert found[0].rare_failure_rate is None
    assert found[-1].rare_failure_rate.high == expected[-1]["rare"]["failure_rate"]["high"]
    assert found.index(found[2]) == 2

    loaded = radiocast.load("python.jsonl", ["cli.jsonl"], tails=[60], threshold="2/n", confidence=0.9)
    flags = "summary cli.jsonl --tail 60 --threshold 2/n --confidence 0.9"
    assert f"{loaded}\n" == command(flags)
    csv = io.StringIO(command(f"{flags} --csv"))
    table = pandas.read_csv(csv, dtype={"task": str, "source": str, "rare_resolved": "boolean"})
    # pandas 2 reads only 16 decimals.
    pandas.testing.assert_frame_equal(loaded.to_pandas(), table, rtol=1e-12, atol=0)
    assert loaded.to_pandas()["seed"].tolist() == [2**64 - 1] * 4

    command("plot cli.jsonl --kind tail --where protocol=gd --confidence 0.9 --y-scale linear --out cli.png")
    loaded.where(protocol="gd").plot("tail", log_y=False).save("python.png")
    assert pathlib.Path("python.png").read_bytes() == pathlib.Path("cli.png").read_bytes()


def test_a_plan_and_its_shards():
    pathlib.Path("plan.toml").write_text(f'failures = 50\nnetworks = ["chain:d=2"]\nprotocols = ["{LOSSY}"]\n')
    expected = command_json("sweep plan.toml --protocol decay --trials 9000 --out cli.jsonl")
    for part in (1, 2):
        assert len(radiocast.sweep("plan.toml", "decay", trials=9000, shard=(part, 2), out=f"{part}.jsonl")) == 1
    assert results(radiocast.load("1.jsonl", "2.jsonl").to_list()) == expected
    with pytest.warns(radiocast.Note, match="no row comes from 1 shard of 2"):
        radiocast.load("1.jsonl")


@pytest.mark.parametrize(
    ("network", "protocol"),
    [
        ("gird:n=4", "gd"),
        ("grid:n=4", "bb:ph=2"),
        ("absent.edges", "gd"),
        ("path:n=1e12", "gd"),
        ("grid:n=4", "x.toml"),
    ],
)
def test_errors_have_the_wording_of_the_command(network, protocol):
    expected = command(f"run --network {network} --protocol {protocol}", status=2)
    with pytest.raises(ValueError) as refusal:
        radiocast.run(network, protocol)
    assert f"error: {refusal.value}\n" == expected


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({"trials": 0}, ValueError, "for trials: it must be at least 1"),
        ({"trials": 2.5}, ValueError, "not a whole number"),
        ({"trials": True}, ValueError, "is not a count"),
        ({"seed": -1}, ValueError, "for seed"),
        ({"confidence": 95}, ValueError, "for confidence"),
        ({"energy": "no"}, ValueError, "for energy"),
        ({"tails": [-1]}, ValueError, "for tails"),
        ({"simd": "avx"}, ValueError, "unknown instruction set"),
        ({"memory": 10}, ValueError, "of memory"),
        ({"source": 99}, ValueError, "unknown source"),
        ({"trails": 10}, TypeError, "unexpected keyword argument 'trails'"),
    ],
)
@pytest.mark.parametrize("function", [radiocast.run, radiocast.sweep])
def test_bad_keywords_are_named(function, keywords, kind, message):
    with pytest.raises(kind, match=message):
        function("grid:n=4", "gd", **keywords)


def test_no_seed_is_not_taken_for_a_fresh_one():
    with pytest.raises(TypeError, match="seed must be a number"):
        radiocast.run("grid:n=4", "gd", seed=None)


@pytest.mark.skipif(not pathlib.Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_an_os_error():
    with pytest.raises(OSError, match="cannot write /dev/full"):
        radiocast.sweep("grid:n=4", "gd", trials=10, out="/dev/full")


def test_histograms_that_outgrow_the_memory_give_the_trials_so_far():
    task = {"trials": 1e7, "memory": "10MB"}
    with pytest.warns(radiocast.Note, match="histograms fill"):
        run = radiocast.run("path:n=4", "flood:k=1e9", **task)
    with pytest.warns(radiocast.Note, match="histograms fill"):
        swept = radiocast.sweep("path:n=4", "flood:k=1e9", **task)[0]
    assert all(result.partial and result.trials > 1000 for result in (run, swept))


def test_a_failed_export_keeps_the_file_and_an_unused_keyword_gets_a_note():
    result = radiocast.run("grid:n=400", "decay", trials=1e4)
    pathlib.Path("counts.csv").write_text("good")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            result.save_histograms("counts.csv")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(path.name, path.read_text()) for path in pathlib.Path().iterdir()] == [("counts.csv", "good")]
    with pytest.raises(ValueError, match="listening=True"):
        result.save_hgrm("listening.hgrm", "listening")
    with pytest.warns(radiocast.Note, match="quantile= has no effect"):
        radiocast.Summary([result]).plot("failure", quantile=0.9)
    with pytest.raises(ValueError, match="trials is past the limit"):
        radiocast.run("nowhere.csv", "gd", trials=2e15)
