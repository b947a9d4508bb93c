//! Writes lines with their new values, and folds those that have grown too long.

use super::lines::{Line, MAX_LINE, lines, values};
use crate::format::cuts::{is_good, is_whole};
use crate::format::traits::{Spelling, Writer};
use crate::record::draft::{Action, Draft};
use crate::record::{Record, ending_len};
use crate::report::problem::Problem;

pub(crate) struct GedcomWriter;

impl Writer for GedcomWriter {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        spelling: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let raw = record.raw;
        if draft.edits().is_empty() {
            out.extend_from_slice(raw);
            return Ok(());
        }
        let all: Vec<_> = lines(raw).collect();
        let values: Vec<_> = values(&all).collect();
        let ending = match &raw[all.first().map_or(0, |line| line.value.end)..] {
            [] => b"\n",
            rest => &rest[..ending_len(rest)],
        };
        let mut writer = Lines {
            raw,
            ending,
            spelling,
            out,
        };
        for (index, edit) in draft.fields(record) {
            let old = values.get(index).copied().unwrap_or_default();
            match (
                edit.map(|edit| (edit.action, draft.bytes_of(edit), draft.parts_of(edit))),
                old,
            ) {
                (Some((Action::Insert { tag, level }, bytes, _)), _) => {
                    writer.insert(level, tag, bytes)
                }
                (Some((_, bytes, [])), [line, ..]) => writer.line(line, bytes, None),
                (Some((.., parts)), _) => {
                    for (line, part) in old.iter().zip(parts) {
                        writer.line(
                            line,
                            &draft.bytes[part.bytes.clone()],
                            Some(&spelling.text[part.text.clone()]),
                        );
                    }
                }
                (None, _) => old
                    .iter()
                    .for_each(|line| writer.out.extend_from_slice(&raw[line.start..line.end])),
            }
        }
        Ok(())
    }
}

struct Lines<'a> {
    raw: &'a [u8],
    ending: &'a [u8],
    spelling: Spelling<'a>,
    out: &'a mut Vec<u8>,
}

impl Lines<'_> {
    fn insert(&mut self, level: u8, tag: &str, value: &[u8]) {
        let line = [format!("{level} {tag} ").as_bytes(), value].concat();
        let parts = match self.out.last() {
            Some(b'\r' | b'\n') => [&line, self.ending],
            _ => [self.ending, &line],
        };
        self.out.extend(parts.concat());
    }

    /// Writes `line` with `bytes` for its value. With their `text`, it is folded if it has to be.
    fn line(&mut self, line: &Line<'_>, bytes: &[u8], text: Option<&str>) {
        let start = self.out.len();
        self.out
            .extend_from_slice(&self.raw[line.start..line.value.start]);
        if !bytes.is_empty()
            && line.level.is_some()
            && !matches!(self.out.last(), Some(b' ' | b'\t'))
        {
            self.out.push(b' ');
        }
        // A long line that stays UTF-8 is not this program's to change.
        let is_ours = self.spelling.encode.is_some() || *bytes != self.raw[line.value.clone()];
        let is_long = !self.spelling.whole_lines && !self.fits(start, bytes);
        match (text, line.level) {
            (Some(text), Some(level)) if is_ours && is_long => {
                let continues = line.is_conc() || line.tag.eq_ignore_ascii_case(b"CONT");
                self.fold(text, start, level + u8::from(!continues));
            }
            _ => self.out.extend_from_slice(bytes),
        }
        self.out
            .extend_from_slice(&self.raw[line.value.end..line.end]);
    }

    /// Whether the line that begins at `start` has room for `more`. In a library set, a byte is a character.
    fn fits(&self, start: usize, more: &[u8]) -> bool {
        let is_char = |byte: &&u8| self.spelling.encode.is_some() || **byte & 0xC0 != 0x80;
        let room = MAX_LINE - self.ending.len();
        self.out.len() - start + more.len() <= room
            || self.out[start..].iter().chain(more).filter(is_char).count() <= room
    }

    /// Writes `text` on the line that begins at `start`, and on as many `CONC` lines as it needs.
    fn fold(&mut self, text: &str, mut start: usize, level: u8) {
        let encode = |piece: &str| match self.spelling.encode {
            Some(encode) => encode(piece),
            None => piece.as_bytes().to_vec(),
        };
        let mut from = 0;
        let places = text
            .char_indices()
            .map(|(at, _)| at)
            .skip(1)
            .chain([text.len()]);
        for at in places {
            // A stretch with no good place, such as a run of spaces, is cut where it is whole.
            if at < text.len() && !is_good(text, at) && !(at - from > 100 && is_whole(text, at)) {
                continue;
            }
            let piece = encode(&text[from..at]);
            if from > 0 && !self.fits(start, &piece) {
                self.out.extend_from_slice(self.ending);
                start = self.out.len();
                self.out
                    .extend_from_slice(format!("{level} CONC ").as_bytes());
            }
            self.out.extend(piece);
            from = at;
        }
    }
}
