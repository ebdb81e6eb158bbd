//! The size of a picture and its words, as a user chooses them.

use super::Picture;
use super::canvas::Page;
use super::chart::Chart;
use super::picture::{Drawing, Subject};
use crate::error::{Result, refuse};
use crate::report::renaming::rename;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{number, verbatim};
use crate::text::words::quoted;

const POINTS_PER_INCH: f64 = 72.0;

/// How a [`Picture`] looks. What is not set stays as it was.
///
/// ```
/// use radiocast::{Style, chart::Chart};
///
/// let style = Style::new().width(7.0).font_size(9.0).title("").x_label("window");
/// let picture = Chart::new("Two senders", "k", "P").draw().styled(&style)?;
/// assert!(picture.svg().contains("window") && !picture.svg().contains("Two senders"));
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Style {
    /// The width of the picture, in inches.
    width: Option<f64>,
    height: Option<f64>,
    font: Option<f64>,
    title: Option<String>,
    labels: [Option<String>; 2],
    /// The renamings, each as `OLD=NEW`. Either part may hold further `=` signs, so the text is split only once the
    /// chart's names are known.
    names: Vec<String>,
}

impl Settings for Style {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("size" "WxH", size => |style: Self, (width, height)| Self { width: Some(width), height, ..style },
                "column, page, a width such as 12cm, or both sides as in 3.3x2.4in [default: column, 3.33in]")
            .words(&["column", "page"]),
            setting!("font-size" "POINTS", |text: &str| number(text.trim_end_matches("pt")) => Self::font_size,
                "The size of the text [default: 8]"),
            setting!("title" "TEXT", verbatim => Self::title, "A title in place of the usual one; '' for no heading at all"),
            setting!("x-label" "TEXT", verbatim => Self::x_label, "The label of the x axis"),
            setting!("y-label" "TEXT", verbatim => Self::y_label, "The label of the y axis, or of a map's colours"),
            setting!("name" "OLD=NEW", verbatim => Self::renaming,
                "Call a curve or a category otherwise, as in bb:phi=2=Ours; may be repeated")
            .repeatable(),
        ]
    }
}

/// Reads a size such as `column`, `12cm` or `3.3x2.4in` as a width and perhaps a height, both in inches.
fn size(text: &str) -> Result<(f64, Option<f64>)> {
    const UNITS: [(&str, f64); 5] = [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", POINTS_PER_INCH), ("px", 96.0)];
    let text = text.trim().to_lowercase();
    let with_unit = UNITS.iter().find_map(|&(unit, per_inch)| Some((text.strip_suffix(unit)?, unit, per_inch)));
    let (sides, unit, per_inch) = with_unit.unwrap_or((&text, "in", 1.0));
    let sides = sides.replace(unit, "");
    let side = |side: &str| side.trim().parse::<f64>().ok().map(|length| length / per_inch);
    match (text.as_str(), sides.split(['x', '×']).map(side).collect::<Vec<_>>().as_slice()) {
        ("column", _) => Ok((Page::COLUMN.width / POINTS_PER_INCH, None)),
        ("page", _) => Ok((7.0, None)),
        (_, &[Some(width)]) => Ok((width, None)),
        (_, &[Some(width), height @ Some(_)]) => Ok((width, height)),
        _ => refuse!("write column, page, or a size like 12cm or 3.3x2.4in, not {}", quoted(&text)),
    }
}

impl Style {
    /// A style that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the width of the picture, in inches.
    pub fn width(self, inches: f64) -> Self {
        Self { width: Some(inches), ..self }
    }

    /// Sets the height of the picture in inches, title and legend included. Without a height, the picture grows to fit
    /// its title and legend.
    pub fn height(self, inches: f64) -> Self {
        Self { height: Some(inches), ..self }
    }

    /// Sets the size of the text, in points.
    pub fn font_size(self, points: f64) -> Self {
        Self { font: Some(points), ..self }
    }

    /// Replaces the title. An empty title also takes away the subtitle.
    pub fn title(self, title: &str) -> Self {
        Self { title: Some(title.to_owned()), ..self }
    }

    /// The label of the x axis.
    pub fn x_label(mut self, label: &str) -> Self {
        self.labels[0] = Some(label.to_owned());
        self
    }

    /// The label of the y axis, or of a map's colours.
    pub fn y_label(mut self, label: &str) -> Self {
        self.labels[1] = Some(label.to_owned());
        self
    }

    /// Renames a curve or a category. A curve whose new name is empty is left out of the legend.
    pub fn name(self, old: &str, new: &str) -> Self {
        self.renaming(&format!("{old}={new}"))
    }

    fn renaming(mut self, both: &str) -> Self {
        self.names.push(both.to_owned());
        self
    }

    /// Refuses a size that cannot be drawn, so that this can be known before the trials.
    pub fn check(&self) -> Result<()> {
        self.page(Page::COLUMN).map(drop)
    }

    fn page(&self, usual: Page) -> Result<Page> {
        if let Some(side) = self.width.into_iter().chain(self.height).find(|side| !(1.0..=30.0).contains(side)) {
            refuse!("a picture's sides must be from 1 to 30 inches, not {side:.2}");
        }
        let page = Page {
            width: self.width.map_or(usual.width, |inches| inches * POINTS_PER_INCH),
            height: self.height.map(|inches| inches * POINTS_PER_INCH).or(usual.height),
            font: self.font.unwrap_or(usual.font),
        };
        let largest = (page.width / 16.0).floor();
        if !(3.0..=largest).contains(&page.font) {
            refuse!("at this width the font must have from 3 to {largest} points, not {}", page.font);
        }
        Ok(page)
    }

    fn rename(&self, chart: &mut Chart) -> Result<()> {
        let names = chart.curves.iter_mut().map(|curve| &mut curve.label).chain(&mut chart.categories);
        rename(names.collect(), &self.names)
    }

    /// The labels of the two axes, with those of the style in place of the `usual` ones.
    fn labelled(&self, usual: &[String; 2]) -> [String; 2] {
        [0, 1].map(|axis| self.labels[axis].as_ref().unwrap_or(&usual[axis]).clone())
    }

    fn head(&self, title: &mut String, subtitle: &mut String) {
        self.title.iter().for_each(|own| title.clone_from(own));
        if title.is_empty() {
            subtitle.clear();
        }
    }
}

impl Picture {
    /// Draws the picture again in another style. Refuses a size that is too small for the picture, and the renaming of
    /// a curve or category that it does not have.
    pub fn styled(&self, style: &Style) -> Result<Self> {
        let Some(drawn) = &self.drawn else { refuse!("this picture is only an SVG, and takes no style") };
        let mut subject = drawn.subject.clone();
        match &mut subject {
            Subject::Chart(chart) => {
                style.head(&mut chart.title, &mut chart.subtitle);
                chart.labels = style.labelled(&chart.labels);
                style.rename(chart)?;
            }
            Subject::Map(_) if style.labels[0].is_some() || !style.names.is_empty() => {
                refuse!("a map has no x axis and no curves, so it takes no ‹x-label› and no ‹name›")
            }
            Subject::Map(map) => {
                style.head(&mut map.title, &mut map.subtitle);
                style.labels[1].iter().for_each(|label| map.quantity.clone_from(label));
            }
            Subject::Timeline(_) if !style.names.is_empty() => {
                refuse!("a timeline has no curves, so it takes no ‹name›")
            }
            Subject::Timeline(timeline) => {
                style.head(&mut timeline.title, &mut timeline.subtitle);
                timeline.labels = style.labelled(&timeline.labels);
            }
        }
        let page = style.page(drawn.page)?;
        let (picture, height) = Drawing { subject, page }.finish();
        if page.height.is_some_and(|wanted| height > wanted + 0.01) {
            let inches = (10.0 * height / POINTS_PER_INCH).ceil() / 10.0;
            refuse!("with its title and its legend, this picture needs a height of {inches} inches, or a smaller font");
        }
        Ok(picture)
    }

    pub(crate) fn on(&self, page: Page) -> Self {
        self.drawn.as_ref().map_or_else(|| self.clone(), |drawn| Self::of(drawn.subject.clone(), page))
    }
}
