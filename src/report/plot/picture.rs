//! A finished plot, and the data from which it was drawn.

use std::sync::Arc;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::canvas::Page;
use super::chart::Chart;
use super::map::Map;
use super::rendering;
use super::timeline::Timeline;
use crate::error::Result;
use crate::store::versioned;
use crate::text::words::quoted;

/// A plot, as SVG, PDF or PNG. A [`Style`](crate::Style) draws it again at another size, or with other words.
#[derive(Clone, Debug)]
pub struct Picture {
    svg: String,
    pub(super) drawn: Option<Arc<Drawing>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drawing {
    pub subject: Subject,
    pub page: Page,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Chart(Chart),
    Map(Map),
    Timeline(Timeline),
}

impl Drawing {
    /// Renders the drawing. Returns the picture, and its height in points.
    pub fn finish(self) -> (Picture, f64) {
        let (canvas, height) = match &self.subject {
            Subject::Chart(chart) => chart.render(self.page),
            Subject::Map(map) => map.render(self.page),
            Subject::Timeline(timeline) => timeline.render(self.page),
        };
        let points = height / self.page.units(1.0);
        (Picture { svg: canvas.finish(self.page, height), drawn: Some(Arc::new(self)) }, points)
    }
}

impl Map {
    pub fn draw(self) -> Picture {
        Picture::of(Subject::Map(self.with_fitted_scale()), Page::COLUMN)
    }
}

impl Timeline {
    pub fn draw(self) -> Picture {
        Picture::of(Subject::Timeline(self), Page::SCREEN)
    }
}

impl Picture {
    pub(super) fn of(subject: Subject, page: Page) -> Self {
        Drawing { subject, page }.finish().0
    }

    /// Rebuilds a picture from its [`svg`](Self::svg). The data behind it is lost, so it cannot be drawn in another
    /// style.
    pub fn from_svg(svg: String) -> Self {
        Self { svg, drawn: None }
    }

    /// The SVG document.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// The data that the picture shows, as text for the Python package. It is `None` for a picture made by `from_svg`.
    #[doc(hidden)]
    pub fn pack(&self) -> Option<String> {
        self.drawn.as_deref().map(versioned::write)
    }

    #[doc(hidden)]
    pub fn unpack(text: &str) -> Result<Self> {
        Ok(versioned::read::<Drawing>("picture", text.as_bytes())?.finish().0)
    }

    /// A PDF of one page, whose text is text and whose font is embedded. It needs the feature `figures`.
    pub fn pdf(&self) -> Result<Vec<u8>> {
        rendering::pdf(&self.svg)
    }

    /// A note if the built-in font lacks a character of the picture's text. The PDF and the PNG cannot show that character.
    pub fn note_on_glyphs(&self) -> Option<String> {
        const LISTED: usize = 8;
        let texts = self.svg.split("<text").skip(1).filter_map(|rest| rest.split("</text>").next());
        let used: IndexSet<char> = texts.flat_map(str::chars).collect();
        let lacking: String = used.into_iter().filter(|&c| rendering::lacks_glyph(c)).take(LISTED).collect();
        let advice = "write an SVG, which uses your own fonts, or change the text";
        (!lacking.is_empty()).then(|| format!("the font of PDFs and PNGs cannot show {}; {advice}", quoted(&lacking)))
    }

    /// A PNG of 288 pixels to the inch, which is three for each pixel of the SVG. It needs the feature `figures`.
    pub fn png(&self) -> Result<Vec<u8>> {
        rendering::png(&self.svg)
    }
}
