//! The legend under a chart: the curves, and then what the grey line and the marks mean.

use super::canvas::{Canvas, FONT, GREY, LINE, MARGIN, text_width, wrapped};
use super::chart::{Chart, Curve, Mark};
use super::pens::Pen;

const SAMPLE: f64 = 26.0;
const INDENT: f64 = SAMPLE + 6.0;
const GAP: f64 = 12.0;
const SIZE: f64 = FONT - 1.0;

/// A legend that is being laid out. Its entries go from left to right, and then from top to bottom.
pub struct Legend {
    pub canvas: Canvas,
    room: f64,
    x: f64,
    top: f64,
    pub height: f64,
}

impl Legend {
    pub fn new(width: f64) -> Self {
        Self { canvas: Canvas::default(), room: width - 2.0 * MARGIN, x: 0.0, top: 0.0, height: 0.0 }
    }

    fn next_row(&mut self) {
        self.x = 0.0;
        self.top = self.height;
    }

    /// Adds an entry at least `cell` wide, and leaves a gap of width `sample` before its text. Returns the left end of
    /// that gap, where the caller draws a sample of the line or the mark.
    pub fn entry(&mut self, sample: f64, text: &str, colour: &str, cell: f64) -> (f64, f64) {
        let indent = sample + INDENT - SAMPLE;
        let width = cell.max(indent + text_width(text, SIZE));
        if self.x > 0.0 && self.x + width > self.room {
            self.next_row();
        }
        let start = (MARGIN + self.x, self.top + LINE / 2.0);
        for (number, line) in (0..).zip(wrapped(text, SIZE, self.room - indent)) {
            let middle = start.1 + LINE * f64::from(number);
            self.canvas.text((start.0 + indent, middle + 4.2), SIZE, &format!("fill=\"{colour}\""), &line);
            self.height = self.height.max(middle + LINE / 2.0);
        }
        self.x += width + GAP;
        start
    }

    fn curve(&mut self, curve: &Curve, cell: f64) {
        let (x, y) = self.entry(SAMPLE, &curve.label, super::canvas::INK, cell);
        if !curve.line.is_empty() {
            curve.pen.line(&mut self.canvas, [(x, y), (x + SAMPLE, y)], 1.6);
        }
        if curve.band.is_empty() && (curve.line.is_empty() || !curve.points.is_empty()) {
            let only_bounds =
                !curve.points.is_empty() && curve.points.iter().all(|point| point.mark == Mark::UpperBound);
            let mark = if only_bounds { Mark::UpperBound } else { Mark::Solid };
            curve.pen.mark(&mut self.canvas, (x + SAMPLE / 2.0, y), mark, 1.0);
        }
    }
}

impl Chart {
    pub(super) fn legend(&self, width: f64) -> Legend {
        let mut legend = Legend::new(width);
        let named = || self.curves.iter().filter(|curve| !curve.label.is_empty());
        let widths = || named().map(|curve| INDENT + text_width(&curve.label, SIZE));
        let is_one_row = widths().map(|width| width + GAP).sum::<f64>() <= legend.room + GAP;
        let cell = if is_one_row { 0.0 } else { widths().fold(0.0, f64::max) };
        named().for_each(|curve| legend.curve(curve, cell));
        if !is_one_row {
            legend.next_row();
        }
        if !self.guides.is_empty() {
            let (x, y) = legend.entry(SAMPLE, self.guide_name.as_deref().unwrap_or("1/n"), GREY, 0.0);
            Pen::grey().line(&mut legend.canvas, [(x, y), (x + SAMPLE, y)], 1.2);
        }
        let occurs = |mark: Mark| self.curves.iter().flat_map(|curve| &curve.points).any(|point| point.mark == mark);
        for (mark, meaning) in self.meanings.iter().filter(|(mark, _)| occurs(*mark)) {
            let (x, y) = legend.entry(12.0, meaning, GREY, 0.0);
            Pen::grey().mark(&mut legend.canvas, (x + 6.0, y), *mark, 1.0);
        }
        legend
    }
}
