//! The parts of a record that are in another encoding than the rest.

use std::ops::Range;

use bibcodec::Codec;
use bibcodec_runtime::internal::{Token, scanner};

use super::scorer::{Stray, stray_signs};
use super::survey::Weigher;
use super::words::{self, Word};
use crate::charset::encoding::{Patch, Reading};
use crate::record::{ESC, FIELD_END};

/// Whether `text` has bytes that [`strays`] might find: a pair that starts a character of UTF-8, or one where a library set has no letters.
pub(super) fn may_stray(text: &[u8], reading: Reading) -> bool {
    let pairs = text.iter().zip(text.get(1..).unwrap_or_default());
    let is_odd = |(&a, &b): (&u8, &u8)| {
        ((a >= 0xC2) & (b & 0xC0 == 0x80)) | (0x80..=0xA0).contains(&a) | (0x80..=0xA0).contains(&b)
    };
    reading.codec().is_none()
        || text.len() == 1
        || pairs.fold(false, |found, pair| found | is_odd(pair))
}

/// The words that are UTF-8 in a legacy record, and the signs that have strayed into any record.
/// With `is_forced`, only a whole field or line may be UTF-8, and Windows punctuation is left to be a fault.
pub(super) fn strays(weigher: &mut Weigher<'_>, candidate: usize, is_forced: bool) -> Vec<Patch> {
    let (text, candidate) = (weigher.text, &weigher.candidates.all[candidate]);
    let (mut patches, mut found, mut start) = (Vec::new(), Vec::new(), 0);
    for field in text.split_inclusive(|&byte| matches!(byte, FIELD_END | b'\n')) {
        found.clear();
        if candidate.reading.is_utf8()
            || (!words::switches(field) && may_stray(field, candidate.reading))
        {
            words::find(field, &[], &mut found);
        }
        let mut stray = |word: &Word| {
            if !may_stray(&field[word.range.clone()], candidate.reading) {
                return Stray::None;
            }
            weigher
                .scorer
                .weigh(
                    weigher.language,
                    Some(candidate),
                    &field[word.range.clone()],
                    word.hash,
                )
                .stray
        };
        let weighed: Vec<_> = found.iter().map(&mut stray).collect();
        // A word that is valid both ways goes with the others of its field.
        let is_all_utf8 = weighed.contains(&Stray::Utf8) && str::from_utf8(field).is_ok();
        for (word, stray) in found.iter().zip(weighed) {
            let mut add = |range: Range<usize>, reading| {
                patches.push(Patch {
                    range: start + range.start..start + range.end,
                    reading,
                })
            };
            if (stray == Stray::Utf8 && !is_forced) || is_all_utf8 {
                // The weighed part of a long word may not be all of it.
                let end = word.range.end - 1 + words::BREAKS.first(&field[word.range.end - 1..]);
                add(word.range.start..end, Reading::Utf8);
            } else if stray == Stray::Signs {
                for (at, reading) in stray_signs(
                    weigher.language,
                    candidate.plain,
                    &field[word.range.clone()],
                ) {
                    if !is_forced || reading.codec().is_some() {
                        add(word.range.start + at..word.range.start + at + 1, reading);
                    }
                }
            }
        }
        start += field.len();
    }
    patches
}

/// The escape sequences of `codec` that were left in Unicode text, each with the text that it governs.
pub(super) fn escapes(text: &[u8], codec: Codec) -> Vec<Patch> {
    let (mut patches, mut from) = (Vec::new(), 0);
    while let Some(start) = memchr::memchr(ESC, &text[from..]).map(|len| from + len) {
        let (mut scanner, mut end) = (scanner(&codec), start);
        for &byte in text[start..]
            .iter()
            .take_while(|&&byte| byte == ESC || (b' '..0x80).contains(&byte))
        {
            end += 1;
            if scanner.push(byte).token != Token::Pending && scanner.left_is_initial() {
                break;
            }
        }
        patches.push(Patch {
            range: start..end,
            reading: Reading::Set(codec),
        });
        from = end;
    }
    patches
}
