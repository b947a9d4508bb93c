//! Numeric character references, such as `&#x0915;`.

use super::output::Output;

const OPENING: &[u8] = b"&#x";
const MAX_DIGITS: usize = 6;
#[cfg(not(without = "at"))]
pub(super) const AT_ESCAPED: [char; 2] = ['@', '*'];
/// The marks that come before their base when they are written with `@`.
#[cfg(not(without = "at"))]
pub(super) const AT_MARKS: core::ops::Range<char> = '\u{300}'..'\u{370}';

/// Text that may turn out to be a reference.
#[derive(Clone, Copy, Default)]
pub(super) struct Reference {
    text: [u8; OPENING.len() + MAX_DIGITS],
    len: u8,
    value: u32,
}

/// What one more character makes of a [`Reference`].
#[derive(PartialEq, Eq)]
pub(super) enum Match {
    Partial,
    Complete(char),
    /// The character is not part of it, and the text so far is literal.
    Failed,
}

impl Reference {
    /// The most characters in one, with its semicolon.
    pub(super) const MAX_LEN: usize = OPENING.len() + MAX_DIGITS + 1;

    #[inline]
    pub(super) fn text(&self) -> &[u8] {
        &self.text[..usize::from(self.len)]
    }

    pub(super) fn push(&mut self, ch: char) -> Match {
        let len = usize::from(self.len);
        #[cfg(not(without = "at"))]
        if self
            .text()
            .first()
            .map_or(ch == '@', |&first| first == b'@')
        {
            return self.push_at(ch);
        }
        match (OPENING.get(len), ch.to_digit(16)) {
            (Some(&expected), _) if ch == char::from(expected) => {}
            (None, Some(digit)) if len < self.text.len() => self.value = self.value << 4 | digit,
            (None, None) if ch == ';' => return Self::complete(self.value),
            _ => return Match::Failed,
        }
        self.text[len] = ch as u8;
        self.len += 1;
        Match::Partial
    }

    /// The other form is `@` with four digits, or with one of the signs that cannot stand alone.
    #[cfg(not(without = "at"))]
    fn push_at(&mut self, ch: char) -> Match {
        match (self.len, ch.to_digit(16)) {
            (0, _) => {}
            (1, _) if AT_ESCAPED.contains(&ch) || ch == '\u{A4}' => return Match::Complete(ch),
            (1..4, Some(digit)) => self.value = self.value << 4 | digit,
            (4, Some(digit)) => return Self::complete(self.value << 4 | digit),
            _ => return Match::Failed,
        }
        self.text[usize::from(self.len)] = ch as u8;
        self.len += 1;
        Match::Partial
    }

    /// A reference to a control could forge a delimiter or an escape sequence.
    fn complete(value: u32) -> Match {
        match char::from_u32(value) {
            Some(ch) if !ch.is_control() => Match::Complete(ch),
            _ => Match::Failed,
        }
    }

    /// Writes `ch` after `sign`, which is the first character of a reference.
    pub(super) fn write(sign: char, ch: char, out: &mut Output<'_>) {
        #[cfg(not(without = "at"))]
        if sign == '@' && AT_ESCAPED.contains(&ch) {
            return out.extend(&[b'@', ch as u8]);
        }
        let value = u32::from(ch);
        let digits = (u32::BITS - value.leading_zeros()).div_ceil(4).max(4);
        out.extend(if sign == '&' { OPENING } else { b"@" });
        for place in (0..digits).rev() {
            out.push(b"0123456789ABCDEF"[(value >> (4 * place) & 15) as usize]);
        }
        if sign == '&' {
            out.push(b';');
        }
    }
}
