//! Writes random programs for the tests. They use every part of the language, and most of them run without an error.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
/// Variables that are only added to and compared, so that the engine on words may stop counting at some number.
const COUNTERS: [&str; 2] = ["copies", "total"];
pub const COMPARISONS: [&str; 6] = ["<", "<=", "==", "!=", ">", ">="];

/// What the code that is being written may do.
#[derive(Clone, Copy)]
struct Place {
    indent: usize,
    is_in_loop: bool,
    is_in_station: bool,
}

struct Writer {
    random: Xoshiro256PlusPlus,
    text: String,
    has_long_packets: bool,
    /// Whether operations that can fail are left unguarded.
    is_careless: bool,
    mark: &'static str,
    /// Whether the helpers have been written, and so can be called.
    has_helpers: bool,
}

/// A program with the parameters `k`, `p` and `limit`.
pub fn program(seed: u64, may_have_long_packets: bool) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut writer = Writer {
        has_long_packets: may_have_long_packets && random.random_bool(0.5),
        is_careless: random.random_bool(0.1),
        mark: ["pass", "pass", "radio.done()", "radio.lead()"][random.random_range(0..4)],
        has_helpers: false,
        text: "from math import ceil, floor, log2, sqrt\nTABLE = (3, -1, 0, 7, 2)\nSHARES = (0.5, 0.25, 1.0)\n"
            .to_owned(),
        random,
    };
    writer.helpers();
    writer.station();
    writer.text
}

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices.choose(&mut self.random).unwrap()
    }

    fn below(&mut self, count: u32) -> u32 {
        self.random.random_range(0..count)
    }

    fn line(&mut self, place: Place, text: &str) {
        self.text += &format!("{}{text}\n", "    ".repeat(place.indent));
    }

    fn helpers(&mut self) {
        let place = Place { indent: 1, is_in_loop: false, is_in_station: false };
        self.text += "def mix(x, y=2):\n    if x > y:\n        return x - y, -y\n    return y % 5, x\n";
        self.text += "def act(radio, xs, a, b=1, k=3, p=0.5):\n    c, d = b, -2\n";
        self.line(place, "copies = total = 0");
        self.block(place, 2, 3);
        let result = self.stored(1);
        self.line(place, &format!("return {result}"));
        self.has_helpers = true;
    }

    fn station(&mut self) {
        let place = Place { indent: 1, is_in_loop: false, is_in_station: true };
        let size = self.pick(&["4", "4", "1", "k + 1", "radio.degree % 3 + 1"]);
        self.text += &format!("def station(radio, k=4, p=0.4, limit=None):\n    xs = [-1] * ({size})\n");
        self.text += "    a = b = 0\n    c, d = radio.uniform(k), radio.id - 3\n";
        self.opening(place);
        if self.random.random_bool(0.5) {
            let head = self.pick(&["while True:", "for _ in range(6):", "while radio.now < 40:"]);
            self.line(place, head);
            let inner = Place { indent: 2, is_in_loop: true, ..place };
            self.action(inner, "1 + ");
            self.block(inner, 2, 5);
        }
        self.block(place, 3, 6);
        // Naming the goal makes it the program's, wherever that is.
        self.line(place, self.mark);
    }

    /// Mostly lets stations wait for a packet first, in one of the ways that real protocols do.
    fn opening(&mut self, place: Place) {
        let inner = Place { indent: 2, ..place };
        let wait = self.pick(&["radio.receive()", "radio.receive()", "radio.receive(limit)"]);
        let zeros = "copies = total = 0";
        match self.below(4) {
            0 => self.line(place, zeros),
            1 => {
                self.line(place, zeros);
                self.line(place, "if radio.is_source:");
                self.block(inner, 1, 2);
                self.line(place, "else:");
                self.line(inner, wait);
                self.block(inner, 1, 2);
            }
            _ => {
                let flag = self.pick(&["radio.informed", "radio.is_source"]);
                self.line(place, &format!("if not {flag}:"));
                self.line(inner, wait);
                self.line(place, zeros);
            }
        }
    }

    fn block(&mut self, place: Place, depth: u32, most: u32) {
        for _ in 0..=self.below(most) {
            self.statement(place, depth);
        }
    }

    fn statement(&mut self, place: Place, depth: u32) {
        let variable = self.pick(&VARIABLES);
        let text = match self.below(if depth > 0 { 26 } else { 20 }) {
            0..=2 => format!("{variable} = {}", self.stored(2)),
            3 => format!("{variable} {}= {}", self.pick(&["+", "-", "^", "|", "&"]), self.small()),
            4 => format!("xs[{}] {}= {}", self.index("len(xs)"), self.pick(&["", "", "+"]), self.stored(1)),
            5 => format!("{variable}, {} = mix({}, y={})", self.pick(&VARIABLES), self.stored(1), self.small()),
            6 if self.has_helpers => format!("{variable} = act(radio, xs, {}, k={} + 1)", self.stored(1), self.count()),
            7 => format!("radio.count({})", self.count()),
            8 => format!("if {}: {}", self.condition(1), self.exit(place)),
            9 => {
                let real = format!("t = {} / 3 + radio.strength / 8", self.small());
                self.line(place, &real);
                format!("{variable} = {}(t)", self.pick(&["int", "round", "ceil", "floor"]))
            }
            10 => format!("{variable} += radio.listen({})", self.count()),
            6 | 11..=15 => return self.action(place, ""),
            16..=18 => self.counting(),
            19 => format!("if {}: radio.count()", self.counter_test()),
            _ => return self.compound(place, depth - 1),
        };
        self.line(place, &text);
    }

    fn counting(&mut self) -> String {
        let counter = self.pick(&COUNTERS);
        match self.below(6) {
            0 => format!("{counter} = {}", self.pick(&["0", "0", "2", "copies", "total", "copies + 1"])),
            1 => format!("{counter} += {}", self.pick(&["1", "radio.busy", "radio.uniform(3)"])),
            _ => format!("{counter} {}= radio.listen(3 + {})", self.pick(&["", "+", "+"]), self.count()),
        }
    }

    fn counter_test(&mut self) -> String {
        let counted = self.pick(&["copies", "copies", "total", "copies + total"]);
        let bound = self.pick(&["0", "1", "1", "2", "2", "3", "4", "k"]);
        let comparison = self.pick(&COMPARISONS);
        match self.below(5) {
            0 => format!("({counted})"),
            1 | 2 => format!("({counted} {comparison} {bound})"),
            _ => format!("({bound} {comparison} {counted})"),
        }
    }

    fn exit(&mut self, place: Place) -> &'static str {
        match self.below(5) {
            0 | 1 if place.is_in_loop => self.pick(&["break", "continue"]),
            2 if place.is_in_station => "return",
            2 => "return a",
            3 if self.is_careless => "assert radio.id != 2",
            _ => self.mark,
        }
    }

    fn compound(&mut self, place: Place, depth: u32) {
        let inner = Place { indent: place.indent + 1, ..place };
        let in_loop = Place { is_in_loop: true, ..inner };
        match self.below(6) {
            0..=2 => {
                let condition = self.condition(2);
                self.line(place, &format!("if {condition}:"));
                self.block(inner, depth, 3);
                for _ in 0..self.below(3) / 2 {
                    let condition = self.condition(1);
                    self.line(place, &format!("elif {condition}:"));
                    self.block(inner, depth, 2);
                }
                if self.random.random_bool(0.5) {
                    self.line(place, "else:");
                    self.block(inner, depth, 3);
                }
            }
            3 | 4 => {
                let range = match self.below(3) {
                    0 => self.count(),
                    1 => format!("{}, {}", self.small(), self.small()),
                    _ => format!("{}, {}, {}", self.small(), self.small(), self.pick(&["-2", "-1", "3"])),
                };
                let variable = self.pick(&["_", "_", "a", "d"]);
                self.line(place, &format!("for {variable} in range({range}):"));
                self.block(in_loop, depth, 3);
            }
            _ => {
                let condition = self.condition(1);
                self.line(place, &format!("while {condition}:"));
                self.action(in_loop, "1 + ");
                self.block(in_loop, depth, 2);
            }
        }
    }

    /// Writes an action. `more` is put before its number of rounds.
    fn action(&mut self, place: Place, more: &str) {
        let rounds = format!("{more}{}", self.count());
        let text = match self.below(9) {
            0..=3 => {
                let rounds = if self.has_long_packets { format!("1 + {}", self.count()) } else { "1".to_owned() };
                let message = if self.random.random_bool(0.2) { self.condition(0) } else { "True".to_owned() };
                format!("radio.transmit({}, {rounds}, message={message})", self.stored(1))
            }
            4 if more.is_empty() => self.pick(&["radio.receive()", "radio.sense()", "radio.listen()"]).to_owned(),
            4 | 5 => format!("radio.{}({rounds})", self.pick(&["sleep", "listen"])),
            _ => format!("{} = radio.{}({rounds})", self.pick(&VARIABLES), self.pick(&["listen", "receive", "sense"])),
        };
        self.line(place, &text);
    }

    /// A number that is small enough to store, unless the program is careless.
    fn stored(&mut self, depth: u32) -> String {
        let number = self.number(depth);
        match self.below(if self.is_careless { 4 } else { 3 }) {
            0 => format!("{number} % {}", self.pick(&["5", "16", "-7", "1000"])),
            1 => format!("max(-40, min({number}, 90))"),
            2 => self.small(),
            _ => number,
        }
    }

    fn small(&mut self) -> String {
        if self.random.random_bool(0.4) {
            self.random.random_range(-4..6).to_string()
        } else {
            format!("({} % 9 - 3)", self.number(1))
        }
    }

    fn count(&mut self) -> String {
        match self.below(6) {
            0 | 1 => self.below(4).to_string(),
            2 => "radio.uniform(k)".to_owned(),
            3 => format!("radio.uniform({} ({} % 3))", self.pick(&["1 <<", "2 <<", "2 **"]), self.number(0)),
            _ => format!("{} % {}", self.number(1), self.pick(&["3", "4", "k"])),
        }
    }

    fn index(&mut self, length: &str) -> String {
        match self.below(if self.is_careless { 4 } else { 3 }) {
            0 => self.pick(&["0", "-1"]).to_owned(),
            1 | 2 => format!("{} % {}{length}", self.number(0), self.pick(&["", "-"])),
            _ => self.small(),
        }
    }

    fn chance(&mut self) -> String {
        match self.below(5) {
            0 => self.pick(&["0.5", "0.3", "1", "0.01"]).to_owned(),
            1 => "p".to_owned(),
            2 => format!("SHARES[{}]", self.index("3")),
            3 => format!("2.0 ** -({})", self.count()),
            _ => format!("1 / (1 + {} % 7)", self.number(0)),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let comparison = self.pick(&COMPARISONS);
        match self.below(if depth > 0 { 10 } else { 5 }) {
            0 => self
                .pick(&["radio.informed", "radio.busy", "radio.is_source", "radio.strength > -75.5", "a", "k is None"])
                .to_owned(),
            1 | 2 => format!("radio.chance({})", if depth > 0 { self.chance() } else { "p".to_owned() }),
            3 | 4 => format!("({} {comparison} {})", self.number(depth), self.number(0)),
            5 => format!("({} <= {} {comparison} {})", self.number(0), self.number(depth - 1), self.number(0)),
            6 => format!("(not {})", self.condition(depth - 1)),
            7 => format!("bool({})", self.counter_test()),
            _ => format!("({} {} {})", self.condition(depth - 1), self.pick(&["and", "or"]), self.condition(depth - 1)),
        }
    }

    /// A whole number, written so that it can stand as an operand.
    fn number(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.below(10) {
                0..=4 => self.pick(&VARIABLES).to_owned(),
                5 | 6 => format!("({})", self.random.random_range(-9..12)),
                7 => self.pick(&["radio.value", "radio.now", "k"]).to_owned(),
                8 => self
                    .pick(&["radio.id", "radio.degree", "radio.n", "radio.D", "radio.delta", "radio.busy"])
                    .to_owned(),
                _ => self.pick(&["sum(xs)", "min(xs)", "max(xs)", "len(xs)", "max(TABLE)"]).to_owned(),
            };
        };
        let left = self.number(depth);
        match self.below(16) {
            0..=4 => format!(
                "({left} {} {})",
                self.pick(&["+", "+", "-", "-", "*", "&", "|", "^", "and", "or"]),
                self.number(depth)
            ),
            5 if self.is_careless => format!("({left} {} {})", self.pick(&["//", "%", "<<", "**"]), self.number(0)),
            5 | 6 => format!("({left} {} ({} | 1))", self.pick(&["//", "%"]), self.number(0)),
            7 => format!("({left} {} {} % 3)", self.pick(&["<<", ">>"]), self.number(0)),
            8 => format!("({}({left}))", self.pick(&["-", "~", "abs", "bool"])),
            9 => format!("{}({left}, {})", self.pick(&["min", "max"]), self.number(depth)),
            10 => format!("({left} if {} else {})", self.condition(depth), self.number(depth)),
            11 => format!("xs[{}]", self.index("len(xs)")),
            12 => format!("TABLE[{}]", self.index("5")),
            13 => format!("radio.uniform(1 + {left} % {})", self.pick(&["3", "12", "1000"])),
            14 => format!("radio.geometric({})", self.chance()),
            _ => format!(
                "{}({}(1 + abs({left})) * 1.5)",
                self.pick(&["int", "round", "ceil"]),
                self.pick(&["log2", "sqrt"])
            ),
        }
    }
}
