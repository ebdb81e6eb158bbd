//! A network from above, with a value at each station or at each of some places.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::axis::Axis;
use super::canvas::{Canvas, FONT, GREY, INK, LINE, MARGIN, Page, shortened, text_width, wrapped};
use super::labels::Labels;
use super::legend::Legend;
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::{MapBase, Network};
use crate::report::digits::fixed;

const MOST_STATIONS: u64 = 250_000;
const NAMED: usize = 5;
const ALERT: &str = "#D55E00";
const METRES_PER_DEGREE: f64 = 111_195.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spot {
    pub at: [f64; 2],
    pub label: String,
    pub value: Option<f64>,
    /// Whether this spot cuts stations off. It is then drawn as a cross, and not in a colour of the scale.
    pub is_cut: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Map {
    pub title: String,
    pub subtitle: String,
    /// What the colours stand for.
    pub quantity: String,
    /// What it means that a spot has no value.
    pub blank: String,
    pub ground: Arc<MapBase>,
    pub spots: Vec<Spot>,
    /// Whether the spots are places for a relay rather than stations. The map names the place with the lowest value, or
    /// the stations with the highest values.
    pub are_places: bool,
    pub shows_sources: bool,
    /// Whether the values are probabilities, which get a logarithmic scale that ends at 1 or before.
    pub are_probabilities: bool,
    /// The lowest and the highest value of the colour scale. They are chosen when the map is drawn.
    pub scale: [f64; 2],
}

/// Refuses a network that cannot be drawn.
pub fn check(network: &Network) -> Result<()> {
    if network.positions().is_empty() {
        refuse!("a map needs coordinates, and {} has none", network.name());
    }
    limits::at_most(MOST_STATIONS, network.stations() as f64, "stations on a map")
}

/// The colour at `share` of the way up the scale, where dark is high. The colours are those of viridis, which stay in
/// order for the colour-blind and in grey.
fn colour(share: f64) -> String {
    format!("#{:x}", colorous::VIRIDIS.eval_continuous(1.0 - share))
}

fn dot(canvas: &mut Canvas, (x, y): (f64, f64), radius: f64, fill: &str, (outline, width): (&str, f64)) {
    canvas.raw(format!(
        "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"{width:.2}\"/>"
    ));
}

fn cross(canvas: &mut Canvas, (x, y): (f64, f64), reach: f64) {
    [-reach, reach].into_iter().for_each(|rise| canvas.line((x - reach, y - rise), (x + reach, y + rise), ALERT, 2.2));
}

/// The projection from the network's coordinates to the page.
struct View {
    centre: [f64; 2],
    /// The length on the ground of one unit of each coordinate.
    stretch: [f64; 2],
    extent: [f64; 2],
    zoom: f64,
    middle: (f64, f64),
}

impl View {
    fn at(&self, point: [f64; 2]) -> (f64, f64) {
        let [right, up] = [0, 1].map(|axis| (point[axis] - self.centre[axis]) * self.stretch[axis] * self.zoom);
        (self.middle.0 + right, self.middle.1 - up)
    }
}

impl Map {
    /// Fits the colour scale to the spots' values. The scale spans at least a tenth of its top, or a factor of 2 for
    /// probabilities, so that a small difference looks small.
    pub fn with_fitted_scale(mut self) -> Self {
        let values = || self.spots.iter().filter_map(|spot| spot.value);
        let high = values().reduce(f64::max).unwrap_or(1.0);
        let least_span = if self.are_probabilities { high / 2.0 } else { 0.9 * high };
        self.scale = if high > 0.0 { [values().fold(least_span, f64::min), high] } else { [0.0, 1.0] };
        self
    }

    fn view(&self) -> View {
        let points = || self.ground.positions.iter().chain(self.spots.iter().map(|spot| &spot.at));
        let ends = [0, 1].map(|axis| {
            points().fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
        });
        let centre = ends.map(|(low, high)| low.midpoint(high));
        let on_earth = [METRES_PER_DEGREE * centre[1].to_radians().cos(), METRES_PER_DEGREE];
        let stretch = if self.ground.is_earth { on_earth } else { [1.0; 2] };
        let extent = [0, 1].map(|axis| ((ends[axis].1 - ends[axis].0) * stretch[axis]).max(1e-100));
        View { centre, stretch, extent, zoom: 0.0, middle: (0.0, 0.0) }
    }

    /// Draws the map on a new canvas, and returns the canvas with the height that the drawing takes.
    pub(super) fn render(&self, page: Page) -> (Canvas, f64) {
        const EDGE: f64 = 13.0;
        let width = page.units(page.width);
        let mut canvas = Canvas::default();
        let top = canvas.heading(width, &self.title, &self.subtitle) + 4.0;
        let scale = Axis::around(self.scale.into_iter(), self.are_probabilities, 0.0).fractional();
        let labels = scale.ticks(7).into_iter().filter_map(|(_, label)| label);
        let bar_left =
            width - MARGIN - 2.0 * LINE - 22.0 - labels.map(|label| text_width(&label, FONT)).fold(0.0, f64::max);
        let room = bar_left - MARGIN - 2.0 * EDGE;

        let mut view = self.view();
        let (mut legend, bar_start) = self.legend(width);
        let natural = (room * view.extent[1] / view.extent[0]).clamp(140.0, room.max(140.0));
        let rest = top + 2.0 * EDGE + legend.height + LINE + MARGIN;
        let height = page.height.map_or(natural, |height| (page.units(height) - rest).max(80.0));
        view.zoom = (room / view.extent[0]).min(height / view.extent[1]);
        view.middle = (MARGIN + EDGE + room / 2.0, top + EDGE + height / 2.0);
        self.draw_scale(&mut legend.canvas, bar_start, room / 4.0, &view);

        let bottom = top + 2.0 * EDGE + height;
        let radius = (0.3 * (room * height / self.spots.len() as f64).sqrt()).clamp(0.7, 8.0);
        self.draw_network(&mut canvas, &view, scale, radius);
        self.draw_names(&mut canvas, &view, [0.0, top, bar_left - 2.0, bottom]);
        if self.spots.iter().any(|spot| spot.value.is_some()) {
            self.draw_colour_bar(&mut canvas, scale, [bar_left, top + 6.0, width - MARGIN, bottom - 6.0]);
        }
        canvas.insert(legend.canvas, bottom);
        (canvas, rest + height)
    }

    /// The spots in rising order of importance, so that those that matter most are drawn on top.
    fn ranked(&self) -> Vec<&Spot> {
        let sign = if self.are_places { -1.0 } else { 1.0 };
        let rank = |spot: &Spot| if spot.is_cut { f64::INFINITY } else { sign * spot.value.unwrap_or(-1.0) };
        let mut spots: Vec<&Spot> = self.spots.iter().collect();
        spots.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        spots
    }

    fn draw_network(&self, canvas: &mut Canvas, view: &View, scale: Axis, radius: f64) {
        let station = |index: u32| view.at(self.ground.positions.get(index as usize).copied().unwrap_or_default());
        let fill = |spot: &Spot| spot.value.map_or("#fff".to_owned(), |value| colour(scale.share(value)));
        for spot in self.spots.iter().filter(|_| self.are_places) {
            let (x, y) = view.at(spot.at);
            let half = 1.15 * radius;
            let square = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)];
            let corners = square.map(|(right, down)| (x + right * half, y + down * half));
            canvas.polyline(corners, &format!("fill=\"{}\" stroke=\"#bbb\" stroke-width=\"0.5\"", fill(spot)));
        }
        let segment = |&(a, b): &(u32, u32)| {
            let (from, to) = (station(a), station(b));
            format!("M{:.1} {:.1}L{:.1} {:.1}", from.0, from.1, to.0, to.1)
        };
        let links: String = self.ground.links.iter().map(segment).collect();
        canvas.raw(format!("<path d=\"{links}\" fill=\"none\" stroke=\"#c4c4c4\" stroke-width=\"0.7\"/>"));
        if self.are_places || self.spots.len() < self.ground.positions.len() {
            let small = (0.35 * radius).max(0.7);
            self.ground.positions.iter().for_each(|&at| dot(canvas, view.at(at), small, INK, ("#fff", small / 4.0)));
        }
        for spot in self.ranked().into_iter().filter(|_| !self.are_places) {
            if spot.is_cut {
                cross(canvas, view.at(spot.at), radius.max(4.0));
            } else {
                dot(canvas, view.at(spot.at), radius, &fill(spot), (GREY, radius / 10.0));
            }
        }
        for &source in self.ground.sources.iter().filter(|_| self.shows_sources) {
            dot(canvas, station(source), radius + 3.0, "none", (ALERT, 2.0));
        }
    }

    fn draw_names(&self, canvas: &mut Canvas, view: &View, area: [f64; 4]) {
        let mut labels = Labels::new(area, FONT - 2.0);
        labels.is_backed = true;
        let is_notable = |spot: &&Spot| spot.value.is_some() || spot.is_cut || self.are_places;
        let named: Vec<&Spot> = self.ranked().into_iter().rev().filter(is_notable).take(NAMED).collect();
        let crowd = self.spots.iter().filter(|_| self.spots.len() <= 500);
        crowd.chain(named.iter().copied()).for_each(|spot| labels.avoid_mark(view.at(spot.at)));
        for spot in named.iter().take(if self.are_places { 1 } else { NAMED }) {
            let label = if self.are_places { format!("best: {}", spot.label) } else { spot.label.clone() };
            labels.write(canvas, view.at(spot.at), &shortened(&label, FONT - 2.0, 120.0), INK);
            if self.are_places {
                dot(canvas, view.at(spot.at), 4.0, "none", (INK, 1.2));
            }
        }
    }

    /// Lays out the map's legend, and also returns the place where the scale bar starts.
    fn legend(&self, width: f64) -> (Legend, (f64, f64)) {
        let mut legend = Legend::new(width);
        if self.shows_sources {
            let (x, y) = legend.entry(14.0, "source", INK, 0.0);
            dot(&mut legend.canvas, (x + 7.0, y), 6.0, "none", (ALERT, 2.0));
        }
        let is_source = |spot: &Spot| {
            self.shows_sources
                && self.ground.sources.iter().any(|&at| self.ground.labels.get(at as usize) == Some(&spot.label))
        };
        if self.spots.iter().any(|spot| spot.value.is_none() && !spot.is_cut && !is_source(spot)) {
            let (x, y) = legend.entry(12.0, &self.blank, INK, 0.0);
            dot(&mut legend.canvas, (x + 6.0, y), 5.5, "#fff", (GREY, 0.8));
        }
        if self.spots.iter().any(|spot| spot.is_cut) {
            let (x, y) = legend.entry(12.0, "cuts stations off", INK, 0.0);
            cross(&mut legend.canvas, (x + 6.0, y), 4.5);
        }
        let start = (MARGIN + 1.0, legend.height + LINE / 2.0);
        (legend, start)
    }

    /// Draws a scale bar of a round length, which takes at most `room` on the page.
    fn draw_scale(&self, canvas: &mut Canvas, (x, y): (f64, f64), room: f64, view: &View) {
        let most = room / view.zoom;
        if most < 1e-50 {
            return;
        }
        let power = most.log10().floor();
        let unit = 10f64.powf(power);
        let length = [5.0, 2.0].into_iter().map(|digit| digit * unit).find(|&length| length <= most).unwrap_or(unit);
        let end = x + length * view.zoom;
        let bracket = [(x, y - 3.0), (x, y + 2.0), (end, y + 2.0), (end, y - 3.0)];
        canvas.polyline(bracket, &format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.2\""));
        let unit = if self.ground.is_earth { "m" } else { "in the coordinates' unit" };
        canvas.text(
            (end + 6.0, y + 4.2),
            FONT - 1.0,
            "",
            &format!("{} {unit}", fixed(length, (-power).max(0.0) as usize)),
        );
    }

    fn draw_colour_bar(&self, canvas: &mut Canvas, scale: Axis, [left, top, right, bottom]: [f64; 4]) {
        const BANDS: u32 = 64;
        let y = |share: f64| bottom - (bottom - top) * share;
        for band in 0..BANDS {
            let from = f64::from(band) / f64::from(BANDS);
            let to = f64::from((band + 2).min(BANDS)) / f64::from(BANDS);
            let fill = colour(from + 0.5 / f64::from(BANDS));
            canvas.rectangle([left, y(to), left + 11.0, y(from)], &format!("fill=\"{fill}\""));
        }
        for (value, label) in scale.ticks(7) {
            let y = y(scale.share(value));
            canvas.line((left + 11.0, y), (left + if label.is_some() { 16.0 } else { 14.0 }, y), INK, 0.8);
            label.into_iter().for_each(|label| canvas.text((left + 19.0, y + 4.5), FONT, "", &label));
        }
        canvas.upright(
            right - 2.0 * LINE + 4.0,
            top.midpoint(bottom),
            &wrapped(&self.quantity, FONT, bottom - top + 12.0),
        );
    }
}
