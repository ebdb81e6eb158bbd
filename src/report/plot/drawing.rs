//! Draws a chart: its heading, its curves in their frame, and a legend below.

use super::canvas::{Canvas, FONT, GREY, MARGIN, MIDDLE, Page};
use super::chart::{Chart, Curve, Mark, Point};
use super::frame::Frame;
use super::labels::Labels;
use super::pen_choice;
use super::pens::Pen;
use super::picture::{Picture, Subject};

impl Chart {
    /// Whether the values along an axis are positive, and the largest is `ratio` times the least or more.
    pub(crate) fn is_wide(&self, axis: usize, ratio: f64) -> bool {
        let (low, high) =
            self.values(axis).fold((f64::INFINITY, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        low > 0.0 && high >= ratio * low
    }

    /// The values that an axis must hold: every x if `axis` is 0, and every y if it is 1.
    pub(super) fn values(&self, axis: usize) -> impl Iterator<Item = f64> {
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

    /// Draws the chart for a screen, 720 pixels wide. [`Picture::styled`] gives other sizes.
    pub fn draw(&self) -> Picture {
        self.clone().draw_on(Page::SCREEN)
    }

    pub(super) fn draw_on(mut self, page: Page) -> Picture {
        pen_choice::assign(&mut self.curves);
        Picture::of(Subject::Chart(self), page)
    }

    /// Draws the chart on a new canvas, and returns the canvas with the height that the drawing takes.
    pub(super) fn render(&self, page: Page) -> (Canvas, f64) {
        const ABOVE_LEGEND: f64 = 6.0;
        let width = page.units(page.width);
        let mut canvas = Canvas::default();
        let top = canvas.heading(width, &self.title, &self.subtitle) + 6.0;
        let legend = self.legend(width);
        let rest = ABOVE_LEGEND + legend.height + MARGIN;
        let frame = self.frame(&mut canvas, width, top, page.height.map(|height| page.units(height) - rest));
        if self.curves.iter().all(|curve| curve.line.is_empty() && curve.points.is_empty()) {
            canvas.text(frame.middle(), FONT, &format!("{MIDDLE} fill=\"{GREY}\""), "no trial has this figure");
        }
        for guide in &self.guides {
            let level = guide.first().map(|&(_, y)| y).filter(|&level| guide.iter().all(|&(_, y)| y == level));
            let ends = level.map(|y| vec![(frame.x.low, y), (frame.x.high, y)]);
            Pen::grey().line(&mut canvas, ends.as_ref().unwrap_or(guide).iter().map(|&(x, y)| frame.at(x, y)), 1.2);
        }
        (0..self.curves.len()).for_each(|index| self.draw_curve(&mut canvas, &frame, index));
        self.draw_notes(&mut canvas, &frame);
        canvas.insert(legend.canvas, frame.end + ABOVE_LEGEND);
        (canvas, frame.end + rest)
    }

    fn draw_curve(&self, canvas: &mut Canvas, frame: &Frame, index: usize) {
        let Curve { pen, band, line, points, .. } = &self.curves[index];
        let colour = &pen.colour;
        let upper = band.iter().map(|&(x, _, high)| frame.at(x, high));
        let lower = band.iter().rev().map(|&(x, low, _)| frame.at(x, low));
        canvas.polyline(upper.chain(lower), &format!("fill=\"{colour}\" fill-opacity=\"0.2\""));
        pen.line(canvas, line.iter().map(|&(x, y)| frame.at(x, y)), 1.6);
        // The marks shrink, to half their size at the least, when a curve has many points.
        let scale = ((frame.right - frame.left) / (10.0 * points.len() as f64)).clamp(0.5, 1.0);
        for point in points {
            if let Some((low, high)) = point.bar {
                let ends = [low, high].map(|y| frame.at(point.x, y));
                canvas.line(ends[0], ends[1], colour, 1.2 * scale);
                let caps = ends.into_iter().filter(|&(_, y)| y < frame.bottom);
                caps.for_each(|(x, y)| canvas.line((x - 3.0 * scale, y), (x + 3.0 * scale, y), colour, 1.2 * scale));
            }
            let (x, y) = frame.at(point.x, point.y);
            pen.mark(canvas, (x + self.aside(point, index), y), point.mark, scale);
        }
    }

    /// How far to move a point's mark sideways. Tasks with equal trials and no failure have equal upper bounds, whose
    /// marks would hide each other, so they are drawn side by side.
    fn aside(&self, point: &Point, curve: usize) -> f64 {
        if point.mark != Mark::UpperBound {
            return 0.0;
        }
        let hides =
            |other: &&Curve| other.points.iter().any(|at| (at.x, at.y, at.mark) == (point.x, point.y, point.mark));
        let count = |curves: &[Curve]| curves.iter().filter(hides).count() as f64;
        let all = count(&self.curves).max(1.0);
        (count(&self.curves[..curve]) - (all - 1.0) / 2.0) * (30.0 / all).min(8.0)
    }

    fn draw_notes(&self, canvas: &mut Canvas, frame: &Frame) {
        if self.curves.iter().all(|curve| curve.notes.is_empty()) {
            return;
        }
        let size = if frame.right - frame.left < 500.0 { FONT - 3.0 } else { FONT - 1.0 };
        let mut labels = Labels::new([frame.left + 2.0, frame.top - 4.0, frame.right + 8.0, frame.bottom - 1.0], size);
        for curve in &self.curves {
            curve.points.iter().for_each(|point| labels.avoid_mark(frame.at(point.x, point.y)));
            let line: Vec<(f64, f64)> = curve.line.iter().map(|&(x, y)| frame.at(x, y)).collect();
            line.windows(2).for_each(|ends| labels.avoid_line(ends[0], ends[1]));
        }
        for curve in &self.curves {
            curve.notes.iter().for_each(|(x, y, text)| labels.write(canvas, frame.at(*x, *y), text, &curve.pen.colour));
        }
    }
}
