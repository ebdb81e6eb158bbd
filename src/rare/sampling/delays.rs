//! The delays that [steering](super::steering) may bring about in one window.

#[derive(Clone, Copy)]
pub struct Delays<'a> {
    /// For each listener, whether a delay there is likely to matter.
    pub is_close: &'a [bool],
    /// About the number of delays to bring about in a window: first at the listeners that are not close, then at the
    /// close ones.
    pub expected: [f64; 2],
    /// Whether to steer. If false, the phase is played as the protocol says, and only the odds are worked out.
    pub steers: bool,
}

/// The delays that steering may bring about in the window that is being played.
#[derive(Default)]
pub struct Steering {
    pub holds: Vec<Hold>,
    pub joins: Vec<Join>,
    /// The rounds that the sender being drawn may join, with their chances.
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

/// How far a sender has got in the window that is being played.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    NotDue,
    Due,
    Drawn,
    /// The sender has drawn, and its draw is one that steering could have chosen.
    Joined,
}
