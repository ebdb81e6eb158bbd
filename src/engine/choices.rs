//! Names every random choice. A key is the seed of a SplitMix64 stream, and is derived step by step from the
//! seed, the task, the block, the station and what is being drawn. No choice depends on the order of the work.

use crate::bits::Key;
use crate::channel::Channel;
use crate::protocol::{Law, Schedule, Turnout};

/// The version of the scheme of random streams. It changes whenever a seed would give other trials than before.
pub const STREAMS_VERSION: u32 = 1;

/// A number above that of every station. The children of a block's key from here on belong to no station.
const NO_STATION: u64 = 1 << 32;

impl Key {
    /// The key of one task under one seed. Different tasks share no randomness.
    pub fn of_task(seed: u64, fingerprint: u64) -> Self {
        Self(0).child(seed).child(fingerprint)
    }

    /// From a block's key: the stream that says whether the shared coin stops at this number in this round.
    #[inline(always)]
    pub fn shared_coin(self, round: u64, number: u64) -> Self {
        self.child(NO_STATION).child(round).child(number)
    }

    /// From a block's key: the seed of a trial's network, if each has its own.
    pub fn network_seed(self, trial: usize) -> u64 {
        self.child(NO_STATION + 1).child(trial as u64).0
    }

    /// From a block's key: the key of the block in which a trial that has its own network is played, as the only trial.
    pub fn own_block(self, trial: usize) -> Self {
        self.child(NO_STATION + 2).child(trial as u64)
    }

    /// From a block's key: the parent of the stations' streams for a draw of a program. `place` names the call in the
    /// source, with the calls that led to it, and `earlier` counts the station's draws at that place in this round.
    #[inline(always)]
    pub fn program_draw(self, place: Key, round: u64, earlier: u64) -> Self {
        self.child(NO_STATION + 3).child(place.0).child(round).child(earlier)
    }

    /// From a block's key: the stream that says whether a program's packet is spoilt on all its links.
    #[inline(always)]
    pub fn packet_spoiling(self, first_round: u64, sender: u32) -> Self {
        self.child(NO_STATION + 4).child(first_round).child(sender.into())
    }

    /// From a block's key: the stream that says whether one link leaves a program's packet intact. It is used where
    /// the channel [drops the lost](Channel::drops_the_lost).
    #[inline(always)]
    pub fn packet_delivery(self, first_round: u64, sender: u32, listener: u32) -> Self {
        self.child(NO_STATION + 5).child(first_round).child(u64::from(sender) << 32 | u64::from(listener))
    }

    /// From a block's key: the stream that says whether the packet that a listener has followed to its end is intact.
    /// It is used where a lost packet is noise, because no other packet's coin matters there.
    #[inline(always)]
    pub fn packet_picking(self, last_round: u64, listener: u32) -> Self {
        self.packet_pickings(last_round).child(listener.into())
    }

    /// From a block's key: the key whose children are the [`packet_picking`](Self::packet_picking) of each listener.
    #[inline(always)]
    pub fn packet_pickings(self, last_round: u64) -> Self {
        self.child(NO_STATION + 6).child(last_round)
    }

    /// From a station's key: the stream of one of its choices.
    #[inline(always)]
    pub fn stream(self, turn: Turn, choice: Choice) -> Self {
        let choice = match choice {
            Choice::Rounds => 0,
            Choice::Index => 1,
            Choice::GoOn(step) => 2 + u64::from(step),
            Choice::Picked => 0xfffb,
            Choice::Relay => 0xfffc,
            Choice::Dead => 0xfffd,
            Choice::Spoilt => 0xfffe,
            Choice::Intact => 0xffff,
        };
        self.child((turn.0 << 16) + choice)
    }

    /// From a station's key: the stream that says whether it is dead.
    #[inline(always)]
    pub fn death(self) -> Self {
        self.stream(Turn(0), Choice::Dead)
    }

    /// From a station's key: the stream that decides whether the station relays.
    #[inline(always)]
    pub fn relaying(self) -> Self {
        self.stream(Turn(0), Choice::Relay)
    }

    /// From a sender's key: the stream that says whether a transmission is spoilt on all its links.
    #[inline(always)]
    pub fn spoiling(self, transmission: Transmission) -> Self {
        self.stream(transmission.turn, Choice::Spoilt).child(transmission.round.into())
    }

    /// From a listener's key: the stream that says whether the transmission picked in this round is intact. It replaces
    /// [`delivery`](Self::delivery) where the listener [tosses for itself](tosses_for_itself).
    #[inline(always)]
    pub fn picking(self, round: u64) -> Self {
        self.pickings().child(round)
    }

    /// From a listener's key: the key whose children are the [`picking`](Self::picking) of each round.
    #[inline(always)]
    pub fn pickings(self) -> Self {
        self.stream(Turn(0), Choice::Picked)
    }

    /// From a sender's key: the stream that says whether the link to `listener` leaves a transmission intact.
    #[inline(always)]
    pub fn delivery(self, transmission: Transmission, listener: u32) -> Self {
        self.deliveries(transmission.turn).child(delivery_child(transmission.round, listener))
    }

    /// From a sender's key: the key whose children are the [`delivery`](Self::delivery) of each round and listener.
    #[inline(always)]
    pub fn deliveries(self, turn: Turn) -> Self {
        self.stream(turn, Choice::Intact)
    }
}

/// The child of a sender's [`deliveries`](Key::deliveries) that belongs to a round of the window and a listener.
#[inline(always)]
pub fn delivery_child(round: u32, listener: u32) -> u64 {
    u64::from(round) << 32 | u64::from(listener)
}

/// Whether a listener has one coin for each round of a window, and not one for each link and transmission.
///
/// Where a lost transmission is noise, only the one that the rule picks needs a coin, so both ways give the same
/// distribution. A coin per round is cheaper where many neighbours transmit several times in a window.
#[inline(always)]
pub fn tosses_for_itself(channel: &Channel, law: Law, neighbours: usize) -> bool {
    !channel.drops_the_lost() && !matches!(law, Law::Bins(_)) && neighbours > 4
}

/// The coins that each attempt at a program's uniform number has to itself. With that, a trial finds its coins in the same
/// place whatever count it draws below, and trials with different counts can share one word.
pub const COINS_PER_ATTEMPT: u32 = 32;

/// The digits of a geometric number. A further digit of 1 is an overflow.
pub const GEOMETRIC_DIGITS: usize = 62;

/// For the failures before the first success, the chance of each binary digit to be 1, as far as that is above 0. Digit
/// `b` has the child `b` of the draw's key.
///
/// With q = 1 - `success`, the number x has a chance in proportion to q^x, which is the product of q^(2^b) over its ones.
/// So the digits are independent, and digit b is 1 with odds of q^(2^b). The last chance is that of any higher digit.
pub fn geometric_digits(success: f64) -> impl Iterator<Item = f64> {
    let log_of_failure = libm::log1p(-success);
    let chances = (0..=GEOMETRIC_DIGITS).map(move |digit| {
        let odds = libm::exp(log_of_failure * (1u64 << digit) as f64);
        if digit < GEOMETRIC_DIGITS { odds / (1.0 + odds) } else { odds }
    });
    chances.take_while(|&chance| chance > 0.0)
}

/// What a stream decides.
#[derive(Clone, Copy)]
pub enum Choice {
    /// The bin, or the coins of the later rounds. Under `aloha` each round has a child of this stream.
    Rounds,
    /// The index of the phase that the station uses in an epoch, or whether it takes part by chance.
    Index,
    /// Whether the station passes this window of a ladder.
    GoOn(u32),
    Picked,
    Relay,
    Dead,
    Spoilt,
    Intact,
}

/// Tells one transmission of a station from its others.
#[derive(Clone, Copy)]
pub struct Transmission {
    pub turn: Turn,
    /// The round within the window. It is 0 under `bins`, which has one transmission per turn.
    pub round: u32,
}

impl Transmission {
    /// Identifies a transmission by the number of the station's `earlier` ones, as schedules that are not uniform do.
    #[inline(always)]
    pub fn after(earlier: u64) -> Self {
        Self { turn: Turn(earlier), round: 0 }
    }
}

/// One occasion on which a station may use a window.
///
/// A window that can be used in every phase is numbered by the phase modulo `repeats`. Any other is used at most once an
/// epoch, and is numbered by the epoch modulo the most epochs that a schedule can touch. A schedule thus meets no
/// number twice, wherever it starts, so its choices are independent. In return, the cost of the first kind of window
/// does not depend on when the station was informed, and all choices repeat after a [`period`].
#[derive(Clone, Copy)]
pub struct Turn(u64);

impl Turn {
    /// Turn `number` of one window, in a schedule whose phases have `windows` windows. The number must be below
    /// [`turns`].
    #[inline(always)]
    pub fn new(windows: usize, window: usize, number: u64) -> Self {
        Self(number * windows as u64 + window as u64)
    }

    #[inline(always)]
    pub fn in_phase(schedule: &Schedule, window: usize, phase: u64) -> Self {
        let turnout = schedule.windows[window].turnout;
        let number = if turnout.is_per_phase() { phase } else { phase / u64::from(schedule.epoch) };
        Self::new(schedule.windows.len(), window, number % turns(schedule, turnout))
    }
}

/// How many different turns a window has.
#[inline(always)]
pub fn turns(schedule: &Schedule, turnout: Turnout) -> u64 {
    let Schedule { repeats, epoch, .. } = *schedule;
    u64::from(if turnout.is_per_phase() { repeats } else { (repeats - 1).div_ceil(epoch) + 1 })
}

/// A number of phases after which every window has the same turn and index again. It is at least `repeats`.
pub fn period(schedule: &Schedule) -> u64 {
    let periods = schedule.windows.iter().map(|window| {
        turns(schedule, window.turnout) * if window.turnout.is_per_phase() { 1 } else { schedule.epoch.into() }
    });
    periods.fold(1, |common, period| if common % period == 0 { common } else { common * period })
}
