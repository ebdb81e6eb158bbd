//! The radio media of the simulator Cooja in which a link's delivery follows from its length.

use serde::{Deserialize, Serialize};

use super::geometry::Space;
use super::reading::{QualityColumn, Scale};
use super::{Draft, Reach};
use crate::error::{Result, refuse};
use crate::text::words::quoted;

/// How the chance of losing a packet grows with the length of a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Falloff {
    /// `UDGM`: with the square of the length.
    #[default]
    Square,
    /// `UDGMConstantLoss`: not at all.
    Constant,
    /// `LogisticLoss`: a packet that is x dB above the point of inflection arrives with the chance 1 / (1 + e^-x).
    Logistic {
        /// The mean x at the end of the range.
        margin: f64,
        /// The exponent of the path loss.
        exponent: f64,
        /// The standard deviation of the normal noise that is added to x for each packet.
        deviation: f64,
    },
}

impl Falloff {
    /// The chances that a packet arrives and that it is lost, each in full precision.
    ///
    /// The link spans this `share` of the range. Under both kinds of `UDGM`, `at_the_end` is the delivery at the range.
    pub fn delivery_and_loss(self, share: f64, at_the_end: f64) -> (f64, f64) {
        match self {
            Self::Square => {
                let loss = share.min(1.0).powi(2) * (1.0 - at_the_end);
                (1.0 - loss, loss)
            }
            Self::Constant => (at_the_end, 1.0 - at_the_end),
            Self::Logistic { margin, exponent, deviation } => {
                let mean = margin - 10.0 * exponent * libm::log10(share);
                let rarer = mean_logistic(-mean.abs(), deviation);
                if mean > 0.0 { (1.0 - rarer, rarer) } else { (rarer, 1.0 - rarer) }
            }
        }
    }

    /// The numbers that tell it from the other falloffs in a digest.
    pub fn content(self) -> Vec<f64> {
        match self {
            Self::Square => Vec::new(),
            Self::Constant => vec![0.0],
            Self::Logistic { margin, exponent, deviation } => vec![margin, exponent, deviation],
        }
    }
}

/// The mean of 1 / (1 + e^-x) for a normal x with a `mean` of at most 0.
///
/// The integrand is smooth, with poles π / `deviation` away from the real axis. The trapezoid rule then has an error
/// near e^(-2π² / (`deviation` × step)), which is below rounding at the step that is taken here.
fn mean_logistic(mean: f64, deviation: f64) -> f64 {
    let step = 0.5 / deviation.max(1.0);
    // Far below 0 the integrand peaks `deviation` standard deviations above the mean.
    let steps = ((9.0 + deviation).min(38.0) / step).ceil() as i32;
    let term = |index: i32| {
        let z = f64::from(index) * step;
        libm::exp(-z * z / 2.0) / (1.0 + libm::exp(-mean - deviation * z))
    };
    (-steps..=steps).map(term).sum::<f64>() * step / std::f64::consts::TAU.sqrt()
}

/// A radio medium as a simulation of Cooja describes it.
#[derive(Default)]
pub struct Medium {
    /// The name of its class, without the package.
    pub name: String,
    /// What the medium says of itself, such as `transmitting_range`.
    pub settings: Vec<(String, f64)>,
}

impl Medium {
    /// How the medium links the motes. It loses packets if a `delivery` is asked for. Any notes go to the `draft`.
    pub fn reach(&self, given_range: Option<f64>, delivery: Option<&str>, draft: &mut Draft) -> Result<Reach> {
        let falloff = self.falloff()?;
        let is_logistic = matches!(falloff, Some(Falloff::Logistic { .. }));
        let usual_range = falloff.map(|_| if is_logistic { 20.0 } else { 50.0 });
        let own_range =
            self.setting("transmitting_range").or(usual_range).filter(|&range| range > 0.0 && range < 1e100);
        let Some(range) = given_range.or(own_range) else {
            refuse!("the radio medium {} has no range: pass ‹range R› to link the motes within R", quoted(&self.name))
        };
        let interference = if is_logistic { 0.0 } else { self.setting("interference_range").unwrap_or(100.0) };
        let nearer_than = given_range.is_none().then_some(range.max(interference));
        let mut reach = Reach { nearer_than, ..Reach::new(range, Space::Flat) };
        // Under LogisticLoss most of the range delivers next to nothing, so a perfect disk would be far off.
        let delivery = delivery.or((is_logistic && given_range.is_none()).then_some("ratio"));
        match (delivery, falloff) {
            (Some("ratio" | "success_ratio_rx"), Some(falloff)) => {
                reach.medium = Some((self.checked("success_ratio_rx", 1.0, [0.0, 1.0])?, interference));
                reach.falloff = falloff;
                self.note_other_losses(draft)?;
                draft.reading.delivery = Some(QualityColumn { column: self.name.clone(), scale: Scale::Share });
            }
            (Some(_), _) => refuse!(
                "only the media UDGM, UDGMConstantLoss, LogisticLoss and DirectedGraphMedium have deliveries, under the name ratio"
            ),
            (None, _) if given_range.is_none() => {
                let advice =
                    falloff.map_or("", |_| " (‹delivery=ratio› takes the medium's losses and interference too)");
                draft.notes.push(format!("linked the motes within the transmitting range of {range}{advice}"));
            }
            (None, _) => {}
        }
        Ok(reach)
    }

    fn setting(&self, name: &str) -> Option<f64> {
        self.settings.iter().rfind(|(known, _)| known == name).map(|&(_, value)| value)
    }

    /// A setting that must lie within `allowed`, or Cooja's `default` for it.
    fn checked(&self, name: &str, default: f64, allowed: [f64; 2]) -> Result<f64> {
        let value = self.setting(name).unwrap_or(default);
        let [low, high] = allowed;
        if (low..=high).contains(&value) {
            Ok(value)
        } else {
            refuse!("{name} is {value}, which is outside {low} to {high}")
        }
    }

    /// `None` for a medium whose losses are not known here.
    fn falloff(&self) -> Result<Option<Falloff>> {
        let decibels = |name: &str, default: f64| self.checked(name, default, [-1000.0, 1000.0]);
        Ok(match self.name.as_str() {
            "UDGM" => Some(Falloff::Square),
            "UDGMConstantLoss" => Some(Falloff::Constant),
            "LogisticLoss" => Some(Falloff::Logistic {
                margin: decibels("rx_sensitivity", -100.0)? - decibels("rssi_inflection_point", -92.0)?,
                exponent: self.checked("path_loss_exponent", 3.0, [0.01, 100.0])?,
                deviation: self.checked("awgn_sigma", 3.0, [0.0, 100.0])?,
            }),
            _ => None,
        })
    }

    /// Names the losses of the medium that are no property of a link.
    fn note_other_losses(&self, draft: &mut Draft) -> Result<()> {
        let sent = self.checked("success_ratio_tx", 1.0, [0.0, 1.0])?;
        let advice = format!("success_ratio_tx is {sent}: for that, give ‹channel› a sender_loss of {:.6}", 1.0 - sent);
        draft.notes.extend((sent < 1.0).then_some(advice));
        let varies = self.setting("enable_time_variation").is_some();
        draft
            .notes
            .extend(varies.then(|| "the medium's path loss varies in time, and is taken as it starts".to_owned()));
        Ok(())
    }
}
