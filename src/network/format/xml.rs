//! What GraphML and Cooja share: a walk through XML whose errors name their line.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::file::line_at;

const DEEPEST: u64 = 200;

pub enum Step<'a> {
    /// An opening tag, with its offset in the text.
    Open(&'a BytesStart<'a>, usize),
    /// A piece of an element's text, which may come in several pieces.
    Text(&'a str),
    Close,
}

pub fn walk(text: &str, mut handle: impl FnMut(Step) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut depth = 0u32;
    loop {
        let offset = reader.buffer_position() as usize;
        let handled = match reader.read_event() {
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => refuse!("the file ends before its last tags are closed: it is cut off"),
            Ok(Event::Start(tag)) => {
                depth += 1;
                limits::at_most(DEEPEST, depth.into(), "levels of nesting")
                    .and_then(|()| handle(Step::Open(&tag, offset)))
            }
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                handle(Step::Close)
            }
            Ok(Event::Text(text)) => handle(Step::Text(&text.xml10_content())),
            Ok(Event::CData(text)) => handle(Step::Text(&text.xml10_content())),
            Ok(Event::GeneralRef(name)) => {
                handle(Step::Text(&html_escape::decode_html_entities(&format!("&{};", name.xml10_content()))))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(damaged(error)),
        };
        handled.map_err(|error| error.on_line(line_at(text, offset)))?;
    }
}

/// The name of the first element, or an empty text if there is none.
pub fn root(text: &str) -> String {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => return name(&tag),
            Ok(Event::Eof) | Err(_) => return String::new(),
            Ok(_) => {}
        }
    }
}

/// The name of a tag, in lower case and without its namespace.
pub fn name(tag: &BytesStart) -> String {
    tag.local_name().as_ref().to_ascii_lowercase()
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the XML is damaged or cut off: {}", cause.to_string().chars().take(160).collect::<String>()))
}

pub fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if attribute.key.as_ref().eq_ignore_ascii_case(name) {
            return attribute.normalized_value(XmlVersion::Implicit1_0).map(Some).map_err(damaged);
        }
    }
    Ok(None)
}

pub fn required<'a>(tag: &'a BytesStart, name: &str) -> Result<Cow<'a, str>> {
    attribute(tag, name)?.ok_or_else(|| Error::input(format!("<{}> has no {name}", tag.local_name().as_ref())))
}
