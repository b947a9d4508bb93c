//! Writes a line for each field, and a blank one after the record.

use crate::format::parts::fields;
use crate::format::traits::{Spelling, Writer};
use crate::record::draft::Draft;
use crate::record::{Record, SUBFIELD};
use crate::report::problem::{Problem, ProblemKind};

/// MarcEdit's line ending, on every system.
const ENDING: &[u8] = b"\r\n";

pub(crate) struct MnemonicWriter {
    /// For each byte that does not stand for itself, its name in braces.
    names: Vec<Option<String>>,
}

impl MnemonicWriter {
    /// A byte that has no `name` is written as two hexadecimal digits.
    pub(crate) fn new<'a>(is_unicode: bool, name: impl Fn(u8) -> Option<&'a str>) -> Self {
        let spelled = |byte: u8| {
            let is_special = matches!(byte, ..b' ' | b'$' | b'\\' | b'{' | b'}')
                || !(is_unicode || byte.is_ascii());
            is_special.then(|| {
                name(byte).map_or_else(|| format!("{{{byte:02X}}}"), |name| format!("{{{name}}}"))
            })
        };
        Self {
            names: (0..=255).map(spelled).collect(),
        }
    }

    fn text(&self, text: &[u8], mut blanks: usize, is_control: bool, out: &mut Vec<u8>) {
        for &byte in text {
            match (byte, &self.names[usize::from(byte)]) {
                (b' ', _) if blanks > 0 => out.push(b'\\'),
                (SUBFIELD, _) if !is_control => {
                    out.push(b'$');
                    blanks = 0;
                }
                (_, Some(name)) => out.extend_from_slice(name.as_bytes()),
                _ => out.push(byte),
            }
            blanks = blanks.saturating_sub(1);
        }
        out.extend_from_slice(ENDING);
    }
}

impl Writer for MnemonicWriter {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        _: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        out.extend_from_slice(b"=LDR  ");
        self.text(&draft.leader, 0, true, out);
        for field in fields(record, draft) {
            if matches!(&field.tag, b"LDR" | b"000") || field.tag.iter().any(u8::is_ascii_control) {
                let cause = "mnemonic text cannot have a field with this tag";
                return Err(Problem::new(ProblemKind::Unencodable, field.offset, cause)
                    .by_hand("give the field another tag"));
            }
            let has_subfields = matches!(field.bytes, [a, b, SUBFIELD, ..] if [a, b].iter().all(|&&byte| self.names[usize::from(byte)].is_none()));
            let is_control = field.tag.starts_with(b"00") && !has_subfields;
            out.push(b'=');
            out.extend_from_slice(&field.tag);
            out.extend_from_slice(b"  ");
            self.text(
                field.bytes,
                if is_control { usize::MAX } else { 2 },
                is_control,
                out,
            );
        }
        out.extend_from_slice(ENDING);
        Ok(())
    }
}
