//! A walk through XML. No entity is fetched, and none is expanded but the five that XML predefines.

use std::fmt::Display;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{FileError, Result, fault, quote};
use crate::limits::check_nesting;

pub(super) struct Element {
    /// Without its namespace.
    pub name: String,
    attributes: Vec<(String, String)>,
    /// The text directly inside it, complete when it closes.
    pub text: String,
    pub line: usize,
}

impl Element {
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.as_str())
    }

    pub(super) fn owned(&self, name: &str) -> Option<String> {
        self.get(name).map(Into::into)
    }

    fn new(tag: &BytesStart, line: usize) -> Result<Self> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        let name = tag.name().0.rsplit(':').next().unwrap_or_default().to_owned();
        Ok(Self { name, attributes, text: String::new(), line })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Open,
    Close,
}

/// The name of the first element, if the text is XML. `<s>,<t>` is an edge, unless the file `is_named` as XML.
pub(super) fn root(text: &str, is_named: bool) -> Result<Option<String>> {
    let start = text.trim_start().chars().take(12).collect::<String>().to_lowercase();
    let is_marked = ["<?xml", "<!", "<graphml", "<gexf", "<html"].iter().any(|mark| start.starts_with(mark));
    if !is_marked && !is_named {
        return Ok(None);
    }
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().map_err(malformed)? {
            Event::Start(tag) | Event::Empty(tag) => return Ok(Some(Element::new(&tag, 0)?.name)),
            Event::Eof => return Err(malformed("there is no element")),
            _ => {}
        }
    }
}

type Visit<'a> = &'a mut dyn FnMut(Step, &Element, &[Element]) -> Result<()>;

/// Calls `visit` as each element opens and closes, with those around it.
pub(super) fn walk(text: &str, visit: Visit) -> Result<()> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut open, mut line, mut counted) = (Vec::<Element>::new(), 1, 0);
    loop {
        let at = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[std::mem::replace(&mut counted, at)..at]).count();
        let mut step = || {
            let content = match reader.read_event().map_err(malformed)? {
                Event::Start(tag) => {
                    check_nesting(open.len() + 1)?;
                    let element = Element::new(&tag, line)?;
                    visit(Step::Open, &element, &open)?;
                    open.push(element);
                    return Ok(true);
                }
                Event::End(_) => {
                    return open.pop().map_or(Ok(()), |element| visit(Step::Close, &element, &open)).map(|()| true);
                }
                Event::Eof if open.is_empty() => return Ok(false),
                Event::Eof => return Err(malformed("the file is cut short")),
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(malformed)? {
                    Some(letter) => letter.to_string().into(),
                    None => {
                        let name = entity.into_inner();
                        let error =
                            || fault!(Unsupported, "the entity {} is not expanded; write its text out", quote(&name));
                        resolve_xml_entity(&name).ok_or_else(error)?.into()
                    }
                },
                _ => return Ok(true),
            };
            if let Some(element) =
                open.last_mut().filter(|element| !element.text.is_empty() || !content.trim().is_empty())
            {
                element.text += &content;
            }
            Ok(true)
        };
        if !step().map_err(|error: FileError| error.on_line(line))? {
            return Ok(());
        }
    }
}

fn malformed(cause: impl Display) -> FileError {
    fault!(
        Malformed,
        "the XML is not valid ({})",
        cause.to_string().chars().take(160).collect::<String>().escape_debug()
    )
}
