//! Where text may be cut between two lines.

use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

/// How far back a cut is moved at most. It is more than any one letter with its marks.
pub(crate) const REACH: usize = 256;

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
