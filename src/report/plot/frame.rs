//! The axes of a chart: where they go on the page, their ticks and their labels.

use super::axis::{Axis, Tick};
use super::canvas::{Canvas, FONT, INK, LINE, MARGIN, MIDDLE, shortened, text_width, wrapped};
use super::chart::Chart;

const GRID: &str = "#e6e6e6";
/// The distance from the x axis to the bottom of its ticks' labels.
const UNDER_TICKS: f64 = 21.0;
const LEAST_HEIGHT: f64 = 80.0;

pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    pub x: Axis,
    pub y: Axis,
    /// The place down the page at which the labels under the frame end.
    pub end: f64,
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().filter_map(|(_, label)| label.as_ref()).map(|label| text_width(label, FONT)).fold(0.0, f64::max)
}

/// How the names of categories stand under the axis.
struct Slant {
    size: f64,
    /// The room for the longest name if the names are turned upright, or `None` if they are written level.
    longest: Option<f64>,
    /// Only one name in every `stride` is written, because there is no room for more.
    stride: usize,
}

impl Slant {
    fn new(names: &[String], room: f64) -> Self {
        let slot = room / names.len().max(1) as f64;
        let longest = |size: f64| names.iter().map(|name| text_width(name, size)).fold(0.0, f64::max);
        if longest(FONT) + 5.0 <= slot {
            return Self { size: FONT, longest: None, stride: 1 };
        }
        let size = slot.floor().clamp(9.0, FONT - 1.0);
        Self { size, longest: Some(longest(size).min(190.0)), stride: (size / slot).ceil() as usize }
    }

    fn height(&self) -> f64 {
        self.longest.map_or(UNDER_TICKS, |longest| longest + 10.0)
    }
}

impl Frame {
    pub fn at(&self, x: f64, y: f64) -> (f64, f64) {
        let across = self.left + self.x.share(x) * (self.right - self.left);
        (across, self.bottom - self.y.share(y) * (self.bottom - self.top))
    }

    pub fn middle(&self) -> (f64, f64) {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    fn y_ticks(&self, axis: Axis) -> Vec<Tick> {
        axis.ticks((((self.bottom - self.top) / 26.0) as usize).clamp(3, 8))
    }

    fn x_ticks(&self, axis: Axis) -> Vec<Tick> {
        axis.ticks((((self.right - self.left) / (widest(&axis.ticks(9)) + 16.0)) as usize).clamp(2, 9))
    }

    /// Draws a horizontal axis at the height `level`. Its values are `factor` times those of x.
    fn draw_across(&self, canvas: &mut Canvas, level: f64, factor: f64, ticks: Vec<Tick>) {
        canvas.line((self.left, level), (self.right, level), INK, 1.0);
        for (value, label) in ticks {
            let (at, _) = self.at(value / factor, self.y.low);
            canvas.line((at, level), (at, level + if label.is_some() { 5.0 } else { 3.0 }), INK, 0.8);
            let Some(label) = label else { continue };
            if level == self.bottom {
                canvas.line((at, self.top), (at, level - 0.5), GRID, 0.8);
            }
            let nudged = at.min(self.right + 10.0 - text_width(&label, FONT) / 2.0);
            canvas.text((nudged, level + 18.0), FONT, MIDDLE, &label);
        }
    }

    /// Draws a vertical axis, on the left if `outwards` is -1 and on the right if it is 1. Its values are `factor`
    /// times those of y.
    fn draw_upwards(&self, canvas: &mut Canvas, outwards: f64, factor: f64, ticks: Vec<Tick>) {
        let (edge, anchor) = if outwards < 0.0 { (self.left, "text-anchor=\"end\"") } else { (self.right, "") };
        canvas.line((edge, self.top), (edge, self.bottom), INK, 1.0);
        for (value, label) in ticks {
            let (_, at) = self.at(self.x.low, value / factor);
            canvas.line((edge, at), (edge + outwards * if label.is_some() { 5.0 } else { 3.0 }, at), INK, 0.8);
            let Some(label) = label else { continue };
            if outwards < 0.0 && at < self.bottom - 0.5 {
                canvas.line((edge + 0.5, at), (self.right, at), GRID, 0.8);
            }
            canvas.text((edge + outwards * 8.0, at + 4.5), FONT, anchor, &label);
        }
    }

    fn draw_categories(&self, canvas: &mut Canvas, names: &[String], slant: &Slant) {
        for (index, name) in names.iter().enumerate().step_by(slant.stride) {
            let (at, _) = self.at(index as f64, self.y.low);
            canvas.line((at, self.bottom), (at, self.bottom + 4.0), INK, 0.8);
            canvas.line((at, self.top), (at, self.bottom - 0.5), GRID, 0.8);
            match slant.longest {
                None => canvas.text((at, self.bottom + 18.0), slant.size, MIDDLE, name),
                Some(longest) => canvas.text(
                    (-self.bottom - 7.0, at + 0.35 * slant.size),
                    slant.size,
                    "text-anchor=\"end\" transform=\"rotate(-90)\"",
                    &shortened(name, slant.size, longest + 0.5),
                ),
            }
        }
    }
}

impl Chart {
    fn ranges(&self) -> [Axis; 2] {
        let [mut x, mut y] = [0, 1].map(|axis| Axis::around(self.values(axis), self.log[axis], 0.05));
        if self.probabilities && y.log {
            y.high = y.high.min(1.3);
            y.low = y.low.min(y.high / 15.0);
        }
        if !self.categories.is_empty() {
            x = Axis::around([-0.6, self.categories.len() as f64 - 0.4].into_iter(), false, 0.0);
        }
        [x, y]
    }

    /// Draws the axes from `top` down. If `end` is given, the axes and their labels reach down to it, unless that would
    /// make the frame lower than `LEAST_HEIGHT`.
    pub(super) fn frame(&self, canvas: &mut Canvas, width: f64, top: f64, end: Option<f64>) -> Frame {
        let [x, y] = self.ranges();
        let has_values = self.values(0).next().is_some();
        let [second_x, second_y] = self.second_scales.each_ref().map(|scale| scale.as_ref().filter(|_| has_values));
        let x_label = wrapped(&self.labels[0], FONT, width - 80.0);
        let slant = Slant::new(&self.categories, width - 90.0);
        let under = slant.height() + LINE * x_label.len() as f64 + 2.0;
        let below = under + second_x.map_or(0.0, |_| 6.0 + UNDER_TICKS + LINE);
        let height = end.map_or((60.0 + 0.37 * width).min(360.0), |end| (end - below - top).max(LEAST_HEIGHT));
        let bottom = top + height;
        let mut frame = Frame { left: 0.0, top, right: width - 12.0, bottom, x, y, end: bottom + below };

        let y_label = wrapped(&self.labels[1], FONT, height + 10.0);
        let y_ticks = if has_values { frame.y_ticks(y) } else { Vec::new() };
        frame.left = MARGIN + LINE * y_label.len() as f64 + widest(&y_ticks) + 11.0;
        canvas.upright(MARGIN, frame.middle().1, &y_label);
        if let Some((unit, factor)) = second_y {
            let ticks = frame.y_ticks(y.scaled(*factor));
            frame.right = width - MARGIN - LINE - widest(&ticks) - 11.0;
            frame.draw_upwards(canvas, 1.0, *factor, ticks);
            canvas.upright(width - MARGIN - LINE + 2.0, frame.middle().1, std::slice::from_ref(unit));
        }
        frame.draw_upwards(canvas, -1.0, 1.0, y_ticks);

        let x_ticks = if has_values && self.categories.is_empty() { frame.x_ticks(x) } else { Vec::new() };
        frame.draw_across(canvas, bottom, 1.0, x_ticks);
        frame.draw_categories(canvas, &self.categories, &slant);
        for (number, line) in (1..).zip(&x_label) {
            let middle = frame.middle().0.min(width - MARGIN - text_width(line, FONT) / 2.0);
            canvas.text((middle, bottom + slant.height() + LINE * f64::from(number) - 2.0), FONT, MIDDLE, line);
        }
        if let Some((unit, factor)) = second_x {
            frame.draw_across(canvas, bottom + under + 6.0, *factor, frame.x_ticks(x.scaled(*factor)));
            canvas.text((frame.middle().0, frame.end - 2.0), FONT, MIDDLE, unit);
        }
        frame
    }
}
