//! Writes a record as an element of a MARCXML collection.

use bibcodec::OnError;

use crate::format::parts::{Final, code_and_text, fields, forbidden_in_xml, padded};
use crate::format::traits::{Spelling, Writer};
use crate::record::draft::Draft;
use crate::record::search::{BLOCK, Bytes};
use crate::record::{Record, SUBFIELD, code_len};
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

pub(crate) const OPENING: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n";
pub(crate) const CLOSING: &str = "</collection>\n";

/// The bytes that may not be copied without a look. 0xEF starts U+FFFE and U+FFFF.
const SPECIAL: Bytes<5> = Bytes(0, 0x1F, *b"<>&\"\xEF");

#[inline(always)]
fn is_usual(bytes: &[u8]) -> bool {
    const USUAL: [bool; 256] = SPECIAL.others();
    bytes
        .iter()
        .fold(true, |all, &byte| all & USUAL[usize::from(byte)])
}

pub(crate) struct XmlWriter {
    pub(crate) on_error: OnError,
    /// What is written for a character that XML forbids, unless that is an error.
    pub(crate) replacement: String,
}

struct Text<'a> {
    writer: &'a XmlWriter,
    out: &'a mut Vec<u8>,
    /// Where the field is in the record's data.
    offset: usize,
    changes: u64,
}

impl Text<'_> {
    #[inline(always)]
    fn markup(&mut self, markup: &[u8]) {
        self.out.extend_from_slice(markup);
    }

    /// Writes markup, and gives it to have its blanks filled in.
    #[inline(always)]
    fn form<const N: usize>(&mut self, markup: &[u8; N]) -> &mut [u8] {
        let start = self.out.len();
        self.markup(markup);
        &mut self.out[start..][..N]
    }

    /// Writes `text` up to a subfield's delimiter, and gives the rest.
    #[inline]
    fn until_subfield<'t>(&mut self, mut text: &'t [u8]) -> Result<&'t [u8], Problem> {
        loop {
            let len = SPECIAL.first(text);
            self.out.extend_from_slice(&text[..len]);
            text = &text[len..];
            if matches!(text, [] | [SUBFIELD, ..]) {
                return Ok(text);
            }
            text = &text[self.special(text)?..];
        }
    }

    /// The same for the `rest` of a field.
    #[inline(always)]
    fn subfield<'t>(&mut self, field: &Final<'t>, mut rest: &'t [u8]) -> Result<&'t [u8], Problem> {
        while let Some(block) = field.onwards[field.bytes.len() - rest.len()..].first_chunk() {
            // Copying a whole block and keeping part of it is cheaper than copying the part.
            let (len, start) = (SPECIAL.first_in(block).min(rest.len()), self.out.len());
            self.out.extend_from_slice(block);
            self.out.truncate(start + len);
            rest = &rest[len..];
            if len < BLOCK {
                break;
            }
        }
        match rest {
            [] | [SUBFIELD, ..] => Ok(rest),
            _ => self.until_subfield(rest),
        }
    }

    #[inline]
    fn all(&mut self, mut text: &[u8]) -> Result<(), Problem> {
        if let [byte] = *text
            && is_usual(text)
        {
            self.out.push(byte);
            return Ok(());
        }
        while let rest @ [_, ..] = self.until_subfield(text)? {
            text = &rest[self.special(rest)?..];
        }
        Ok(())
    }

    /// Writes the first character of `text`, and gives its length.
    #[inline(never)]
    fn special(&mut self, text: &[u8]) -> Result<usize, Problem> {
        let Some((code, len)) = forbidden_in_xml(text) else {
            self.markup(match text[0] {
                b'<' => b"&lt;",
                b'>' => b"&gt;",
                b'&' => b"&amp;",
                b'"' => b"&quot;",
                b'\t' => b"&#9;",
                b'\n' => b"&#10;",
                b'\r' => b"&#13;",
                _ => &text[..1],
            });
            return Ok(1);
        };
        match self.writer.on_error {
            OnError::Strict => {
                let cause = format!("XML cannot have the character U+{code:04X}");
                return Err(Problem::new(ProblemKind::Unencodable, self.offset, cause)
                    .with([Remedy::Replace]));
            }
            OnError::Replace => {
                let writer = self.writer;
                self.all(
                    writer
                        .replacement
                        .replace(['\u{FFFE}', '\u{FFFF}'], "")
                        .as_bytes(),
                )?;
            }
            _ => {}
        }
        self.changes += 1;
        Ok(len)
    }

    /// Writes a leader, a tag or an indicator, whose length must not change.
    #[inline]
    fn structure(&mut self, text: &[u8]) -> Result<(), Problem> {
        if is_usual(text) {
            self.markup(text);
            return Ok(());
        }
        if let Some((code, _)) = text.chunks(1).find_map(forbidden_in_xml) {
            let cause = format!(
                "XML cannot have the character U+{code:04X}, which is in a leader, a tag, an indicator or a code"
            );
            return Err(Problem::new(ProblemKind::Unencodable, self.offset, cause)
                .by_hand("correct the record"));
        }
        self.all(text)
    }
}

impl Writer for XmlWriter {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        spelling: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let mut text = Text {
            writer: self,
            out,
            offset: 0,
            changes: 0,
        };
        let has_short_codes = code_len(&draft.leader) == 1;
        text.markup(b"<record");
        text.markup(
            record
                .frame
                .extras
                .as_ref()
                .map_or(&[], |it| &it.attributes),
        );
        text.markup(b">\n  <leader>");
        text.structure(&draft.leader)?;
        text.markup(b"</leader>\n");
        for field in fields(record, draft) {
            text.offset = field.offset;
            let Some([indicators, mut rest]) = field.split(&draft.leader)? else {
                text.markup(b"  <controlfield tag=\"");
                text.structure(&field.tag)?;
                text.markup(b"\">");
                text.all(field.bytes)?;
                text.markup(b"</controlfield>\n");
                continue;
            };
            if let (&[first, second], true) =
                (indicators, is_usual(&field.tag) && is_usual(indicators))
            {
                let line = text.form(b"  <datafield tag=\"___\" ind1=\"_\" ind2=\"_\">\n");
                line[18..21].copy_from_slice(&field.tag);
                (line[29], line[38]) = (first, second);
            } else {
                text.markup(b"  <datafield tag=\"");
                text.structure(&field.tag)?;
                for (number, indicator) in padded(indicators, &draft.leader) {
                    text.markup(&[b'"', b' ', b'i', b'n', b'd', number, b'=', b'"']);
                    text.structure(&[indicator])?;
                }
                text.markup(b"\">\n");
            }
            while let [_, subfield @ ..] = rest {
                let line = b"    <subfield code=\"_\">";
                rest = match subfield {
                    [code @ ..0x80, value @ ..] if has_short_codes && is_usual(&[*code]) => {
                        text.form(line)[20] = *code;
                        value
                    }
                    _ => {
                        let (code, value) = code_and_text(subfield, &draft.leader);
                        text.markup(&line[..20]);
                        text.structure(code)?;
                        text.markup(&line[21..]);
                        value
                    }
                };
                rest = text.subfield(&field, rest)?;
                text.markup(b"</subfield>\n");
            }
            text.markup(b"  </datafield>\n");
        }
        text.markup(b"</record>\n");
        spelling.changes.set(text.changes);
        Ok(())
    }
}
