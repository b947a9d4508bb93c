//! A Unicode mark, and the part that it plays in a table.

#[cfg(not(without = "fast"))]
use super::packed::Utf8;

/// A Unicode mark and the characters it composes into.
pub struct Mark {
    pub(super) ch: char,
    pub(super) class: u8,
    #[cfg(not(without = "fast"))]
    compositions: &'static [(char, char)],
    /// The index among those of a base that has this [`slot`]. Bases that share one are searched for.
    #[cfg(not(without = "fast"))]
    front: [u8; 256],
    /// NFC of each ASCII base with this mark, as UTF-8.
    #[cfg(not(without = "fast"))]
    pub(super) on_ascii: [Utf8; 128],
}

#[inline]
#[cfg(not(without = "fast"))]
const fn slot(base: char) -> usize {
    (base as usize + (base as usize >> 8) * 0x55) % 256
}

impl Mark {
    /// The mark `ch`, of this canonical combining class.
    #[cfg(not(without = "mark"))]
    pub const fn new(ch: char, class: u8) -> Self {
        Self {
            ch,
            class,
            #[cfg(not(without = "fast"))]
            compositions: &[],
            #[cfg(not(without = "fast"))]
            front: [0; 256],
            #[cfg(not(without = "fast"))]
            on_ascii: [Utf8::NONE; 128],
        }
    }

    /// Adds each base that it composes with and the one character that they make, sorted by base.
    #[cfg(not(without = "fast"))]
    pub const fn composing(self, compositions: &'static [(char, char)]) -> Self {
        let mut on_ascii = [Utf8::NONE; 128];
        let mut base = b' ';
        while base <= b'~' {
            on_ascii[base as usize] = Utf8::pair(base as char, self.ch);
            base += 1;
        }
        let mut i = 0;
        while i < compositions.len() && compositions[i].0.is_ascii() {
            on_ascii[compositions[i].0 as usize] = Utf8::new(compositions[i].1);
            i += 1;
        }
        // An ampersand may start a reference.
        on_ascii[b'&' as usize] = Utf8::NONE;
        assert!(compositions.len() <= 256);
        let (mut front, mut i) = ([0; 256], compositions.len());
        while i > 0 {
            i -= 1;
            front[slot(compositions[i].0)] = i as u8;
        }
        Self {
            compositions,
            front,
            on_ascii,
            ..self
        }
    }

    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn composes(&self) -> bool {
        !self.compositions.is_empty()
    }

    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn on(&self, base: char) -> Option<char> {
        let &(known, composed) = self.compositions.get(usize::from(self.front[slot(base)]))?;
        if known == base {
            return Some(composed);
        } else if slot(known) != slot(base) {
            return None;
        }
        let found = self.compositions.binary_search_by_key(&base, |pair| pair.0);
        Some(self.compositions[found.ok()?].1)
    }
}

/// What sets a mark apart from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Stacks on its base.
    #[cfg(not(without = "stacking"))]
    Plain,
    /// Stands beside its neighbour, so the two keep their order.
    #[cfg(not(without = "stacking"))]
    Beside,
    /// The trema of a table that also has an umlaut.
    Trema,
    /// The umlaut of a table that also has a trema.
    Umlaut,
    /// The first half of a double mark.
    #[cfg(not(without = "stacking"))]
    Left,
    /// The second half of a double mark.
    #[cfg(not(without = "stacking"))]
    Right,
}
