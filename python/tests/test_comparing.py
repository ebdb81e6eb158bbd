import pytest
from conftest import command_json

import radiocast

pytestmark = pytest.mark.filterwarnings("ignore::radiocast.Note")

PATHS = ["path:n=5", "path:n=9", "path:n=17"]


def test_ratios_and_fits_are_those_of_the_command():
    found = radiocast.sweep(PATHS, ["flood:k=1", "flood:k=3"], trials=20_000, out="r.jsonl")
    fast, slow = found[0], found[1]
    # A hop takes (k + 1)/2 rounds on average. The interval has a width of about 0.012.
    ratio = slow.versus(fast)
    assert abs(ratio.estimate - 2) < 0.02
    listed = command_json("summary r.jsonl --baseline flood:k=1")[1]["versus"]["time"]
    assert (ratio.low, ratio.high) == (listed["low"], listed["high"])
    assert radiocast.load("r*.jsonl", baseline="flood:k=1").to_list()[1]["versus"]["time"] == listed
    assert found.fit("time").to_list() == command_json("summary r.jsonl --fit time")
    assert found.fit("time", x="eccentricity").exponents["flood:k=1"].estimate == pytest.approx(1)
    assert list(found.fit().to_pandas()["curve"]) == ["flood:k=1", "flood:k=3"]
    assert "Slow" in str(radiocast.load("r.jsonl", pivot="time", names={"flood:k=3": "Slow"}))
    assert ">slope 1<" in found.plot("time", x="stations", fit=True, slope=1, divide="log(n)").to_svg()
    with pytest.raises(ValueError, match="matches no task"):
        radiocast.load("r.jsonl", baseline="gd")


def test_separate_fronts_are_stored_as_curves():
    networks = ["pairs:n=11", "pairs:n=21", "pairs:n=41"]
    options = {"failure_rate": 0.5, "quantile": "mean", "max_energy": 2, "trials": 5000}
    front = radiocast.tune(networks, "shots:growth=1", separately=True, out="f.jsonl", **options)
    assert list(front.to_pandas()["network"]) == [network for network in networks for _ in range(2)]
    assert len(radiocast.load("f.jsonl").fit().exponents) == 2


def test_a_glyph_that_the_font_lacks_gets_a_note():
    picture = radiocast.run("path:n=3", "decay", trials=100).plot(title="電波")
    with pytest.warns(radiocast.Note, match="cannot show"):
        picture.to_png()
