//! What a trace shows of one round under a program.

use std::collections::BTreeMap;

use crate::engine::reference::program::{Deed, Heard, ProgramRound};

/// Something that happened at one station.
#[derive(Clone, Debug)]
pub struct Event {
    pub station: u32,
    pub happening: Happening,
}

#[derive(Clone, Debug)]
pub enum Happening {
    /// The station did something on this line of its program.
    Did {
        line: u32,
        deed: Deed,
    },
    Received {
        sender: u32,
        value: i64,
        strength: f64,
        has_message: bool,
    },
    /// The packets of these senders began to reach the station together, and it can receive none of them.
    Collision(Vec<u32>),
    /// The packet of one sender began to drown those of the others.
    Capture {
        sender: u32,
        others: Vec<u32>,
    },
    /// The packets of these senders were not intact.
    Loss(Vec<u32>),
    /// This sender's packet has ended, and the station did not hear it in all its rounds.
    Incomplete(u32),
}

impl Event {
    /// Whether the event happened at this station, or is about a packet that this station sent.
    pub fn concerns(&self, station: u32) -> bool {
        self.station == station
            || match &self.happening {
                Happening::Did { .. } => false,
                Happening::Received { sender, .. } | Happening::Incomplete(sender) => *sender == station,
                Happening::Collision(senders) | Happening::Loss(senders) => senders.contains(&station),
                Happening::Capture { sender, others } => *sender == station || others.contains(&station),
            }
    }
}

/// Turns the rounds of a trial into events. Long packets collide or get lost for many rounds on end, and only the first
/// of those rounds gets an event.
#[derive(Default)]
pub struct Narrator {
    /// The number of the last round, and what reached each listener in it.
    before: (u64, BTreeMap<u32, Heard>),
}

impl Narrator {
    pub fn events(&mut self, round: &ProgramRound) -> Vec<Event> {
        let now = round.heard.iter().map(|heard| (heard.listener, heard.clone())).collect();
        let (number_before, before) = std::mem::replace(&mut self.before, (round.number, now));
        let began = |sender: &u32| {
            round.deeds.iter().any(|(own, _, deed)| own == sender && matches!(deed, Deed::Transmit { .. }))
        };
        let did = |&(station, at, deed): &(u32, crate::program::syntax::Position, Deed)| Event {
            station,
            happening: Happening::Did { line: at.line, deed },
        };
        let mut events: Vec<Event> = round.deeds.iter().map(did).collect();
        for heard in round.heard {
            let earlier = before.get(&heard.listener).filter(|_| number_before + 1 == round.number);
            let goes_on = |now: &[u32], then: fn(&Heard) -> &[u32]| {
                earlier.is_some_and(|earlier| then(earlier) == now) && !now.iter().any(began)
            };
            let mut happenings = Vec::new();
            if heard.audible.len() > 1 && !goes_on(&heard.audible, |earlier| &earlier.audible) {
                happenings.push(contest(heard));
            }
            if !heard.lost.is_empty() && !goes_on(&heard.lost, |earlier| &earlier.lost) {
                happenings.push(Happening::Loss(heard.lost.clone()));
            }
            happenings.extend(heard.picked.and_then(|sender| ending(heard, sender)));
            events.extend(happenings.into_iter().map(|happening| Event { station: heard.listener, happening }));
        }
        events
    }
}

/// What became of several packets that reached one listener together.
fn contest(heard: &Heard) -> Happening {
    let Some(sender) = heard.picked else { return Happening::Collision(heard.audible.clone()) };
    Happening::Capture { sender, others: heard.audible.iter().copied().filter(|&other| other != sender).collect() }
}

/// What became of the packet that the channel picked, if it ended in this round and was not lost.
fn ending(heard: &Heard, sender: u32) -> Option<Happening> {
    let Some((packet, strength)) = &heard.received else {
        return heard.is_incomplete.then_some(Happening::Incomplete(sender));
    };
    Some(Happening::Received { sender, value: packet.value, strength: *strength, has_message: packet.has_message })
}
