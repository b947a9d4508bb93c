//! GEDCOM, where the header's `CHAR` line speaks for all the records after it.

use bibcodec_model::model::DialectId;

use super::traits::{Demands, Dialect, Written};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::dialect::label::Label;
use crate::record::Record;
use crate::record::draft::{Action, Draft};
use crate::report::excerpt::spelled;
use crate::report::problem::Problem;

/// Whether the field at `index` has this level and tag.
fn is(record: &Record<'_>, index: usize, level: u8, tag: &str) -> bool {
    record.fields.get(index).is_some_and(|field| {
        field.level == Some(level) && record.tag(field).eq_ignore_ascii_case(tag.as_bytes())
    })
}

fn find(header: &Record<'_>, tag: &str) -> Option<usize> {
    (0..header.fields.len()).find(|&index| is(header, index, 1, tag))
}

fn find_char(header: &Record<'_>) -> Option<usize> {
    find(header, "CHAR").or_else(|| find(header, "CHARACTER"))
}

/// The value of the `VERS` line under the line at `index`, which is empty if there is none.
fn version<'a>(header: &Record<'a>, index: Option<usize>) -> &'a [u8] {
    let under = index.into_iter().flat_map(|index| {
        (index + 1..header.fields.len()).take_while(|&index| header.fields[index].level > Some(1))
    });
    let mut found = under.filter(|&index| is(header, index, 2, "VERS"));
    found.next().map_or(b"", |index| {
        header.bytes(&header.fields[index]).trim_ascii()
    })
}

/// Release 7 is always UTF-8, and has no `CHAR` line.
fn is_release_7(release: &[u8]) -> bool {
    release.starts_with(b"7")
}

/// The encoding that a `CHAR` or `VERS` line names, by a label or by the number of a code page.
fn reading(name: &str, codecs: &Codecs) -> Option<Reading> {
    let number = name
        .split(|ch: char| !ch.is_ascii_digit())
        .find(|digits| digits.len() >= 3);
    if name.is_empty() {
        return None;
    }
    codecs
        .labelled(DialectId::Gedcom, name)
        .or_else(|| codecs.named(name))
        .or_else(|| codecs.named(&format!("cp{}", number?)))
}

pub(super) struct Gedcom;

impl Dialect for Gedcom {
    fn name(&self) -> &'static str {
        "GEDCOM"
    }

    fn id(&self) -> Option<DialectId> {
        Some(DialectId::Gedcom)
    }

    fn find_label(&self, record: &Record<'_>, label: &mut Vec<u8>) -> bool {
        if record.frame.is_header {
            let line = find_char(record);
            let name = line.map_or(&b""[..], |index| {
                record.bytes(&record.fields[index]).trim_ascii()
            });
            label.extend(
                [
                    name,
                    version(record, line),
                    version(record, find(record, "GEDC")),
                ]
                .join(&b'\n'),
            );
        }
        record.frame.is_header
    }

    fn demands(&self, label: &[u8]) -> Demands {
        match label
            .split(|&byte| byte == b'\n')
            .nth(2)
            .unwrap_or_default()
        {
            b"5.5.5" => Demands {
                only_unicode: Some("GEDCOM 5.5.5"),
                byte_order_mark: true,
                whole_lines: false,
            },
            release if is_release_7(release) => Demands {
                only_unicode: Some("GEDCOM 7"),
                byte_order_mark: false,
                whole_lines: true,
            },
            _ => Demands::default(),
        }
    }

    fn has_one_label(&self) -> bool {
        true
    }

    fn read_label(&self, label: &[u8], codecs: &Codecs) -> Label {
        let mut parts = label
            .split(|&byte| byte == b'\n')
            .map(|part| spelled(part, false));
        let (name, version) = (
            parts.next().unwrap_or_default(),
            parts.next().unwrap_or_default(),
        );
        let is_absent = name.is_empty() || name.eq_ignore_ascii_case("ASCII");
        let named = if is_absent {
            None
        } else {
            reading(&name, codecs)
        };
        // The version may name the code page, and is stale beside a label that needs none.
        let is_exact = |reading: &Reading| {
            [Some(Reading::Utf8), codecs.native(DialectId::Gedcom)]
                .into_iter()
                .flatten()
                .any(|exact| exact.encoding() == reading.encoding())
        };
        match named
            .filter(is_exact)
            .or_else(|| reading(&version, codecs))
            .or(named)
        {
            None if is_absent && self.demands(label).only_unicode.is_some() => {
                Label::Known(Reading::Utf8)
            }
            None if is_absent => Label::Absent,
            Some(Reading::Web(encoding)) if !encoding.is_ascii_compatible() => Label::Unknown(name),
            Some(reading) => Label::Known(reading),
            None => Label::Unknown(name),
        }
    }

    fn relabel(
        &self,
        record: &Record<'_>,
        draft: &mut Draft,
        written: &Written<'_>,
        _: &mut Vec<Problem>,
    ) -> bool {
        if record.frame.is_header {
            let name = written.name.map_or_else(
                || written.to.encoding().to_string().to_uppercase(),
                str::to_owned,
            );
            match find_char(record) {
                Some(index) if draft.current(record, index) == name.as_bytes() => {}
                Some(index) => {
                    draft.edit(index, Action::Replace, name.as_bytes());
                    // The version under it is the old character set's.
                    if is(record, index + 1, 2, "VERS") {
                        draft.edit(index + 1, Action::Remove, b"");
                    }
                }
                None if is_release_7(version(record, find(record, "GEDC")))
                    && written.to.is_utf8() => {}
                None => draft.edit(
                    1,
                    Action::Insert {
                        tag: "CHAR",
                        level: 1,
                    },
                    name.as_bytes(),
                ),
            }
        }
        !written.was_so_labelled()
    }
}
