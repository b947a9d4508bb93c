//! GEDCOM, where the header's `CHAR` line speaks for all the records after it.

use bibcodec_codegen::internal::DialectId;

use super::traits::{Dialect, Written};
use crate::draft::{Action, Draft};
use crate::encoding::Reading;
use crate::excerpt::spelled;
use crate::label::Label;
use crate::problem::Problem;
use crate::record::Record;
use crate::settings::Settings;

/// Whether the field at `index` has this level and tag.
fn is(record: &Record<'_>, index: usize, level: u8, tag: &str) -> bool {
    record.fields.get(index).is_some_and(|field| {
        field.level == Some(level) && record.tag(field).eq_ignore_ascii_case(tag.as_bytes())
    })
}

fn find(header: &Record<'_>, tag: &str) -> Option<usize> {
    (0..header.fields.len()).find(|&index| is(header, index, 1, tag))
}

/// Release 7 is always UTF-8, and has no `CHAR` line.
fn is_release_7(header: &Record<'_>) -> bool {
    let version = find(header, "GEDC").and_then(|index| header.fields.get(index + 1));
    version.is_some_and(|field| header.bytes(field).starts_with(b"7"))
}

/// The encoding that a `CHAR` or `VERS` line names, by a label or by the number of a code page.
fn reading(name: &str, settings: &Settings) -> Option<Reading> {
    let number = name
        .split(|ch: char| !ch.is_ascii_digit())
        .find(|digits| digits.len() >= 3);
    if name.is_empty() {
        return None;
    }
    settings
        .labelled(DialectId::Gedcom, name)
        .or_else(|| settings.named(name))
        .or_else(|| settings.named(&format!("cp{}", number?)))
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
        if record.frame.is_header
            && let Some(index) = find(record, "CHAR")
        {
            label.extend_from_slice(record.bytes(&record.fields[index]).trim_ascii());
            if is(record, index + 1, 2, "VERS") {
                label.push(b'\n');
                label.extend_from_slice(record.bytes(&record.fields[index + 1]).trim_ascii());
            }
        }
        record.frame.is_header
    }

    fn has_one_label(&self) -> bool {
        true
    }

    fn read_label(&self, label: &[u8], settings: &Settings) -> Label {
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
            reading(&name, settings)
        };
        // The version may name the code page, and is stale beside a label that needs none.
        let is_exact = |reading: &Reading| {
            [Some(Reading::Utf8), settings.native(DialectId::Gedcom)]
                .into_iter()
                .flatten()
                .any(|exact| exact.encoding() == reading.encoding())
        };
        match named
            .filter(is_exact)
            .or_else(|| reading(&version, settings))
            .or(named)
        {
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
            match find(record, "CHAR") {
                Some(index) if draft.current(record, index) == name.as_bytes() => {}
                Some(index) => {
                    draft.edit(index, Action::Replace, name.as_bytes());
                    // The version under it is the old character set's.
                    if is(record, index + 1, 2, "VERS") {
                        draft.edit(index + 1, Action::Remove, b"");
                    }
                }
                None if is_release_7(record) && written.to.is_utf8() => {}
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
