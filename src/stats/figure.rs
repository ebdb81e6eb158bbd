//! The figures that every trial has. One table defines them, and everything from the tally to the reports goes by it.
//!
//! A new figure needs a variant of [`Figure`], a row of `TABLE`, and an engine that writes its values.

use std::fmt;
use std::ops::{Index, IndexMut};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::text::words::named;

/// A number that each trial has, such as its time. A [`Measurement`](crate::Measurement) keeps a histogram of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Figure {
    /// See [`Measurement::time`](crate::Measurement::time).
    #[default]
    Time,
    /// See [`Measurement::termination`](crate::Measurement::termination).
    Termination,
    /// See [`Measurement::energy`](crate::Measurement::energy).
    Energy,
    /// See [`Measurement::missed`](crate::Measurement::missed).
    Missed,
    /// See [`Measurement::listening`](crate::Measurement::listening).
    Listening,
    /// See [`Measurement::last`](crate::Measurement::last).
    Last,
    /// See [`Measurement::packets`](crate::Measurement::packets).
    Packets,
    /// See [`Measurement::count`](crate::Measurement::count).
    Count,
    /// See [`Measurement::awake`](crate::Measurement::awake).
    Awake,
}

/// One row for each variant of [`Figure`], in their order.
const TABLE: [Definition; 9] = [
    Definition {
        trials: Trials::Successful,
        counts_rounds: true,
        is_basic: true,
        ..Definition::new(Figure::Time, "time", "time (rounds)")
    },
    Definition {
        counts_rounds: true,
        is_basic: true,
        ..Definition::new(Figure::Termination, "termination", "termination (rounds)")
    },
    Definition {
        is_counted: |meters| meters.energy,
        why_absent: "was run with ‹energy=no›",
        sum_key: Some("transmissions"),
        radio: Some(RadioState::Transmitting),
        is_basic: true,
        ..Definition::new(Figure::Energy, "energy", "peak energy (transmissions)")
    },
    Definition {
        trials: Trials::Failed,
        why_absent: "was stored by a release that did not count the missed stations",
        ..Definition::new(Figure::Missed, "missed", "missed (stations)")
    },
    Definition {
        is_counted: |meters| meters.listening,
        why_absent: "was run without ‹listening=yes›",
        sum_key: Some("listened"),
        radio: Some(RadioState::Listening),
        counts_rounds: true,
        ..Definition::new(Figure::Listening, "listening", "peak listening (rounds)")
    },
    Definition {
        counts_rounds: true,
        ..Definition::of_programs(Figure::Last, "last", "last to meet the goal (rounds)")
    },
    Definition::of_programs(Figure::Packets, "packets", "packets (all stations)"),
    Definition::of_programs(Figure::Count, "count", "count (all stations)"),
    Definition {
        is_counted: |meters| meters.program && meters.listening,
        why_absent: "was run without ‹listening=yes›, or its protocol is no program",
        sum_key: Some("rounds_awake"),
        counts_rounds: true,
        ..Definition::new(Figure::Awake, "awake", "peak time awake (rounds)")
    },
];
const COUNT: usize = TABLE.len();

/// What the rest of the program needs to know about a figure.
pub(crate) struct Definition {
    figure: Figure,
    /// Its name in flags, in JSON and in result files.
    pub name: &'static str,
    /// The label of a plot's axis, with the unit.
    pub axis: &'static str,
    pub trials: Trials,
    pub is_counted: fn(Meters) -> bool,
    /// Completes the sentence "This task ..." for a task that lacks the figure.
    pub why_absent: &'static str,
    /// Some figures are the most that one station spent, and come with a sum over all stations. This is the key of that
    /// sum in result files.
    pub sum_key: Option<&'static str>,
    /// Whether it is a number of rounds, which a report can also give in seconds.
    pub counts_rounds: bool,
    /// The state of the radio during the rounds that it counts, if a report can give those in joules.
    pub radio: Option<RadioState>,
    /// Whether every table and every stored row has a place for it, even where it was not counted.
    pub is_basic: bool,
}

impl Definition {
    const fn new(figure: Figure, name: &'static str, axis: &'static str) -> Self {
        Self {
            figure,
            name,
            axis,
            trials: Trials::All,
            is_counted: |_| true,
            why_absent: "did not count it",
            sum_key: None,
            counts_rounds: false,
            radio: None,
            is_basic: false,
        }
    }

    const fn of_programs(figure: Figure, name: &'static str, axis: &'static str) -> Self {
        Self {
            is_counted: |meters| meters.program,
            why_absent: "has a protocol that is no program, and only programs have that figure",
            ..Self::new(figure, name, axis)
        }
    }
}

/// The trials for which an engine gives a figure.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trials {
    All,
    /// A failed trial has no value, and counts as endless.
    Successful,
    /// A successful trial has the value 0.
    Failed,
}

/// The two states that cost power, in the order in which the setting `power` lists them.
#[derive(Clone, Copy)]
pub(crate) enum RadioState {
    Transmitting,
    Listening,
}

/// Which of the figures that can be left out are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Meters {
    pub energy: bool,
    pub listening: bool,
    /// Whether the protocol is a program. The task decides that, and no setting does.
    pub program: bool,
}

impl Meters {
    pub const NONE: Self = Self { energy: false, listening: false, program: false };
    pub const USUAL: Self = Self { energy: true, ..Self::NONE };

    /// The meters that were on, given which figures a result has.
    pub fn of(has: impl Fn(Figure) -> bool) -> Self {
        Self { energy: has(Figure::Energy), listening: has(Figure::Listening), program: has(Figure::Last) }
    }

    pub fn count(self, figure: Figure) -> bool {
        (figure.definition().is_counted)(self)
    }
}

impl Figure {
    pub(crate) const NAMES: [&str; COUNT] = {
        let mut names = [""; COUNT];
        let mut row = 0;
        while row < COUNT {
            assert!(TABLE[row].figure as usize == row, "the table must be in the order of the variants");
            names[row] = TABLE[row].name;
            row += 1;
        }
        names
    };

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        TABLE.iter().map(|row| row.figure)
    }

    pub(crate) fn definition(self) -> &'static Definition {
        &TABLE[self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        self.definition().name
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Figure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("figure", name, &Vec::from_iter(Self::all().map(|figure| (figure.name(), figure))))
    }
}

/// One `T` for each figure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ByFigure<T>([T; COUNT]);

impl<T> ByFigure<T> {
    pub fn from_fn(mut value: impl FnMut(Figure) -> T) -> Self {
        Self(std::array::from_fn(|row| value(TABLE[row].figure)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Figure, &T)> {
        Figure::all().zip(&self.0)
    }

    /// The entries of two different figures, to change side by side.
    pub fn pair_mut(&mut self, first: Figure, second: Figure) -> [&mut T; 2] {
        self.0.get_disjoint_mut([first as usize, second as usize]).expect("the figures differ")
    }
}

impl<T: Copy> ByFigure<T> {
    pub const fn filled(value: T) -> Self {
        Self([value; COUNT])
    }
}

impl<T: Default> Default for ByFigure<T> {
    fn default() -> Self {
        Self::from_fn(|_| T::default())
    }
}

impl<T> Index<Figure> for ByFigure<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, figure: Figure) -> &T {
        &self.0[figure as usize]
    }
}

impl<T> IndexMut<Figure> for ByFigure<T> {
    #[inline(always)]
    fn index_mut(&mut self, figure: Figure) -> &mut T {
        &mut self.0[figure as usize]
    }
}
