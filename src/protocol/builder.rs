//! A protocol of the user's own, as formulas. A protocol file is read into the same types.

use std::sync::Arc;

use super::{Protocol, Rules};
use crate::error::Result;
use crate::text::formula::Formula;
use crate::text::spec::Spec;

/// Builds a [`Protocol`] from windows. Every value is a number, or a formula as in a protocol file.
///
/// ```
/// use radiocast::{Network, ProtocolBuilder, Run, Task, WindowBuilder};
///
/// // One quick try when a station is new, and then Decay with independent rounds.
/// let protocol = ProtocolBuilder::new("eager")
///     .parameter("k", "ceil(log(n))")
///     .window(WindowBuilder::bins(4).in_first_phase())
///     .window(WindowBuilder::aloha("k", "2^-round").by_chance(0.5))
///     .repeats("3 * k")
///     .build()?;
/// let task = Task::new(Network::load("grid:n=64")?, &protocol.with("k", 5)?)?;
/// assert_eq!(Run::new(&task).trials(1000).execute()?.parameter("repeats"), Some(15.0));
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ProtocolBuilder {
    name: String,
    /// The default of each parameter, as a formula whose subject is the parameter's name.
    pub(super) parameters: Vec<Formula>,
    pub(super) windows: Vec<WindowBuilder>,
    pub(super) repeats: Formula,
    pub(super) epoch: Formula,
    pub(super) phased: bool,
    pub(super) relay: Formula,
    pub(super) sure: Formula,
    pub(super) hops: Formula,
    pub(super) limit: Formula,
    pub(super) shots: Formula,
    pub(super) counts_in_phase: bool,
    /// The highest number that the shared coin shows, and the chance of each.
    pub(super) coin: Option<[Formula; 2]>,
    /// The parameters that must be whole, each with its least value.
    pub(super) counts: Vec<(&'static str, u32)>,
    /// The text of the file that the protocol was read from, if any.
    pub(super) text: Option<String>,
}

impl ProtocolBuilder {
    /// Begins a protocol with no window, one repeat, and epochs of one shared phase. Every station relays, and ignores
    /// copies.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            parameters: Vec::new(),
            windows: Vec::new(),
            repeats: Formula::new("repeats", 1),
            epoch: Formula::new("epoch", 1),
            phased: true,
            relay: Formula::new("relay", 1),
            sure: Formula::new("sure", 1),
            hops: Formula::new("hops", "none"),
            limit: Formula::new("limit", "none"),
            shots: Formula::new("shots", "none"),
            counts_in_phase: false,
            coin: None,
            counts: Vec::new(),
            text: None,
        }
    }

    /// Declares a parameter. Its default may use the parameters before it.
    pub fn parameter(mut self, name: &str, default: impl ToString) -> Self {
        self.parameters.push(Formula::new(name, default));
        self
    }

    /// Adds the next window of a phase.
    pub fn window(mut self, window: WindowBuilder) -> Self {
        self.windows.push(window);
        self
    }

    /// Sets the number of phases in which a station is active.
    pub fn repeats(mut self, phases: impl ToString) -> Self {
        self.repeats.text = phases.to_string();
        self
    }

    /// Sets the number of phases in an epoch.
    pub fn epoch(mut self, phases: impl ToString) -> Self {
        self.epoch.text = phases.to_string();
        self
    }

    /// Makes each station begin its first phase in the round after it is informed, and not with the next shared phase.
    pub fn own_clock(mut self) -> Self {
        self.phased = false;
        self
    }

    /// Sets the chance that a station relays. Each station draws that once per trial.
    pub fn relay(mut self, chance: impl ToString) -> Self {
        self.relay.text = chance.to_string();
        self
    }

    /// Makes a station whose hop is below `hops` relay, whatever the chance of relaying. The default is 1, which covers
    /// only the sources.
    pub fn sure(mut self, hops: impl ToString) -> Self {
        self.sure.text = hops.to_string();
        self
    }

    /// Keeps a station whose hop is `hops` or more from relaying.
    pub fn hops(mut self, hops: impl ToString) -> Self {
        self.hops.text = hops.to_string();
        self
    }

    /// Makes a station drop a transmission if it has heard this many copies since it was informed.
    pub fn limit(mut self, copies: impl ToString) -> Self {
        self.limit.text = copies.to_string();
        self.counts_in_phase = false;
        self
    }

    /// Makes a station drop a transmission if it has heard this many copies since its current phase began.
    pub fn limit_in_phase(self, copies: impl ToString) -> Self {
        Self { counts_in_phase: true, ..self.limit(copies) }
    }

    /// Makes a station stop once it has made this many transmissions.
    pub fn shots(mut self, transmissions: impl ToString) -> Self {
        self.shots.text = transmissions.to_string();
        self
    }

    /// A coin that all stations share, and that is tossed anew in each round. It shows each number from 1 to
    /// `highest` with a `chance` that may use `coin`, and 0 otherwise. The probability of an `aloha` window may use it.
    pub fn coin(self, highest: impl ToString, chance: impl ToString) -> Self {
        Self { coin: Some([Formula::new("highest", highest), Formula::new("chance", chance)]), ..self }
    }

    /// Checks the formulas. Their values are checked when the size of a network is known.
    pub fn build(self) -> Result<Protocol> {
        self.check().map_err(|error| error.at(format_args!("protocol {}", self.name)))?;
        let spec = Spec::new(&self.name, Vec::new());
        Ok(Protocol {
            spec,
            built_in: None,
            rules: Rules::Designed(Arc::new(self)),
            file_digest: None,
            settings: None,
            is_in_memory: false,
        })
    }
}

/// One window of a [`ProtocolBuilder`]. Every active station takes part, unless a method says who does.
#[derive(Clone, Debug)]
#[must_use]
pub struct WindowBuilder {
    pub(super) law: LawTerms,
    pub(super) rounds: Formula,
    pub(super) count: Formula,
    pub(super) when: When,
    /// The number of windows, and the chance of passing one.
    pub(super) ladder: Option<[Formula; 2]>,
}

#[derive(Clone, Debug)]
pub(super) enum LawTerms {
    Bins,
    Decay,
    Green,
    Aloha(Formula),
    Slots(Vec<Formula>),
    Silent,
}

#[derive(Clone, Debug)]
pub(super) enum When {
    Always,
    Chance(Formula),
    FirstPhase,
    FirstPhaseInsideEpoch,
    AtIndex(Formula),
    OnceAnEpoch,
}

impl WindowBuilder {
    fn new(law: LawTerms, rounds: impl ToString) -> Self {
        Self {
            law,
            rounds: Formula::new("rounds", rounds),
            count: Formula::new("count", 1),
            when: When::Always,
            ladder: None,
        }
    }

    /// A window in which a station transmits in one round, chosen uniformly at random.
    pub fn bins(rounds: impl ToString) -> Self {
        Self::new(LawTerms::Bins, rounds)
    }

    /// A window in which a station transmits in round 0, and then in each next round while a fair coin shows 1.
    pub fn decay(rounds: impl ToString) -> Self {
        Self::new(LawTerms::Decay, rounds)
    }

    /// A window in which a station transmits in round 0, and in the first later round whose fair coin shows 1.
    pub fn green(rounds: impl ToString) -> Self {
        Self::new(LawTerms::Green, rounds)
    }

    /// A window in which a station transmits in each round independently. The probability may use `round`, which counts
    /// from 0.
    pub fn aloha(rounds: impl ToString, probability: impl ToString) -> Self {
        Self::new(LawTerms::Aloha(Formula::new("probability", probability)), rounds)
    }

    /// A window in which a station transmits in each round whose number in the trial, modulo `rounds`, is one of the
    /// slots. A slot may be `none`. The protocol must have its [own clock](ProtocolBuilder::own_clock).
    pub fn slots(rounds: impl ToString, slots: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::new(LawTerms::Slots(slots.into_iter().map(|slot| Formula::new("slots", slot)).collect()), rounds)
    }

    /// A window in which nobody transmits. It may have 0 rounds.
    pub fn silent(rounds: impl ToString) -> Self {
        Self::new(LawTerms::Silent, rounds)
    }

    /// Makes this many such windows in a row. Their other formulas may use `window`, which counts them from 0.
    pub fn count(self, windows: impl ToString) -> Self {
        Self { count: Formula::new("count", windows), ..self }
    }

    /// For `bins`: this many windows, of which a station uses one. It passes each but the last with chance `go_on`.
    pub fn one_of(self, windows: impl ToString, go_on: impl ToString) -> Self {
        Self { ladder: Some([Formula::new("one_of", windows), Formula::new("go_on", go_on)]), ..self }
    }

    /// A station takes part in each of its phases independently, with this probability.
    pub fn by_chance(self, probability: impl ToString) -> Self {
        Self { when: When::Chance(Formula::new("chance", probability)), ..self }
    }

    /// A station takes part only in its first phase.
    pub fn in_first_phase(self) -> Self {
        Self { when: When::FirstPhase, ..self }
    }

    /// A station takes part only in its first phase, and not even then if that phase begins an epoch.
    pub fn in_first_phase_inside_epoch(self) -> Self {
        Self { when: When::FirstPhaseInsideEpoch, ..self }
    }

    /// A station takes part only in the phase of each epoch that has this index, counted from 0.
    pub fn at_index(self, index: impl ToString) -> Self {
        Self { when: When::AtIndex(Formula::new("index", index)), ..self }
    }

    /// A station takes part only in the phase whose index it draws, anew for each epoch.
    pub fn once_an_epoch(self) -> Self {
        Self { when: When::OnceAnEpoch, ..self }
    }
}
