//! The network as both engines for programs read it, and what it tells a station.

use crate::engine::ProgramInputs;
use crate::engine::layout::{Arcs, Layout, Rank};
use crate::program::Value;
use crate::program::code::Input;

pub struct Links<'a> {
    pub layout: &'a Layout,
    pub inputs: ProgramInputs<'a>,
    /// The links to each station, the strongest first. A link is known by its position here.
    pub incoming: Arcs,
    degrees: Vec<u32>,
}

impl<'a> Links<'a> {
    pub fn new(layout: &'a Layout, inputs: ProgramInputs<'a>) -> Self {
        let incoming = Arcs::incoming(layout, inputs.graph.has_strengths());
        let degree =
            |rank: Rank| incoming.of(rank).filter(|&link| incoming.quality(link).delivery > 0.0).count() as u32;
        Self { layout, inputs, degrees: layout.ranks().map(degree).collect(), incoming }
    }

    /// A link's strength in decibels, or 0 if the network has no strengths.
    #[inline(always)]
    pub fn strength(&self, link: usize) -> f64 {
        let strength = self.incoming.quality(link).strength;
        if strength.is_nan() { 0.0 } else { strength }
    }

    /// The strength that a station's variable `LINK` stands for.
    pub fn strength_at(&self, rank: Rank, number: usize) -> f64 {
        number
            .checked_sub(1)
            .and_then(|index| self.incoming.of(rank).nth(index))
            .map_or(0.0, |link| self.strength(link))
    }

    /// The chance that a link leaves a packet intact.
    #[inline(always)]
    pub fn intact(&self, link: usize) -> f64 {
        self.inputs.channel.intact(self.incoming.quality(link).delivery)
    }

    /// Whether a packet on this link makes the channel busy.
    #[inline(always)]
    pub fn is_sensed(&self, link: usize) -> bool {
        self.inputs.channel.sense.is_none_or(|least| self.strength(link) >= least)
    }

    #[inline]
    pub fn input(&self, input: Input, rank: Rank, now: u64) -> Value {
        let setup = &self.inputs.program.setup;
        let number = match input {
            Input::Parameter(index) => return setup.parameters(self.layout.station(rank))[index],
            Input::Now => now,
            Input::Id => self.layout.station(rank).into(),
            Input::Degree => self.degrees[rank as usize].into(),
            Input::IsSource => self.layout.sources().contains(&rank).into(),
            Input::Stations | Input::Eccentricity | Input::Delta => {
                unreachable!("the optimiser folds what all stations are told")
            }
        };
        Value::Whole(number as i64)
    }
}
