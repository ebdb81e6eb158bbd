//! The colour, the dashes and the marks of each curve.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::canvas::Canvas;

/// The shape of a [`Point`](super::chart::Point).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mark {
    /// A filled shape, which is the usual mark.
    Solid,
    /// The outline of a shape.
    Hollow,
    /// The outline of a shape, with a dot inside.
    Dotted,
    /// A diagonal cross.
    Cross,
    /// A triangle that points down: the true value is below.
    UpperBound,
}

/// Okabe and Ito's colours and then Tol's, which stay apart for the colour-blind, each with the protocol that keeps
/// it in every plot. Shapes and dashes differ too, for print.
pub const COLOURS: [(&str, &str); 12] = [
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
/// The shapes of the marks. Each is given by its number of corners, the angle of the first corner in turns, and two
/// distances from the middle, between which the corners alternate. The triangle that points down is not here, because
/// it is kept for upper bounds.
pub const SHAPES: [(u32, f64, [f64; 2]); 10] = [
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
    pub shape: usize,
}

impl Pen {
    pub fn new(colour: usize, dashes: usize, shape: usize) -> Self {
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
