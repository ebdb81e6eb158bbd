//! Tells the links that carry messages from those that only interfere.

use super::digits::fixed;
use crate::text::words::grouped;

pub struct LinkCounts {
    /// The links over which something arrives.
    pub delivering: u64,
    pub interfering: u64,
    /// The mean delivery of the delivering links, if any link of the network loses anything.
    pub mean_delivery: Option<f64>,
}

impl LinkCounts {
    /// `links` and `mean_of_all` include the interfering links, as the JSON keys of those names do.
    pub fn new(links: u64, interfering: u64, mean_of_all: Option<f64>) -> Self {
        let delivering = links.saturating_sub(interfering);
        let factor = links as f64 / delivering as f64;
        let mean_delivery = mean_of_all.filter(|_| delivering > 0).map(|mean| (mean * factor).min(1.0));
        Self { delivering, interfering, mean_delivery }
    }

    /// The mean delivery as a phrase, such as `of mean delivery 0.765`.
    pub fn delivery_phrase(&self) -> Option<String> {
        self.mean_delivery.map(|mean| format!("of mean delivery {}", fixed(mean, 3)))
    }

    /// The interfering links as a phrase, such as `, and 12 more only to interfere`. It is empty if there are none.
    pub fn interference_phrase(&self) -> String {
        if self.interfering == 0 {
            String::new()
        } else {
            format!(", and {} more only to interfere", grouped(self.interfering))
        }
    }
}
