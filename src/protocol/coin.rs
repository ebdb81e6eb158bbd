//! The coin that all stations share. It is tossed anew in each round, and may have more than two sides.

use serde::{Deserialize, Serialize};

use crate::error::{Result, refuse};

/// A sum of chances that is this near to 1 is taken for 1.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SharedCoin {
    /// The chance of each number that the coin can show, from 0.
    pub chances: Vec<f64>,
    /// For each number from 1, its chance given that the coin shows none of those between 1 and it.
    pub stops: Vec<f64>,
}

impl SharedCoin {
    /// Makes a coin from the chances that it shows 1, 2 and so on. It shows 0 otherwise.
    pub fn new(above_zero: Vec<f64>) -> Result<Self> {
        let sum: f64 = above_zero.iter().sum();
        if sum > 1.0 + ROUNDING {
            refuse!("the chances of the coin add up to {sum}, which is more than 1");
        }
        let rest = if sum > 1.0 - ROUNDING { 0.0 } else { 1.0 - sum };
        let mut stops = vec![0.0; above_zero.len()];
        let mut left = rest;
        for (stop, &chance) in stops.iter_mut().zip(&above_zero).rev().filter(|&(_, &chance)| chance > 0.0) {
            left += chance;
            *stop = chance / left;
        }
        Ok(Self { chances: [vec![rest], above_zero].concat(), stops })
    }

    /// The number that the coin shows in one trial. `happens` draws an event of the given chance, from a stream for the
    /// given number.
    pub fn shown(&self, mut happens: impl FnMut(u64, f64) -> bool) -> usize {
        (1..).zip(&self.stops).find(|&(number, &stop)| happens(number, stop)).map_or(0, |(number, _)| number as usize)
    }
}
