//! Sets of small numbers for the innermost loops, where `bitvec` would cost a call or a branch for each step.

#[derive(Clone)]
pub struct BitSet(Vec<u64>);

impl BitSet {
    /// An empty set for the numbers below `end`.
    pub fn new(end: usize) -> Self {
        Self(vec![0; end.div_ceil(64)])
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn contains(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, number: usize) {
        self.insert_if(true, number);
    }

    #[inline(always)]
    pub fn insert_if(&mut self, condition: bool, number: usize) {
        self.0[number / 64] |= u64::from(condition) << (number % 64);
    }

    #[inline(always)]
    pub fn remove_if(&mut self, condition: bool, number: usize) {
        self.0[number / 64] &= !(u64::from(condition) << (number % 64));
    }

    #[inline(always)]
    pub fn pop_first(&mut self) -> Option<usize> {
        let index = self.0.iter().position(|&word| word != 0)?;
        let bit = self.0[index].trailing_zeros() as usize;
        self.0[index] &= self.0[index] - 1;
        Some(64 * index + bit)
    }

    /// The members from `64 * index` to the 63 numbers after it, as bits.
    #[inline(always)]
    pub fn word(&self, index: usize) -> u64 {
        self.0[index]
    }

    #[inline(always)]
    pub fn word_mut(&mut self, index: usize) -> &mut u64 {
        &mut self.0[index]
    }

    /// Replaces the eight members from `8 * index` on.
    #[inline(always)]
    pub fn set_byte(&mut self, index: usize, byte: u8) {
        let (word, shift) = (&mut self.0[index / 8], 8 * (index % 8));
        *word = *word & !(0xff << shift) | u64::from(byte) << shift;
    }
}
