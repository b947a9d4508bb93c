//! Where text may be cut between two lines.

use bibcodec_runtime::internal::{Token, pairs, scanner};
use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

use crate::encoding::Reading;

/// How far back a cut is moved at most. It is more than any one letter with its marks.
const REACH: usize = 256;

/// How much of `bytes` can be decoded without what follows them on the next line.
pub(crate) fn complete_len(bytes: &[u8], reading: Reading) -> usize {
    let len = match reading {
        Reading::Utf8 => match str::from_utf8(bytes) {
            Err(error) if error.error_len().is_none() => error.valid_up_to(),
            _ => bytes.len(),
        },
        Reading::Web(_) => bytes.len(),
        Reading::Set(codec) => {
            let mut scanner = scanner(&codec);
            let (mut complete, mut has_first_half) = (0, false);
            for (at, &byte) in bytes.iter().enumerate() {
                match scanner.push(byte).token {
                    Token::Mark(place, _) => {
                        has_first_half |= pairs(&codec, place.table)
                            .iter()
                            .any(|pair| place.code == u32::from(pair.left))
                    }
                    Token::Pending => {}
                    _ if std::mem::take(&mut has_first_half) => {}
                    _ => complete = at + 1,
                }
            }
            complete
        }
    };
    if bytes.len() - len > REACH {
        bytes.len()
    } else {
        len
    }
}

/// Whether the text on each side of `at` converts as it would without the cut.
pub(crate) fn is_whole(text: &str, at: usize) -> bool {
    let (before, after) = text.split_at(at);
    let spans_two = |ch: char| matches!(canonical_combining_class(ch), 233 | 234);
    !after.starts_with(is_combining_mark)
        && !before
            .chars()
            .rev()
            .take(32)
            .take_while(|&ch| is_combining_mark(ch))
            .any(spans_two)
}

/// The last place at or before `at`, and after `from`, where `text` is whole.
pub(crate) fn back_to_whole(text: &str, from: usize, at: usize) -> usize {
    let mut places = (from.max(at.saturating_sub(REACH))..=at)
        .rev()
        .filter(|&at| text.is_char_boundary(at));
    places.find(|&at| is_whole(text, at)).unwrap_or(at)
}

/// Whether a new line may start at `at`. Readers trim spaces at a cut, and `@@` is one character.
pub(crate) fn is_good(text: &str, at: usize) -> bool {
    let (before, after) = text.split_at(at);
    is_whole(text, at) && !before.ends_with([' ', '@']) && !after.starts_with([' ', '@'])
}
