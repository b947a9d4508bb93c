//! Finds records wherever they lie in a document. Elements are known by their names without a prefix.

use std::borrow::Cow;
use std::io::{self, BufRead};
use std::sync::Arc;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::around::{Role, Wrapper, has_attribute, is_named};
use super::plain;
use crate::format::builder::{Builder, quoted};
use crate::format::delimited::Stream;
use crate::format::parsed::{MAX_DEPTH, Syntax, broken, too_deep};
use crate::format::window::Window;
use crate::record::{Known, SUBFIELD};
use crate::report::excerpt::spelled;
use crate::report::problem::{Error, Problem, ProblemKind};

const CUT: &str = "the document is cut short";
const LOOSE: &str = "text stands outside any subfield";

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
            _ if local_name.iter().any(u8::is_ascii_uppercase) => {
                Self::of(&local_name.to_ascii_lowercase())
            }
            _ => Self::Other,
        }
    }
}

/// What a document declares its bytes to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Declared {
    Utf8,
    Latin1,
    Other,
}

pub(crate) struct Xml<'a> {
    reader: quick_xml::Reader<Window<'a>>,
    buffer: Vec<u8>,
    wrappers: Vec<Wrapper>,
    /// The elements that are open inside the record. It is `None` between records.
    open: Option<Vec<Element>>,
    /// Where the text of the leader, the control field or the subfield starts in the record's body.
    start: usize,
    declared: Declared,
    /// Whether the document has a record, or is of a kind that may have none.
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
    others: &mut u64,
) -> Option<[Option<Cow<'t, [u8]>>; N]> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.ok()?;
        let Some(slot) = slot(attribute.key.local_name().as_ref()) else {
            *others += u64::from(attribute.key.as_namespace_binding().is_none());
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
        let [code] = attributes(
            tag,
            |name| (name == b"code").then_some(0),
            &mut builder.omitted,
        )?;
        builder.subfield(at, &code?);
    } else {
        let [code, indicators @ ..] = attributes::<10>(
            tag,
            |name| match name {
                b"tag" => Some(0),
                [b'i', b'n', b'd', digit @ b'1'..=b'9'] => Some(usize::from(digit - b'0')),
                _ => None,
            },
            &mut builder.omitted,
        )?;
        builder.field(at, &code?);
        if element == Element::DataField {
            builder.indicators(at, &indicators);
        }
    }
    Some(())
}

fn foreign(name: &[u8]) -> String {
    format!("<{}> is no part of MARCXML", quoted(name))
}

/// Whether an unknown element is a field or a subfield by its attributes, and so no system's own.
fn is_misspelt(tag: &BytesStart<'_>) -> bool {
    !tag.name().0.contains(&b':')
        && ["tag", "code"]
            .iter()
            .any(|name| matches!(tag.try_get_attribute(name), Ok(Some(_))))
}

/// Adds text to a field. XML reads every line ending as a line feed.
#[inline]
fn add_text(text: &[u8], at: usize, builder: &mut Builder) {
    let mut lines = text.split(|&byte| byte == b'\r');
    builder.text(at, lines.next().unwrap_or_default());
    for line in lines {
        builder.body.push(b'\n');
        builder.text(at, line.strip_prefix(b"\n").unwrap_or(line));
    }
}

impl<'a> Xml<'a> {
    pub(crate) fn new(stream: Stream<'a>, declared: Declared) -> Self {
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
            start: 0,
            declared,
            is_marc: false,
        }
    }

    fn wrap(&mut self, tag: &BytesStart<'_>, at: usize) -> Result<(), Problem> {
        if self.wrappers.len() == MAX_DEPTH {
            return Err(too_deep(at));
        }
        self.is_marc |= ["collection", "OAI-PMH", "searchRetrieveResponse"]
            .iter()
            .any(|name| is_named(tag, name));
        self.wrappers.push(Wrapper::new(tag, &self.wrappers));
        Ok(())
    }

    /// The innermost element that stands in a record's place and has not shown one.
    fn waiting(&mut self) -> Option<&mut Wrapper> {
        self.wrappers.iter_mut().rfind(|open| open.is_waiting())
    }

    fn between_records(
        &mut self,
        event: Event<'_>,
        at: usize,
        builder: &mut Builder,
    ) -> Result<Step, Problem> {
        match event {
            Event::Start(tag) => {
                let is_field = !matches!(
                    Element::of(tag.local_name().as_ref()),
                    Element::Record | Element::Other
                );
                if let Some(record) = self
                    .wrappers
                    .last()
                    .filter(|it| is_field && it.role == Role::Record && it.is_waiting())
                {
                    if record.has_loose_text {
                        builder.refuse(0, LOOSE);
                    } else if let Some(name) = &record.child {
                        builder.omit(foreign(name));
                    }
                    (self.open, self.is_marc) = (Some(Vec::new()), true);
                    return self.in_record(Event::Start(tag), at, builder);
                }
                match self.waiting() {
                    Some(place) => {
                        place.child.get_or_insert_with(|| tag.name().0.to_vec());
                        place.has_loose_text |= is_field || is_misspelt(&tag);
                        place.is_deleted |= has_attribute(&tag, "status", "deleted");
                    }
                    None if is_field => {
                        return Err(broken(at, "a field stands outside any record"));
                    }
                    None => {}
                }
                self.wrap(&tag, at)?;
                if self.wrappers.last().is_some_and(Wrapper::is_waiting) {
                    self.reader.get_mut().release(at);
                }
            }
            Event::End(tag) => {
                let ended = self.wrappers.pop().filter(|open| open.name == tag.name().0);
                let ended = ended
                    .ok_or_else(|| broken(at, "this end tag closes no element that is open"))?;
                builder.omitted += u64::from(ended.role != Role::Collection);
                if ended.is_waiting() {
                    ended.explain(builder);
                    ended.bequeath(&mut self.wrappers, builder);
                    if builder.notice.is_some() {
                        builder.attributes.clear();
                    }
                    self.is_marc = true;
                    return Ok(Step::Record(self.reader.get_ref().held().len()));
                }
            }
            Event::Text(text) => self.loose_text(&text, builder),
            Event::CData(text) => self.loose_text(&text, builder),
            Event::GeneralRef(name) => {
                let ch = character(&name).unwrap_or('&');
                self.loose_text(ch.encode_utf8(&mut [0; 4]).as_bytes(), builder);
            }
            Event::Eof if !self.wrappers.is_empty() => return Err(broken(at, CUT)),
            Event::Eof if !self.is_marc => {
                let problem =
                    Problem::new(ProblemKind::Damaged, at, "the document has no MARC record");
                return Err(problem.by_hand("ask its source for MARCXML"));
            }
            Event::Eof => return Ok(Step::End),
            Event::Decl(_) => {}
            _ => builder.omitted += 1,
        }
        if builder.notice.is_some() {
            return Ok(Step::Record(self.reader.get_ref().held().len()));
        } else if self.waiting().is_none() {
            self.reader.get_mut().release_all();
        }
        Ok(Step::Next)
    }

    /// Takes text that is in no record. Directly in a collection, it is what is left of one.
    fn loose_text(&mut self, text: &[u8], builder: &mut Builder) {
        if text.iter().all(|&byte| byte <= b' ') {
            return;
        }
        builder.omitted += 1;
        let is_in_place = self.waiting().is_some();
        match self.wrappers.last_mut() {
            Some(parent) if parent.role != Role::Collection || is_in_place => {
                parent.has_loose_text = true
            }
            _ => {
                let cause = format!(
                    "the text \"{}\" is in no record, and was left out",
                    quoted(text.trim_ascii())
                );
                builder.notice = Some(Problem::mended(0, cause));
            }
        }
        self.waiting().into_iter().for_each(|it| it.add_text(text));
    }

    fn in_record(
        &mut self,
        event: Event<'_>,
        at: usize,
        builder: &mut Builder,
    ) -> Result<Step, Problem> {
        use Element::{ControlField, DataField, Leader, Other, Record, Subfield};
        let open = self.open.get_or_insert_default();
        let has_text = matches!(open.last(), Some(Leader | ControlField | Subfield));
        let is_foreign = open.last() == Some(&Other);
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
                        self.wrap(&tag, at)?;
                        return Ok(Step::Record(at));
                    }
                    ([.., Other], Other) => {}
                    ([] | [DataField], Other) if !is_misspelt(&tag) => builder.omit(foreign(tag.name().0)),
                    _ => builder.refuse(at, format!("MARCXML has no element <{}> here", quoted(tag.name().0))),
                }
                open.push(element);
                self.start = builder.body.len();
            }
            Event::End(tag) => {
                let (element, last) = (Element::of(tag.local_name().as_ref()), open.pop());
                match element {
                    _ if element != last.unwrap_or(Record) => builder.refuse(at, "this end tag closes no element that is open"),
                    Leader => {
                        let text = builder.body.split_off(self.start.min(builder.body.len()));
                        builder.known.retain(|(range, _)| range.end <= self.start);
                        builder.leader(at, &text);
                    }
                    // Only a subfield with no text can do without a code.
                    Subfield if builder.body.len() > self.start && builder.body[..self.start].ends_with(&[SUBFIELD]) => {
                        builder.refuse(at, "a subfield has no code");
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
            Event::Text(text) if has_text => add_text(&text, at, builder),
            Event::CData(text) if has_text => add_text(&text, at, builder),
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if is_foreign => {}
            Event::GeneralRef(reference) => match character(&reference) {
                Some(ch) if has_text => {
                    let start = builder.body.len();
                    builder.text(at, ch.encode_utf8(&mut [0; 4]).as_bytes());
                    if !ch.is_ascii() {
                        builder.know(start, Known::Utf8);
                    }
                }
                Some(ch) if ch.is_ascii_whitespace() => {}
                Some(_) => builder.refuse(at, LOOSE),
                None => builder.refuse(at, format!("&{}; is neither one of XML's five entities nor a character, and no other is expanded", quoted(&reference))),
            },
            Event::Text(text) if text.iter().all(u8::is_ascii_whitespace) => {}
            Event::Text(_) | Event::CData(_) => builder.refuse(at, LOOSE),
            Event::Eof => {
                builder.refuse(at, CUT);
                self.close(builder);
                self.wrappers.clear();
                return Ok(Step::Record(self.reader.get_ref().held().len()));
            }
            _ => builder.omitted += 1,
        }
        Ok(Step::Next)
    }

    fn close(&mut self, builder: &mut Builder) {
        self.open = None;
        if let Some(record) = self.wrappers.pop() {
            record.bequeath(&mut self.wrappers, builder);
        }
        if self.declared == Declared::Latin1 {
            let is_known = |at: &usize| {
                let next = builder.known.partition_point(|it| it.0.end <= *at);
                builder.known.get(next).is_some_and(|it| it.0.contains(at))
            };
            let marks: Vec<_> = memchr::memchr2_iter(0x88, 0x89, &builder.body)
                .filter(|at| !is_known(at))
                .collect();
            builder
                .known
                .extend(marks.into_iter().map(|at| (at..at + 1, Known::NonSort)));
            builder.known.sort_by_key(|it| it.0.start);
        } else if self.declared == Declared::Utf8
            && !builder.known.is_empty()
            && str::from_utf8(&builder.body).is_ok()
        {
            builder.known.clear();
        }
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
