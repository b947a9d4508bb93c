//! Keeps a nonfiling indicator true. It counts characters, and composing an accent changes the count.

use bibcodec::{Double, Normalize, OnError};
use unicode_normalization::char::is_combining_mark;

use super::plan::Plan;
use crate::charset::encoding::Reading;
use crate::dialect::traits::Dialect;
use crate::record::draft::{Action, Draft};
use crate::record::{Record, SUBFIELD};

/// The first characters of a field's title, one for each position that `reading` has.
fn title(field: &[u8], reading: Reading) -> Option<Vec<char>> {
    let mut subfields = field.split(|&byte| byte == SUBFIELD).skip(1);
    let text = subfields.find(|text| text.first().is_some_and(u8::is_ascii_alphabetic))?;
    let text = &text[1..text.len().min(128)];
    let text = match reading {
        Reading::Set(codec) => codec
            .normalize(Normalize::None)
            .double(Double::Halves)
            .on_error(OnError::Replace)
            .decode_lossy(text)
            .0
            .into_owned(),
        other => other.preview(text),
    };
    Some(text.chars().take(32).collect())
}

/// How many characters of `new` stand for the first `count` of `old`, if those end with an article.
fn recount(old: &[char], count: usize, new: &[char]) -> Option<usize> {
    let (last, next) = (*old.get(count.checked_sub(1)?)?, *old.get(count)?);
    let is_letter = |ch: char| {
        ch.is_lowercase() || ch.is_uppercase() || (ch.is_alphanumeric() && ch >= '\u{370}')
    };
    if is_letter(last) || is_combining_mark(last) || is_combining_mark(next) || next == ' ' {
        return None;
    }
    let is_base = |ch: &char| !is_combining_mark(*ch) && !ch.is_control();
    let bases = old[..count].iter().filter(|ch| is_base(ch)).count();
    let places = new.iter().enumerate().filter(|(_, ch)| is_base(ch));
    places.map(|(at, _)| at).nth(bases)
}

/// Whether both fields start with a title whose first `count` bytes are the same ASCII, with no control after them.
fn starts_alike(old: &[u8], new: &[u8], count: usize) -> bool {
    let Some((start @ [_, _, _, b'a', article @ ..], rest)) = new.split_at_checked(4 + count)
    else {
        return false;
    };
    old.starts_with(start)
        && article
            .iter()
            .all(|&byte| (b' '..0x7F).contains(&byte) && byte != b'&')
        && !matches!(rest, [..b' ' | 0x7F..0xA0, ..] | [0xC2, ..0xA0, ..])
}

/// Adjusts the indicator of each changed field, where it fitted the input.
pub(crate) fn adjust(record: &Record<'_>, dialect: &dyn Dialect, plan: &Plan, draft: &mut Draft) {
    for at in 0..draft.edits().len() {
        let edit = &draft.edits()[at];
        let (index, new) = (edit.field, draft.bytes_of(edit));
        let [first, second, SUBFIELD, ..] = *new else {
            continue;
        };
        if ![first, second]
            .iter()
            .any(|digit| (b'2'..=b'9').contains(digit))
        {
            continue;
        }
        let Some(indicator) = dialect.nonfiling(record, index) else {
            continue;
        };
        let (old, digit) = (record.bytes(&record.fields[index]), new[indicator]);
        if starts_alike(old, new, usize::from(digit.wrapping_sub(b'0'))) {
            continue;
        }
        let count = || {
            recount(
                &title(old, plan.from)?,
                char::from(digit).to_digit(10)? as usize,
                &title(new, plan.to)?,
            )
        };
        if let Some(count @ 1..=9) = count()
            && count as u8 != digit - b'0'
        {
            let mut new = new.to_vec();
            new[indicator] = b'0' + count as u8;
            draft.edit(index, Action::Replace, &new);
        }
    }
}
