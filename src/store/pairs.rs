//! The `(value, count)` pairs of a row, packed into a few bytes each. A sweep keeps all its rows in memory.

use serde::{Deserialize, Serialize};

/// A histogram's pairs in LEB128: for each value, its difference from the previous value, and then its count. The
/// differences wrap around, so even pairs that are out of order are read back unchanged.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<(u64, u64)>", into = "Vec<(u64, u64)>")]
pub struct Pairs(Box<[u8]>);

impl Pairs {
    pub fn new(pairs: &[(u64, u64)]) -> Self {
        let mut bytes = Vec::new();
        let mut before = 0;
        for &(value, count) in pairs {
            for number in [value.wrapping_sub(before), count] {
                leb128::write::unsigned(&mut bytes, number).expect("a vector takes any bytes");
            }
            before = value;
        }
        Self(bytes.as_slice().into())
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, u64)> {
        let mut bytes = &self.0[..];
        let mut value = 0u64;
        std::iter::from_fn(move || {
            value = value.wrapping_add(leb128::read::unsigned(&mut bytes).ok()?);
            Some((value, leb128::read::unsigned(&mut bytes).ok()?))
        })
    }
}

impl From<Vec<(u64, u64)>> for Pairs {
    fn from(pairs: Vec<(u64, u64)>) -> Self {
        Self::new(&pairs)
    }
}

impl From<Pairs> for Vec<(u64, u64)> {
    fn from(pairs: Pairs) -> Self {
        pairs.iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_pairs_come_out_as_they_went_in() {
        for text in ["[]", "[[0,0]]", "[[5,1],[133,128],[18446744073709551615,18446744073709551615],[2,7],[2,7]]"] {
            assert_eq!(serde_json::to_string(&serde_json::from_str::<Pairs>(text).unwrap()).unwrap(), text);
        }
    }
}
