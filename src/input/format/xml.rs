//! A walk through an XML document, for the formats that are made of it. Names are taken without their prefixes.

use std::borrow::Cow;
use std::io::BufRead;
use std::ops::ControlFlow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use crate::input::error::Error;
use crate::input::limits::{NESTING, Room};

pub(super) enum Node<'a> {
    Open(&'a [u8], Tag<'a>),
    Close(&'a [u8]),
    /// A piece of text. Several may follow one another.
    Text(&'a str),
}

/// The attributes of an element.
#[derive(Clone, Copy)]
pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl<'a> Tag<'a> {
    /// The values of the attributes with this name, under whichever prefix.
    pub(super) fn all(self, name: &str) -> impl Iterator<Item = Cow<'a, str>> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        let named = attributes
            .map_while(Result::ok)
            .filter(move |found| found.key.local_name().as_ref() == name.as_bytes());
        named.filter_map(|found| {
            let Cow::Borrowed(value) = found.value else { return None };
            let value = str::from_utf8(value).ok()?;
            Some(escape::unescape(value).unwrap_or(value.into()))
        })
    }

    pub(super) fn get(self, name: &str) -> Option<Cow<'a, str>> {
        self.all(name).next()
    }

    pub(super) fn number<T: FromStr>(self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub(super) fn is_set(self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value == "1" || value == "true")
    }
}

/// Whether to go on.
pub(super) type Step = Result<ControlFlow<()>, Error>;
pub(super) const GO_ON: Step = Ok(ControlFlow::Continue(()));
pub(super) const STOP: Step = Ok(ControlFlow::Break(()));

/// Visits each node of a document in UTF-8. A document that ends before its elements do is an error.
pub(super) fn walk(source: impl BufRead, mut visit: impl FnMut(Node<'_>) -> Step) -> Result<(), Error> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::because(format!("cannot read it, since its XML is damaged ({cause}); save it again"))
    };
    let mut reader = Reader::from_reader(source);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let (mut buffer, mut depth) = (Vec::new(), 0_usize);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(|cause| damaged(&cause))?;
        Room::PACKED.check(0, event.len())?;
        let text = || str::from_utf8(&event).map_err(|cause| damaged(&cause));
        let step = match &event {
            Event::Start(_) if depth == NESTING => {
                return Err(Error::because(format!(
                    "its XML nests more than {NESTING} deep, which is the limit"
                )));
            }
            Event::Start(tag) => {
                depth += 1;
                visit(Node::Open(tag.local_name().into_inner(), Tag(tag)))
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(tag.local_name().into_inner()))
            }
            Event::Text(_) | Event::CData(_) => visit(Node::Text(text()?)),
            Event::GeneralRef(_) => {
                let reference = format!("&{};", text()?);
                visit(Node::Text(escape::unescape(&reference).as_deref().unwrap_or(&reference)))
            }
            Event::Eof if depth > 0 => return Err(damaged(&"it is cut short")),
            Event::Eof => STOP,
            _ => GO_ON,
        };
        if step?.is_break() {
            return Ok(());
        }
    }
}
