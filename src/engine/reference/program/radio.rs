//! A station's radio: its state, and what its attributes and methods do.

use std::collections::BTreeMap;
use std::task::Poll;

use super::packet::Heard;
use super::statements::{Walked, Walker};
use crate::bits::{Key, bits_below};
use crate::channel::Rule;
use crate::engine::ProgramTrial;
use crate::engine::choices::{COINS_PER_ATTEMPT, GEOMETRIC_DIGITS, geometric_digits};
use crate::program::syntax::{Attribute, Doing, Law, Method, Position};
use crate::program::value::{Need, OVERFLOW, Worked};
use crate::program::{Goal, Value};

#[derive(Clone, Debug, Default)]
pub struct Radio {
    pub is_dead: bool,
    pub is_informed: bool,
    /// The round from which the station has met the goal.
    pub met: Option<u64>,
    /// The rounds in which it has transmitted, and in which it has listened.
    pub transmitting: u64,
    pub listening: u64,
    pub(super) doing: Option<Doing>,
    pub(super) began: u64,
    /// The round in which the station runs on, unless it waits without a limit.
    pub(super) until: Option<u64>,
    /// The value of the packet that it transmits, and whether that has the message.
    pub(super) sent: (i64, bool),
    /// The number of packets received during the current action.
    pub(super) received: i64,
    pub(super) value: i64,
    pub(super) strength: f64,
    pub(super) is_busy: bool,
    /// The round after the last one in which it listened and the channel was busy.
    pub(super) busy_before: u64,
    /// For each draw and each loop, how often the station has been there in this round.
    pub(super) visits: BTreeMap<u64, u64>,
}

/// Something that a station did, for a trace.
#[derive(Clone, Copy, Debug)]
pub enum Deed {
    Transmit {
        value: i64,
        rounds: u64,
        has_message: bool,
    },
    /// It began to sleep or to listen, for at most so many rounds.
    Wait {
        doing: Doing,
        rounds: Option<u64>,
    },
    Draw {
        law: Law,
        argument: Value,
        result: i64,
    },
    Mark,
    Count(i64),
    Return,
}

impl Radio {
    /// Counts the rounds of the action that ends now. Returns whether the station has met the goal.
    pub(super) fn end_action(&mut self, now: u64) -> bool {
        match self.doing.take() {
            Some(Doing::Transmit) => self.transmitting += now - self.began,
            Some(doing) if doing.listens() => {
                self.listening += now - self.began;
                self.is_busy = self.busy_before == now;
            }
            _ => {}
        }
        self.until = None;
        self.visits.clear();
        self.met.is_some()
    }

    pub(super) fn hear(&mut self, heard: &Heard, round: u64, goal: Goal) {
        if heard.is_busy {
            self.busy_before = round + 1;
        }
        if let Some((packet, strength)) = &heard.received {
            self.received += 1;
            self.value = packet.value;
            self.strength = *strength;
            self.is_informed |= packet.has_message;
            self.met = self.met.or((self.is_informed && goal == Goal::Informed).then_some(round + 1));
        }
        if self.doing == Some(Doing::Sense) && heard.is_busy
            || self.doing == Some(Doing::Receive) && heard.received.is_some()
        {
            self.until = Some(round + 1);
        }
    }
}

impl Walker<'_> {
    pub(super) fn attribute(self, attribute: Attribute) -> Value {
        let inputs = self.world.inputs;
        let radio = self.world.radio(self.station);
        let told = |index: usize| inputs.program.setup.told[index].unwrap_or(0) as i64;
        let is_heard = |&&other: &&u32| inputs.graph.carries(other, self.station);
        Value::Whole(match attribute {
            Attribute::Strength => return Value::Real(radio.strength),
            Attribute::Now => self.world.now.get() as i64,
            Attribute::Informed => radio.is_informed.into(),
            Attribute::IsSource => inputs.sources.binary_search(&self.station).is_ok().into(),
            Attribute::Value => radio.value,
            Attribute::Busy => radio.is_busy.into(),
            Attribute::Stations => told(0),
            Attribute::Eccentricity => told(1),
            Attribute::Delta => told(2),
            Attribute::Degree => inputs.graph.neighbours(self.station).iter().filter(is_heard).count() as i64,
            Attribute::Id => self.station.into(),
        })
    }

    pub(super) fn note(self, at: Position, deed: Deed) {
        self.world.deeds.iter().for_each(|deeds| deeds.borrow_mut().push((self.station, at, deed)));
    }

    /// Counts a visit to a draw or a loop, and returns the number of earlier ones in this round.
    pub(super) fn visit(self, place: Key) -> u64 {
        let mut radio = self.world.radio(self.station);
        let visits = radio.visits.entry(place.0).or_default();
        std::mem::replace(visits, *visits + 1)
    }

    pub(super) async fn use_radio(
        self,
        method: Method,
        place: Key,
        arguments: &[Value],
        at: Position,
    ) -> Walked<Value> {
        let whole = |need: Need, index: usize| {
            self.worked(need.check(arguments[index]).and_then(Value::whole), &arguments[index..=index], at)
        };
        match method {
            Method::Mark => {
                self.world.radio(self.station).met.get_or_insert(self.world.now.get());
                self.note(at, Deed::Mark);
            }
            Method::Count => {
                let amount = whole(Need::Count, 0)?;
                self.world.count.set(self.world.count.get() + amount as u64);
                if self.world.count.get() > ProgramTrial::MOST_COUNT {
                    return Err(self.failure("overflow: the counts of one trial must add up to less than 2^62", at));
                }
                self.note(at, Deed::Count(amount));
            }
            Method::Draw(law) => {
                let argument = self.worked(law.need().check(arguments[0]), arguments, at)?;
                let result = self.worked(self.draw(law, argument, place), arguments, at)?;
                self.note(at, Deed::Draw { law, argument, result });
                return Ok(Value::Whole(result));
            }
            Method::Act(Doing::Transmit) => {
                let (value, rounds) = (whole(Need::Sent, 0)?, whole(Need::Positive, 1)? as u64);
                if rounds > 1 && self.world.inputs.channel.rule == Rule::Clear {
                    return Err(self.failure("on the channel clear, a packet lasts one round", at));
                }
                let has_message = arguments[2].is_true() && self.world.radio(self.station).is_informed;
                self.world.radio(self.station).sent = (value, has_message);
                self.note(at, Deed::Transmit { value, rounds, has_message });
                self.act(Doing::Transmit, Some(rounds)).await;
            }
            Method::Act(doing) => {
                let is_unlimited = arguments[0] == Value::None && matches!(doing, Doing::Receive | Doing::Sense);
                let rounds = if is_unlimited { None } else { Some(whole(Need::Count, 0)? as u64) };
                return Ok(self.wait(doing, rounds, at).await);
            }
        }
        Ok(Value::None)
    }

    async fn wait(self, doing: Doing, rounds: Option<u64>, at: Position) -> Value {
        self.note(at, Deed::Wait { doing, rounds });
        self.world.radio(self.station).received = 0;
        if rounds != Some(0) {
            self.act(doing, rounds).await;
        }
        let radio = self.world.radio(self.station);
        match doing {
            Doing::Listen | Doing::Receive => Value::Whole(radio.received),
            Doing::Sense => (rounds != Some(0) && radio.is_busy).into(),
            Doing::Sleep | Doing::Transmit => Value::None,
        }
    }

    /// Begins an action, and returns when the trial has ended it.
    async fn act(self, doing: Doing, rounds: Option<u64>) {
        let now = self.world.now.get();
        self.world.radio(self.station).doing = Some(doing);
        self.world.radio(self.station).began = now;
        self.world.radio(self.station).until = rounds.map(|rounds| now + rounds);
        std::future::poll_fn(|_| {
            if self.world.radio(self.station).doing.is_some() { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
    }

    fn draw(self, law: Law, argument: Value, place: Key) -> Worked<i64> {
        let key =
            self.world.key.program_draw(place, self.world.now.get(), self.visit(place)).child(self.station.into());
        let mut coins = self.world.coins(key);
        match law {
            Law::Chance => Ok(coins.chance(argument.real()?).into()),
            Law::Uniform => loop {
                let count = argument.whole()?;
                let attempt: i64 = (0..COINS_PER_ATTEMPT).map(|digit| i64::from(coins.toss()) << digit).sum();
                let number = attempt % (1 << bits_below(count as u64));
                if number < count {
                    return Ok(number);
                }
            },
            Law::Geometric => {
                let digits = (0..).zip(geometric_digits(argument.real()?));
                let number: i64 = digits
                    .map(|(digit, chance)| i64::from(self.world.coins(key.child(digit)).chance(chance)) << digit)
                    .sum();
                if number >> GEOMETRIC_DIGITS == 0 { Ok(number) } else { Err(OVERFLOW) }
            }
        }
    }
}
