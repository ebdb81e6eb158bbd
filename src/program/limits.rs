//! The limits on a program, which keep the compiler's time, stack and memory small.

/// The most bytes in a file.
pub const SOURCE: u64 = 100_000;
/// The most levels of statements, expressions and calls of helpers within each other.
pub const NESTING: u32 = 120;
/// The most operations, once every call of a helper has been replaced by the helper's body.
pub const OPERATIONS: usize = 50_000;
/// The most variables and intermediate results, counted in the same way as the operations.
pub const VARIABLES: usize = 8000;
/// The most numbers in a tuple, with those of the tuples inside it.
pub const TUPLE: usize = 1024;
/// The latest round that `horizon` may name.
pub const HORIZON: u64 = 1_000_000_000_000;
