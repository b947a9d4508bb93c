//! UNIMARC, whose label is the codes for G0 to G3 in field 100.

use std::ops::Range;

use bibcodec::Codec;
use bibcodec_codegen::internal::DialectId;
use bibcodec_runtime::internal::{declare, parts};

use super::traits::{Dialect, Written};
use crate::draft::{Action, Draft};
use crate::encoding::Reading;
use crate::excerpt::spelled;
use crate::label::Label;
use crate::problem::Problem;
use crate::record::{Record, subfield};
use crate::settings::Settings;

/// The field that names the sets.
const GENERAL_DATA: &[u8; 3] = b"100";
const BLANK: [u8; 2] = *b"  ";

pub(super) fn recognises(record: &Record<'_>) -> bool {
    general_data(record).is_some_and(|(_, field)| codes(record, field).is_some())
}

/// The index and the bytes of field 100, in a record that has no field 008.
fn general_data<'a>(record: &Record<'a>) -> Option<(usize, &'a [u8])> {
    if record.find(b"008").is_some() {
        return None;
    }
    let index = record.find(GENERAL_DATA)?;
    Some((index, record.bytes(&record.fields[index])))
}

/// Where `field` has its codes. After a character outside ASCII their place depends on the encoding.
fn codes(record: &Record<'_>, field: &[u8]) -> Option<Range<usize>> {
    place_of_codes(record, field).filter(|codes| field[..codes.end].is_ascii())
}

/// The offset of a character that hides the label of what otherwise looks like a UNIMARC record.
pub(super) fn hidden_label(record: &Record<'_>) -> Option<usize> {
    let (index, field) = general_data(record)?;
    let at = field[..place_of_codes(record, field)?.end]
        .iter()
        .position(|byte| !byte.is_ascii())?;
    Some(record.fields[index].range().start + at)
}

/// Field 100 `$a` starts with a date. A bibliographic record has its codes at 26, an authority at 13.
fn place_of_codes(record: &Record<'_>, field: &[u8]) -> Option<Range<usize>> {
    let data = subfield(field, b'a')?;
    let text = &field[data.clone()];
    let is_date = text
        .get(..8)?
        .iter()
        .all(|byte| matches!(byte, b'0'..=b'9' | b' ' | b'|' | b'-' | b'#'));
    let is_authority =
        matches!(record.leader()[6], b'x' | b'y' | b'z' | b'u' | b'v') && text.len() < 34;
    let first = if is_authority { 13 } else { 26 };
    let len = text.len().checked_sub(first)?.min(8) & !1;
    (is_date && len >= 2).then(|| data.start + first..data.start + first + len)
}

/// UNIMARC's code for one of the tables of `codec`, which `native` knows by the same final byte.
fn code_of(codec: Codec, table: usize, native: Codec) -> Option<[u8; 2]> {
    let ours = parts(codec.charset()).designations.get(table)?;
    if codec.charset() == native.charset() {
        return ours.code;
    }
    // Beyond the two halves, another set may use the same final byte for another table.
    let name = ours.finals.first()?;
    let mut theirs = parts(native.charset()).designations.iter();
    if table < 2 {
        theirs.find(|other| other.finals.contains(name))?.code
    } else {
        None
    }
}

pub(super) struct Unimarc;

impl Dialect for Unimarc {
    fn name(&self) -> &'static str {
        "UNIMARC"
    }

    fn id(&self) -> Option<DialectId> {
        Some(DialectId::Unimarc)
    }

    fn find_label(&self, record: &Record<'_>, label: &mut Vec<u8>) -> bool {
        if let Some((_, field)) = general_data(record) {
            label.extend_from_slice(&field[codes(record, field).unwrap_or_default()]);
        }
        true
    }

    fn read_label(&self, label: &[u8], settings: &Settings) -> Label {
        let mut codes = [BLANK; 5];
        for (pair, slot) in label.chunks_exact(2).zip(&mut codes) {
            if pair.iter().all(u8::is_ascii_digit) && pair != b"00" {
                *slot = [pair[0], pair[1]];
            }
        }
        // Some codes name a whole encoding, and not a table.
        let whole =
            |code: &[u8; 2]| settings.labelled(DialectId::Unimarc, str::from_utf8(code).ok()?);
        if let Some(reading) = codes.iter().filter(|&&code| code != BLANK).find_map(whole) {
            return Label::Known(reading);
        }
        let Some(Reading::Set(native)) = settings.native(DialectId::Unimarc) else {
            return Label::Absent;
        };
        // G0 is always ISO 646, so a label that starts with another set has left it out.
        if codes[0] != BLANK && Some(codes[0]) != code_of(native, 0, native) {
            codes.rotate_right(1);
        }
        // An unknown set in G2 or G3 does no harm unless it is invoked, and then it is an error there.
        let known = |code| {
            if declare(native, [BLANK, code, BLANK, BLANK]).is_ok() {
                code
            } else {
                BLANK
            }
        };
        match declare(native, [BLANK, codes[1], known(codes[2]), known(codes[3])]) {
            Ok(codec) => Label::Known(Reading::Set(codec)),
            Err(_) => Label::Unknown(spelled(label.trim_ascii(), false)),
        }
    }

    fn language<'a>(&self, record: &Record<'a>) -> Option<&'a [u8]> {
        let field = record.field(b"101")?;
        Some(&field[subfield(field, b'a')?])
    }

    fn is_coded(&self, tag: [u8; 3]) -> bool {
        tag < *b"010" || tag[0] == b'1'
    }

    fn can_name(&self, to: Codec, native: Codec) -> bool {
        (0..2).all(|half| code_of(to, half, native).is_some())
    }

    fn relabel(
        &self,
        record: &Record<'_>,
        draft: &mut Draft,
        written: &Written<'_>,
        _: &mut Vec<Problem>,
    ) -> bool {
        if written.tables.is_none() && written.was_so_labelled() {
            return false;
        }
        let Some((index, _)) = general_data(record) else {
            return false;
        };
        let field = draft.current(record, index);
        let Some(place) = codes(record, field) else {
            return false;
        };
        let mut label = Vec::new();
        match (written.to, written.native, written.name) {
            (Reading::Set(to), Some(Reading::Set(native)), _) => {
                let tables = [0, 1].into_iter().chain(written.further_tables());
                label.extend(
                    tables
                        .map_while(|table| code_of(to, table, native))
                        .flatten(),
                );
            }
            (.., name) => label.extend(name.unwrap_or_default().bytes()),
        }
        label.resize(place.len(), b' ');
        if field[place.clone()] != label {
            let field = [&field[..place.start], &label, &field[place.end..]].concat();
            draft.edit(index, Action::Replace, &field);
        }
        !written.was_so_labelled()
    }
}
