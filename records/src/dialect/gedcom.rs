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
        }
        record.frame.is_header
    }

    fn read_label(&self, label: &[u8], settings: &Settings) -> Label {
        let name = spelled(label, false);
        if name.is_empty() || name.eq_ignore_ascii_case("ASCII") {
            return Label::Absent;
        }
        match settings
            .labelled(DialectId::Gedcom, &name)
            .or_else(|| settings.named(&name))
        {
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
