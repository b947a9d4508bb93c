//! Writes a record as an object on one line.

use crate::format::parts::{code_and_text, fields, padded};
use crate::format::traits::{Spelling, Writer};
use crate::record::draft::Draft;
use crate::record::{Record, SUBFIELD};
use crate::report::problem::Problem;

pub(crate) struct JsonWriter {
    /// In an array each record starts with a comma, which the document takes off the first.
    pub(crate) is_array: bool,
}

/// Writes `before`, and then `text`, which is UTF-8, as a string.
#[inline]
fn string(before: &[u8], text: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(before);
    if text.iter().fold(false, |found, byte| {
        found | matches!(byte, ..b' ' | b'"' | b'\\')
    }) {
        out.extend(
            serde_json::Value::from(String::from_utf8_lossy(text))
                .to_string()
                .bytes(),
        );
    } else {
        out.push(b'"');
        out.extend_from_slice(text);
        out.push(b'"');
    }
}

impl Writer for JsonWriter {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        _: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let opening = |index: usize| if index == 0 { &b"{"[..] } else { b",{" };
        if self.is_array {
            out.extend_from_slice(b",\n");
        }
        string(b"{\"leader\":", &draft.leader, out);
        out.extend_from_slice(b",\"fields\":[");
        for (index, field) in fields(record, draft).enumerate() {
            string(opening(index), &field.tag, out);
            match field.split(&draft.leader)? {
                None => string(b":", field.bytes, out),
                Some([indicators, subfields]) => {
                    out.extend_from_slice(b":{");
                    for (number, indicator) in padded(indicators, &draft.leader) {
                        string(
                            &[b'"', b'i', b'n', b'd', number, b'"', b':'],
                            &[indicator],
                            out,
                        );
                        out.push(b',');
                    }
                    out.extend_from_slice(b"\"subfields\":[");
                    for (index, (code, text)) in subfields
                        .split(|&byte| byte == SUBFIELD)
                        .skip(1)
                        .map(|subfield| code_and_text(subfield, &draft.leader))
                        .enumerate()
                    {
                        string(opening(index), code, out);
                        string(b":", text, out);
                        out.push(b'}');
                    }
                    out.extend_from_slice(b"]}");
                }
            }
            out.push(b'}');
        }
        out.extend_from_slice(if self.is_array { b"]}" } else { b"]}\n" });
        Ok(())
    }
}
