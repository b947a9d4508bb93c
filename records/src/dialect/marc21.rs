//! MARC 21, whose label is leader/09, with field 066 for the further sets of MARC-8.

use bibcodec::Codec;
use bibcodec_model::model::DialectId;
use bibcodec_runtime::internal::{intermediates, parts, start_after};

use super::traits::{Dialect, Written};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::dialect::label::Label;
use crate::record::draft::{Action, Draft};
use crate::record::{Record, SUBFIELD, subfield, tag_number};
use crate::report::problem::Problem;

/// The position of the character coding scheme in the leader.
const CODING: usize = 9;
/// The field of a MARC-8 record that lists its other sets.
const SETS_PRESENT: &[u8; 3] = b"066";

/// What stands for a blank in the leaders of some exports.
const BLANKS: &[u8] = b" ^#-\\";

pub(super) fn recognises(record: &Record<'_>) -> bool {
    let leader = record.leader();
    let has_subfields = |field: &[u8]| field.iter().take(4).any(|&byte| byte == SUBFIELD);
    // Intermarc has digits for the type of record, and a letter for the type of document at 22.
    let is_foreign = leader[6..8].iter().any(u8::is_ascii_digit)
        || (leader[22].is_ascii_lowercase()
            && leader[23] != b'0'
            && record.field(b"008").is_none_or(|fixed| fixed.len() != 40));
    let has_label = leader[CODING] == b'a' || BLANKS.contains(&leader[CODING]);
    let has_its_fields = match record.field(b"008") {
        Some(fixed) if has_subfields(fixed) => false,
        Some(_) if has_label && leader[20..22] == *b"45" => true,
        // The leader is odd, so the fields must be beyond doubt.
        Some(fixed) => {
            matches!(fixed.len(), 32 | 40)
                && record
                    .fields
                    .iter()
                    .any(|field| matches!(&field.code, b"245" | b"852" | [b'1', ..]))
                && record.find(b"200").is_none()
        }
        None => {
            has_label
                && leader[20..22] == *b"45"
                && (record.find(b"245").is_some()
                    || (leader[22..24] == *b"00" && record.find(b"200").is_none()))
        }
    };
    has_its_fields && !is_foreign && !record.field(b"001").is_some_and(has_subfields)
}

pub(super) struct Marc21;

impl Dialect for Marc21 {
    fn name(&self) -> &'static str {
        "MARC 21"
    }

    fn id(&self) -> Option<DialectId> {
        Some(DialectId::Marc21)
    }

    fn find_label(&self, record: &Record<'_>, label: &mut Vec<u8>) -> bool {
        let coding = record.leader()[CODING];
        label.push(if BLANKS.contains(&coding) {
            b' '
        } else {
            coding
        });
        // `$a` and `$b` name the sets that each field starts in.
        if coding != b'a'
            && let Some(field) = record.field(SETS_PRESENT)
        {
            for sequence in [b'a', b'b']
                .into_iter()
                .filter_map(|code| subfield(field, code))
            {
                label.push(SUBFIELD);
                label.extend(field[sequence].iter().take(4));
            }
        }
        true
    }

    fn read_label(&self, label: &[u8], codecs: &Codecs) -> Label {
        match codecs.labelled(DialectId::Marc21, &String::from_utf8_lossy(&label[..1])) {
            Some(Reading::Set(codec)) => Label::Known(Reading::Set(
                label[1..]
                    .split(|&byte| byte == SUBFIELD)
                    .fold(codec, start_after),
            )),
            other => other.into(),
        }
    }

    fn language<'a>(&self, record: &Record<'a>) -> Option<&'a [u8]> {
        record.field(b"008")?.get(35..38)
    }

    fn is_coded(&self, tag: [u8; 3]) -> bool {
        tag_number(&tag) < tag_number(b"010")
    }

    fn is_fixed(&self, tag: [u8; 3]) -> bool {
        matches!(&tag, b"006" | b"007" | b"008")
    }

    fn nonfiling(&self, record: &Record<'_>, field: usize) -> Option<usize> {
        let (field, bytes) = (&record.fields[field], record.bytes(&record.fields[field]));
        let tag = if field.code == *b"880" {
            bytes[subfield(bytes, b'6')?].first_chunk()?
        } else {
            &field.code
        };
        match (record.leader()[6] == b'z', tag) {
            (true, b"130" | b"430" | b"530") => Some(1),
            (false, b"130" | b"630" | b"730" | b"740") => Some(0),
            (false, b"222" | b"240" | b"242" | b"243" | b"245" | b"440" | b"830") => Some(1),
            _ => None,
        }
    }

    fn can_name(&self, to: Codec, native: Codec) -> bool {
        let halves = |codec: Codec| {
            parts(codec.charset()).designations[..2]
                .iter()
                .map(|half| half.finals)
        };
        halves(to)
            .zip(halves(native))
            .all(|(ours, theirs)| ours.iter().any(|name| theirs.contains(name)))
    }

    fn relabel(
        &self,
        record: &Record<'_>,
        draft: &mut Draft,
        written: &Written<'_>,
        _: &mut Vec<Problem>,
    ) -> bool {
        let coding = written
            .name
            .and_then(|name| name.bytes().next())
            .unwrap_or(b' ');
        let mut changed = std::mem::replace(&mut draft.leader[CODING], coding) != coding;
        if written.tables.is_none() && !changed {
            return false;
        }
        for (index, field) in record.fields.iter().enumerate() {
            if field.number() == tag_number(SETS_PRESENT) {
                draft.edit(index, Action::Remove, b"");
                changed |= written.to.is_utf8();
            }
        }
        if let Some(field) = written
            .to
            .codec()
            .and_then(|codec| sets_present(codec, written))
        {
            let after = record
                .fields
                .iter()
                .position(|field| field.number() > tag_number(SETS_PRESENT));
            draft.edit(
                after.unwrap_or(record.fields.len()),
                Action::Insert {
                    tag: "066",
                    level: 0,
                },
                &field,
            );
        }
        changed
    }
}

/// Field 066 for the text as written. The tables that a short escape reaches are not listed.
fn sets_present(codec: Codec, written: &Written<'_>) -> Option<Vec<u8>> {
    let mut field = Vec::new();
    for table in written.further_tables() {
        if let Some(name) = parts(codec.charset()).designations[table].finals.first() {
            field.extend([&[SUBFIELD, b'c'], intermediates(&codec, table as u8), name].concat());
        }
    }
    (!field.is_empty()).then(|| [b"  ", &field[..]].concat())
}
