//! Finds records wherever they lie in a document. Elements are known by their names without a prefix.

use std::borrow::Cow;
use std::io::{self, BufRead};
use std::sync::Arc;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::plain;
use crate::format::delimited::Stream;
use crate::format::parsed::{Builder, MAX_DEPTH, Syntax, broken, too_deep};
use crate::format::window::Window;
use crate::record::SUBFIELD;
use crate::report::excerpt::spelled;
use crate::report::problem::{Error, Problem, ProblemKind};

const CUT: &str = "the document is cut short";

pub(crate) fn is_start(start: &[u8]) -> bool {
    let signs = [
        "MARC21/slim",
        "marcxchange",
        "leader>",
        "controlfield ",
        "datafield ",
        "<OAI-PMH",
        "searchRetrieveResponse",
        "<collection/>",
    ];
    start.starts_with(b"<")
        && signs
            .iter()
            .any(|sign| memchr::memmem::find(start, sign.as_bytes()).is_some())
}

/// The encoding in the XML declaration at `start`.
pub(crate) fn declared_encoding(start: &[u8]) -> Option<String> {
    match quick_xml::Reader::from_reader(start).read_event().ok()? {
        Event::Decl(declaration) => Some(spelled(&declaration.encoding()?.ok()?, false)),
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Record,
    Leader,
    ControlField,
    DataField,
    Subfield,
    Other,
}

impl Element {
    fn of(local_name: &[u8]) -> Self {
        match local_name {
            b"record" => Self::Record,
            b"leader" => Self::Leader,
            b"controlfield" => Self::ControlField,
            b"datafield" => Self::DataField,
            b"subfield" => Self::Subfield,
            _ => Self::Other,
        }
    }
}

/// An element that is open around the records.
struct Wrapper {
    name: Vec<u8>,
    element: Element,
    /// The attributes that declare namespaces, with their values.
    namespaces: Vec<(Vec<u8>, Vec<u8>)>,
}

pub(crate) struct Xml<'a> {
    reader: quick_xml::Reader<Window<'a>>,
    buffer: Vec<u8>,
    wrappers: Vec<Wrapper>,
    /// The elements that are open inside the record. It is `None` between records.
    open: Option<Vec<Element>>,
    /// The text so far of the leader, the control field or the subfield.
    text: Vec<u8>,
    /// Whether the document has a record or a collection.
    is_marc: bool,
}

/// What an event comes to.
enum Step {
    Next,
    /// The record has so many bytes.
    Record(usize),
    End,
}

fn character(reference: &BytesRef<'_>) -> Option<char> {
    match reference.resolve_char_ref().ok()? {
        Some(ch) => Some(ch),
        None => resolve_xml_entity(str::from_utf8(reference).ok()?)?
            .chars()
            .next(),
    }
}

/// The values of the attributes that have a slot, which `slot` finds by their names.
#[inline]
fn attributes<'t, const N: usize>(
    tag: &'t BytesStart<'_>,
    slot: impl Fn(&[u8]) -> Option<usize>,
) -> Option<[Option<Cow<'t, [u8]>>; N]> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.ok()?;
        let Some(slot) = slot(attribute.key.local_name().as_ref()) else {
            continue;
        };
        let value = if attribute.value.contains(&b'&') {
            quick_xml::escape::unescape_with(
                str::from_utf8(&attribute.value).ok()?,
                resolve_xml_entity,
            )
            .ok()?
            .into_owned()
            .into_bytes()
            .into()
        } else {
            attribute.value
        };
        if values[slot].replace(value).is_some() {
            return None;
        }
    }
    Some(values)
}

/// Starts a field or a subfield. It is `None` if the attributes are malformed.
fn start_field(
    element: Element,
    tag: &BytesStart<'_>,
    at: usize,
    builder: &mut Builder,
) -> Option<()> {
    if element == Element::Subfield {
        let [code] = attributes(tag, |name| (name == b"code").then_some(0))?;
        builder.subfield(at, &code?);
    } else {
        let [code, indicators @ ..] = attributes::<10>(tag, |name| match name {
            b"tag" => Some(0),
            [b'i', b'n', b'd', digit @ b'1'..=b'9'] => Some(usize::from(digit - b'0')),
            _ => None,
        })?;
        builder.field(at, &code?);
        if element == Element::DataField {
            builder.indicators(at, &indicators);
        }
    }
    Some(())
}

impl<'a> Xml<'a> {
    pub(crate) fn new(stream: Stream<'a>) -> Self {
        let mut reader = quick_xml::Reader::from_reader(Window::new(stream));
        // The names are checked here, so that one bad record does not end the document.
        let config = reader.config_mut();
        (
            config.check_end_names,
            config.allow_unmatched_ends,
            config.expand_empty_elements,
        ) = (false, true, true);
        Self {
            reader,
            buffer: Vec::new(),
            wrappers: Vec::new(),
            open: None,
            text: Vec::new(),
            is_marc: false,
        }
    }

    fn wrap(&mut self, tag: &BytesStart<'_>, element: Element, at: usize) -> Result<(), Problem> {
        if self.wrappers.len() == MAX_DEPTH {
            return Err(too_deep(at));
        }
        self.is_marc |= tag.local_name().as_ref() == b"collection";
        let mut attributes = tag.attributes();
        let namespaces = attributes
            .with_checks(false)
            .map_while(Result::ok)
            .filter(|attribute| attribute.key.as_namespace_binding().is_some())
            .take(32);
        let namespaces = namespaces
            .map(|attribute| (attribute.key.0.to_vec(), attribute.value.to_vec()))
            .collect();
        self.wrappers.push(Wrapper {
            name: tag.name().0.to_vec(),
            element,
            namespaces,
        });
        if element == Element::Record {
            self.reader.get_mut().release(at);
        }
        Ok(())
    }

    /// OAI-PMH and SRU have elements called `record` too. MARC's is the one that has fields.
    fn between_records(
        &mut self,
        event: Event<'_>,
        at: usize,
        builder: &mut Builder,
    ) -> Result<Step, Problem> {
        let is_in_record = |wrappers: &[Wrapper]| {
            wrappers
                .last()
                .is_some_and(|last| last.element == Element::Record)
        };
        match event {
            Event::Start(tag) => match Element::of(tag.local_name().as_ref()) {
                element @ (Element::Record | Element::Other) => self.wrap(&tag, element, at)?,
                _ if is_in_record(&self.wrappers) => {
                    (self.open, self.is_marc) = (Some(Vec::new()), true);
                    return self.in_record(Event::Start(tag), at, builder);
                }
                _ => return Err(broken(at, "a field stands outside any record")),
            },
            Event::End(tag)
                if self
                    .wrappers
                    .pop()
                    .is_none_or(|open| open.name != tag.name().0) =>
            {
                return Err(broken(at, "this end tag closes no element that is open"));
            }
            Event::Eof if !self.wrappers.is_empty() => return Err(broken(at, CUT)),
            Event::Eof if !self.is_marc => {
                return Err(Problem::new(
                    ProblemKind::Damaged,
                    at,
                    "the document has no MARC record",
                )
                .by_hand("ask its source for MARCXML that is not packed as a string"));
            }
            Event::Eof => return Ok(Step::End),
            _ => {}
        }
        if self
            .wrappers
            .iter()
            .all(|open| open.element != Element::Record)
        {
            self.reader.get_mut().release_all();
        }
        Ok(Step::Next)
    }

    fn in_record(
        &mut self,
        event: Event<'_>,
        at: usize,
        builder: &mut Builder,
    ) -> Result<Step, Problem> {
        use Element::{ControlField, DataField, Leader, Record, Subfield};
        let open = self.open.get_or_insert_default();
        let has_text = matches!(open.last(), Some(Leader | ControlField | Subfield));
        match event {
            Event::Start(_) if open.len() + self.wrappers.len() >= MAX_DEPTH => return Err(too_deep(at)),
            Event::Start(tag) => {
                let element = Element::of(tag.local_name().as_ref());
                match (&open[..], element) {
                    ([], Leader) => {}
                    ([], ControlField | DataField) | ([DataField], Subfield) => {
                        if start_field(element, &tag, at, builder).is_none() {
                            builder.refuse(at, "the element's attributes are malformed, or its tag or code is missing");
                        }
                    }
                    (_, Record) => {
                        builder.refuse(at, "the next record starts before this one ends");
                        self.close(builder);
                        self.wrap(&tag, Element::Other, at)?;
                        self.wrappers.last_mut().into_iter().for_each(|last| last.element = Record);
                        return Ok(Step::Record(at));
                    }
                    _ => builder.refuse(at, format!("MARCXML has no element <{}> here", spelled(&tag.name().0[..tag.name().0.len().min(40)], true))),
                }
                open.push(element);
                self.text.clear();
            }
            Event::End(tag) => {
                let (element, last) = (Element::of(tag.local_name().as_ref()), open.pop());
                match element {
                    _ if element != last.unwrap_or(Record) => builder.refuse(at, "this end tag closes no element that is open"),
                    Leader => builder.leader(at, &self.text),
                    ControlField | Subfield => {
                        // Only a subfield with no text can do without a code.
                        if element == Subfield && !self.text.is_empty() && builder.body.last() == Some(&SUBFIELD) {
                            builder.refuse(at, "a subfield has no code");
                        }
                        builder.text(at, &self.text);
                    }
                    _ => {}
                }
                if element == Record {
                    self.close(builder);
                    return Ok(Step::Record(self.reader.get_ref().held().len()));
                } else if open.is_empty() && self.wrappers.len() + 2 < MAX_DEPTH {
                    let (name, window) = (tag.name().0, self.reader.get_mut());
                    let prefix = &name[..name.len() - tag.local_name().as_ref().len()];
                    let (len, is_inside) = plain::fields(window.at_hand(), window.held().len(), prefix, builder);
                    window.consume(len);
                    open.extend(is_inside.then_some(DataField));
                }
            }
            Event::Text(text) if has_text => self.add_text(&text),
            Event::CData(text) if has_text => self.add_text(&text),
            Event::GeneralRef(reference) => match character(&reference) {
                Some(ch) if has_text => self.text.extend(ch.encode_utf8(&mut [0; 4]).bytes()),
                Some(ch) if ch.is_ascii_whitespace() => {}
                Some(_) => builder.refuse(at, "text stands outside any subfield"),
                None => builder.refuse(at, format!("&{}; is neither one of XML's five entities nor a character, and no other is expanded", spelled(&reference[..reference.len().min(40)], true))),
            },
            Event::Text(text) if text.iter().all(u8::is_ascii_whitespace) => {}
            Event::Text(_) | Event::CData(_) => builder.refuse(at, "text stands outside any subfield"),
            Event::Eof => {
                builder.refuse(at, CUT);
                self.close(builder);
                self.wrappers.clear();
                return Ok(Step::Record(self.reader.get_ref().held().len()));
            }
            _ => {}
        }
        Ok(Step::Next)
    }

    /// XML reads every line ending as a line feed.
    #[inline]
    fn add_text(&mut self, text: &[u8]) {
        let mut lines = text.split(|&byte| byte == b'\r');
        self.text
            .extend_from_slice(lines.next().unwrap_or_default());
        for line in lines {
            self.text.push(b'\n');
            self.text
                .extend_from_slice(line.strip_prefix(b"\n").unwrap_or(line));
        }
    }

    /// Ends the record, and notes the namespaces that it has from the elements around it.
    fn close(&mut self, builder: &mut Builder) {
        self.open = None;
        let Some(record) = self.wrappers.pop() else {
            return;
        };
        let (mut seen, mut inherited): (Vec<_>, _) = (
            record.namespaces.iter().map(|own| &own.0).collect(),
            Vec::new(),
        );
        for (name, value) in self
            .wrappers
            .iter()
            .rev()
            .flat_map(|wrapper| &wrapper.namespaces)
            .take(32)
        {
            if !seen.contains(&name) && name.len() + value.len() < 256 {
                seen.push(name);
                inherited.extend(
                    [b" ", &name[..], b"=\"", value, b"\""]
                        .into_iter()
                        .flatten(),
                );
            }
        }
        builder.inherited = Some((1 + record.name.len(), inherited));
    }
}

impl<'a> Syntax<'a> for Xml<'a> {
    fn next(&mut self, builder: &mut Builder) -> Result<Option<usize>, Error> {
        let mut buffer = std::mem::take(&mut self.buffer);
        loop {
            buffer.clear();
            let at = self.reader.get_ref().held().len();
            let step = match self.reader.read_event_into(&mut buffer) {
                Ok(event) if self.open.is_some() => self.in_record(event, at, builder),
                Ok(event) => self.between_records(event, at, builder),
                Err(quick_xml::Error::Io(error)) => {
                    return Err(Error::of_read(
                        Arc::try_unwrap(error).unwrap_or_else(io::Error::other),
                    ));
                }
                // The parser can go on after these.
                Err(quick_xml::Error::IllFormed(error)) if self.open.is_some() => {
                    builder.refuse(at, format!("the XML is malformed ({error})"));
                    Ok(Step::Next)
                }
                Err(error) => Err(broken(
                    at,
                    &format!("the XML is malformed or cut short ({error})"),
                )),
            };
            let len = match step.map_err(|problem| self.reader.get_ref().stop(problem))? {
                Step::Next => continue,
                Step::Record(len) => Some(len),
                Step::End => None,
            };
            self.buffer = buffer;
            return Ok(len);
        }
    }

    fn window(&mut self) -> &mut Window<'a> {
        self.reader.get_mut()
    }
}
