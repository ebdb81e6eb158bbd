//! Pictures, which pass between Rust and Python as their SVG and the packed text of the data that they show.

use pyo3::prelude::*;
use radiocast::{Picture, Style};

use crate::Outcome;
use crate::settings::Settings;

pub type Drawn = (String, Option<String>);

pub fn drawn(picture: &Picture) -> Drawn {
    (picture.svg().to_owned(), picture.pack())
}

#[pyfunction]
pub fn styled(py: Python, content: &str, settings: Settings) -> Outcome<Drawn> {
    py.detach(|| Ok(drawn(&Picture::unpack(content)?.styled(&settings.apply(Style::new())?)?)))
}

#[pyfunction]
pub fn png(py: Python, svg: String) -> Outcome<Vec<u8>> {
    Ok(py.detach(|| Picture::from_svg(svg).png())?)
}

#[pyfunction]
pub fn pdf(py: Python, svg: String) -> Outcome<Vec<u8>> {
    Ok(py.detach(|| Picture::from_svg(svg).pdf())?)
}

#[pyfunction]
pub fn notes_on_glyphs(svg: String) -> Vec<String> {
    Picture::from_svg(svg).note_on_glyphs().into_iter().collect()
}

#[pyfunction]
pub fn image(svg: String) -> String {
    Picture::from_svg(svg).to_html_fragment()
}
