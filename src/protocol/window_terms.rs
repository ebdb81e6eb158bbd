//! From the formulas of a listed window to the windows of one phase.

use super::builder::{LawTerms, When, WindowBuilder};
use super::coin::SharedCoin;
use super::scope::{COIN, ROUND, Scope, Term, Uses, WINDOW, WITHIN_A_TASK, WITHIN_A_WINDOW};
use super::window::{Ladder, Law, Turnout, Window};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::arithmetic::snap;
use crate::text::formula::Formula;

pub struct WindowTerms {
    law: LawTerms,
    when: When,
    count: Term,
    rounds: Term,
    probability: Option<Term>,
    /// The chance of taking part, or the index of the phase in which to take part, if the window has either.
    turnout: Option<Term>,
    ladder: Vec<Term>,
    slots: Vec<Term>,
}

impl WindowBuilder {
    fn probability(&self) -> Option<&Formula> {
        if let LawTerms::Aloha(formula) = &self.law { Some(formula) } else { None }
    }

    pub(super) fn listed_slots(&self) -> &[Formula] {
        if let LawTerms::Slots(slots) = &self.law { slots } else { &[] }
    }

    fn turnout(&self) -> Option<&Formula> {
        if let When::Chance(formula) | When::AtIndex(formula) = &self.when { Some(formula) } else { None }
    }

    pub(super) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let optional = self.turnout().into_iter().chain(self.probability()).chain(self.ladder.iter().flatten());
        [&self.count, &self.rounds].into_iter().chain(optional).chain(self.listed_slots())
    }
}

impl WindowTerms {
    pub fn new(window: &WindowBuilder, scope: &mut Scope) -> Result<Self> {
        if let (Some([windows, _]), false) = (&window.ladder, matches!(window.law, LawTerms::Bins)) {
            return Err(windows.blame(Error::input("only bins windows can be chosen among")));
        }
        if matches!(window.law, LawTerms::Silent) && !matches!(window.when, When::Always) {
            return Err(window.rounds.blame(Error::input("nobody takes part in a silent window, so it has no when")));
        }
        limits::at_most(limits::SLOTS, window.listed_slots().len() as f64, "slots")?;
        Ok(Self {
            slots: window
                .listed_slots()
                .iter()
                .map(|formula| scope.term(formula, WITHIN_A_WINDOW))
                .collect::<Result<_>>()?,
            law: window.law.clone(),
            when: window.when.clone(),
            count: scope.term(&window.count, WITHIN_A_TASK)?,
            rounds: scope.term(&window.rounds, WITHIN_A_WINDOW)?,
            probability: window.probability().map(|formula| scope.term(formula, &[])).transpose()?,
            turnout: window.turnout().map(|formula| scope.term(formula, WITHIN_A_WINDOW)).transpose()?,
            ladder: window
                .ladder
                .iter()
                .flatten()
                .map(|formula| scope.term(formula, WITHIN_A_WINDOW))
                .collect::<Result<_>>()?,
        })
    }

    pub fn uses(&self) -> Uses {
        let others = self.probability.iter().chain(&self.turnout).chain(&self.ladder).chain(&self.slots);
        others.fold(self.rounds.uses, |uses, term| uses.with(term.uses))
    }

    pub fn add_to(
        &self,
        windows: &mut Vec<Window>,
        scope: &mut Scope,
        epoch: u32,
        coin: Option<&SharedCoin>,
    ) -> Result<()> {
        let count = scope.count(&self.count, 0, limits::COUNTED_WINDOWS, "windows")?;
        limits::at_most(limits::COUNTED_WINDOWS, windows.len() as f64 + f64::from(count), "windows")?;
        for number in 0..count {
            scope.set(WINDOW, number.into());
            windows.push(self.window(scope, epoch, coin)?);
            let chances = windows.iter().map(|window| window.chances.len() as f64).sum();
            limits::at_most(limits::CASES, chances, "rounds of aloha in a phase")?;
        }
        Ok(())
    }

    fn window(&self, scope: &mut Scope, epoch: u32, coin: Option<&SharedCoin>) -> Result<Window> {
        let rounds = |least: u32| scope.count(&self.rounds, least, limits::K, "rounds in a window");
        let turnout = self.turnout(scope, epoch)?;
        let Some(probability) = &self.probability else {
            return Ok(match self.law {
                LawTerms::Silent => Window::silent(rounds(0)?),
                LawTerms::Decay => Window::new(Law::Decay, rounds(1)?, turnout),
                LawTerms::Green => Window::new(Law::Green, rounds(1)?, turnout),
                LawTerms::Slots(_) => Window::of_slots(rounds(1)?, self.slots(scope, rounds(1)?)?, turnout),
                LawTerms::Bins | LawTerms::Aloha(_) => Window::new(Law::Bins(self.ladder(scope)?), rounds(1)?, turnout),
            });
        };
        let k = scope.count(&self.rounds, 1, limits::ALOHA_ROUNDS, "rounds in an aloha window")?;
        let sides = coin.filter(|_| probability.uses.has(COIN)).map_or(1, |coin| coin.chances.len() as u64);
        let chance = |case: u64| {
            scope.set(ROUND, case / sides);
            scope.set(COIN, case % sides);
            scope.probability(probability)
        };
        let chances = (0..u64::from(k) * sides).map(chance).collect::<Result<_>>()?;
        Ok(Window { turnout, ..Window::aloha(k, chances) })
    }

    fn turnout(&self, scope: &Scope, epoch: u32) -> Result<Turnout> {
        Ok(match (&self.when, &self.turnout) {
            (When::Chance(_), Some(chance)) => match scope.probability(chance)? {
                1.0 => Turnout::Always,
                chance => Turnout::Chance(chance),
            },
            (When::AtIndex(_), Some(index)) => {
                scope.value(index, &format!("below the epoch's {epoch} phases"), |index| snap(index) < epoch.into())?;
                Turnout::AtIndex(scope.count(index, 0, (epoch - 1).into(), "as an index")?)
            }
            (When::FirstPhase, _) => Turnout::FirstPhase,
            (When::FirstPhaseInsideEpoch, _) => Turnout::FirstPhaseInsideEpoch,
            (When::OnceAnEpoch, _) => Turnout::OnceAnEpoch,
            _ => Turnout::Always,
        })
    }

    fn slots(&self, scope: &Scope, frame: u32) -> Result<Vec<u32>> {
        let slot = |term: &Term| {
            scope.value(term, &format!("below the window's {frame} rounds"), |slot| snap(slot) < frame.into())?;
            scope.count(term, 0, (frame - 1).into(), "as a slot")
        };
        self.slots.iter().filter(|term| scope.raw(term) != f64::INFINITY).map(slot).collect()
    }

    fn ladder(&self, scope: &Scope) -> Result<Ladder> {
        let [windows, go_on] = &self.ladder[..] else { return Ok(Ladder::ONE_WINDOW) };
        Ok(match scope.count(windows, 1, limits::WINDOWS, "windows in a phase")? {
            1 => Ladder::ONE_WINDOW,
            windows => {
                let go_on = scope.value(go_on, "at least 0 and below 1", |chance| (0.0..1.0).contains(&chance))?;
                Ladder { one_of: windows, go_on }
            }
        })
    }
}
