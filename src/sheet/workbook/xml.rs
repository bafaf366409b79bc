//! Walking the XML inside a workbook, by names without their prefixes.

use std::io::BufRead;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::deadline::Deadline;
use super::{Flow, SheetError, damaged, too_large};

/// The parser keeps the name of every open element.
const MAX_DEPTH: usize = 200;
/// The parser copies a whole tag or text, and the time limit cannot interrupt the work on one.
const MAX_NODE_BYTES: u64 = 1 << 20;

pub(super) enum Node<'a> {
    Open(&'a str, Tag<'a>),
    Close(&'a str),
    Text(&'a str),
}

pub(super) struct Tag<'a> {
    start: &'a BytesStart<'a>,
    /// Where in the source it begins.
    pub offset: usize,
}

impl Tag<'_> {
    /// The values of the attributes with this name, whatever their prefix.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = String> + 'a {
        let mut attributes = self.start.attributes();
        // Looking for repeated ones takes quadratic time.
        attributes.with_checks(false);
        let named = attributes.map_while(Result::ok).filter(move |each| each.key.local_name().into_inner() == name);
        named.filter_map(|each| Some(each.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned()))
    }

    pub fn get(&self, name: &str) -> Option<String> {
        self.all(name).next()
    }

    pub fn number(&self, name: &str) -> Result<Option<usize>, SheetError> {
        let parse = |text: String| text.trim().parse::<u32>().map_err(|_| damaged(format_args!("{name} is {text}")));
        Ok(self.get(name).map(parse).transpose()?.map(|number| number as usize))
    }
}

/// Visits each node with its depth: 1 for the outermost element, and for the text right inside it.
pub(super) fn walk(
    source: impl BufRead,
    mut deadline: Deadline,
    mut visit: impl FnMut(Node, usize) -> Flow,
) -> Result<(), SheetError> {
    let mut reader = Reader::from_reader(source.take(0));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        deadline.step(buffer.len())?;
        buffer.clear();
        reader.get_mut().set_limit(MAX_NODE_BYTES);
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(too_large("1 MiB for one tag or text"));
        }
        let flow = match event.map_err(damaged)? {
            Event::Start(_) if depth == MAX_DEPTH => return Err(damaged("its XML is nested too deeply")),
            Event::Start(start) => {
                depth += 1;
                visit(Node::Open(start.local_name().into_inner(), Tag { start: &start, offset }), depth)
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(end.local_name().into_inner()), depth + 1)
            }
            Event::Text(text) => visit(Node::Text(&text.xml10_content()), depth),
            Event::CData(text) => visit(Node::Text(&text.xml10_content()), depth),
            Event::GeneralRef(reference) => {
                let text = reference.resolve_char_ref().map_err(damaged)?.map(String::from);
                let text = text.as_deref().or_else(|| resolve_xml_entity(&reference.xml10_content()));
                visit(Node::Text(text.ok_or_else(|| damaged("its XML has an unknown entity"))?), depth)
            }
            Event::Eof if depth > 0 => return Err(damaged("its XML ends early")),
            Event::Eof => return Ok(()),
            _ => continue,
        };
        if flow?.is_break() {
            return Ok(());
        }
    }
}
