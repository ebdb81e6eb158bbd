//! What a trace shows of one round under a schedule.

use std::collections::BTreeSet;

use crate::engine::reference::{Reception, Round};

/// A round in which somebody transmitted, or had planned to.
#[derive(Debug, Default)]
pub struct BusyRound {
    pub number: u64,
    pub senders: Vec<u32>,
    /// The stations that dropped a transmission because they had heard enough copies.
    pub suppressed: Vec<u32>,
    /// Each station that counted a copy, with the sender of that copy.
    pub copies: Vec<(u32, u32)>,
    /// Each station that was informed, with the sender that informed it.
    pub informed: Vec<(u32, u32)>,
    /// Each uninformed station at which transmissions collided, with their senders.
    pub collisions: Vec<(u32, Vec<u32>)>,
    /// Each uninformed station at which transmissions were lost, with their senders.
    pub losses: Vec<(u32, Vec<u32>)>,
    /// Each uninformed station at which one sender was stronger than the others, with the senders, strongest first.
    pub captures: Vec<(u32, Vec<u32>)>,
}

impl BusyRound {
    pub(super) fn new(round: &Round, has_capture: bool) -> Self {
        let mut busy = Self { number: round.number, senders: round.senders.to_vec(), ..Self::default() };
        busy.suppressed = round.suppressed.to_vec();
        for (&station, reception) in round.reached {
            let Reception { audible, picked, lost, is_copy } = reception;
            if *is_copy {
                busy.copies.extend(reception.heard().map(|sender| (station, sender)));
                continue;
            }
            busy.informed.extend(reception.heard().map(|sender| (station, sender)));
            busy.losses.extend((!lost.is_empty()).then(|| (station, lost.clone())));
            match *picked {
                None if audible.len() > 1 => busy.collisions.push((station, audible.clone())),
                Some(strongest) if has_capture && audible.len() > 1 => {
                    let weaker = audible.iter().copied().filter(|&sender| sender != strongest);
                    busy.captures.push((station, [strongest].into_iter().chain(weaker).collect()));
                }
                _ => {}
            }
        }
        busy
    }

    pub(super) fn others(&self) -> impl Iterator<Item = &(u32, Vec<u32>)> {
        self.collisions.iter().chain(&self.losses).chain(&self.captures)
    }

    /// Keeps only what one station sent and heard.
    pub(super) fn narrow_to(&mut self, station: u32) {
        self.suppressed.retain(|&other| other == station);
        for heard in [&mut self.informed, &mut self.copies] {
            heard.retain(|&(listener, sender)| listener == station || sender == station);
        }
        for events in [&mut self.collisions, &mut self.losses, &mut self.captures] {
            events.retain(|(listener, senders)| *listener == station || senders.contains(&station));
        }
        let mut involved = BTreeSet::from([station]);
        involved.extend(self.informed.iter().chain(&self.copies).map(|&(_, sender)| sender));
        involved.extend(self.others().flat_map(|(_, senders)| senders));
        self.senders.retain(|sender| involved.contains(sender));
    }
}
