//! A network from above, with a value at each station.

use super::axis::Axis;
use super::picture::{Canvas, GREY, INK, Picture, shortened};
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::Network;

const MOST_STATIONS: u64 = 250_000;
/// With more links than this, the map is clearer without them.
const MOST_LINKS: u64 = 50_000;
const LEFT: f64 = 30.0;
const TOP: f64 = 74.0;
const SIDE: f64 = 540.0;

pub struct Captions<'a> {
    pub scale: &'a str,
    /// What it means that a station has no value.
    pub blank: &'a str,
    pub subtitle: &'a str,
}

/// Refuses a network that cannot be drawn.
pub fn check(network: &Network) -> Result<()> {
    if network.positions().is_empty() {
        refuse!("a map needs coordinates, and {} has none", network.name());
    }
    limits::at_most(MOST_STATIONS, network.stations() as f64, "stations on a map")
}

/// Dark is high, and viridis stays in order for the colour-blind and in grey.
fn colour(share: f64) -> String {
    format!("#{:x}", colorous::VIRIDIS.eval_continuous(1.0 - share))
}

pub fn draw(network: &Network, values: &[Option<f64>], captions: Captions, log: bool) -> Result<Picture> {
    check(network)?;
    let positions = network.positions();
    let [(west, east), (south, north)] = [0, 1].map(|axis| {
        positions.iter().fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
    });
    let zoom = SIDE / (east - west).max(north - south).max(1e-100);
    let height = ((north - south) * zoom).max(260.0);
    let at = |station: u32| {
        let [x, y, _] = positions[station as usize];
        (
            LEFT + SIDE / 2.0 + (x - f64::midpoint(west, east)) * zoom,
            TOP + height / 2.0 - (y - f64::midpoint(south, north)) * zoom,
        )
    };
    let mut canvas = Canvas::default();
    canvas.heading(LEFT, 680.0, &(captions.scale[..1].to_uppercase() + &captions.scale[1..]), captions.subtitle);
    if network.links() <= MOST_LINKS {
        let carries = |&(a, b): &(u32, u32)| network.graph().carries(a, b) || network.graph().carries(b, a);
        let segment = |(a, b): (u32, u32)| format!("M{:.1} {:.1}L{:.1} {:.1}", at(a).0, at(a).1, at(b).0, at(b).1);
        canvas.raw(format!(
            "<path d=\"{}\" stroke=\"#ccc\" stroke-width=\"0.7\"/>",
            network.graph().each_link().filter(carries).map(segment).collect::<String>()
        ));
    }
    let scale = Axis::around(values.iter().flatten().copied(), log, 0.0);
    let radius = (0.33 * (SIDE * height / positions.len() as f64).sqrt()).clamp(0.7, 8.0);
    let dot = |canvas: &mut Canvas, (x, y): (f64, f64), radius: f64, fill: &str, outline: (&str, f64)| {
        canvas.raw(format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{fill}\" stroke=\"{}\" stroke-width=\"{:.2}\"/>", outline.0, outline.1));
    };
    // The highest values go on top, and the first few are named.
    let mut order: Vec<u32> = (0..positions.len() as u32).collect();
    order.sort_by(|&a, &b| values[a as usize].unwrap_or(-1.0).total_cmp(&values[b as usize].unwrap_or(-1.0)));
    for &station in &order {
        let fill = values[station as usize].map_or("#fff".to_owned(), |value| colour(scale.share(value)));
        dot(&mut canvas, at(station), radius, &fill, (GREY, radius / 10.0));
    }
    let source = ("#D55E00", 2.2);
    network.source_stations().iter().for_each(|&station| dot(&mut canvas, at(station), radius + 3.5, "none", source));
    let mut named: Vec<(f64, f64)> = Vec::new();
    for &station in order.iter().rev().take(5).filter(|&&station| values[station as usize].is_some()) {
        let (x, y) = at(station);
        if named.iter().all(|other| (other.0 - x).abs() > 110.0 || (other.1 - y).abs() > 16.0) {
            let (side, anchor) = if x > LEFT + SIDE / 2.0 { (-1.0, "end") } else { (1.0, "start") };
            let halo = format!("text-anchor=\"{anchor}\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"");
            canvas.text(
                (x + side * (radius + 2.0), y - radius),
                11.0,
                &halo,
                &shortened(&network.label(station), 11.0, 150.0),
            );
            named.push((x, y));
        }
    }
    if values.iter().any(Option::is_some) {
        colour_bar(&mut canvas, scale, height);
    }
    let below = TOP + height + 34.0;
    dot(&mut canvas, (LEFT + 8.0, below), 7.0, "none", source);
    canvas.text((LEFT + 22.0, below + 4.5), 13.0, "", "source");
    if (0..).zip(values).any(|(station, value)| value.is_none() && !network.source_stations().contains(&station)) {
        dot(&mut canvas, (LEFT + 100.0, below), 6.0, "#fff", (GREY, 0.8));
        canvas.text((LEFT + 114.0, below + 4.5), 13.0, "", captions.blank);
    }
    let extent = format!("x from {west:.3} to {east:.3}, y from {south:.3} to {north:.3}");
    canvas.text(
        (700.0, below + 4.5),
        11.0,
        &format!("text-anchor=\"end\" fill=\"{GREY}\""),
        &shortened(&extent, 11.0, 440.0),
    );
    Ok(canvas.finish(720.0, below + 20.0))
}

fn colour_bar(canvas: &mut Canvas, scale: Axis, height: f64) {
    const BANDS: u32 = 64;
    let (x, y) = (LEFT + SIDE + 42.0, |share: f64| TOP + height * (1.0 - share));
    for band in 0..BANDS {
        let (from, to) = (f64::from(band) / f64::from(BANDS), f64::from((band + 2).min(BANDS)) / f64::from(BANDS));
        canvas.line((x, y(from)), (x, y(to)), &colour(from + 0.5 / f64::from(BANDS)), 16.0);
    }
    for (value, label) in scale.ticks(7) {
        let y = y(scale.share(value));
        canvas.line((x + 8.0, y), (x + if label.is_some() { 13.0 } else { 11.0 }, y), INK, 0.8);
        label.into_iter().for_each(|label| canvas.text((x + 17.0, y + 4.5), 13.0, "", &label));
    }
}
