//! Works out formulas, and the draws whose arguments are formulas.
//!
//! For each station, the routine takes the first trial that is left, reads its inputs, and serves at once all trials that have
//! the same inputs. A cache keeps the results, so a function of `radio.strength` is worked out once for each link.

use super::Machine;
use super::instructions::{Formula, Routine, Work};
use super::running::Snag;
use super::storage::{Register, TILE, Width};
use super::variables::Holder;
use crate::bits::{Coins, Key, Ones, Trials, Word};
use crate::engine::programs::draws;
use crate::engine::programs::links::Links;
use crate::program::Value;
use crate::program::code::{Input, Memory, Var};
use crate::program::syntax::Law;

const CACHE_ENTRIES: usize = 1 << 14;

/// All that a formula's result depends on: its id with the station, the round, and the bits of its inputs.
type Question = [u64; 3];

pub struct Cache(Vec<(Question, Value)>);

impl Cache {
    pub const BYTES: usize = CACHE_ENTRIES * size_of::<(Question, Value)>();

    pub fn new() -> Self {
        Self(Vec::new())
    }

    #[inline(always)]
    fn entry(&mut self, question: Question) -> &mut (Question, Value) {
        if self.0.is_empty() {
            // No formula has the id 0, so these entries answer nothing.
            self.0.resize(CACHE_ENTRIES, ([0; 3], Value::None));
        }
        let hash = Key(question[0] ^ question[1].rotate_left(20)).child(question[2]).0;
        &mut self.0[hash as usize % CACHE_ENTRIES]
    }
}

struct Leaves<'m, 'a> {
    values: Vec<Value>,
    links: &'m Links<'a>,
    rank: u32,
    now: u64,
}

impl Memory for Leaves<'_, '_> {
    fn variable(&self, leaf: Var) -> Value {
        self.values[leaf]
    }

    fn element(&self, _: Var, _: usize) -> Value {
        unreachable!("gates pick the elements of lists")
    }

    fn input(&self, input: Input) -> Value {
        self.links.input(input, self.rank, self.now)
    }

    fn strength(&self, link: usize) -> f64 {
        self.links.strength_at(self.rank, link)
    }
}

/// Fails unless a number fits in the planes of a routine's result.
#[inline(always)]
fn check_width(holder: Holder, result: &Register, number: i64) -> Result<(), Snag> {
    let needed = Width::of_number(number);
    if result.width().union(needed) == result.width() { Ok(()) } else { Err(Snag::TooNarrow(holder, needed)) }
}

impl<W: Word> Machine<'_, W> {
    /// The number in a register, for one station and one trial.
    fn number_in(&mut self, register: &Register, rank: usize, trial: usize) -> i64 {
        let mut bit = |plane| (*self.storage.word_mut(plane, rank).lane_mut(trial / 64) >> (trial % 64) & 1) as i64;
        let sign = register.sign.map_or(0, |sign| -bit(sign));
        register.digits.iter().rev().fold(sign, |number, &digit| number << 1 | bit(digit))
    }

    /// What a routine takes from its formula: the value, or the value's index as a whole number.
    #[cold]
    fn work_out(&mut self, formula: &Formula, routine: &Routine, rank: usize, trial: usize) -> Result<Value, Snag> {
        let mut values = Vec::new();
        for (input, &is_index) in routine.inputs.iter().zip(&formula.are_indices) {
            let number = self.number_in(input, rank, trial);
            values.push(if is_index { self.variables.value_at(number) } else { Value::Whole(number) });
        }
        let value = formula.term.evaluate(&Leaves { values, links: &self.links, rank: rank as u32, now: self.now });
        match (&routine.work, value) {
            (Work::Evaluate { gives_index: true, .. }, Ok(value)) => {
                self.variables.index_of(value).map(Value::Whole).ok_or(Snag::GiveUp)
            }
            (Work::Draw { law, .. }, Ok(value)) => law.need().check(value).map_err(|_| Snag::GiveUp),
            (_, value) => value.map_err(|_| Snag::GiveUp),
        }
    }

    /// The formula's result in one trial. `bits` has all the bits of its inputs there, if they fit.
    #[inline(always)]
    fn result_for(
        &mut self,
        formula: &Formula,
        routine: &Routine,
        (rank, trial): (usize, usize),
        bits: Option<u64>,
    ) -> Result<Value, Snag> {
        let Some(bits) = bits else { return self.work_out(formula, routine, rank, trial) };
        let station = if formula.reads_station { rank as u64 } else { 0 };
        let question = [u64::from(formula.id) << 32 | station, if formula.reads_now { self.now } else { 0 }, bits];
        if self.cache.entry(question).0 != question {
            *self.cache.entry(question) = (question, self.work_out(formula, routine, rank, trial)?);
        }
        Ok(self.cache.entry(question).1)
    }

    #[inline(always)]
    pub(super) fn by_formula(&mut self, formula: &Formula, routine: &Routine, tile: usize) -> Result<(), Snag> {
        let has_inputs = routine.inputs.iter().any(|input| input.width().planes() > 0);
        if let Work::Evaluate { holder: Some(holder), .. } = routine.work
            && !has_inputs
            && !formula.reads_station
        {
            return self.for_whole_tile(formula, routine, holder, tile);
        }
        let mut view = self.storage.view(tile);
        let stations = view.stations_in(routine.mask, W::ALL);
        routine.result.planes().for_each(|plane| view.clear(plane));
        for rank in Ones(stations.into()).map(|station| tile * TILE + station) {
            let mut left = self.storage.word(routine.mask, rank);
            while let Some(trial) = Trials::new(left).next() {
                let (alike, bits) = self.trials_like(routine, rank, trial);
                let value = self.result_for(formula, routine, (rank, trial), bits)?;
                self.serve(routine, value, (rank, trial), left & alike)?;
                left &= !alike;
            }
        }
        Ok(())
    }

    /// Works out a formula that is the same for all stations and trials, such as `radio.now`.
    #[inline(always)]
    fn for_whole_tile(
        &mut self,
        formula: &Formula,
        routine: &Routine,
        holder: Holder,
        tile: usize,
    ) -> Result<(), Snag> {
        if !self.storage.view(tile).either(routine.mask).any() {
            return Ok(());
        }
        let number = self.result_for(formula, routine, (tile * TILE, 0), Some(0))?.whole().map_err(|_| Snag::GiveUp)?;
        check_width(holder, &routine.result, number)?;
        let mut view = self.storage.view(tile);
        for (digit, plane) in routine.result.planes().enumerate() {
            *view.stations(plane) = [W::bit_of(number as u64, digit); TILE];
        }
        Ok(())
    }

    /// The trials in which a station's inputs are what they are in `trial`, and all the bits of those inputs if they fit.
    #[inline(always)]
    fn trials_like(&mut self, routine: &Routine, rank: usize, trial: usize) -> (W, Option<u64>) {
        let (mut unlike, mut bits, mut planes) = (W::NONE, 0, 0);
        for input in &routine.inputs {
            for plane in input.planes() {
                let word = self.storage.word_mut(plane, rank);
                let bit = *word.lane_mut(trial / 64) >> (trial % 64) & 1;
                unlike |= *word ^ W::bit_of(bit, 0);
                bits = bits << 1 | bit;
                planes += 1;
            }
        }
        (!unlike, (planes <= 64).then_some(bits))
    }

    /// Writes a routine's result in some `trials` of a station, in all of which its formula has this value.
    #[inline(always)]
    fn serve(&mut self, routine: &Routine, value: Value, (rank, trial): (usize, usize), trials: W) -> Result<(), Snag> {
        match routine.work {
            Work::Evaluate { holder: Some(holder), .. } => {
                let number = value.whole().map_err(|_| Snag::GiveUp)?;
                check_width(holder, &routine.result, number)?;
                for (digit, plane) in routine.result.planes().enumerate() {
                    *self.storage.word_mut(plane, rank) |= trials & W::bit_of(number as u64, digit);
                }
            }
            Work::Draw { law, place, holder, .. } => {
                let earlier = self.number_in(&routine.inputs[routine.inputs.len() - 1], rank, trial) as u64;
                let station = self.links.layout.station(rank as u32);
                let key = self.key.program_draw(place, self.now, earlier).child(station.into());
                let highest = self.draw(law, value, key, (rank, trials), &routine.result)?;
                check_width(holder, &routine.result, highest)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Draws into as many digits as `result` has. Returns a number with a 1 in each digit that the draws need.
    #[inline(always)]
    fn draw(
        &mut self,
        law: Law,
        argument: Value,
        key: Key,
        (rank, trials): (usize, W),
        result: &Register,
    ) -> Result<i64, Snag> {
        /// From so many lanes on, tossing whole words is faster than tossing the lanes one by one.
        const MANY_LANES: u32 = 3;
        let lanes = trials.busy_lanes();
        if let (Law::Chance, Some(&plane), MANY_LANES..) = (law, result.digits.first(), lanes.count_ones()) {
            *self.storage.word_mut(plane, rank) |= Coins::new(key).chance(argument.real().unwrap_or(0.0), trials);
            return Ok(1);
        }
        let mut highest = 0;
        for lane in Ones(lanes.into()) {
            let set = |digit: usize, ones: u64| {
                highest |= i64::from(ones != 0) << digit;
                result.digits.get(digit).inspect(|&&plane| *self.storage.word_mut(plane, rank).lane_mut(lane) |= ones);
            };
            draws::in_lane(law, argument, key, lane, trials.to_lanes()[lane], set).map_err(|_| Snag::GiveUp)?;
        }
        Ok(highest)
    }
}
