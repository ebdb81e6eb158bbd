//! Stands in for `rendering.rs` in a build without the feature `figures`. Such a build has no font.

use crate::error::{Result, refuse};

/// A little above the mean width of a letter, so that the texts of an SVG seldom overlap.
pub fn advance(c: char) -> Option<f64> {
    c.is_ascii().then_some(0.62)
}

/// The program that shows an SVG brings its own fonts.
pub fn lacks_glyph(_: char) -> bool {
    false
}

pub fn pdf(_svg: &str) -> Result<Vec<u8>> {
    refuse!("this build has no feature \"figures\", and so makes no PDF; write an SVG, or build with that feature")
}

pub fn png(_svg: &str) -> Result<Vec<u8>> {
    refuse!("this build has no feature \"figures\", and so makes no PNG; write an SVG, or build with that feature")
}
