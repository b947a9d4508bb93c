//! Reads a record up to a blank line or the next leader.

use std::io::BufRead;

use crate::format::builder::{Builder, quoted};
use crate::format::delimited::Stream;
use crate::format::parsed::Syntax;
use crate::format::window::Window;
use crate::record::{FIELD_END, Known, RECORD_END, SUBFIELD, UTF8_BOM};
use crate::report::problem::Error;

/// What the names in braces stand for.
pub(crate) trait Names: Send {
    /// The bytes of a name, in MARC-8.
    fn bytes(&self, name: &[u8]) -> Option<&[u8]>;

    /// The characters of the names that start `text`, with the letter that they may be marks on, and the rest.
    fn characters<'t>(&self, text: &'t str) -> Option<(String, &'t str)>;
}

fn is_leader(line: &[u8]) -> bool {
    line.starts_with(b"=LDR") || line.starts_with(b"=000 ") || line.starts_with(b"LDR  ")
}

pub(crate) fn is_start(start: &[u8]) -> bool {
    let mut lines = start.split(|byte| matches!(byte, b'\r' | b'\n')).take(8);
    lines.any(|line| line.starts_with(b"=") && (is_leader(line) || line.starts_with(b"=001  ")))
}

/// Whether a line is a field that has lost its `=`.
fn lacks_sign(line: &[u8]) -> bool {
    match line {
        [b'0', b'0', b'1'..=b'9', b' ', b' ', ..] => true,
        [a, b, c, b' ', rest @ ..] if [a, b, c].iter().all(|it| it.is_ascii_digit()) => {
            matches!(
                rest,
                [b' ', _, _, b'$', ..] | [b'\\' | b'0'..=b'9', b'\\' | b'0'..=b'9', b'$', ..]
            )
        }
        _ => line.starts_with(b"LDR  "),
    }
}

/// Whether a field starts somewhere in a line.
fn has_tag(line: &[u8]) -> bool {
    line.windows(9)
        .any(|it| matches!(it, [b'=', b'0'..=b'9', _, _, b' ', b' ', _, _, b'$']))
}

/// What stands in the braces at the start of `text`.
fn name(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"{")?;
    Some(&rest[..rest.iter().take(16).position(|&byte| byte == b'}')?])
}

/// The byte of a name that needs no table: two hexadecimal digits, a letter or a digit, or a delimiter.
fn code(name: &[u8]) -> Option<u8> {
    match name {
        [b'0'..=b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F'] => {
            u8::from_str_radix(str::from_utf8(name).ok()?, 16).ok()
        }
        [byte] if byte.is_ascii_alphanumeric() => Some(*byte),
        b"gs" => Some(RECORD_END),
        b"rs" => Some(FIELD_END),
        b"us" => Some(SUBFIELD),
        _ => None,
    }
}

fn is_blank(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, 0 | 0x1A)
}

pub(crate) struct Mnemonic<'a> {
    window: Window<'a>,
    names: Box<dyn Names>,
    /// Whether the record's leader or its bytes say that it is UTF-8.
    is_unicode: bool,
}

impl<'a> Mnemonic<'a> {
    pub(crate) fn new(stream: Stream<'a>, names: Box<dyn Names>) -> Self {
        Self {
            window: Window::new(stream),
            names,
            is_unicode: false,
        }
    }

    /// Consumes the next record, and says whether there is one.
    fn find(&mut self) -> std::io::Result<bool> {
        let mut has_leader = false;
        loop {
            let is_first = self.window.held().is_empty();
            let next = self.window.ahead(8)?;
            if next.is_empty() {
                return Ok(!is_first);
            } else if next.starts_with(UTF8_BOM) && is_first {
                self.window.consume(UTF8_BOM.len());
                self.window.release_all();
                continue;
            } else if is_leader(next.strip_prefix(UTF8_BOM).unwrap_or(next))
                && std::mem::replace(&mut has_leader, true)
            {
                return Ok(true);
            }
            match (self.window.line()?.iter().all(is_blank), is_first) {
                (true, true) => self.window.release_all(),
                (true, false) if self.goes_on()? => {}
                (true, false) => return Ok(true),
                _ => {}
            }
        }
    }

    /// Whether a field comes next that no record starts with, so that the blank line before it is a slip.
    fn goes_on(&mut self) -> std::io::Result<bool> {
        let next = self.window.ahead(4)?;
        Ok(matches!(next, [b'=', a, b, c, ..] if a.is_ascii_digit() && [*a, *b, *c] > *b"001"))
    }

    /// Adds what the `name` at the start of `text` stands for, and gives how many bytes that took.
    /// A stretch of MARC-8 starts at a name outside ASCII, so that its marks have their letters.
    fn braces(
        &self,
        text: &[u8],
        name: &[u8],
        at: usize,
        stretch: &mut bool,
        builder: &mut Builder,
    ) -> usize {
        let len = name.len() + 2;
        match (self.names.bytes(name), code(name)) {
            (Some(bytes), _) => {
                // A mark on a letter that was typed in UTF-8 cannot be put in MARC-8.
                let valid = text[..text.len().min(400)]
                    .utf8_chunks()
                    .next()
                    .map_or("", |it| it.valid());
                if valid[len.min(valid.len())..].starts_with(|ch: char| !ch.is_ascii())
                    && let Some((found, rest)) = self.names.characters(valid)
                    && valid.len() - rest.len() > len
                {
                    *stretch = false;
                    builder.text(at, found.as_bytes());
                    return valid.len() - rest.len();
                }
                *stretch |= !bytes.is_ascii() || bytes.len() > 1;
                builder.text(at, bytes);
            }
            (_, Some(SUBFIELD)) => {
                *stretch = false;
                builder.body.push(SUBFIELD);
            }
            // MARC-8 has no such byte, and MARCMaker's table calls it a no-break space.
            (_, Some(byte @ 0xA0))
                if self.is_unicode
                    && (*stretch || builder.body.last().is_none_or(u8::is_ascii)) =>
            {
                *stretch = false;
                builder
                    .body
                    .extend(char::from(byte).encode_utf8(&mut [0; 2]).bytes());
            }
            (_, Some(byte)) => builder.text(at, &[byte]),
            _ => {
                if name.len() > 1 && name.iter().all(u8::is_ascii_alphabetic) {
                    builder.warn(format!(
                        "{{{}}} is no mnemonic, and was taken as text",
                        quoted(name)
                    ));
                }
                builder.body.push(b'{');
                return 1;
            }
        }
        len
    }

    /// Adds the text of a field. A `\` is a blank in indicators, and throughout a control field.
    fn text(&self, mut text: &[u8], at: usize, is_control: bool, builder: &mut Builder) {
        let (mut blanks, mut stretch) = (if is_control { usize::MAX } else { 2 }, false);
        while let [byte, rest @ ..] = text {
            let (mut len, start) = (1, builder.body.len());
            match (byte, name(text)) {
                (b'\\', _) if blanks > 0 => builder.body.push(b' '),
                (b'$', _) if !is_control => {
                    builder.body.push(SUBFIELD);
                    (blanks, stretch) = (0, false);
                }
                (_, Some(name)) => len = self.braces(text, name, at, &mut stretch, builder),
                _ => {
                    // A word that has no name in it is left to tell the encoding.
                    let is_spaced = *byte == b' ' && builder.body.last().is_some_and(u8::is_ascii);
                    stretch &= byte.is_ascii() && !is_spaced;
                    if blanks == 0 && !stretch {
                        len += memchr::memchr2(b'$', b'{', rest).unwrap_or(rest.len());
                    }
                    builder.text(at, &text[..len]);
                }
            }
            if stretch {
                builder.know(start, Known::Marc8);
            }
            (text, blanks) = (&text[len..], blanks.saturating_sub(1));
        }
    }

    fn control_field(&self, tag: [u8; 3], text: &[u8], at: usize, builder: &mut Builder) {
        let start = builder.body.len();
        self.text(text, at, true, builder);
        // A blank that is meant is written as `\`, but one that a fixed field needs may be typed.
        let (len, typed) = (
            builder.body.len() - start,
            text.len() - text.trim_ascii_end().len(),
        );
        let needed = match &tag {
            b"006" => 18,
            b"008" if len < 40 && len - typed <= 32 => 32,
            b"008" => 40,
            _ => 0,
        };
        if typed > 0 && len > needed {
            builder.body.truncate(start + needed.max(len - typed));
            builder.known.retain(|(range, _)| range.end <= start);
            builder.warn("the spaces after a control field were left out");
        }
    }

    fn data_field(&self, tag: [u8; 3], text: &[u8], at: usize, builder: &mut Builder) {
        let count = builder.indicator_count().min(2);
        match memchr::memchr(b'$', text) {
            Some(0) if count > 0 => {
                builder.body.extend(&b"  "[..count]);
                builder.warn("the field has no indicators, and was given blanks");
            }
            Some(1) if count == 2 => {
                let one = quoted(&text[..1]);
                let cause = format!(
                    "field {} has the one indicator \"{one}\", which may be the first or the second; a blank is written as \\",
                    quoted(&tag)
                );
                builder.refuse(at, cause);
            }
            None if text.len() > count && count > 0 && tag[0].is_ascii_digit() => {
                builder
                    .warn("the field has text but no subfield, so a $ and a code may be missing");
            }
            _ => {}
        }
        self.text(text, at, false, builder);
    }
}

impl<'a> Syntax<'a> for Mnemonic<'a> {
    fn next(&mut self, builder: &mut Builder) -> Result<Option<usize>, Error> {
        if !self.find().map_err(Error::of_read)? {
            return Ok(None);
        }
        let raw = self.window.held();
        let (mut lines, mut at): (Vec<(usize, Vec<u8>)>, _) = (Vec::new(), 0);
        for line in raw.split(|byte| matches!(byte, b'\r' | b'\n')) {
            let trimmed = line.trim_ascii_start();
            let is_field =
                matches!(trimmed, [b'=', _, _, _, b' ', b' ', ..]) || line.starts_with(b"=");
            match lines.last_mut() {
                _ if line.iter().all(is_blank) => {}
                _ if is_field => lines.push((at, trimmed.to_vec())),
                // A long field may go on over several lines, which were parted at a space.
                Some((_, field))
                    if !lacks_sign(line) && field.contains(&b'$') && !has_tag(line) =>
                {
                    if !field.ends_with(b" ") && line[0] != b' ' {
                        field.push(b' ');
                    }
                    field.extend(line);
                }
                _ => lines.push((at, line.to_vec())),
            }
            at += line.len() + 1;
        }
        self.is_unicode = !raw.is_ascii() && str::from_utf8(raw).is_ok();
        for (at, line) in &lines {
            let bare = line.strip_prefix(b"=").or(lacks_sign(line).then_some(line));
            let Some(
                &[a, b, c, b' ', b' ', ref text @ ..]
                | &[a, b, c, b' ', ref text @ ..]
                | &[a, b, c, ref text @ ..],
            ) = bare
            else {
                builder.refuse(*at, "the line does not start with = and a tag");
                continue;
            };
            if bare
                .and_then(|it| it.get(3))
                .is_some_and(|&byte| byte != b' ')
            {
                builder.refuse(*at, "the line has no space after its tag");
            } else if is_leader(line) {
                let (start, known) = (builder.body.len(), std::mem::take(&mut builder.known));
                self.text(text, *at, true, builder);
                let leader = builder.body.split_off(start);
                self.is_unicode |= leader.get(9) == Some(&b'a');
                builder.known = known;
                builder.leader(*at, &leader);
            } else {
                builder.field(*at, &[a, b, c]);
                if [a, b] == *b"00" && text.get(2) != Some(&b'$') {
                    self.control_field([a, b, c], text, *at, builder);
                } else {
                    self.data_field([a, b, c], text, *at, builder);
                }
            }
            if line[0] != b'=' {
                builder.warn("a line that starts with a tag and no = was taken for a field");
            }
        }
        Ok(Some(raw.len()))
    }

    fn window(&mut self) -> &mut Window<'a> {
        &mut self.window
    }
}
