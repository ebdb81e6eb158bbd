//! The few SVG elements that plots are made of, and the room that text takes.
//!
//! Plots are laid out here and not by `plotters`, whose bitmaps have no anti-aliased lines and whose legend cannot
//! leave the axes.

use serde::{Deserialize, Serialize};

pub const INK: &str = "#1a1a1a";
pub const GREY: &str = "#666";
/// The size of the text of ticks and legends. It defines the unit of all lengths on a canvas, whatever the size of the
/// text on paper.
pub const FONT: f64 = 13.0;
pub const LINE: f64 = 16.0;
pub const MARGIN: f64 = 5.0;
pub const MIDDLE: &str = "text-anchor=\"middle\"";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Page {
    /// The width in points. The height and the font size are in points too.
    pub width: f64,
    /// The height, or `None` to let the picture grow with its title and its legend.
    pub height: Option<f64>,
    pub font: f64,
}

impl Page {
    /// One column of a two-column paper.
    pub const COLUMN: Self = Self { width: 240.0, height: None, font: 8.0 };
    pub const SCREEN: Self = Self { width: 540.0, height: None, font: 9.75 };
    /// A size that is legible on a phone, and fits into a grid of plots on a desktop screen.
    pub const CARD: Self = Self { width: 360.0, height: None, font: 9.75 };

    pub fn units(self, points: f64) -> f64 {
        points * FONT / self.font
    }
}

/// Escapes a user's text for SVG or HTML. Most control characters are replaced, as XML has no way to write them.
pub fn escape(text: &str) -> String {
    let legal: String = text
        .chars()
        .map(|c| if (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c })
        .collect();
    quick_xml::escape::escape(legal).into_owned()
}

/// The width of a text in the built-in font.
pub fn text_width(text: &str, size: f64) -> f64 {
    let guess = |c: char| match c {
        '⁰'..='⁻' => 0.45,
        _ => 1.0,
    };
    let share = |c: char| super::rendering::advance(c).unwrap_or_else(|| guess(c));
    size * text.chars().map(share).sum::<f64>()
}

/// The text, with its middle cut out if it is wider than `room`.
pub fn shortened(text: &str, size: f64, room: f64) -> String {
    let chars: Vec<char> = text.chars().collect();
    let kept = (chars.len() as f64 * room / text_width(text, size)) as usize;
    if kept >= chars.len() {
        return text.to_owned();
    }
    let half = kept.saturating_sub(2) / 2;
    chars[..half].iter().chain(&['…']).chain(&chars[chars.len() - half..]).collect()
}

/// Wraps text into at most four lines. It breaks at spaces, and within a spec or a path only if that is too wide for a
/// line.
pub fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    const MOST_LINES: usize = 4;
    let fits = |text: &str| text_width(text.trim_end(), size) <= room;
    let pieces = text.split_inclusive(' ').flat_map(|word| {
        let breaks: &[char] = if fits(word) { &[] } else { &[',', ':', '/'] };
        word.split_inclusive(breaks)
    });
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        let is_full = lines.len() == MOST_LINES;
        match lines.last_mut().filter(|line| is_full || fits(&format!("{line}{piece}"))) {
            Some(line) => *line += piece,
            None => lines.push(piece.to_owned()),
        }
    }
    lines.iter().map(|line| shortened(line.trim_end(), size, room)).collect()
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn raw(&mut self, element: String) {
        self.0 += &element;
        self.0.push('\n');
    }

    /// Draws a text. `attributes` is raw SVG, such as `text-anchor="end"`.
    pub fn text(&mut self, (x, y): (f64, f64), size: f64, attributes: &str, text: &str) {
        self.raw(format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" {attributes}>{}</text>", escape(text)));
    }

    /// Draws lines of text that read upwards. They begin at `left`, and are centred on the height `middle`.
    pub fn upright(&mut self, left: f64, middle: f64, lines: &[String]) {
        for (number, line) in (0..).zip(lines) {
            let baseline = left + 11.0 + LINE * f64::from(number);
            self.text((-middle, baseline), FONT, &format!("{MIDDLE} transform=\"rotate(-90)\""), line);
        }
    }

    pub fn polyline(&mut self, points: impl IntoIterator<Item = (f64, f64)>, attributes: &str) {
        let points: Vec<String> = points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        if !points.is_empty() {
            self.raw(format!("<polyline points=\"{}\" {attributes}/>", points.join(" ")));
        }
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), colour: &str, width: f64) {
        self.polyline([from, to], &format!("stroke=\"{colour}\" stroke-width=\"{width}\""));
    }

    /// Draws a rectangle, given its left, top, right and bottom edges.
    pub fn rectangle(&mut self, [left, top, right, bottom]: [f64; 4], attributes: &str) {
        self.polyline([(left, top), (right, top), (right, bottom), (left, bottom)], attributes);
    }

    pub fn insert(&mut self, part: Self, down: f64) {
        self.raw(format!("<g transform=\"translate(0 {down:.1})\">\n{}</g>", part.0));
    }

    /// Draws a title, and under it a subtitle in grey. Returns the y coordinate at which they end.
    pub fn heading(&mut self, width: f64, title: &str, subtitle: &str) -> f64 {
        let mut y = MARGIN;
        for (text, size, colour) in [(title, FONT + 2.0, INK), (subtitle, FONT - 2.0, GREY)] {
            for line in wrapped(text, size, width - 2.0 * MARGIN) {
                self.text((MARGIN, y + size), size, &format!("fill=\"{colour}\""), &line);
                y += 1.3 * size;
            }
        }
        y
    }

    pub fn finish(self, page: Page, height: f64) -> String {
        let width = page.units(page.width);
        // A pixel of SVG is three quarters of a point.
        let pixels = |units: f64| (100.0 * units / page.units(0.75)).round() / 100.0;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"0 0 {width:.2} {height:.2}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\" fill=\"{INK}\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            pixels(width),
            pixels(height),
            self.0
        )
    }
}
