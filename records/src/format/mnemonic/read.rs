//! Reads a record up to a blank line or the next leader.

use std::io::BufRead;

use crate::format::delimited::Stream;
use crate::format::parsed::{Builder, Syntax};
use crate::format::window::Window;
use crate::record::{SUBFIELD, UTF8_BOM, ending_len};
use crate::report::problem::Error;

/// What the names in braces stand for.
pub(crate) trait Names: Send {
    fn bytes(&self, name: &[u8]) -> Option<&[u8]>;

    /// The characters of the names that start `text`, with the letter that they may be marks on, and the rest.
    fn characters<'t>(&self, text: &'t str) -> Option<(String, &'t str)>;
}

fn is_leader(line: &[u8]) -> bool {
    line.starts_with(b"=LDR") || line.starts_with(b"=000 ")
}

pub(crate) fn is_start(start: &[u8]) -> bool {
    is_leader(start) || start.starts_with(b"=001  ")
}

pub(crate) struct Mnemonic<'a> {
    window: Window<'a>,
    names: Box<dyn Names>,
}

fn is_blank(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, 0 | 0x1A)
}

impl<'a> Mnemonic<'a> {
    pub(crate) fn new(stream: Stream<'a>, names: Box<dyn Names>) -> Self {
        Self {
            window: Window::new(stream),
            names,
        }
    }

    /// Consumes a line with its ending, and says whether it was blank.
    fn line(&mut self) -> std::io::Result<bool> {
        let start = self.window.held().len();
        loop {
            let bytes = self.window.fill_buf()?;
            let end = memchr::memchr2(b'\r', b'\n', bytes);
            let len = end.unwrap_or(bytes.len());
            self.window.consume(len);
            if end.is_some() || len == 0 {
                let len = ending_len(self.window.ahead(2)?);
                self.window.consume(len);
                return Ok(self.window.held()[start..].iter().all(is_blank));
            }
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
            match (self.line()?, is_first) {
                (true, true) => self.window.release_all(),
                (true, false) => return Ok(true),
                _ => {}
            }
        }
    }

    /// Adds the text of a field. A `\` is a blank in indicators, and throughout a control field.
    fn text(
        &self,
        mut text: &[u8],
        (at, is_unicode): (usize, bool),
        is_control: bool,
        builder: &mut Builder,
    ) {
        let mut blanks = if is_control { usize::MAX } else { 2 };
        while let [byte, rest @ ..] = text {
            let name = || Some(&rest[..rest.iter().take(12).position(|&byte| byte == b'}')?]);
            let mut len = 1;
            match (byte, (*byte == b'{').then(name).flatten()) {
                (b'\\', _) if blanks > 0 => builder.body.push(b' '),
                (b'$', _) if !is_control => {
                    builder.body.push(SUBFIELD);
                    blanks = 0;
                }
                (_, Some(name)) => {
                    let hex = match name {
                        [b'0'..=b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F'] => {
                            u8::from_str_radix(&String::from_utf8_lossy(name), 16).ok()
                        }
                        _ => None,
                    };
                    len = name.len() + 2;
                    match (self.names.bytes(name), hex) {
                        (Some(bytes), _) if is_unicode && !bytes.is_ascii() => {
                            let valid = text[..text.len().min(400)]
                                .utf8_chunks()
                                .next()
                                .map_or("", |chunk| chunk.valid());
                            match self.names.characters(valid) {
                                Some((found, rest)) => {
                                    builder.text(at, found.as_bytes());
                                    len = valid.len() - rest.len();
                                }
                                None => {
                                    builder.refuse(at, "an accent in braces has no letter after it")
                                }
                            }
                        }
                        (Some(bytes), _) => builder.text(at, bytes),
                        (_, Some(SUBFIELD)) => builder.body.push(SUBFIELD),
                        (_, Some(byte)) => builder.text(at, &[byte]),
                        _ => {
                            builder.body.push(b'{');
                            len = 1;
                        }
                    }
                }
                _ => {
                    if blanks == 0 {
                        len += memchr::memchr2(b'$', b'{', rest).unwrap_or(rest.len());
                    }
                    builder.text(at, &text[..len]);
                }
            }
            (text, blanks) = (&text[len..], blanks.saturating_sub(1));
        }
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
            match lines.last_mut() {
                _ if line.iter().all(is_blank) => {}
                // A long field may go on over several lines, which were parted at a space.
                Some((_, field)) if line[0] != b'=' => {
                    if !field.ends_with(b" ") && line[0] != b' ' {
                        field.push(b' ');
                    }
                    field.extend(line);
                }
                _ => lines.push((at, line.to_vec())),
            }
            at += line.len() + 1;
        }
        let mut is_unicode = !raw.is_ascii() && str::from_utf8(raw).is_ok();
        for (at, line) in &lines {
            let ([b'=', a, b, c, b' ', b' ', text @ ..]
            | [b'=', a, b, c, b' ', text @ ..]
            | [b'=', a, b, c, text @ ..]) = &line[..]
            else {
                builder.refuse(*at, "the line does not start with = and a tag");
                continue;
            };
            if line.get(4).is_some_and(|&byte| byte != b' ') {
                builder.refuse(*at, "the line has no space after its tag");
            } else if is_leader(line) {
                let start = builder.body.len();
                self.text(text, (*at, false), true, builder);
                let leader = builder.body.split_off(start);
                is_unicode |= leader.get(9) == Some(&b'a') && raw.is_ascii();
                builder.leader(*at, &leader);
            } else {
                builder.field(*at, &[*a, *b, *c]);
                self.text(
                    text,
                    (*at, is_unicode),
                    [*a, *b] == *b"00" && text.get(2) != Some(&b'$'),
                    builder,
                );
            }
        }
        Ok(Some(raw.len()))
    }

    fn window(&mut self) -> &mut Window<'a> {
        &mut self.window
    }
}
