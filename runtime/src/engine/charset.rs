//! A character set: its tables, its mappings and the escape sequences between them.

use core::fmt;

use super::options::Double;
#[cfg(not(without = "fast"))]
use super::precomposed::Precomposed;
#[cfg(not(without = "fast"))]
use super::table::NO_TABLE;
use super::table::Table;

/// A character set, such as ANSEL or ISO 5426.
///
/// [`decode`](Self::decode) and [`encode`](Self::encode) use the default mapping and options.
/// [`codec`](Self::codec) is the way to other options and to streaming.
pub struct Charset(pub(super) Parts, Finals);

/// The table that each single final byte names: of one-byte tables, then of three-byte ones.
#[cfg(not(without = "fast"))]
struct Finals([[u8; 128]; 2]);
#[cfg(without = "fast")]
type Finals = ();

/// The contents of a [`Charset`].
pub struct Parts {
    /// The set's name.
    pub name: &'static str,
    /// Its other labels.
    pub labels: &'static [&'static str],
    /// The default comes first.
    pub mappings: &'static [Mapping],
    /// How each table of a mapping is reached, in the same order.
    pub designations: &'static [Designation],
    /// The languages that change how a character converts.
    pub languages: &'static [Language],
    /// Whether ESC, SO and SI change how later bytes are read. If not, they are ordinary controls.
    pub escapes: bool,
    /// Whether shifts, and with them the 7-bit form, are part of the set.
    pub shifts: bool,
    /// Whether numeric character references are part of the set.
    pub references: bool,
    /// Whether they are written `@0131`, with a mark before its base, and not `&#x0131;`.
    #[cfg(not(without = "at"))]
    pub at_references: bool,
}

/// A set's tables under one published mapping.
pub struct Mapping {
    /// The mapping's name.
    pub name: &'static str,
    /// Its other names.
    pub aliases: &'static [&'static str],
    /// How it gives double marks.
    pub double: Double,
    /// The left half, the right half, then the others in the encoder's order of preference.
    pub tables: &'static [&'static Table],
    /// The C1 controls, by their byte without its high bit.
    pub controls: Option<&'static Table>,
    /// The bytes of the Latin letters that the two halves can write.
    #[cfg(not(without = "fast"))]
    pub precomposed: &'static Precomposed,
}

/// The escape sequences that reach one table.
pub struct Designation {
    /// The final bytes that name the table. The first is the one written.
    pub finals: &'static [&'static [u8]],
    /// The byte that, straight after ESC, makes it the left half.
    pub escape: Option<u8>,
    /// Whether the encoder designates it as G1 rather than G0.
    pub right: bool,
    /// The two digits that a record declares it by.
    #[cfg(not(without = "tools"))]
    pub code: Option<[u8; 2]>,
}

impl Designation {
    /// Whether an escape sequence reaches the table. Otherwise only a record's label does.
    #[inline]
    pub(super) fn has_escape(&self) -> bool {
        self.escape.is_some() || !self.finals.is_empty()
    }
}

/// What a language changes.
pub struct Language {
    /// Its ISO 639 codes.
    pub codes: &'static [&'static str],
    /// A character of the mapping, and the one that this language means by it.
    pub letter: Option<(char, char)>,
    /// Whether its diaeresis is an umlaut.
    pub umlaut: bool,
}

/// Makes a set of its contents.
#[cfg(not(without = "fast"))]
pub const fn charset(parts: Parts) -> Charset {
    let mut finals = [[NO_TABLE; 128]; 2];
    let mut table = 0;
    while parts.escapes && table < parts.designations.len() {
        let (names, mut i) = (parts.designations[table].finals, 0);
        while i < names.len() {
            if let [byte] = *names[i] {
                finals[parts.mappings[0].tables[table].is_wide() as usize][byte as usize] =
                    table as u8;
            }
            i += 1;
        }
        table += 1;
    }
    Charset(parts, Finals(finals))
}

/// Makes a set of its contents.
#[cfg(without = "fast")]
pub const fn charset(parts: Parts) -> Charset {
    Charset(parts, ())
}

/// The contents of a set.
#[cfg(not(without = "tools"))]
pub fn parts(charset: &Charset) -> &Parts {
    &charset.0
}

impl Charset {
    /// The table that a single final byte names.
    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn table_named(&self, name: u8, wide: bool) -> Option<u8> {
        Some(self.1.0[usize::from(wide)][usize::from(name & 0x7F)])
            .filter(|&table| table != NO_TABLE)
    }

    /// The set's name, in lower case.
    pub fn name(&self) -> &'static str {
        self.0.name
    }

    /// The other labels that the set is known by.
    pub fn labels(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.0.labels.iter().copied()
    }

    /// The names of its mappings to Unicode, the default first.
    pub fn mappings(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.0.mappings.iter().map(|mapping| mapping.name)
    }
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Charset").field(&self.0.name).finish()
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name)
    }
}

impl PartialEq for Charset {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self, other)
    }
}

impl Eq for Charset {}

/// The bytes of a label that count: case, spaces, hyphens and underscores do not.
pub fn fold_label(label: &str) -> impl Iterator<Item = u8> {
    label
        .bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b'-' | b'_'))
        .map(|byte| byte.to_ascii_lowercase())
}

/// Finds a set through `names`, which takes a folded label to a set's name.
pub fn for_label(
    label: &str,
    names: &phf::Map<&'static str, &'static str>,
    charsets: &[&'static Charset],
) -> Option<&'static Charset> {
    let mut folded = [0; 64];
    let mut len = 0;
    for byte in fold_label(label) {
        *folded.get_mut(len)? = byte;
        len += 1;
    }
    let name = names.get(core::str::from_utf8(&folded[..len]).ok()?)?;
    charsets
        .iter()
        .copied()
        .find(|charset| charset.name() == *name)
}
