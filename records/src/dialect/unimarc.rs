//! UNIMARC, whose label is the codes for G0 to G3 in field 100.

use std::ops::Range;

use bibcodec::Codec;
use bibcodec_model::model::DialectId;
use bibcodec_runtime::internal::{declare, parts};

use super::traits::{Dialect, Written};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::dialect::label::Label;
use crate::record::draft::{Action, Draft};
use crate::record::{Record, subfield};
use crate::report::excerpt::spelled;
use crate::report::problem::{Problem, ProblemKind};

/// The field that names the sets.
const GENERAL_DATA: &[u8; 3] = b"100";
const BLANK: [u8; 2] = *b"  ";

/// For each kind of record: the types at leader/06, where the codes are in `$a`, and its length.
const LAYOUTS: [(&[u8], usize, usize); 3] = [(b"", 26, 36), (b"xyz", 13, 24), (b"uvxy", 12, 23)];

/// Field 100 `$a` starts with a date, where MARC 21 has a name.
pub(super) fn recognises(record: &Record<'_>) -> bool {
    let Some((_, field, data)) = general_data(record) else {
        return false;
    };
    let is_filled = |byte: &u8| byte.is_ascii_digit() || b" |-#".contains(byte);
    match field[data].split_at_checked(8) {
        Some((date, rest)) if rest.len() >= 6 => {
            date.iter().all(u8::is_ascii_digit)
                || (date.iter().all(is_filled) && record.find(b"008").is_none())
        }
        _ => false,
    }
}

/// The index and the bytes of field 100, and where its `$a` is.
fn general_data<'a>(record: &Record<'a>) -> Option<(usize, &'a [u8], Range<usize>)> {
    let index = record.find(GENERAL_DATA)?;
    let field = record.bytes(&record.fields[index]);
    Some((index, field, subfield(field, b'a')?))
}

/// Where the codes are in field 100, if that is sure. They follow a language and one more code. In a
/// field of the wrong length, all of those must be filled in.
fn codes(record: &Record<'_>, field: &[u8], data: Range<usize>) -> Option<Range<usize>> {
    let (text, kind) = (&field[data.clone()], record.leader()[6]);
    let fits = |&&(types, first, len): &&(&[u8], usize, usize)| {
        let (Some([language @ .., other]), Some(codes @ [_, _, ..])) = (
            text.get(first - 4..first),
            text.get(first..text.len().min(first + 8)),
        ) else {
            return false;
        };
        let is_filled = language.iter().all(u8::is_ascii_alphabetic)
            && !other.is_ascii_digit()
            && codes[..2].iter().all(u8::is_ascii_digit);
        let is_open = |byte: &u8| !byte.is_ascii_alphabetic();
        (types.is_empty() || types.contains(&kind))
            && text[..first + codes.len()].is_ascii()
            && (is_filled || (text.len() == len && codes[..2].iter().all(is_open)))
    };
    let first = data.start + LAYOUTS.iter().find(fits)?.1;
    // What follows the last code that the field has is something else.
    let pairs = field[first..data.end.min(first + 8)].chunks_exact(2);
    Some(
        first
            ..first
                + 2 * pairs
                    .take_while(|pair| !pair.iter().any(u8::is_ascii_alphabetic))
                    .count(),
    )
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
        if let Some((_, field, data)) = general_data(record) {
            label.extend_from_slice(&field[codes(record, field, data).unwrap_or_default()]);
        }
        true
    }

    fn read_label(&self, label: &[u8], codecs: &Codecs) -> Label {
        if label.is_empty() {
            return Label::Absent;
        }
        let mut codes = [BLANK; 5];
        for (pair, slot) in label.chunks_exact(2).zip(&mut codes) {
            if pair.iter().all(u8::is_ascii_digit) && pair != b"00" {
                *slot = [pair[0], pair[1]];
            }
        }
        // Some codes name a whole encoding, and not a table.
        let whole =
            |code: &[u8; 2]| codecs.labelled(DialectId::Unimarc, str::from_utf8(code).ok()?);
        if let Some(reading) = codes.iter().filter(|&&code| code != BLANK).find_map(whole) {
            return Label::Known(reading);
        }
        let Some(Reading::Set(native)) = codecs.native(DialectId::Unimarc) else {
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

    fn is_fixed(&self, tag: [u8; 3]) -> bool {
        tag == *GENERAL_DATA
    }

    fn can_name(&self, to: Codec, native: Codec) -> bool {
        (0..2).all(|half| code_of(to, half, native).is_some())
    }

    fn relabel(
        &self,
        record: &Record<'_>,
        draft: &mut Draft,
        written: &Written<'_>,
        warnings: &mut Vec<Problem>,
    ) -> bool {
        if written.tables.is_none() && written.was_so_labelled() {
            return false;
        }
        let Some((index, field, data)) = general_data(record) else {
            return false;
        };
        let Some(place) = codes(record, field, data.clone()) else {
            // ASCII is right under any label.
            if !record.text().is_ascii() {
                let cause = "field 100 is not laid out as UNIMARC says, so its label was neither read nor rewritten";
                warnings.push(
                    Problem::new(
                        ProblemKind::Unlabelled,
                        record.fields[index].range().start + data.start,
                        cause,
                    )
                    .by_hand("correct the field, and convert the result again")
                    .warning(),
                );
            }
            return false;
        };
        let field = draft.current(record, index);
        if field.get(..place.end) != record.bytes(&record.fields[index]).get(..place.end) {
            return false;
        }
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
