//! What the name of a column says about the numbers in it.

use crate::text::words::{without_unit, words_of_name};

const DELIVERY: &[&str] =
    &["pdr", "prr", "psr", "delivery", "ratio", "quality", "tq", "success", "prob", "probability"];
const RATE: &[&str] = &["rate", "ratio", "pct", "percent", "percentage", "share", "prob", "probability", "pdr", "prr"];
const LOSS: &[&str] = &[
    "loss",
    "losses",
    "packetloss",
    "lossrate",
    "plr",
    "fer",
    "bler",
    "outage",
    "lost",
    "drop",
    "drops",
    "dropped",
    "error",
    "errors",
    "fail",
    "failed",
    "failure",
    "failures",
    "missed",
];
const DECIBELS: &[&str] = &["rssi", "rss", "snr", "sinr", "rsrp", "gain", "db", "dbm"];
const COST: &[&str] = &["etx", "ett", "cost", "metric", "rxcost", "txcost"];
const RECEIVED: &[&str] = &[
    "received",
    "recv",
    "rcvd",
    "rx",
    "acked",
    "acks",
    "ack",
    "delivered",
    "heard",
    "ok",
    "success",
    "successes",
    "count",
    "packets",
];
const SENT: &[&str] = &["sent", "transmitted", "attempts", "attempted", "expected", "total"];
const COUNT: &[&str] = &["count", "cnt", "packets", "pkts", "frames", "num", "n"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// The share of the packets that arrive.
    Delivery,
    /// The share or the number of the packets that do not arrive.
    Loss,
    /// A routing cost such as ETX, which is lower on a better link.
    Cost,
    /// A radio's own indicator of quality, mostly from 0 to 255.
    Indicator,
    Decibels,
    /// The decibels that a signal loses on its way, which are more on a weaker link.
    Attenuation,
    Unknown,
}

fn has_any(words: &[String], known: &[&str]) -> bool {
    words.iter().any(|word| known.contains(&word.as_str()))
}

impl Meaning {
    pub fn of(name: &str) -> Self {
        // In lower case, `dBm` stays one word.
        let words = [words_of_name(name), words_of_name(&name.to_lowercase())].concat();
        let is_packet_error_rate = words_of_name(without_unit(name)).last().is_some_and(|word| word == "per");
        let is_loss_in_decibels = has_any(&words, &["loss"]) && has_any(&words, &["path", "db"]);
        if is_loss_in_decibels || has_any(&words, &["pathloss", "attenuation"]) {
            Self::Attenuation
        } else if has_any(&words, DECIBELS) {
            Self::Decibels
        } else if has_any(&words, &["pdr", "prr"]) {
            Self::Delivery
        } else if has_any(&words, LOSS) || is_packet_error_rate {
            Self::Loss
        } else if has_any(&words, COST) {
            Self::Cost
        } else if has_any(&words, &["lqi"]) || name.eq_ignore_ascii_case("linkquality") {
            Self::Indicator
        } else if has_any(&words, DELIVERY) {
            Self::Delivery
        } else {
            Self::Unknown
        }
    }

    /// What to pass in place of a column of this meaning whose values go beyond 0 to 1. `None` if they may be percentages.
    pub fn advice(self, column: &str) -> Option<String> {
        let name = name_in_formulas(column);
        let formula = |text: String| format!("‹delivery={text}›");
        Some(match self {
            Self::Delivery | Self::Unknown => return None,
            Self::Loss => format!(
                "the column holds losses: for percentages pass {}, and for counts divide by the number sent",
                formula(format!("1-{name}/100"))
            ),
            Self::Cost => format!(
                "the column holds costs: for expected transmissions pass {}, or {} if 128 stands for one",
                formula(format!("1/{name}")),
                formula(format!("128/{name}"))
            ),
            Self::Indicator => format!(
                "an LQI has a scale of its own: pass a formula that suits your radio, such as {}",
                formula(format!("{name}/255"))
            ),
            Self::Decibels | Self::Attenuation => format!(
                "the column holds decibels: pass ‹strength={column}›, or a formula that turns them into a delivery"
            ),
        })
    }
}

/// How a formula spells a column: `packets_sent` for `Packets sent`, and `loss` for `loss (%)`.
pub fn name_in_formulas(column: &str) -> String {
    let parts = without_unit(column).split(|c: char| !c.is_alphanumeric() && c != '.');
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// Whether a column of this name may count the packets that arrived, or those that were lost.
pub fn counts_outcomes(name: &str) -> bool {
    let words = words_of_name(name);
    (has_any(&words, RECEIVED) || has_any(&words, LOSS)) && !has_any(&words, RATE) && !name.contains('%')
}

/// Whether a column of this name counts the packets that were sent.
pub fn counts_packets_sent(name: &str) -> bool {
    let words = words_of_name(name);
    let is_about_time = has_any(&words, &["at", "time", "date", "ms"]);
    (has_any(&words, SENT) && !is_about_time) || (has_any(&words, &["tx"]) && has_any(&words, COUNT))
}

/// Whether a column's name says that it holds percentages.
pub fn says_percent(name: &str) -> bool {
    name.contains('%') || has_any(&words_of_name(name), &["pct", "percent", "percentage"])
}
