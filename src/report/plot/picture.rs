//! A finished plot, and the few SVG elements that plots are made of.
//!
//! Plots are laid out here and not by `plotters`, whose bitmaps have no anti-aliased lines and whose legend cannot
//! leave the axes. `resvg` turns the same SVG into the PNG, with a font that is built in.

use resvg::{tiny_skia, usvg};

use crate::error::{Error, Result};

pub const INK: &str = "#1a1a1a";
pub const GREY: &str = "#666";

/// A plot, as SVG or PNG.
#[derive(Clone, Debug)]
pub struct Picture(String);

impl Picture {
    /// The picture whose [`svg`](Self::svg) this is.
    pub fn from_svg(svg: String) -> Self {
        Self(svg)
    }

    /// The SVG document.
    pub fn svg(&self) -> &str {
        &self.0
    }

    /// A PNG of three pixels for each unit of the SVG. Its font covers Latin, Greek and Cyrillic.
    pub fn png(&self) -> Result<Vec<u8>> {
        const ZOOM: f32 = 3.0;
        let failed = |cause: &dyn std::fmt::Display| Error::system(format!("cannot make the PNG: {cause}"));
        let font = usvg::FontdbResolver::new(|| {
            let mut fonts = usvg::fontdb::Database::new();
            fonts.load_font_data(dejavu::sans::regular().to_vec());
            fonts
        });
        let resolvers = usvg::Resolvers { font: &font, ..Default::default() };
        let tree =
            usvg::Tree::from_str(&self.0, &usvg::Options::default(), &resolvers).map_err(|error| failed(&error))?;
        let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * ZOOM).ceil() as u32);
        let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(&"it has no area"))?;
        resvg::render(&tree, tiny_skia::Transform::from_scale(ZOOM, ZOOM), &mut pixels.as_mut());
        pixels.encode_png().map_err(|error| failed(&error))
    }
}

/// Users' text for SVG or HTML. XML has no way to write most control characters.
pub fn escape(text: &str) -> String {
    let legal: String = text
        .chars()
        .map(|c| if (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c })
        .collect();
    quick_xml::escape::escape(legal).into_owned()
}

/// About how wide text is in the built-in font.
pub fn text_width(text: &str, size: f64) -> f64 {
    let share = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | ' ' | '.' | ',' | ':' | ';' | '/' | '(' | ')' | '-' => 0.36,
        'm' | 'w' | '=' | '%' | 'A'..='Z' => 0.85,
        '\u{2e80}'.. => 1.0,
        _ => 0.63,
    };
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

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn raw(&mut self, element: String) {
        self.0 += &element;
        self.0.push('\n');
    }

    /// `attributes` is SVG, such as `text-anchor="end"`.
    pub fn text(&mut self, (x, y): (f64, f64), size: f64, attributes: &str, text: &str) {
        self.raw(format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" {attributes}>{}</text>", escape(text)));
    }

    pub fn polyline(&mut self, points: impl IntoIterator<Item = (f64, f64)>, attributes: &str) {
        let points: Vec<String> = points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.raw(format!("<polyline points=\"{}\" {attributes}/>", points.join(" ")));
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), colour: &str, width: f64) {
        self.polyline([from, to], &format!("stroke=\"{colour}\" stroke-width=\"{width}\""));
    }

    /// A title, and under it a line in grey.
    pub fn heading(&mut self, left: f64, room: f64, title: &str, subtitle: &str) {
        self.text((left, 24.0), 16.0, "", &shortened(title, 16.0, room));
        self.text((left, 43.0), 12.0, &format!("fill=\"{GREY}\""), &shortened(subtitle, 12.0, room));
    }

    pub fn finish(self, width: f64, height: f64) -> Picture {
        Picture(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\" fill=\"{INK}\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            self.0
        ))
    }
}
