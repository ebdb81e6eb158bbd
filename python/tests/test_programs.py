"""Station programs as Python functions, and their meaning against CPython's."""

import functools
import importlib.util
import math
import pathlib
import pickle
import random
from math import ceil as up

import matplotlib.figure
import networkx
import pytest
from conftest import counts

import radiocast
from radiocast import Radio

WIDTHS = (2, 6)


def wait(radio: Radio, k: int) -> None:
    radio.sleep(radio.uniform(k))


def relay(radio: Radio, k: int = WIDTHS[1], repeats: int = 1) -> None:
    if not radio.informed:
        radio.receive()
    for _ in range(repeats):
        wait(radio, up(k * math.sqrt(WIDTHS[0] + 2) / 2))
        radio.transmit()


def test_a_function_runs_with_its_helpers_and_constants():
    result = radiocast.run("chain:d=1", relay, trials=1e5, listening=True, confidence=1 - 1e-6)
    assert result.failure_rate.low < 1 / 6 < result.failure_rate.high < 1 / 5.5
    assert result.packets.values.tolist() == [3, 4]
    assert (result.cut_off_trials, result.count.mean) == (0, 0)
    assert result.awake.mean > result.listening.mean
    assert counts(
        radiocast.run("chain:d=1", result.protocol, trials=1e5, listening=True, confidence=1 - 1e-6)
    ) == counts(result)
    assert pickle.loads(pickle.dumps(result)).last.counts.tolist() == result.last.counts.tolist()
    assert "radiocast trace" not in str(result)
    assert radiocast.run("chain:d=1", "flood", trials=10).packets is None


def test_parameters_come_from_partial_from_a_dict_and_from_a_closure():
    def make(width):
        def station(radio, first=width):
            radio.count(first * 10 + width)

        return station

    assert radiocast.run("path:n=2", make(3), trials=1).count.mean == 66
    for protocol in (functools.partial(make(3), first=1), {"name": make(3), "first": 1}):
        assert radiocast.run("path:n=2", protocol, trials=1).count.mean == 26


def test_an_error_names_the_line_in_the_functions_own_file():
    def station(radio):
        radio.sleep(radio.id - 1)

    line = station.__code__.co_firstlineno + 1
    with pytest.raises(ValueError, match=f"line {line}, .* must not be negative.* trial 0 with seed 0"):
        radiocast.run("path:n=2", station)
    assert "must not be negative" in radiocast.trace("path:n=2", station).error

    def drawing(radio):
        radio.sleep(random.randrange(3))

    with pytest.raises(TypeError, match="random is of type module"):
        radiocast.run("path:n=2", drawing)
    with pytest.raises(ValueError, match="plain functions"):
        radiocast.run("path:n=2", lambda radio: None)


def test_a_notebook_cell_gives_its_function():
    shell = pytest.importorskip("IPython.core.interactiveshell").InteractiveShell()
    shell.run_cell("STEP = 3\ndef twice(x):\n    return 2 * x", store_history=True)
    shell.run_cell("def station(radio):\n    radio.count(twice(STEP))", store_history=True)
    assert radiocast.run("path:n=2", shell.user_ns["station"], trials=1).count.mean == 12


def test_every_function_takes_a_program():
    graph = networkx.grid_2d_graph(2, 2)
    replay = radiocast.trace(graph, relay)
    assert replay.rounds[0]["events"][0]["station"] == (0, 0)
    assert "transmits" in pickle.loads(pickle.dumps(replay)).plot(title="One trial").to_svg()
    axes = replay.plot(ax=matplotlib.figure.Figure().subplots())
    assert len(axes.get_yticklabels()) == 4
    assert radiocast.protocol(relay).to_dict()["defaults"] == {"k": 6, "repeats": 1}
    assert len(radiocast.stations(graph, relay, trials=100).to_pandas()) == 4
    table = radiocast.sweep(graph, [functools.partial(relay, k=k) for k in (2, 4)], trials=100).to_pandas()
    assert table["k"].tolist() == [2, 4]
    assert len(radiocast.tune(graph, relay, failure_rate=0.3, cost="packets", max_energy=1).entries) == 1


class RandomProgram:
    """Writes a program without draws, which counts a checksum of its variables. No whole number can overflow."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        helper = self.block(1, 1, calls=False)
        body = self.block(1, 3, calls=True)
        self.text = (
            "from math import ceil, exp, floor, log, log2, sqrt\nROW = (4, -7, 0, 19)\n"
            f"def helper(radio, xs, a, b=-3):\n    c = a - b\n{helper}    return a, (b, c)\n"
            "def station(radio):\n    a, b, c = radio.id - 2, 7 - 3 * radio.id, radio.n\n    xs = [a] * 3\n"
            f"{body}    radio.count((a + 31 * b + 977 * c + sum(xs) * 7 + xs[1]) % 1_000_003)\n"
        )

    def whole(self, depth):
        if depth == 0:
            return self.pick(["a", "b", "c", "radio.now", "max(xs)", "True", str(self.random.randint(-20, 20))])
        one, other, third = (f"({self.whole(depth - 1)})" for _ in range(3))
        sign, order = self.pick(["+", "-", "&", "|", "^", "and", "or"]), self.pick(["<", "<=", "==", "!=", ">", ">="])
        return self.pick(
            [
                f"{one} {sign} {other} {self.pick(['+', '-', '&', '|', '^', '<', '=='])} {third}",
                f"{one} * {other} % 1009",
                f"{one} {self.pick(['//', '%'])} ({other} or -3)",
                f"{one} {self.pick(['<<', '>>'])} {other} % 4",
                f"-({one} % 7) ** ({other} & 3)",
                f"{self.pick(['-', '~', 'not ', 'abs', 'bool', '+'])}{one}",
                f"{one} {order} {other} <= {third}",
                f"{one} if {other} else {third}",
                f"{self.pick(['min', 'max'])}({one}, {other}, {third})",
                f"xs[{one} % 6 - 3] + ROW[{other} % -4]",
                f"{self.pick(['int', 'round', 'ceil', 'floor'])}({self.real(one, other)})",
                f"{self.real(one, other)} {order} {third}",
            ]
        )

    def real(self, one, other):
        positive = f"abs({one}) + 1"
        return self.pick(
            [
                f"{one} / 2",
                f"{one} / ({other} or 4) * 2.5",
                f"{one} * 0.75 {self.pick(['//', '%'])} -1.5",
                f"{self.pick(['log', 'log2', 'sqrt'])}({positive}) * 10",
                f"exp({one} % 5) + 2 ** -({other} % 3)",
            ]
        )

    def block(self, indent, depth, calls, in_loop=False):
        return "".join(self.statement(indent, depth, calls, in_loop) for _ in range(self.random.randint(1, 4)))

    def statement(self, indent, depth, calls, in_loop):
        margin, name = "    " * indent, self.pick("abc")
        if depth > 0 and self.random.random() < 0.4:
            if self.random.random() < 0.5:
                then, otherwise = (self.block(indent + 1, depth - 1, calls, in_loop) for _ in range(2))
                return f"{margin}if {self.whole(2)}:\n{then}{margin}else:\n{otherwise}"
            ends = f"({self.whole(1)}) % 5, ({self.whole(1)}) % 7 - 2, {self.pick([1, 2, -1])}"
            return f"{margin}for {name} in range({ends}):\n{self.block(indent + 1, depth - 1, calls, True)}"
        simple = [
            f"{name} = ({self.whole(3)}) % 2001 - 1000",
            f"{name} {self.pick(['+', '-', '^'])}= ({self.whole(2)}) % 50",
            f"xs[({self.whole(1)}) % 3] {self.pick(['', '+'])}= ({self.whole(2)}) % -90",
            "a, xs[a % 3], b = b, c, a",
            f"radio.sleep(({self.whole(1)}) % 3)",
            f"radio.count(abs({name}))",
            *([f"c, (a, b) = helper(radio, xs, b=c, a={name} + 1)"] if calls else []),
            *([f"if {self.whole(1)}: {self.pick(['break', 'continue'])}"] if in_loop else []),
        ]
        return f"{margin}{self.pick(simple)}\n"


class CountingRadio:
    def __init__(self, index, stations):
        self.id, self.n, self.now, self.total = index, stations, 0, 0

    def sleep(self, rounds):
        self.now += rounds

    def count(self, amount):
        self.total += amount


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_random_programs_mean_what_they_mean_in_cpython(first_seed):
    for seed in range(first_seed, first_seed + 100):
        path = pathlib.Path(f"random{seed}.py")
        path.write_text(RandomProgram(seed).text)
        spec = importlib.util.spec_from_file_location(path.stem, path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        radios = [CountingRadio(index, 5) for index in range(5)]
        for radio in radios:
            module.station(radio)
        expected = (sum(radio.total for radio in radios), max(radio.now for radio in radios))
        for engine in ("round", "event", "reference"):
            result = radiocast.run("path:n=5", path, trials=1, engine=engine)
            assert (result.count.mean, result.termination.mean) == expected, f"{engine}:\n{path.read_text()}"
