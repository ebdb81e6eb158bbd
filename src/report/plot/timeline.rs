//! Draws one trial: the rounds from left to right, and a lane for each station.

use serde::{Deserialize, Serialize};

use super::axis::Axis;
use super::canvas::{Canvas, FONT, GREY, INK, LINE, MARGIN, MIDDLE, Page, shortened, text_width};
use super::legend::Legend;

const TRANSMITTING: &str = "#0072B2";
const LISTENING: &str = "#CFE6F5";
const COLLISION: &str = "#D55E00";
const GOAL: &str = "#009E73";
/// The height of a lane, unless the page has a height of its own.
const LANE: f64 = 17.0;
const LEAST_LANE: f64 = 3.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timeline {
    pub title: String,
    pub subtitle: String,
    /// The labels of the x axis and of the y axis.
    pub labels: [String; 2],
    pub rounds: u64,
    /// What the legend says of a station that meets the goal.
    pub goal: String,
    pub lanes: Vec<Lane>,
}

/// What one station did and heard. A span is its first round and the round after its last.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lane {
    pub label: String,
    pub transmissions: Vec<(u64, u64)>,
    pub listening: Vec<(u64, u64)>,
    pub receptions: Vec<u64>,
    pub collisions: Vec<u64>,
    /// The round from which the station had met the goal.
    pub met: Option<u64>,
}

impl Lane {
    /// Adds a span of listening, which is joined to the last one if it follows at once.
    pub fn listen(&mut self, from: u64, to: u64) {
        match self.listening.last_mut() {
            Some((_, end)) if *end == from => *end = to,
            _ => self.listening.extend((from < to).then_some((from, to))),
        }
    }

    pub fn shapes(&self) -> usize {
        self.transmissions.len() + self.listening.len() + self.receptions.len() + self.collisions.len()
    }
}

impl Timeline {
    /// Draws the timeline on a new canvas, and returns the canvas with the height that the drawing takes.
    pub(super) fn render(&self, page: Page) -> (Canvas, f64) {
        let width = page.units(page.width);
        let mut canvas = Canvas::default();
        let top = canvas.heading(width, &self.title, &self.subtitle) + 6.0;
        let legend = self.legend(width);
        let below = 2.0 * LINE + 12.0;
        let rest = top + below + legend.height + MARGIN;
        let count = self.lanes.len().max(1) as f64;
        let lane_height = page.height.map_or(LANE, |height| ((page.units(height) - rest) / count).max(LEAST_LANE));
        let bottom = top + count * lane_height;

        let names: Vec<String> =
            self.lanes.iter().map(|lane| shortened(&lane.label, FONT - 1.0, width / 5.0)).collect();
        let left = MARGIN + LINE + 8.0 + names.iter().map(|name| text_width(name, FONT - 1.0)).fold(0.0, f64::max);
        let right = width - MARGIN - 20.0;
        let x = |round: f64| left + (right - left) * round / self.rounds as f64;
        for (round, label) in
            Axis::around([0.0, self.rounds as f64].into_iter(), false, 0.0).ticks(((right - left) / 70.0) as usize + 1)
        {
            canvas.line((x(round), top), (x(round), bottom + 4.0), "#ddd", 0.8);
            canvas.text((x(round), bottom + LINE + 2.0), FONT, MIDDLE, &label.unwrap_or_default());
        }
        canvas.line((left, bottom), (right, bottom), INK, 1.0);
        canvas.text((left.midpoint(right), bottom + 2.0 * LINE + 4.0), FONT, MIDDLE, &self.labels[0]);
        canvas.upright(MARGIN, top.midpoint(bottom), &self.labels[1..]);

        // Thin lanes leave room for only some of the names.
        let named_every = (FONT / lane_height).ceil() as usize;
        for (row, (lane, name)) in self.lanes.iter().zip(&names).enumerate() {
            let middle = top + (row as f64 + 0.5) * lane_height;
            if row % named_every == 0 {
                canvas.text((left - 6.0, middle + 4.2), FONT - 1.0, "text-anchor=\"end\"", name);
            }
            lane.draw(&mut canvas, x, middle, lane_height.min(1.5 * LANE));
        }
        canvas.insert(legend.canvas, bottom + below);
        (canvas, rest + bottom - top)
    }

    fn legend(&self, width: f64) -> Legend {
        let mut legend = Legend::new(width);
        type Occurs = fn(&Lane) -> bool;
        // Each sample is drawn as a lane of one round.
        let samples: [(&str, Occurs, Lane); 5] = [
            (
                "transmits",
                |lane| !lane.transmissions.is_empty(),
                Lane { transmissions: vec![(0, 1)], ..Lane::default() },
            ),
            ("listens", |lane| !lane.listening.is_empty(), Lane { listening: vec![(0, 1)], ..Lane::default() }),
            ("receives", |lane| !lane.receptions.is_empty(), Lane { receptions: vec![0], ..Lane::default() }),
            ("collision", |lane| !lane.collisions.is_empty(), Lane { collisions: vec![0], ..Lane::default() }),
            (&self.goal, |lane| lane.met.is_some(), Lane { met: Some(1), ..Lane::default() }),
        ];
        for (meaning, _, sample) in samples.into_iter().filter(|(_, occurs, _)| self.lanes.iter().any(occurs)) {
            let (left, middle) = legend.entry(14.0, meaning, GREY, 0.0);
            sample.draw(&mut legend.canvas, |round| left + 14.0 * round, middle, LANE);
        }
        legend
    }
}

impl Lane {
    fn draw(&self, canvas: &mut Canvas, x: impl Fn(f64) -> f64, middle: f64, height: f64) {
        // A bar is never so narrow that it vanishes. Its white edge parts it from a packet that follows at once.
        const LEAST_WIDTH: f64 = 1.5;
        let half = 0.38 * height;
        for (spans, colour) in [(&self.listening, LISTENING), (&self.transmissions, TRANSMITTING)] {
            for &(from, to) in spans {
                let (left, right) = (x(from as f64), x(to as f64));
                let gap = if right - left > 4.0 * LEAST_WIDTH { 0.4 } else { 0.0 };
                canvas.rectangle(
                    [left + gap, middle - half, (right - gap).max(left + LEAST_WIDTH), middle + half],
                    &format!("fill=\"{colour}\""),
                );
            }
        }
        if let Some(round) = self.met {
            canvas.line((x(round as f64), middle - height / 2.0), (x(round as f64), middle + height / 2.0), GOAL, 2.2);
        }
        let size = 0.2 * height;
        for &round in &self.collisions {
            let at = x(round as f64 + 0.5);
            for slope in [-1.0, 1.0] {
                canvas.line(
                    (at - size, middle - slope * size),
                    (at + size, middle + slope * size),
                    COLLISION,
                    size / 2.2,
                );
            }
        }
        for &round in &self.receptions {
            canvas.raw(format!(
                "<circle cx=\"{:.1}\" cy=\"{middle:.1}\" r=\"{:.1}\"/>",
                x(round as f64 + 0.5),
                0.7 * size
            ));
        }
    }
}
