//! Sorts the links of a listener into levels of delivery, so that a few coins settle nearly all of its packets.

/// The coins that are tossed for all trials of a listener whose links differ in their delivery.
pub const SHARED_COINS: u32 = 5;
pub const LEVELS: usize = 1 << SHARED_COINS;

/// Some links in a row whose deliveries lie between the same two levels.
#[derive(Clone, Copy)]
pub struct Run {
    /// The position after its last link, among the listener's links.
    pub end: u32,
    /// A packet is intact if the shared coins spell less than `level`, and lost if they spell `next_level` or more.
    pub level: u8,
    pub next_level: u8,
}

pub fn runs(deliveries: impl Iterator<Item = f64>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (end, delivery) in (1..).zip(deliveries) {
        let scaled = delivery * LEVELS as f64;
        let run = Run { end, level: scaled.floor() as u8, next_level: scaled.ceil() as u8 };
        runs.pop_if(|last| (last.level, last.next_level) == (run.level, run.next_level));
        runs.push(run);
    }
    runs
}
