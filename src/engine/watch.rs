//! Asks the window engine in which phase some stations start their schedules, each in one trial of a block.

use crate::bits::Lanes;

/// Ends a list of questions.
const END: u32 = u32::MAX;

struct Question {
    station: u32,
    trial: u16,
    /// The next question about the same station.
    next: u32,
    first_phase: Option<u64>,
}

/// The questions for one block, and their answers once the block has been played.
pub struct Watch {
    /// For each station, the latest question about it.
    latest: Vec<u32>,
    questions: Vec<Question>,
}

impl Watch {
    pub const NOTHING: Self = Self { latest: Vec::new(), questions: Vec::new() };

    pub fn new(stations: usize) -> Self {
        Self { latest: vec![END; stations], questions: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.questions.drain(..).for_each(|question| self.latest[question.station as usize] = END);
    }

    /// The number of questions. They are numbered from 0 in the order in which they were asked.
    pub fn len(&self) -> usize {
        self.questions.len()
    }

    pub fn is_empty(&self) -> bool {
        self.questions.is_empty()
    }

    pub fn ask(&mut self, station: u32, trial: usize) {
        let next = std::mem::replace(&mut self.latest[station as usize], self.questions.len() as u32);
        self.questions.push(Question { station, trial: trial as u16, next, first_phase: None });
    }

    /// The station of a question, and the first phase of its schedule unless it was never informed.
    pub fn answer(&self, number: usize) -> (u32, Option<u64>) {
        (self.questions[number].station, self.questions[number].first_phase)
    }

    /// Notes that a station starts its schedule in these `trials`. `phase_of` gives the current phase of a trial.
    pub(super) fn note_start(&mut self, station: u32, trials: &Lanes, phase_of: impl Fn(usize) -> u64) {
        let mut number = self.latest[station as usize];
        while let Some(question) = self.questions.get_mut(number as usize) {
            let trial = usize::from(question.trial);
            if trials[trial / 64] >> (trial % 64) & 1 == 1 {
                question.first_phase = Some(phase_of(trial));
            }
            number = question.next;
        }
    }
}
