//! The two qualities that a link can have, and which of them a user has asked for.

/// A link's delivery and its strength. A value that a row lacks is NaN.
pub type Values = [f64; 2];
pub const NO_VALUES: Values = [f64::NAN; 2];
pub const DELIVERY: usize = 0;
pub const STRENGTH: usize = 1;
pub const QUALITIES: [&str; 2] = ["delivery", "strength"];

/// How the user has asked for the links to be read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wanted {
    pub directed: Option<bool>,
    /// The column, attribute or formula of the delivery, and of the strength.
    pub names: [Option<String>; 2],
    /// Whether a delivery of 0 is a link that only interferes, and not a link that was looked for in vain.
    pub keeps_zeros: bool,
    /// The columns of a workbook that show percentages and hold shares, so that a `%` in a name must not divide them.
    pub columns_of_shares: Vec<usize>,
}

impl Wanted {
    pub fn has_values(&self) -> bool {
        self.names.iter().any(Option::is_some)
    }

    /// The name of a quality's column, without the `%` that may follow it.
    pub fn name(&self, side: usize) -> Option<&str> {
        self.names[side].as_deref().map(|name| name.trim().trim_end_matches('%'))
    }
}
