//! Trials that each have a network of their own, from a random family.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Task;
use super::engines::{AnyInputs, EngineKind};
use super::strengths::Strengths;
use crate::bits::{Key, Simd};
use crate::engine::{Block, Fault, Layout, Outcomes, Sampler, window};
use crate::error::{Result, refuse};
use crate::network::{Network, RandomFamily};
use crate::protocol::{Behaviour, Protocol, SETTINGS, Surroundings};
use crate::stats::Meters;

#[derive(Debug)]
pub struct Redraw {
    family: RandomFamily,
    /// The protocol to compile for each network. It is `None` if the protocol depends only on the network's size, so
    /// that the task's own schedule serves every network.
    protocol: Option<Protocol>,
}

impl Redraw {
    /// Prepares to draw a network for every trial. Returns `None` unless the network was given with `samples=each`.
    pub fn new(network: &Network, protocol: impl FnOnce() -> Result<Protocol>) -> Result<Option<Self>> {
        let Some(family) = RandomFamily::of(network)? else { return Ok(None) };
        let protocol = protocol()?;
        if protocol.has_settings() {
            refuse!("protocol {protocol}: {SETTINGS} are for the stations of one network, and samples=each has many");
        }
        let needs_network = protocol.source().is_some() || protocol.resolve(network.stations()).is_err();
        Ok(Some(Self { family, protocol: needs_network.then_some(protocol) }))
    }

    /// The protocol, if it must be compiled anew for each network.
    pub fn protocol(&self) -> Option<&Protocol> {
        self.protocol.as_ref()
    }

    /// The network and the protocol of one trial of a block.
    pub fn of_trial<'a>(&self, task: &'a Task, block: Key, trial: usize) -> Result<(Arc<Network>, Cow<'a, Behaviour>)> {
        let strengths = Strengths::of(task.channel(), self.protocol.as_ref().and_then(Protocol::source));
        let network = strengths.fit(Arc::new(self.family.draw(block.network_seed(trial))?))?;
        let Some(protocol) = &self.protocol else { return Ok((network, Cow::Borrowed(task.behaviour()))) };
        let surroundings = Surroundings::of(&network, network.layers()?.len() as u64 - 1);
        let resolved = protocol.resolve(surroundings).map_err(|error| error.at(network.name()))?;
        Ok((network, Cow::Owned(resolved.behaviour)))
    }
}

pub struct Redrawing<'a> {
    task: &'a Task,
    redraw: &'a Redraw,
    choice: EngineKind,
    simd: Simd,
    meters: Meters,
    alone: Box<Outcomes>,
    fault: Option<Fault>,
}

impl<'a> Redrawing<'a> {
    pub fn new(task: &'a Task, redraw: &'a Redraw, choice: EngineKind, simd: Simd, meters: Meters) -> Self {
        Self { task, redraw, choice, simd, meters, alone: Box::new(Outcomes::EMPTY), fault: None }
    }

    /// Draws one trial's network and plays the trial into `self.alone`. Returns false if the work was stopped, or
    /// the program failed.
    fn play(&mut self, key: Key, trial: usize, stop: &AtomicBool) -> Result<bool> {
        let (network, behaviour) = self.redraw.of_trial(self.task, key, trial)?;
        let graph = network.graph();
        let sources = network.source_stations();
        let layout = Layout::new(graph, sources);
        if layout.reached() < graph.stations() {
            network.layers()?;
        }
        let inputs = AnyInputs::new(&network, self.task.channel(), &behaviour);
        let key = key.own_block(trial);
        // A formula can make the schedule uniform on one network, and not on the next.
        if let AnyInputs::Schedule(inputs) = inputs
            && self.choice != EngineKind::Reference
            && inputs.schedule.is_uniform()
        {
            return Ok(window::sample_first(&layout, inputs, self.meters, key, stop, &mut self.alone));
        }
        let choice = if self.choice == EngineKind::Reference { self.choice } else { EngineKind::Event };
        let block = Block { key, trials: 0..1 };
        let mut sampler = choice.sampler(|| &layout, inputs, self.simd, self.meters);
        let is_played = sampler.sample(&block, stop, &mut self.alone);
        self.fault = sampler.fault().map(|_| Fault::InTrial(trial));
        Ok(is_played)
    }
}

impl Sampler for Redrawing<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        outcomes.begin_by_trial();
        for trial in block.trials.clone() {
            match self.play(block.key, trial, stop) {
                Ok(true) => outcomes.adopt(trial, &self.alone),
                Ok(false) => return false,
                Err(error) => {
                    self.fault = Some(Fault::Refused(error));
                    return false;
                }
            }
        }
        true
    }

    fn fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }
}
