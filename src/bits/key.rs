//! The seed of a random stream, from which further seeds are derived step by step.

/// The step by which SplitMix64 advances its counter for each output.
pub const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
/// The shift and the factor of each of SplitMix64's two rounds of mixing.
pub const MIX: [(u32, u64); 2] = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)];
pub const LAST_SHIFT: u32 = 31;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key(pub u64);

impl Key {
    /// Output number `index` of this key's stream, as a new key.
    #[inline(always)]
    pub fn child(self, index: u64) -> Self {
        let mut z = self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(GAMMA));
        for (shift, factor) in MIX {
            z = (z ^ (z >> shift)).wrapping_mul(factor);
        }
        Self(z ^ (z >> LAST_SHIFT))
    }
}
