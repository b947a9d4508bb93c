//! Unicode normalization of one base and its marks, without allocating.

use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};

use super::options::Normalize;
use super::stack::{List, MAX_MARKS, sort};
use super::text::TextWriter;

/// No character below this one is a mark, or composes with the one before it.
pub(super) const FIRST_JOINING: char = '\u{300}';

#[inline]
pub(super) fn class_of(ch: char) -> u8 {
    if ch < FIRST_JOINING {
        0
    } else {
        canonical_combining_class(ch)
    }
}

/// Characters on their way to a normalization form. There is room for two full sets of marks, a
/// joiner before each, and the decompositions of their bases.
#[derive(Default)]
pub(super) struct Segment(List<(char, u8), { 4 * MAX_MARKS + 16 }>);

impl Segment {
    pub(super) fn push(&mut self, ch: char) {
        decompose_canonical(ch, |part| self.0.push((part, class_of(part))));
    }

    fn order(&mut self) {
        for marks in self.0.split_mut(|&(_, class)| class == 0) {
            sort(marks, |&(_, class)| class);
        }
    }

    fn compose(&mut self) {
        let (mut starter, mut len) = (None::<usize>, 0_usize);
        for i in 0..self.0.len() {
            let (ch, class) = self.0[i];
            let unblocked = starter.filter(|&at| at + 1 == len || self.0[len - 1].1 < class);
            match unblocked.and_then(|at| Some((at, compose(self.0[at].0, ch)?))) {
                Some((at, composed)) => self.0[at].0 = composed,
                None => {
                    if class == 0 {
                        starter = Some(len);
                    }
                    self.0[len] = (ch, class);
                    len += 1;
                }
            }
        }
        self.0.truncate(len);
    }

    #[cfg(not(without = "stacking"))]
    pub(super) fn composes_into_one(mut self) -> bool {
        self.order();
        self.compose();
        self.0.len() == 1
    }

    pub(super) fn write(&mut self, form: Normalize, out: &mut TextWriter<'_>) {
        self.order();
        if form == Normalize::Nfc {
            self.compose();
        }
        self.0.iter().for_each(|&(ch, _)| out.push(ch));
    }
}

/// The end of `text`, which is UTF-8, that a character added to it could still change: its last
/// starter and the marks after that. A control never changes.
pub(super) fn open_end(text: &[u8]) -> &str {
    let mut start = text.len();
    while let Some(lead) = text[..start].iter().rposition(|byte| byte & 0xC0 != 0x80) {
        let ch = core::str::from_utf8(&text[lead..start])
            .ok()
            .and_then(|ch| ch.chars().next());
        let Some(ch) = ch.filter(|ch| !ch.is_control()) else {
            break;
        };
        start = lead;
        if class_of(ch) == 0 {
            break;
        }
    }
    core::str::from_utf8(&text[start..]).unwrap_or_default()
}

/// How many marks `ch` brings with it, if it has no base of its own.
pub(super) fn leading_marks(ch: char) -> usize {
    if ch < FIRST_JOINING {
        return 0;
    }
    let (mut marks, mut starter) = (0, false);
    decompose_canonical(ch, |part| {
        starter |= class_of(part) == 0;
        marks += usize::from(!starter);
    });
    marks
}
