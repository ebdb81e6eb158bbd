//! Adds the packets that stations have received to the variables that count them.

use super::Machine;
use super::part::parts;
use super::sites::for_sites;
use super::storage::Width;
use super::variables::Holder;
use crate::bits::Word;
use crate::program::code::Var;

impl<W: Word> Machine<'_, W> {
    #[inline(always)]
    pub(super) fn count_packets(&mut self, tile: usize) {
        for_sites!(self.sites, tile, self.sites.kinds.counting, |site| {
            let counter = self.segments.sites[site].action.counter.expect("the site counts");
            let register = &self.variables.registers[counter][0];
            // A top digit that is worth at least the counter's cap is never cleared, so nothing carries out of it.
            let (digits, sticky) = match register.digits.split_last() {
                Some((&top, lower)) if (self.caps[counter] - 1) >> lower.len() <= 0 => (lower, Some(top)),
                _ => (&register.digits[..], None),
            };
            let (waiting, received, spare) = (self.sites.waiting[site], self.planes.received, self.planes.spare);
            let mut view = self.storage.view(tile);
            let mut overflows = W::NONE;
            for part in parts::<W>() {
                let mut carry = view.get(waiting, part) & view.get(received, part);
                for &digit in digits {
                    let old = view.get(digit, part);
                    view.set(digit, part, old ^ carry);
                    carry = carry & old;
                }
                if let Some(top) = sticky {
                    view.set(top, part, view.get(top, part) | carry);
                    continue;
                }
                if let Some(sign) = register.sign {
                    let old = view.get(sign, part);
                    view.set(sign, part, old & !carry);
                    carry = carry & !old;
                }
                view.set(spare, part, carry);
                overflows |= carry.either();
            }
            if overflows.any() {
                self.carry_into_new_digit(counter, tile);
            }
        });
    }

    #[cold]
    fn carry_into_new_digit(&mut self, counter: Var, tile: usize) {
        let digits = self.variables.registers[counter][0].digits.len();
        self.widen(Holder::Variable(counter), Width { digits: digits + 1, is_signed: false });
        let top = self.variables.registers[counter][0].digits[digits];
        let mut view = self.storage.view(tile);
        parts::<W>().for_each(|part| view.set(top, part, view.get(top, part) | view.get(self.planes.spare, part)));
    }
}
