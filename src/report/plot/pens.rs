//! The colour, the dashes and the marks of each curve.

use std::f64::consts::TAU;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::canvas::Canvas;
use super::chart::{Curve, Mark};

/// Okabe and Ito's colours and then Tol's, which stay apart for the colour-blind, each with the protocol that keeps
/// it in every plot. Shapes and dashes differ too, for print.
const COLOURS: [(&str, &str); 12] = [
    ("gd", "#0072B2"),
    ("bb", "#D55E00"),
    ("green", "#009E73"),
    ("decay", "#CC79A7"),
    ("flood", "#E69F00"),
    ("trickle", "#56B4E9"),
    ("planned", "#000000"),
    ("shared", "#882255"),
    ("stages", "#999933"),
    ("ladder", "#332288"),
    ("once", "#8C510A"),
    ("shots", "#888888"),
];
const DASHES: [&[f64]; 5] = [&[], &[7.0, 3.0], &[2.0, 2.5], &[8.0, 3.0, 2.0, 3.0], &[14.0, 4.0]];
/// The corners, the turn of the first, and their distances from the middle, which alternate.
/// The triangle that points down is kept for upper bounds.
const SHAPES: [(u32, f64, [f64; 2]); 10] = [
    (20, 0.0, [3.6; 2]),
    (4, 0.125, [4.4; 2]),
    (4, 0.0, [4.7; 2]),
    (3, 0.0, [5.0; 2]),
    (10, 0.0, [5.6, 2.4]),
    (3, 0.75, [5.0; 2]),
    (3, 0.25, [5.0; 2]),
    (8, 0.0, [5.6, 2.0]),
    (5, 0.0, [4.3; 2]),
    (8, 0.125, [5.6, 2.0]),
];
pub const MOST_CURVES: usize = 28;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pen {
    pub colour: String,
    dashes: Vec<f64>,
    shape: usize,
}

impl Pen {
    fn new(colour: usize, dashes: usize, shape: usize) -> Self {
        let colour = COLOURS[colour % COLOURS.len()].1.to_owned();
        Self { colour, dashes: DASHES[dashes % DASHES.len()].to_vec(), shape: shape % SHAPES.len() }
    }

    pub fn grey() -> Self {
        Self { colour: super::canvas::GREY.to_owned(), dashes: vec![5.0, 4.0], shape: 0 }
    }

    pub fn line(&self, canvas: &mut Canvas, points: impl IntoIterator<Item = (f64, f64)>, width: f64) {
        let dashes: Vec<String> = self.dashes.iter().map(f64::to_string).collect();
        let dashes =
            if dashes.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{}\"", dashes.join(" ")) };
        let colour = &self.colour;
        canvas.polyline(
            points,
            &format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes} stroke-linejoin=\"round\""),
        );
    }

    pub fn mark(&self, canvas: &mut Canvas, (x, y): (f64, f64), mark: Mark, scale: f64) {
        let colour = &self.colour;
        if mark == Mark::Cross {
            return [-4.0, 4.0]
                .into_iter()
                .for_each(|rise| canvas.line((x - 4.0, y - rise), (x + 4.0, y + rise), colour, 1.6));
        }
        let (corners, turn, radii) =
            if mark == Mark::UpperBound { (3, 0.5, [5.5; 2]) } else { SHAPES[self.shape % SHAPES.len()] };
        let corner = |index: u32| {
            let (sin, cos) = (TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
            let radius = scale * radii[index as usize % 2];
            (x + radius * sin, y - radius * cos)
        };
        let fill = if mark == Mark::Solid { colour } else { "#fff" };
        canvas.polyline(
            (0..corners + 2).map(corner),
            &format!("fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.2\""),
        );
        if mark == Mark::Dotted {
            canvas.line((x - 1.3, y), (x + 1.3, y), colour, 2.6);
        }
    }
}

/// Where protocols are compared, each has its colour, and its curves differ in their dashes and marks. The curves of
/// a single protocol begin with its colour.
pub fn assign(curves: &mut [Curve]) {
    let protocols: IndexSet<String> = curves.iter().filter_map(|curve| curve.protocol.clone()).collect();
    let count = |name: &String| curves.iter().filter(|curve| curve.protocol.as_ref() == Some(name)).count();
    let most = protocols.iter().map(count).max().unwrap_or(0);
    let others = curves.iter().filter(|curve| curve.protocol.is_none()).count();
    let colours = colours_of(&protocols);
    if protocols.len() < 2 || most > SHAPES.len() || protocols.len() + others > COLOURS.len() {
        let first = colours.first().copied().unwrap_or(0);
        for (index, curve) in curves.iter_mut().enumerate() {
            curve.pen = Pen::new(first + index, index / 7, first + index);
        }
        return;
    }
    let mut used = vec![0; protocols.len()];
    let mut free = (0..COLOURS.len()).filter(|colour| !colours.contains(colour));
    for curve in curves {
        let Some(own) = protocols.iter().position(|name| curve.protocol.as_ref() == Some(name)) else {
            let colour = free.next().unwrap_or(0);
            curve.pen = Pen::new(colour, 0, colour);
            continue;
        };
        curve.pen = Pen::new(colours[own], used[own], if most > 1 { used[own] } else { colours[own] });
        used[own] += 1;
    }
}

/// A user's protocol gets the colour that its name leads to, or the next that is free.
fn colours_of(protocols: &IndexSet<String>) -> Vec<usize> {
    let built_in = |name: &String| COLOURS.iter().position(|(known, _)| known == name);
    let mut taken: Vec<usize> = protocols.iter().filter_map(built_in).collect();
    let mut of_user = |name: &String| {
        // The first four are unlike those of the paper's protocols.
        const PREFERRED: [usize; 12] = [9, 6, 7, 8, 10, 11, 5, 4, 3, 2, 1, 0];
        let start = name.bytes().map(usize::from).sum::<usize>() % 4;
        let mut candidates = PREFERRED[start..4].iter().chain(&PREFERRED).copied();
        let colour = candidates.find(|colour| !taken.contains(colour)).unwrap_or(start);
        taken.push(colour);
        colour
    };
    protocols.iter().map(|name| built_in(name).unwrap_or_else(|| of_user(name))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pens(protocols: &[&str]) -> Vec<Pen> {
        let mut curves: Vec<Curve> = protocols.iter().map(|name| Curve::new("").protocol(name)).collect();
        assign(&mut curves);
        curves.into_iter().map(|curve| curve.pen).collect()
    }

    #[test]
    fn a_protocol_keeps_its_colour_in_any_company() {
        for name in ["decay", "mine.toml"] {
            let alone = &pens(&[name])[0].colour;
            assert_eq!(&pens(&["trickle", name, "trickle"])[1].colour, alone);
            assert_eq!(&pens(&[name, name, "once"])[1].colour, alone);
        }
    }

    #[test]
    fn no_two_curves_have_the_same_mark_in_the_same_colour() {
        for protocols in [&["gd"][..], &["gd", "bb"], &["gd", "bb", "a.toml", "b.toml"]] {
            for count in 1..=MOST_CURVES {
                let pens = pens(&Vec::from_iter(protocols.iter().copied().cycle().take(count)));
                let marks: std::collections::BTreeSet<_> = pens.iter().map(|pen| (&pen.colour, pen.shape)).collect();
                assert_eq!(marks.len(), count);
            }
        }
    }
}
