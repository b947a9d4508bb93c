//! Moves Unicode text from one mapping of a set to another.

use std::collections::BTreeMap;

use bibcodec::{Codec, Normalize};
use bibcodec_model::text::code_point;
use bibcodec_runtime::internal::{Token, mapping_of, pairs, scanner};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

/// What becomes of text that one mapping of a set has made, under another.
///
/// ```
/// let codec = bibcodec::ISO5426.codec();
/// let remap = bibcodec_records::Remap::new(codec.mapping("r53")?, codec);
/// assert_eq!(remap.apply("¶ 12").as_deref(), Some("§ 12"));
/// # Ok::<(), bibcodec::OptionError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Remap {
    /// For each character: what takes its place, and what then follows the next letter.
    moves: BTreeMap<char, (String, String)>,
    limits: Vec<String>,
}

impl Remap {
    /// Compares the right halves of two codecs of one set.
    pub fn new(from: Codec, to: Codec) -> Self {
        let char_at = |codec: &Codec, byte: u8| match scanner(codec).push(byte).token {
            Token::Spacing(_, ch) | Token::Mark(_, ch) => Some(ch),
            _ => None,
        };
        let mut meanings = BTreeMap::<char, Vec<Option<char>>>::new();
        for byte in 0x80..=0xFF {
            if let Some(ch) = char_at(&from, byte) {
                meanings.entry(ch).or_default().push(char_at(&to, byte));
            }
        }
        let (mut moves, mut limits, name) = (BTreeMap::new(), Vec::new(), mapping_of(&from).name);
        for (ch, mut others) in meanings {
            others.dedup();
            let shown = || {
                others
                    .iter()
                    .flatten()
                    .map(|&other| code_point(other))
                    .collect::<Vec<_>>()
                    .join(" and ")
            };
            match others[..] {
                [Some(other)] if other == ch => {}
                [None] => {}
                _ if ch.is_ascii() => limits.push(format!(
                    "{name} hides {} in the ASCII character {ch}, which is left as it is",
                    shown()
                )),
                [Some(other)] => drop(moves.insert(ch, (other.into(), String::new()))),
                _ if others.iter().flatten().all(|&other| other == ch) => {}
                _ => limits.push(format!(
                    "{name} merges {} into {}, which is left as it is",
                    shown(),
                    code_point(ch)
                )),
            }
        }
        for pair in pairs(&from, 1) {
            let bytes = [pair.left | 0x80, b'x', pair.right | 0x80, b'q'];
            let [old, new] = [from, to].map(|codec| {
                codec
                    .normalize(Normalize::None)
                    .decode(&bytes)
                    .unwrap_or_default()
            });
            if let (Some((first, second)), true) = (
                new.trim_start_matches('x').split_once('q'),
                old != new && old.contains(pair.whole),
            ) {
                moves.insert(pair.whole, (first.to_owned(), second.to_owned()));
            }
        }
        Self { moves, limits }
    }

    /// The characters that cannot be moved, because the old mapping has lost a difference. Each is a sentence.
    pub fn limits(&self) -> &[String] {
        &self.limits
    }

    /// The text under the new mapping, if that is different.
    pub fn apply(&self, text: &str) -> Option<String> {
        let is_moved = |ch: char| {
            let mut found = false;
            if !ch.is_ascii() {
                decompose_canonical(ch, |part| found |= self.moves.contains_key(&part));
            }
            found
        };
        if !text.chars().any(is_moved) {
            return None;
        }
        // The second half of a double mark, and whether its letter has come.
        let (mut moved, mut second) = (String::new(), ("", false));
        for ch in text.nfd() {
            if !is_combining_mark(ch) {
                if second.1 {
                    moved += std::mem::take(&mut second).0;
                } else {
                    second.1 = !second.0.is_empty();
                }
            }
            match self.moves.get(&ch) {
                Some((first, half)) => {
                    moved += first;
                    if !half.is_empty() {
                        moved += std::mem::replace(&mut second, (half, false)).0;
                    }
                }
                None => moved.push(ch),
            }
        }
        moved += second.0;
        Some(if unicode_normalization::is_nfc(text) {
            moved.nfc().collect()
        } else {
            moved
        })
    }
}
