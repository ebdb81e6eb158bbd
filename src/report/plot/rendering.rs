//! What needs the built-in font, which covers Latin, Greek and Cyrillic: the widths of letters, the PNG and the PDF.

use std::sync::LazyLock;

use resvg::{tiny_skia, usvg};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

use crate::error::{Error, Result};

/// The width of a character as a share of the font's size, if the font has the character.
pub fn advance(c: char) -> Option<f64> {
    static ADVANCES: LazyLock<Vec<Option<f32>>> = LazyLock::new(|| {
        let Ok(font) = skrifa::FontRef::new(dejavu::sans::regular()) else { return Vec::new() };
        let glyphs = font.charmap();
        let metrics = font.glyph_metrics(Size::new(1024.0), LocationRef::default());
        ('\0'..'\u{500}').map(|c| Some(metrics.advance_width(glyphs.map(c)?)? / 1024.0)).collect()
    });
    ADVANCES.get(c as usize).copied().flatten().map(f64::from)
}

pub fn lacks_glyph(c: char) -> bool {
    !c.is_ascii() && skrifa::FontRef::new(dejavu::sans::regular()).is_ok_and(|font| font.charmap().map(c).is_none())
}

/// Parses an SVG document, and lays its text out.
fn tree(svg: &str) -> Result<usvg::Tree> {
    let font = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts
    });
    let resolvers = usvg::Resolvers { font: &font, ..Default::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers);
    tree.map_err(|error| Error::system(format!("cannot lay the picture out: {error}")))
}

pub fn pdf(svg: &str) -> Result<Vec<u8>> {
    super::pdf::write(&tree(svg)?)
}

pub fn png(svg: &str) -> Result<Vec<u8>> {
    const ZOOM: f32 = 3.0;
    const CSS_PIXELS_PER_INCH: f32 = 96.0;
    let failed = |cause: &dyn std::fmt::Display| Error::system(format!("cannot make the PNG: {cause}"));
    let tree = tree(svg)?;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * ZOOM).floor() as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(&"it has no area"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(ZOOM, ZOOM), &mut pixels.as_mut());
    encode(&pixels, CSS_PIXELS_PER_INCH * ZOOM).map_err(|error| failed(&error))
}

/// Writes a PNG that says its resolution, so that a document shows it at the size that it was drawn for.
fn encode(pixels: &tiny_skia::Pixmap, pixels_per_inch: f32) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let per_metre = (pixels_per_inch / 0.0254).round() as u32;
    let plain = pixels.pixels().iter().map(|pixel| pixel.demultiply());
    let samples: Vec<u8> =
        plain.flat_map(|colour| [colour.red(), colour.green(), colour.blue(), colour.alpha()]).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&samples)?;
    writer.finish()?;
    Ok(bytes)
}
