//! Runs one station's code, from its waking to its next action.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Halt, Single};
use crate::channel::Rule;
use crate::engine::ProgramTrial;
use crate::engine::layout::Rank;
use crate::engine::programs::draws;
use crate::program::Value;
use crate::program::code::{Action, Duration, Effect, End, Input, Memory, RECEIVED, ROUNDS, SENSED, Term, Var};
use crate::program::syntax::Doing;
use crate::program::value::{OVERFLOW, Worked};

struct OfStation<'e, 'a> {
    engine: &'e Single<'a>,
    values: &'e [Value],
    rank: Rank,
}

impl Memory for OfStation<'_, '_> {
    #[inline(always)]
    fn variable(&self, variable: Var) -> Value {
        self.values[self.engine.offsets[variable]]
    }

    fn element(&self, list: Var, position: usize) -> Value {
        self.values[self.engine.offsets[list] + position]
    }

    fn input(&self, input: Input) -> Value {
        self.engine.links.input(input, self.rank, self.engine.now)
    }

    fn strength(&self, link: usize) -> f64 {
        self.engine.links.strength_at(self.rank, link)
    }
}

impl Single<'_> {
    #[inline(always)]
    fn evaluate(&self, rank: Rank, term: &Term) -> Worked {
        term.evaluate(&OfStation {
            engine: self,
            values: &self.values[rank as usize * self.values_per_station..],
            rank,
        })
    }

    pub(super) fn wake(&mut self, rank: Rank, stop: &AtomicBool) -> Result<(), Halt> {
        if self.end_action(rank).is_some_and(|action| action.doing.listens()) {
            *self.value_mut(rank, RECEIVED) = (self.stations[rank as usize].received_before == self.now).into();
            *self.value_mut(rank, SENSED) = self.air.was_busy(rank, self.now).into();
        } else {
            self.stations[rank as usize].listens_since = self.now;
        }
        for index in 0..self.per_round.len() {
            *self.value_mut(rank, self.per_round[index]) = Value::Whole(0);
        }
        let blocks = &self.links.inputs.program.code.blocks;
        let mut block = &blocks[self.stations[rank as usize].next_block];
        while self.work < self.most_work && !stop.load(Ordering::Relaxed) {
            self.work += 1 + block.effects.len() as u64;
            block.effects.iter().try_for_each(|effect| self.carry_out(rank, effect)).map_err(|_| Halt::Failed)?;
            block = match &block.end {
                End::Jump(next) => &blocks[*next],
                End::Branch(condition, next) => {
                    let holds = self.evaluate(rank, condition).map_err(|_| Halt::Failed)?.is_true();
                    &blocks[next[usize::from(!holds)]]
                }
                End::Act(action, next) => return self.begin_action(rank, *action, *next),
                End::Halt => return Ok(()),
            };
        }
        Err(Halt::Stopped)
    }

    #[inline]
    fn carry_out(&mut self, rank: Rank, effect: &Effect) -> Worked<()> {
        let first_value = rank as usize * self.values_per_station;
        match effect {
            Effect::Assign(variable, term) => *self.value_mut(rank, *variable) = self.evaluate(rank, term)?,
            Effect::SetElement(list, [position, value]) => {
                let position = self.evaluate(rank, position)?.whole()? as usize;
                self.values[first_value + self.offsets[*list] + position] = self.evaluate(rank, value)?;
            }
            Effect::Fill(list, value) => {
                let value = self.evaluate(rank, value)?;
                let capacity = self.links.inputs.program.code.capacity(*list);
                self.values[first_value + self.offsets[*list]..][..capacity].fill(value);
            }
            Effect::Check(term) => drop(self.evaluate(rank, term)?),
            Effect::Draw { target, law, place, terms: [argument, earlier] } => {
                let earlier = self.evaluate(rank, earlier)?.whole()? as u64;
                let key =
                    self.key.program_draw(*place, self.now, earlier).child(self.links.layout.station(rank).into());
                let mut number = 0;
                let set = |digit: usize, ones: u64| number |= i64::from(ones != 0) << digit;
                draws::in_lane(
                    *law,
                    self.evaluate(rank, argument)?,
                    key,
                    self.position / 64,
                    1 << (self.position % 64),
                    set,
                )?;
                *self.value_mut(rank, *target) = Value::Whole(number);
            }
            Effect::Count(amount) => {
                self.figures.count += self.evaluate(rank, amount)?.whole()? as u64;
                if self.figures.count > ProgramTrial::MOST_COUNT {
                    return Err(OVERFLOW);
                }
            }
            Effect::Mark => self.meet_goal(rank),
        }
        Ok(())
    }

    #[inline]
    fn begin_action(&mut self, rank: Rank, action: Action, next_block: usize) -> Result<(), Halt> {
        let rounds = match (action.duration, *self.value_mut(rank, ROUNDS)) {
            (Duration::Unlimited, _) => None,
            (Duration::Timed, Value::Whole(rounds)) => Some(rounds as u64),
            _ => Some(1),
        };
        if action.doing == Doing::Transmit {
            if rounds > Some(1) && self.links.inputs.channel.rule == Rule::Clear {
                return Err(Halt::Failed);
            }
            self.figures.packets += 1;
        }
        self.timed += u64::from(rounds.is_some());
        if action.doing == Doing::Sense && self.air.is_busy(rank) {
            self.calendar.set(rank, self.now, 1);
        } else if let Some(rounds) = rounds {
            self.calendar.set(rank, self.now, rounds);
        }
        let station = &mut self.stations[rank as usize];
        station.action = Some(action);
        station.next_block = next_block;
        station.began = self.now;
        Ok(())
    }
}
