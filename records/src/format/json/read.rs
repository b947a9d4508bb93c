//! Finds where each record's object ends, and then parses it by itself, so that a bad one spoils no other.

use std::io::BufRead;

use super::node::Node;
use crate::format::builder::{Builder, quoted};
use crate::format::delimited::Stream;
use crate::format::parsed::{MAX_DEPTH, Syntax, broken, too_deep};
use crate::format::window::Window;
use crate::record::UTF8_BOM;
use crate::report::problem::Error;

/// A line that starts with one of these starts a record, whatever was left open before it.
const STARTS: [&[u8]; 2] = [b"{\"leader\"", b"{\"fields\""];

pub(crate) fn is_start(start: &[u8]) -> bool {
    let inner = start
        .strip_prefix(b"[")
        .map_or(start, <[u8]>::trim_ascii_start);
    let has = |name: &[u8]| memchr::memmem::find(inner, name).is_some();
    (inner.starts_with(b"{") && (has(b"\"leader\"") || has(b"\"subfields\"")))
        || (start.starts_with(b"[") && inner.trim_ascii_end() == b"]")
}

/// Whether records start on one of the next few lines.
pub(crate) fn starts_later(start: &[u8]) -> bool {
    let has_fields = memchr::memmem::find(start, b"\"subfields\"").is_some();
    has_fields
        && memchr::memchr_iter(b'\n', start)
            .take(4)
            .any(|end| is_start(&start[end + 1..]))
}

pub(crate) struct Json<'a> {
    window: Window<'a>,
    is_in_array: bool,
}

impl<'a> Json<'a> {
    pub(crate) fn new(stream: Stream<'a>) -> Self {
        Self {
            window: Window::new(stream),
            is_in_array: false,
        }
    }

    /// Goes to the next object, and says whether there is one.
    fn find_start(&mut self) -> Result<bool, Error> {
        loop {
            self.window.release_all();
            let len = match (
                self.window.ahead(3).map_err(Error::of_read)?,
                self.is_in_array,
            ) {
                ([], false) => return Ok(false),
                ([], true) => return Err(self.window.stop(broken(0, "the array is cut short"))),
                ([b'{', ..], _) => return Ok(true),
                ([b'[', ..], false) | ([b']', ..], true) => {
                    self.is_in_array = !self.is_in_array;
                    1
                }
                ([b' ' | b'\t' | b'\r' | b'\n' | b',' | 0 | 0x1A, ..], _) => 1,
                (bytes, _) if bytes.starts_with(UTF8_BOM) => UTF8_BOM.len(),
                _ => {
                    return Err(self
                        .window
                        .stop(broken(0, "the JSON has something other than a record here")));
                }
            };
            self.window.consume(len);
        }
    }

    /// Consumes the object, or as much of it as there is.
    fn find_end(&mut self) -> Result<(), Error> {
        let (mut depth, mut is_in_string, mut is_escaped) = (0, false, false);
        loop {
            let bytes = self.window.fill_buf().map_err(Error::of_read)?;
            let stop = bytes.iter().position(|&byte| {
                match byte {
                    b'\n' => return true,
                    _ if is_escaped => is_escaped = false,
                    b'"' => is_in_string = !is_in_string,
                    b'\\' => is_escaped = is_in_string,
                    b'{' | b'[' if !is_in_string => depth += 1,
                    b'}' | b']' if !is_in_string => depth -= 1,
                    _ => {}
                }
                depth == 0 || depth > MAX_DEPTH
            });
            let len = stop.map_or(bytes.len(), |at| at + 1);
            self.window.consume(len);
            if depth > MAX_DEPTH {
                return Err(self.window.stop(too_deep(self.window.held().len())));
            } else if len == 0 {
                self.is_in_array = false;
                return Ok(());
            } else if depth == 0 {
                return Ok(());
            } else if stop.is_some() {
                (is_in_string, is_escaped) = (false, false);
                let next = self.window.ahead(STARTS[0].len()).map_err(Error::of_read)?;
                if STARTS.iter().any(|start| next.starts_with(start)) {
                    return Ok(());
                }
            }
        }
    }
}

/// The members of the objects in a list, or of one object.
fn members<'n, 'a>(node: &'n Node<'a>) -> Option<Vec<(&'n str, &'n Node<'a>)>> {
    let objects = match node {
        Node::List(objects) => &objects[..],
        Node::Null => &[],
        one => std::slice::from_ref(one),
    };
    let mut all = Vec::with_capacity(objects.len());
    for object in objects {
        let Node::Members(members) = object else {
            return None;
        };
        all.extend(members.iter().map(|(name, value)| (name.as_ref(), value)));
    }
    Some(all)
}

fn data_field(field: &Node<'_>, at: usize, builder: &mut Builder) -> Option<()> {
    let (mut indicators, mut subfields) = ([None; 9], Vec::new());
    for (name, value) in members(field)? {
        match (name.as_bytes(), value) {
            ([b'i', b'n', b'd', digit @ b'1'..=b'9'], value) => {
                indicators[usize::from(digit - b'1')] = match value {
                    Node::Text(text) => Some(text.as_bytes()),
                    Node::Scalar(text) => Some(text.as_bytes()),
                    Node::Null => None,
                    _ => return None,
                }
            }
            (b"subfields", list) => subfields.extend(members(list)?),
            _ => builder.refuse(
                at,
                "a field has a member other than indicators and subfields",
            ),
        }
    }
    builder.indicators(at, &indicators);
    for (code, value) in subfields {
        let Node::Text(text) = value else { return None };
        if code.is_empty() && !text.is_empty() {
            builder.refuse(at, "a subfield has no code");
        }
        builder.subfield(at, code.as_bytes());
        builder.text(at, text.as_bytes());
    }
    Some(())
}

/// It is `None` if a value is of the wrong type.
fn record(node: &Node<'_>, raw: &[u8], builder: &mut Builder) -> Option<()> {
    let mut fields = None;
    for (name, value) in members(node)? {
        match (name, value) {
            ("leader", Node::Text(text)) => builder.leader(0, text.as_bytes()),
            ("fields", list) => fields.get_or_insert(Vec::new()).extend(members(list)?),
            _ => builder.omit(format!(
                "the member \"{}\" is no part of MARC-in-JSON",
                quoted(name.as_bytes())
            )),
        }
    }
    for (tag, value) in fields? {
        // A name without escapes is borrowed from the raw bytes, which tells where it is.
        let at = Some(tag.as_ptr().addr().wrapping_sub(raw.as_ptr().addr()))
            .filter(|&at| at < raw.len())
            .unwrap_or(0);
        builder.field(at, tag.as_bytes());
        match value {
            Node::Text(text) => builder.text(at, text.as_bytes()),
            Node::Null => builder.refuse(at, "a field is null"),
            field => data_field(field, at, builder)?,
        }
    }
    Some(())
}

impl<'a> Syntax<'a> for Json<'a> {
    fn next(&mut self, builder: &mut Builder) -> Result<Option<usize>, Error> {
        if !self.find_start()? {
            return Ok(None);
        }
        self.find_end()?;
        let raw = self.window.held();
        match serde_json::from_slice(raw) {
            Ok(node) if record(&node, raw, builder).is_some() => {}
            Ok(_) => builder.refuse(0, "this is not MARC-in-JSON, which has a list of fields, each a string or an object with a list of subfields"),
            Err(error) => {
                let line: usize = raw.split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1)).map(<[u8]>::len).sum();
                let cause = error.to_string();
                let cause = cause.split(" at line ").next().unwrap_or_default();
                builder.refuse((line + error.column()).saturating_sub(1).min(raw.trim_ascii_end().len()), format!("the JSON is malformed or cut short ({cause})"));
            }
        }
        Ok(Some(raw.len()))
    }

    fn window(&mut self) -> &mut Window<'a> {
        &mut self.window
    }
}
