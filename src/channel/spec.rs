//! A channel as a spec, and as JSON.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Channel, Rule};
use crate::error::{Error, Result};
use crate::text::spec::Spec;
use crate::text::values::is_second;
use crate::text::words::named;

const LOST: [&str; 2] = ["noise", "silence"];
const USUAL_MARGIN: f64 = 6.0;

fn read(text: &str) -> Result<Channel> {
    let spec = Spec::parse(text)?;
    let margin = spec.positive("margin")?.unwrap_or(USUAL_MARGIN);
    let rules = [("collision", Rule::Collision), ("capture", Rule::Capture { margin }), ("clear", Rule::Clear)];
    let rule = named("rule", &spec.name, &rules)?;
    let known = ["loss", "sender_loss", "lost", "dead", "sense", "margin"];
    spec.allow(if matches!(rule, Rule::Capture { .. }) { &known } else { &known[..5] })?;
    // `abs` makes -0 the same task as 0.
    let chance = |key: &str| {
        Ok::<_, Error>(spec.number(key, "from 0 to 1", |p| (0.0..=1.0).contains(&p))?.map_or(0.0, f64::abs))
    };
    let lost = spec.text("lost").map_or(Ok(false), |word| is_second(&word.to_lowercase(), LOST));
    Ok(Channel {
        rule,
        loss: chance("loss")?,
        sender_loss: chance("sender_loss")?,
        lost_is_silent: lost.map_err(|error| error.at("lost"))?,
        dead: chance("dead")?,
        // Adding 0 turns -0 into 0.
        sense: spec.number("sense", "a number of decibels", |_| true)?.map(|sense| sense + 0.0),
    })
}

impl FromStr for Channel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(text).map_err(|error| error.at(format_args!("channel {text}")))
    }
}

impl Channel {
    /// The channel as a spec, in a fixed order. Parameters at their default are left out, except for `margin`.
    pub(crate) fn spec(&self) -> Spec {
        let given = self.numbers().into_iter().filter(|&(name, number)| number > 0.0 || name == "sense");
        let shortest =
            |number: f64| if 0.0 < number && number < 1e-4 { format!("{number:e}") } else { number.to_string() };
        let mut parameters: Vec<_> = given.map(|(name, number)| (name.to_owned(), shortest(number))).collect();
        parameters.extend(self.lost_is_silent.then(|| ("lost".to_owned(), LOST[1].to_owned())));
        Spec::new(self.name(), parameters)
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.spec().fmt(f)
    }
}

/// A channel as it is written in JSON. Only `spec` is used when it is read back; the other keys spare a reader the
/// parsing.
#[derive(Serialize, Deserialize)]
pub struct Facts {
    spec: String,
    name: String,
    margin: Option<f64>,
    loss: f64,
    sender_loss: f64,
    lost: String,
    dead: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sense: Option<f64>,
}

impl From<Channel> for Facts {
    fn from(channel: Channel) -> Self {
        Self {
            spec: channel.to_string(),
            name: channel.name().to_owned(),
            margin: if let Rule::Capture { margin } = channel.rule { Some(margin) } else { None },
            loss: channel.loss,
            sender_loss: channel.sender_loss,
            lost: LOST[usize::from(channel.lost_is_silent)].to_owned(),
            dead: channel.dead,
            sense: channel.sense,
        }
    }
}

impl TryFrom<Facts> for Channel {
    type Error = Error;

    fn try_from(facts: Facts) -> Result<Self> {
        facts.spec.parse()
    }
}
