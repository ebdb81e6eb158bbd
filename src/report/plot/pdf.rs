//! A plot's SVG as a PDF. Plots have only plain colours, paths and one font, and that is all that this knows.
//! The converters for any SVG would bring a second copy of `resvg` and of the font libraries.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use resvg::tiny_skia::{PathSegment, Transform};
use resvg::usvg::{self, Node, Paint};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};
use subsetter::GlyphRemapper;

use crate::error::{Error, Result};

const FONT: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// The units per em of the font. `usvg` places a glyph's outline in these units.
const UNITS_PER_EM: f32 = 2048.0;

struct Painter {
    content: Content,
    glyphs: GlyphRemapper,
    /// The text of each glyph of the subset, for searching and copying.
    texts: BTreeMap<u16, String>,
    /// The opacities below 100 that fills have used, in percent. The page needs a graphics state for each.
    opacities: BTreeSet<u8>,
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::system(format!("cannot make the PDF: {cause}"))
}

fn matrix(transform: Transform) -> [f32; 6] {
    [transform.sx, transform.ky, transform.kx, transform.sy, transform.tx, transform.ty]
}

fn rgb(paint: &Paint) -> [f32; 3] {
    let Paint::Color(colour) = paint else { return [0.0; 3] };
    [colour.red, colour.green, colour.blue].map(|part| f32::from(part) / 255.0)
}

fn deflated(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).map_err(failed)
}

impl Painter {
    fn group(&mut self, group: &usvg::Group) {
        for node in group.children() {
            self.content.save_state();
            match node {
                Node::Group(inner) => {
                    self.content.transform(matrix(inner.transform()));
                    self.group(inner);
                }
                Node::Path(path) => self.path(path),
                Node::Text(text) => text.layouted().iter().for_each(|span| self.span(span)),
                Node::Image(_) => {}
            }
            self.content.restore_state();
        }
    }

    fn set_fill(&mut self, fill: &usvg::Fill) {
        let [red, green, blue] = rgb(fill.paint());
        self.content.set_fill_rgb(red, green, blue);
        let percent = (100.0 * fill.opacity().get()).round() as u8;
        if percent < 100 {
            self.opacities.insert(percent);
            self.content.set_parameters(Name(format!("A{percent}").as_bytes()));
        }
    }

    fn path(&mut self, path: &usvg::Path) {
        // A line has nothing to fill, and a viewer would still paint its outline.
        let fill = path.fill().filter(|_| path.data().points().len() > 2);
        fill.into_iter().for_each(|fill| self.set_fill(fill));
        if let Some(stroke) = path.stroke() {
            let [red, green, blue] = rgb(stroke.paint());
            self.content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width().get());
            self.content.set_dash_pattern(stroke.dasharray().into_iter().flatten().copied(), 0.0);
            if stroke.linejoin() == usvg::LineJoin::Round {
                self.content.set_line_join(LineJoinStyle::RoundJoin);
            }
        }
        for segment in path.data().segments() {
            match segment {
                PathSegment::MoveTo(to) => self.content.move_to(to.x, to.y),
                PathSegment::LineTo(to) | PathSegment::QuadTo(_, to) => self.content.line_to(to.x, to.y),
                PathSegment::CubicTo(a, b, to) => self.content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y),
                PathSegment::Close => self.content.close_path(),
            };
        }
        match (fill, path.stroke()) {
            (Some(_), Some(_)) => self.content.fill_nonzero_and_stroke(),
            (Some(_), None) => self.content.fill_nonzero(),
            (None, Some(_)) => self.content.stroke(),
            (None, None) => self.content.end_path(),
        };
    }

    fn span(&mut self, span: &usvg::layout::Span) {
        span.fill.iter().for_each(|fill| self.set_fill(fill));
        self.content.begin_text().set_font(FONT, 1.0);
        for glyph in &span.positioned_glyphs {
            let code = self.glyphs.remap(glyph.id.0 as u16);
            if code != 0 {
                self.texts.entry(code).or_insert_with(|| glyph.text.clone());
            }
            self.content.set_text_matrix(matrix(glyph.outline_transform().pre_scale(UNITS_PER_EM, UNITS_PER_EM)));
            self.content.show(Str(&code.to_be_bytes()));
        }
        self.content.end_text();
    }
}

pub fn write(tree: &usvg::Tree) -> Result<Vec<u8>> {
    const POINTS_PER_PIXEL: f32 = 0.75;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| side * POINTS_PER_PIXEL);
    let mut painter = Painter {
        content: Content::new(),
        glyphs: GlyphRemapper::new(),
        texts: BTreeMap::new(),
        opacities: BTreeSet::new(),
    };
    painter.content.transform([POINTS_PER_PIXEL, 0.0, 0.0, -POINTS_PER_PIXEL, 0.0, height]);
    painter.group(tree.root());

    let [catalog, pages, page, contents, font] = [1, 2, 3, 4, 5].map(Ref::new);
    let mut pdf = Pdf::new();
    // pdfLaTeX warns of any later version.
    pdf.set_version(1, 4);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut entry = pdf.page(page);
    entry.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(contents);
    let mut resources = entry.resources();
    resources.fonts().pair(FONT, font);
    let mut states = resources.ext_g_states();
    for percent in &painter.opacities {
        let state = states.insert(Name(format!("A{percent}").as_bytes()));
        state.start::<pdf_writer::writers::ExtGraphicsState>().non_stroking_alpha(f32::from(*percent) / 100.0);
    }
    states.finish();
    resources.finish();
    entry.finish();
    embed_font(&mut pdf, font, &painter)?;
    pdf.stream(contents, &deflated(&painter.content.finish())?).filter(Filter::FlateDecode);
    Ok(pdf.finish())
}

/// Embeds the glyphs of the font that are used. The font's parts take the four object numbers after `font`.
fn embed_font(pdf: &mut Pdf, font: Ref, painter: &Painter) -> Result<()> {
    let [glyphs, descriptor, file, texts] = [1, 2, 3, 4].map(|offset| Ref::new(font.get() + offset));
    let whole = dejavu::sans::regular();
    let subset = subsetter::subset(whole, 0, &painter.glyphs).map_err(failed)?;
    // Different subsets need different tags, or a document with two plots may take one's font for both.
    let hash =
        painter.glyphs.remapped_gids().fold(0u64, |hash, glyph| hash.wrapping_mul(31).wrapping_add(glyph.into()));
    let tag = (0..6).map(|place| b'A' + (hash / 26u64.pow(place) % 26) as u8);
    let name: Vec<u8> = tag.chain(*b"+DejaVuSans").collect();
    let name = Name(&name);

    let face = skrifa::FontRef::new(whole).map_err(failed)?;
    let thousand = Size::new(1000.0);
    let metrics = face.metrics(thousand, LocationRef::default());
    let advances = face.glyph_metrics(thousand, LocationRef::default());
    let widths = painter.glyphs.remapped_gids().map(|glyph| advances.advance_width(glyph.into()).unwrap_or(0.0));
    let bounds = metrics.bounds.unwrap_or_default();

    pdf.type0_font(font)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(glyphs)
        .to_unicode(texts);
    pdf.cid_font(glyphs)
        .subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_predefined(Name(b"Identity"))
        .widths()
        .consecutive(0, widths);
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max))
        .italic_angle(0.0)
        .ascent(metrics.ascent)
        .descent(metrics.descent)
        .cap_height(metrics.cap_height.unwrap_or(metrics.ascent))
        .stem_v(80.0)
        .font_file2(file);
    pdf.stream(file, &deflated(&subset)?).filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32);
    let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    for (&code, text) in painter.texts.iter().filter(|(_, text)| !text.is_empty()) {
        map.pair_with_multiple(code, text.chars());
    }
    pdf.cmap(texts, &map.finish());
    Ok(())
}
