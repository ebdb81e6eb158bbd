//! The channel: which of the transmissions that reach a station it hears. It may use `text`.

mod spec;

use serde::{Deserialize, Serialize};

/// What a station hears of the transmissions that reach it, such as `collision:loss=0.1` or `capture:margin=6`.
/// The default is the paper's: it hears one that is alone, and nothing is lost.
///
/// ```
/// use radiocast::{Channel, Network, Run, Task};
///
/// let channel: Channel = "collision:loss=0.5".parse()?;
/// let task = Task::on_channel(Network::load("path:n=2")?, &channel, &"bb:phi=1,repeats=2".parse()?)?;
/// let failure = Run::new(&task).execute()?.failure_rate(Default::default());
/// assert!((failure.estimate - 0.25).abs() < 0.01);
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "spec::Facts", try_from = "spec::Facts")]
pub struct Channel {
    pub(crate) rule: Rule,
    pub(crate) loss: f64,
    pub(crate) sender_loss: f64,
    /// Whether a transmission that is not intact is taken away before the rule is applied. Otherwise it is noise.
    pub(crate) lost_is_silent: bool,
    pub(crate) dead: f64,
    /// The strength in decibels below which a link does not make a program's `radio.busy` true.
    pub(crate) sense: Option<f64>,
}

/// Which transmission a station can hear.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Rule {
    /// A station hears a transmission only if no other reaches it in that round.
    #[default]
    Collision,
    /// A station hears the strongest transmission, if that is at least `margin` decibels above every other.
    Capture { margin: f64 },
    /// A station can hear any transmission, because nothing collides.
    Clear,
}

impl Channel {
    pub(crate) const NAMES: [&str; 3] = ["collision", "capture", "clear"];

    /// The name of the channel's rule: `collision`, `capture` or `clear`.
    pub fn name(&self) -> &'static str {
        match self.rule {
            Rule::Collision => "collision",
            Rule::Capture { .. } => "capture",
            Rule::Clear => "clear",
        }
    }

    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn needs_strengths(&self) -> bool {
        matches!(self.rule, Rule::Capture { .. })
    }

    /// Whether only intact transmissions count. Where nothing collides, noise does no harm either.
    #[inline(always)]
    pub(crate) fn drops_the_lost(&self) -> bool {
        self.lost_is_silent || self.rule == Rule::Clear
    }

    /// The chance that a link with this delivery leaves intact what its sender got out.
    #[inline(always)]
    pub(crate) fn intact(&self, delivery: f64) -> f64 {
        delivery * (1.0 - self.loss)
    }

    /// Whether a transmission of strength `own` is not heard while there is one of strength `other`.
    #[inline(always)]
    pub(crate) fn blocks(&self, own: f64, other: f64) -> bool {
        // Decimals are rounded when they are read: -70.1 must be 3 above -73.1.
        const ROUNDING: f64 = 1e-9;
        match self.rule {
            Rule::Collision => true,
            Rule::Capture { margin } => own <= other || own - other < margin - ROUNDING,
            Rule::Clear => false,
        }
    }

    /// The channel's numeric parameters by name, including those that have their default value.
    pub(crate) fn numbers(&self) -> Vec<(&'static str, f64)> {
        let margin = if let Rule::Capture { margin } = self.rule { Some(("margin", margin)) } else { None };
        margin
            .into_iter()
            .chain([("loss", self.loss), ("sender_loss", self.sender_loss), ("dead", self.dead)])
            .chain(self.sense.map(|sense| ("sense", sense)))
            .collect()
    }

    /// The channel as numbers, for its fingerprint and its order. The default has none.
    pub(crate) fn content(&self) -> Vec<u64> {
        let rule = [Rule::Collision, Rule::Clear].iter().position(|rule| *rule == self.rule).unwrap_or(2);
        let kinds = [rule as u64, self.lost_is_silent.into()].into_iter();
        let all = kinds.chain(self.numbers().into_iter().map(|(_, number)| number.to_bits()));
        if self.is_default() { Vec::new() } else { all.collect() }
    }
}
