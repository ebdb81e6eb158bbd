//! Runs one gate on the planes of a tile.

use super::circuit::Logic;
use super::part::{Part, parts};
use super::storage::{Plane, Tile};
use crate::bits::Word;

impl<W: Word> Tile<'_, W> {
    /// Writes a gate's result to the plane `to`, which may be one of its inputs.
    #[inline(always)]
    pub fn run_gate(&mut self, logic: Logic, from: [Plane; 3], to: Plane) {
        self.combine(logic, from, None, to);
    }

    /// Writes to `to` the trials that a gate gives, together with those of `earlier`. Returns the trials in which any
    /// station is then in `to`.
    #[inline(always)]
    pub fn add_gate(&mut self, logic: Logic, from: [Plane; 3], earlier: Plane, to: Plane) -> W {
        self.combine(logic, from, Some(earlier), to)
    }

    #[inline(always)]
    fn combine(&mut self, logic: Logic, [a, b, c]: [Plane; 3], earlier: Option<Plane>, to: Plane) -> W {
        let mut either = W::NONE;
        macro_rules! set {
            (|$($input:ident),+| $result:expr) => {
                for part in parts::<W>() {
                    $(let $input = self.get($input, part);)+
                    let earlier = if let Some(earlier) = earlier { self.get(earlier, part) } else { Part::NONE };
                    let result = earlier | $result;
                    either |= result.either();
                    self.set(to, part, result);
                }
            };
        }
        match logic {
            Logic::Copy => set!(|a| a),
            Logic::Not => set!(|a| !a),
            Logic::And => set!(|a, b| a & b),
            Logic::AndNot => set!(|a, b| a & !b),
            Logic::Or => set!(|a, b| a | b),
            Logic::Xor => set!(|a, b| a ^ b),
            Logic::Select => set!(|a, b, c| a.select(b, c)),
            Logic::SelectNot => set!(|a, b, c| a.select(!b, c)),
            Logic::SelectElseNot => set!(|a, b, c| a.select(b, !c)),
            Logic::Majority => set!(|a, b, c| (b ^ c).select(a, b)),
            Logic::MajorityNot => set!(|a, b, c| (b ^ c).select(!a, b)),
            Logic::And3 => set!(|a, b, c| a & b & c),
            Logic::AndAndNot => set!(|a, b, c| a & b & !c),
            Logic::AndNotNot => set!(|a, b, c| a & !(b | c)),
            Logic::Or3 => set!(|a, b, c| a | b | c),
            Logic::AndOr => set!(|a, b, c| a & (b | c)),
            Logic::Xor3 => set!(|a, b, c| a ^ b ^ c),
        }
        either
    }
}
