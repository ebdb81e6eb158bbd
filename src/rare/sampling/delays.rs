//! The delays that [steering](super::steering) may bring about in one window.

#[derive(Clone, Copy)]
pub struct Delays<'a> {
    /// For each listener, whether a delay there is likely to matter.
    pub is_close: &'a [bool],
    /// About the number of delays in a window, at the other listeners and at those.
    pub expected: [f64; 2],
    /// If not, the phase is played as it is, and only the odds are worked out.
    pub steers: bool,
}

/// What may happen in the window that is being played.
#[derive(Default)]
pub struct Steering {
    pub holds: Vec<Hold>,
    pub joins: Vec<Join>,
    /// The rounds that the sender in hand may join, with their chances.
    pub offers: Vec<(u64, f64)>,
    pub before: Vec<Progress>,
}

pub struct Hold {
    pub listener: usize,
    pub silence: f64,
    pub chance: f64,
}

/// The chance that a sender tries to delay a listener.
pub struct Join {
    pub sender: u32,
    pub listener: usize,
    pub chance: f64,
}

/// A sender in the window that is being played.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    NotDue,
    Due,
    Drawn,
    /// It has drawn what it might have been steered to.
    Joined,
}
