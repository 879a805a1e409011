//! XML text to a tree of elements. No entity is ever defined and nothing is fetched.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;

use super::{Diagnostic, MAX_NESTING, Source, Span, Text};

/// An element with all the text directly inside it.
#[derive(Debug, Default)]
pub struct Element<'a> {
    pub name: &'a str,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element<'a>>,
    pub text: Text,
    /// The opening tag.
    pub span: Span,
}

impl<'a> Element<'a> {
    /// The decoded value of an attribute.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    /// The children with this name.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Element<'a>> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The first child with this name.
    pub fn first(&self, name: &'static str) -> Option<&Element<'a>> {
        self.all(name).next()
    }

    /// Whether it holds only white space.
    pub fn is_blank(&self) -> bool {
        self.text.as_str().trim().is_empty()
    }
}

/// Reads the root element.
pub fn read(source: &Source) -> Result<Element<'_>, Diagnostic> {
    let text = source.text();
    let broken =
        |span, what: &str| Diagnostic::error(format!("malformed XML: {what}")).at(source, span);
    let mut reader = Reader::from_str(text);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    // A bare `&` can only mean itself, and files written by scripts are full of `&&`.
    reader.config_mut().allow_dangling_amp = true;
    let mut open: Vec<Element> = Vec::new();
    let mut defined = FxHashSet::default();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = reader.error_position() as usize;
            broken(Span::of(at..at + 1), &error.to_string())
        })?;
        let span = Span::of(start..reader.buffer_position() as usize);
        let raw = text.get(span.bytes()).unwrap_or_default();
        let closed = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if open.len() >= MAX_NESTING as usize {
                    let message =
                        format!("elements are nested deeper than the limit of {MAX_NESTING}");
                    return Err(Diagnostic::error(message).at(source, span));
                }
                let element = element(tag, raw, span).map_err(|what| {
                    broken(span, what).help("inside a label, write `<` as `&lt;`")
                })?;
                open.push(element);
                matches!(event, Event::Empty(_))
            }
            Event::End(_) => {
                let name = raw.trim_matches(['<', '/', '>']).trim();
                match open.last() {
                    Some(element) if element.name == name => true,
                    Some(element) => {
                        let (line, _) = source.position(element.span);
                        let what = format!("expected `</{}>`, found `</{name}>`", element.name);
                        return Err(
                            broken(span, &what).note(format!("it was opened on line {line}"))
                        );
                    }
                    None => return Err(broken(span, "this closes no element")),
                }
            }
            Event::Eof => {
                return Err(match open.last() {
                    Some(element) => broken(
                        element.span,
                        &format!("the file ends before `<{}>` is closed", element.name),
                    ),
                    None => broken(span, "the file ends before any element"),
                });
            }
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => {
                if let Some(element) = open.last_mut() {
                    append(&mut element.text, &event, raw, span, &defined)
                        .map_err(|e| e.at(source, span))?;
                }
                false
            }
            Event::DocType(_) => {
                let definitions = raw.split("<!ENTITY").skip(1);
                defined.extend(definitions.filter_map(|text| text.split_whitespace().next()));
                false
            }
            _ => false,
        };
        if closed && let Some(element) = open.pop() {
            match open.last_mut() {
                Some(parent) => parent.children.push(element),
                None => return Ok(element),
            }
        }
    }
}

fn element<'a>(tag: &BytesStart, raw: &'a str, span: Span) -> Result<Element<'a>, &'static str> {
    let inside = raw.strip_prefix('<').unwrap_or(raw);
    let name =
        inside.split(|c: char| c.is_whitespace() || c == '/' || c == '>').next().unwrap_or("");
    if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') || name.contains(['<', '&', '='])
    {
        return Err("this `<` does not start a tag");
    }
    let mut attributes = Vec::new();
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|_| "an attribute is not of the form name=\"value\"")?;
        attributes.push((attribute.key.as_ref().to_owned(), plain(&attribute.value, false)));
    }
    Ok(Element { name, attributes, span, ..Element::default() })
}

/// `defined` has the entities of the DOCTYPE. Any other `&` that starts no reference is itself.
fn append(
    text: &mut Text,
    event: &Event,
    raw: &str,
    span: Span,
    defined: &FxHashSet<&str>,
) -> Result<(), Diagnostic> {
    match event {
        Event::CData(_) => {
            let (open, close) = ("<![CDATA[".len(), "]]>".len());
            let inner = Span { start: span.start + open as u32, end: span.end - close as u32 };
            text.push(&raw[open..raw.len() - close], inner);
        }
        Event::GeneralRef(_) => {
            let name = raw.trim_start_matches('&').trim_end_matches(';');
            match unescape(raw) {
                Ok(decoded) => text.push(&decoded, span),
                Err(_) if !defined.contains(name) => text.push(raw, span),
                Err(_) => {
                    return Err(Diagnostic::error(format!(
                        "the XML entity `{raw}` is not expanded"
                    ))
                    .note("the limit is the five predefined entities and numeric references"));
                }
            }
        }
        _ => text.push(raw, span),
    }
    Ok(())
}

/// The contents of each CDATA section of a file, in order.
pub fn cdata_sections(text: &str) -> Vec<Span> {
    let mut sections = Vec::new();
    let mut at = 0;
    while let Some(found) = text[at..].find("<!") {
        let start = at + found;
        let (open, close) = match &text[start..] {
            rest if rest.starts_with("<![CDATA[") => ("<![CDATA[", "]]>"),
            rest if rest.starts_with("<!--") => ("<!--", "-->"),
            _ => ("<!", ""),
        };
        let inside = start + open.len();
        at = text[inside..].find(close).map_or(text.len(), |length| inside + length);
        sections.extend((close == "]]>").then(|| Span::of(inside..at)));
    }
    sections
}

/// Decodes a stretch of an element's content, which may start or end inside a CDATA section.
pub fn plain(raw: &str, mut in_cdata: bool) -> String {
    let mut text = String::with_capacity(raw.len());
    let mut rest = raw;

    while let Some(c) = rest.chars().next() {
        let reference = || {
            let end = rest.bytes().take(12).position(|byte| byte == b';')?;
            Some((unescape(&rest[..=end]).ok()?, end + 1))
        };
        rest = if let Some(after) = rest.strip_prefix("<![CDATA[") {
            in_cdata = true;
            after
        } else if in_cdata && let Some(after) = rest.strip_prefix("]]>") {
            in_cdata = false;
            after
        } else if !in_cdata && let Some(after) = rest.strip_prefix("<!--") {
            after.split_once("-->").map_or("", |(_, after)| after)
        } else if let Some((decoded, length)) = (c == '&' && !in_cdata).then(reference).flatten() {
            text.push_str(&decoded);
            &rest[length..]
        } else {
            text.push(c);
            &rest[c.len_utf8()..]
        };
    }
    text
}
