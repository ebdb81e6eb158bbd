//! Draws a chart: its axes, its curves, and a legend below.

use super::axis::Axis;
use super::chart::{Chart, Curve, Mark};
use super::labels::Labels;
use super::picture::{Canvas, GREY, INK, Picture, shortened, text_width};

/// Okabe and Ito's colours, which stay apart for the colour-blind. Shapes and dashes differ too, for print.
const COLOURS: [&str; 7] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const DASHES: [&str; 4] = ["none", "7 3", "2 2.5", "8 3 2 3"];
pub const MOST_CURVES: usize = COLOURS.len() * DASHES.len();

const WIDTH: f64 = 720.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 58.0;
const BOTTOM: f64 = 400.0;
const FONT: f64 = 13.0;

struct Frame {
    left: f64,
    x: Axis,
    y: Axis,
}

impl Frame {
    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (self.left + self.x.share(x) * (RIGHT - self.left), BOTTOM - self.y.share(y) * (BOTTOM - TOP))
    }
}

fn stroke(curve: usize) -> String {
    let colour = COLOURS[curve % COLOURS.len()];
    let dashes = DASHES[curve / COLOURS.len() % DASHES.len()];
    format!(
        "fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.6\" stroke-dasharray=\"{dashes}\" stroke-linejoin=\"round\""
    )
}

fn guide_stroke() -> String {
    format!("fill=\"none\" stroke=\"{GREY}\" stroke-width=\"1.2\" stroke-dasharray=\"5 4\"")
}

fn mark(canvas: &mut Canvas, (x, y): (f64, f64), mark: Mark, colour: &str, shape: usize) {
    if mark == Mark::Cross {
        return [-4.0, 4.0]
            .into_iter()
            .for_each(|rise| canvas.line((x - 4.0, y - rise), (x + 4.0, y + rise), colour, 1.6));
    }
    // Circle, square, diamond, triangle, pentagon; the triangle that points down is kept for upper bounds.
    let (corners, turn, radius) = match mark {
        Mark::UpperBound => (3, 0.5, 6.0),
        _ => [(20, 0.0, 4.0), (4, 0.125, 5.0), (4, 0.0, 5.2), (3, 0.0, 5.6), (5, 0.0, 4.8)][shape % 5],
    };
    let corner = |index: u32| {
        let (sin, cos) = (std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
        (x + radius * sin, y - radius * cos)
    };
    let fill = if mark == Mark::Solid { colour } else { "#fff" };
    canvas.polyline((0..corners + 2).map(corner), &format!("fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.3\""));
    if mark == Mark::Dotted {
        canvas.line((x - 1.3, y), (x + 1.3, y), colour, 2.6);
    }
}

impl Chart {
    /// Whether the values along an axis are positive, and the largest is `ratio` times the least or more.
    pub(crate) fn is_wide(&self, axis: usize, ratio: f64) -> bool {
        let (low, high) =
            self.values(axis).fold((f64::INFINITY, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        low > 0.0 && high >= ratio * low
    }

    /// Every x, or every y.
    fn values(&self, axis: usize) -> impl Iterator<Item = f64> {
        let curves = self.curves.iter().flat_map(|curve| {
            let bars = curve.points.iter().flat_map(|point| {
                let (low, high) = point.bar.unwrap_or((point.y, point.y));
                [(point.x, low.max(point.y / 50.0)), (point.x, high)]
            });
            // The lower edge of a bar or a band may go far below what matters.
            curve.line.iter().copied().chain(bars).chain(curve.band.iter().map(|&(x, _, high)| (x, high)))
        });
        curves.chain(self.guides.iter().flatten().copied()).map(move |(x, y)| [x, y][axis])
    }

    /// Draws it. Past 28 curves, their styles repeat.
    pub fn draw(&self) -> Picture {
        let mut canvas = Canvas::default();
        let frame = self.axes(&mut canvas);
        canvas.heading(frame.left, WIDTH - frame.left - 8.0, &self.title, &self.subtitle);
        if self.curves.iter().all(|curve| curve.line.is_empty() && curve.points.is_empty()) {
            let centre = (f64::midpoint(frame.left, RIGHT), f64::midpoint(TOP, BOTTOM));
            canvas.text(centre, FONT, &format!("text-anchor=\"middle\" fill=\"{GREY}\""), "no trial has this figure");
        }
        for guide in &self.guides {
            let level = guide.first().map(|&(_, y)| y).filter(|&level| guide.iter().all(|&(_, y)| y == level));
            let ends = level.map(|y| vec![(frame.x.low, y), (frame.x.high, y)]);
            canvas.polyline(ends.as_ref().unwrap_or(guide).iter().map(|&(x, y)| frame.at(x, y)), &guide_stroke());
        }
        for (index, curve) in self.curves.iter().enumerate() {
            let colour = COLOURS[index % COLOURS.len()];
            let upper = curve.band.iter().map(|&(x, _, high)| (x, high));
            let lower = curve.band.iter().rev().map(|&(x, low, _)| (x, low));
            canvas.polyline(
                upper.chain(lower).map(|(x, y)| frame.at(x, y)),
                &format!("fill=\"{colour}\" fill-opacity=\"0.2\""),
            );
            canvas.polyline(curve.line.iter().map(|&(x, y)| frame.at(x, y)), &stroke(index));
            for point in &curve.points {
                if let Some((low, high)) = point.bar {
                    let (low, high) = (frame.at(point.x, low), frame.at(point.x, high));
                    canvas.line(low, high, colour, 1.2);
                    let caps = [low, high].into_iter().filter(|&(_, y)| y < BOTTOM);
                    caps.for_each(|(x, y)| canvas.line((x - 3.0, y), (x + 3.0, y), colour, 1.2));
                }
                // Tasks with equal trials and no failure have equal bounds, which stand side by side.
                let hides = |other: &&Curve| {
                    other.points.iter().any(|at| (at.x, at.y, at.mark) == (point.x, point.y, Mark::UpperBound))
                };
                let count = |curves: &[Curve]| curves.iter().filter(hides).count() as f64;
                let aside = if point.mark == Mark::UpperBound {
                    count(&self.curves[..index]) - (count(&self.curves) - 1.0) / 2.0
                } else {
                    0.0
                };
                let (x, y) = frame.at(point.x, point.y);
                mark(
                    &mut canvas,
                    (x + aside * (40.0 / count(&self.curves).max(1.0)).min(8.0), y),
                    point.mark,
                    colour,
                    index,
                );
            }
        }
        self.notes(&mut canvas, &frame);
        let (width, bottom) = self.second_axes(&mut canvas, &frame);
        let height = self.legend(&mut canvas, frame.left, bottom);
        canvas.finish(width, height)
    }

    fn notes(&self, canvas: &mut Canvas, frame: &Frame) {
        if self.curves.iter().all(|curve| curve.notes.is_empty()) {
            return;
        }
        let mut labels = Labels::new([frame.left, TOP - 8.0, WIDTH, BOTTOM], FONT - 1.0);
        for curve in &self.curves {
            curve.points.iter().for_each(|point| labels.avoid_mark(frame.at(point.x, point.y)));
            let line: Vec<(f64, f64)> = curve.line.iter().map(|&(x, y)| frame.at(x, y)).collect();
            line.windows(2).for_each(|ends| labels.avoid_line(ends[0], ends[1]));
        }
        for (index, curve) in self.curves.iter().enumerate() {
            for (x, y, text) in &curve.notes {
                labels.write(canvas, frame.at(*x, *y), text, COLOURS[index % COLOURS.len()]);
            }
        }
    }

    /// One below the x axis, and one on the right. Returns the width of the picture, and the lowest axis.
    fn second_axes(&self, canvas: &mut Canvas, frame: &Frame) -> (f64, f64) {
        let scales = self.second_scales.map(|scale| scale.filter(|_| self.values(0).next().is_some()));
        let labelled =
            |axis: Axis, most: usize| axis.ticks(most).into_iter().filter_map(|(value, label)| Some((value, label?)));
        let mut bottom = BOTTOM;
        if let Some((unit, factor)) = scales[0] {
            bottom += 58.0;
            canvas.line((frame.left, bottom), (RIGHT, bottom), INK, 0.8);
            for (value, label) in labelled(frame.x.scaled(factor), 7) {
                let (at, _) = frame.at(value / factor, frame.y.low);
                canvas.line((at, bottom), (at, bottom + 5.0), INK, 0.8);
                canvas.text((at, bottom + 20.0), FONT, "text-anchor=\"middle\"", &label);
            }
            canvas.text((f64::midpoint(frame.left, RIGHT), bottom + 43.0), 14.0, "text-anchor=\"middle\"", unit);
        }
        let Some((unit, factor)) = scales[1] else { return (WIDTH, bottom) };
        canvas.line((RIGHT, TOP), (RIGHT, BOTTOM), INK, 0.8);
        let mut widest: f64 = 0.0;
        for (value, label) in labelled(frame.y.scaled(factor), 8) {
            let (_, at) = frame.at(frame.x.low, value / factor);
            canvas.line((RIGHT, at), (RIGHT + 5.0, at), INK, 0.8);
            canvas.text((RIGHT + 9.0, at + 4.5), FONT, "", &label);
            widest = widest.max(text_width(&label, FONT));
        }
        let beside = RIGHT + widest + 32.0;
        canvas.text(
            (-f64::midpoint(TOP, BOTTOM), beside),
            14.0,
            "text-anchor=\"middle\" transform=\"rotate(-90)\"",
            unit,
        );
        (beside + 14.0, bottom)
    }

    fn axes(&self, canvas: &mut Canvas) -> Frame {
        let [x, mut y] = [0, 1].map(|axis| Axis::around(self.values(axis), self.log[axis], 0.05));
        if self.probabilities && y.log {
            y.high = y.high.min(1.3);
            y.low = y.low.min(y.high / 15.0);
        }
        let is_empty = self.values(0).next().is_none();
        let widest = |ticks: &[(f64, Option<String>)]| {
            ticks
                .iter()
                .filter_map(|(_, label)| label.as_ref())
                .map(|label| text_width(label, FONT))
                .fold(0.0, f64::max)
        };
        let y_ticks = if is_empty { Vec::new() } else { y.ticks(8) };
        let frame = Frame { left: 44.0 + widest(&y_ticks), x, y };
        let room = ((RIGHT - frame.left) / (widest(&x.ticks(9)) + 20.0)) as usize;
        let x_ticks = if is_empty { Vec::new() } else { x.ticks(room.clamp(2, 9)) };
        for (value, label) in x_ticks {
            let (at, _) = frame.at(value, y.low);
            canvas.line((at, BOTTOM), (at, BOTTOM + if label.is_some() { 5.0 } else { 3.0 }), INK, 0.8);
            if let Some(label) = label {
                canvas.line((at, TOP), (at, BOTTOM), "#e6e6e6", 0.8);
                canvas.text((at, BOTTOM + 20.0), FONT, "text-anchor=\"middle\"", &label);
            }
        }
        for (value, label) in y_ticks {
            let (left, at) = frame.at(x.low, value);
            canvas.line((left, at), (left - if label.is_some() { 5.0 } else { 3.0 }, at), INK, 0.8);
            if let Some(label) = label {
                canvas.line((left, at), (RIGHT, at), "#e6e6e6", 0.8);
                canvas.text((left - 9.0, at + 4.5), FONT, "text-anchor=\"end\"", &label);
            }
        }
        canvas.polyline(
            [(frame.left, TOP), (frame.left, BOTTOM), (RIGHT, BOTTOM)],
            &format!("fill=\"none\" stroke=\"{INK}\""),
        );
        canvas.text((f64::midpoint(frame.left, RIGHT), BOTTOM + 43.0), 14.0, "text-anchor=\"middle\"", &self.labels[0]);
        canvas.text(
            (-f64::midpoint(TOP, BOTTOM), 22.0),
            14.0,
            "text-anchor=\"middle\" transform=\"rotate(-90)\"",
            &self.labels[1],
        );
        frame
    }

    /// Returns the height of the picture.
    fn legend(&self, canvas: &mut Canvas, left: f64, bottom: f64) -> f64 {
        const SAMPLE: f64 = 38.0;
        const LINE: f64 = 20.0;
        let room = WIDTH - left - 8.0;
        let widest = self.curves.iter().map(|curve| text_width(&curve.label, FONT)).fold(0.0, f64::max) + SAMPLE + 18.0;
        let named = || self.curves.iter().enumerate().filter(|(_, curve)| !curve.label.is_empty());
        let rows = named().count().div_ceil(((room / widest) as usize).max(1));
        let mut y = bottom + 70.0;
        for (place, (index, curve)) in named().enumerate() {
            let (x, y) = (left + widest * (place / rows) as f64, y + LINE * (place % rows) as f64);
            if !curve.line.is_empty() {
                canvas.polyline([(x, y), (x + 30.0, y)], &stroke(index));
            }
            if curve.band.is_empty() && (curve.line.is_empty() || !curve.points.is_empty()) {
                let only_bounds =
                    !curve.points.is_empty() && curve.points.iter().all(|point| point.mark == Mark::UpperBound);
                mark(
                    canvas,
                    (x + 15.0, y),
                    if only_bounds { Mark::UpperBound } else { Mark::Solid },
                    COLOURS[index % COLOURS.len()],
                    index,
                );
            }
            canvas.text((x + SAMPLE, y + 4.5), FONT, "", &shortened(&curve.label, FONT, room - SAMPLE));
        }
        y += LINE * rows as f64;
        let mut x = left;
        let grey = format!("fill=\"{GREY}\"");
        if !self.guides.is_empty() {
            canvas.polyline([(x, y), (x + 30.0, y)], &guide_stroke());
            canvas.text((x + SAMPLE, y + 4.5), FONT, &grey, "1/n");
            x += SAMPLE + 40.0;
        }
        let occurs = |mark: Mark| self.curves.iter().flat_map(|curve| &curve.points).any(|point| point.mark == mark);
        for (kind, meaning) in self.meanings.iter().filter(|(kind, _)| occurs(*kind)) {
            if x > left && x + SAMPLE + text_width(meaning, FONT) > WIDTH {
                x = left;
                y += LINE;
            }
            mark(canvas, (x + 15.0, y), *kind, GREY, 0);
            canvas.text((x + SAMPLE, y + 4.5), FONT, &grey, meaning);
            x += SAMPLE + text_width(meaning, FONT) + 18.0;
        }
        y + if x > left { LINE } else { 0.0 }
    }
}
