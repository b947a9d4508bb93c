//! What a word costs under a candidate. Rare names recur, so their costs are remembered.

use bibcodec_model::model::ngrams::LANGUAGES;
use rustc_hash::FxHashMap;

use super::candidates::Candidate;
use super::constants::*;
use super::language::{Costs, Language, UNKNOWN, fault, likeliest, mixed};
use super::words::hash;
use crate::charset::encoding::Reading;

/// How many costs are remembered.
const REMEMBERED: usize = 3500;

/// How part of a word departs from its record's encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stray {
    None,
    /// The whole word is UTF-8.
    Utf8,
    /// Some bytes are no characters there, but are signs that are known to stray.
    Signs,
}

/// One word under one candidate.
#[derive(Clone, Copy)]
pub(crate) struct Weighed {
    /// In each language, given that it may be foreign there.
    costs: [i16; LANGUAGES],
    /// In whichever language.
    pub(crate) cost: i32,
    /// How much more that is than its unknown bytes would cost.
    pub(crate) surprise: i32,
    /// A hash of its text.
    pub(crate) text: u32,
    pub(crate) faults: u16,
    pub(crate) stray: Stray,
}

fn short_hash(text: &str) -> u32 {
    (hash(text.as_bytes()) >> 16) as u32
}

impl Weighed {
    /// `unknown` is what the word costs in an encoding that we lack, unless this is that.
    pub(crate) fn new(
        language: &Language<'_>,
        text: &str,
        extra: i32,
        unknown: Option<i32>,
    ) -> Self {
        let (costs, faults) = language.costs(text);
        let raw = mixed(&costs, language.shares) + extra;
        let cost = match unknown {
            // One fault may swallow many bytes, which must not make them cheap.
            Some(unknown) if faults > 0 => raw.max(unknown + fault(text)),
            Some(unknown) => raw.min(unknown + RAREST),
            None => raw,
        };
        let extra = extra + (cost - raw).max(0);
        Self {
            costs: costs
                .map(|own| (own + extra).min(cost + FOREIGN_WORD).min(i16::MAX.into()) as i16),
            cost,
            surprise: cost - unknown.unwrap_or(cost),
            text: short_hash(text),
            faults: faults as u16,
            stray: Stray::None,
        }
    }

    /// A word in an encoding that we lack, where all of `source` but its ASCII is unknown.
    pub(crate) fn unknown(language: &Language<'_>, source: impl Iterator<Item = char>) -> Self {
        let text: String = source
            .map(|ch| if ch.is_ascii() { ch } else { UNKNOWN })
            .collect();
        Self::new(language, &text, 0, None)
    }

    pub(super) fn language(&self) -> usize {
        likeliest(&self.costs)
    }

    #[inline]
    pub(crate) fn add_to(&self, costs: &mut Costs) {
        let pairs = costs.iter_mut().zip(self.costs);
        pairs.for_each(|(sum, cost)| *sum += i32::from(cost));
    }
}

#[derive(Default)]
pub(crate) struct Scorer {
    known: FxHashMap<u64, Weighed>,
    /// The hash of the last word, and the texts that it has given. Many candidates give the same.
    texts: (u64, Vec<Weighed>),
}

impl Scorer {
    /// `key` is the hash of `word`. No `candidate` stands for an encoding that we lack.
    #[inline]
    pub(crate) fn weigh(
        &mut self,
        language: &Language<'_>,
        candidate: Option<&Candidate>,
        word: &[u8],
        key: u64,
    ) -> Weighed {
        let own = key ^ candidate.map_or(0, |it| it.id);
        if let Some(&known) = self.known.get(&own) {
            return known;
        }
        let weighed = match candidate {
            Some(it) => {
                let unknown = self.weigh(language, None, word, key).cost;
                if std::mem::replace(&mut self.texts.0, key) != key {
                    self.texts.1.clear();
                }
                weigh(language, it.plain, word, unknown, &mut self.texts.1)
            }
            None => Weighed::unknown(language, word.iter().map(|&byte| byte.into())),
        };
        if self.known.len() == REMEMBERED {
            self.known.clear();
        }
        *self.known.entry(own).or_insert(weighed)
    }
}

/// The offsets in `word` of the bytes that mean nothing in `reading`, each with the reading that makes a
/// sign of it. Library sets get Windows punctuation. UTF-8 gets any sign of Windows, and non-sort marks.
pub(super) fn stray_signs(
    language: &Language<'_>,
    reading: Reading,
    word: &[u8],
) -> Vec<(usize, Reading)> {
    let is_fault = |at: usize| match reading {
        Reading::Set(codec) => word[at] <= 0xA0 && codec.decode_lossy(&[word[at], b' ']).1 > 0,
        Reading::Utf8 => (at.saturating_sub(3)..=at).all(|start| {
            let valid = word[start..word.len().min(start + 4)].utf8_chunks().next();
            valid.is_none_or(|chunk| start + chunk.valid().len() <= at)
        }),
        Reading::Web(_) => false,
    };
    let stray = |at: usize| {
        let non_sort = Reading::Set(bibcodec::ISO5426.codec());
        let others = [non_sort, Reading::Web(encoding_rs::WINDOWS_1252)];
        let is_sign = |other: &Reading| {
            let sign = other
                .preview(&word[at..=at])
                .chars()
                .next()
                .and_then(|ch| language.sign(ch).copied());
            sign.is_some_and(|it| match other {
                Reading::Set(_) => it.ch.is_control(),
                _ => it.is_pasted || reading.is_utf8(),
            })
        };
        Some((at, others.into_iter().find(is_sign)?))
    };
    (0..word.len())
        .filter(|&at| !word[at].is_ascii() && is_fault(at))
        .filter_map(stray)
        .collect()
}

#[cold]
fn weigh(
    language: &Language<'_>,
    reading: Reading,
    word: &[u8],
    unknown: i32,
    texts: &mut Vec<Weighed>,
) -> Weighed {
    let mut text = reading.preview_composed(word);
    if matches!(reading, Reading::Web(_))
        && text.contains(|ch: char| ch.is_control() && !ch.is_ascii())
    {
        // In these, a C1 control only stands for a byte that has no character.
        text = text.replace(char::is_control, "\u{FFFD}");
    }
    let signs = |bytes: &[u8]| {
        bytes
            .iter()
            .filter(|byte| byte.is_ascii_punctuation() || byte.is_ascii_digit())
            .count()
    };
    let extra = CHANGED_ASCII * signs(text.as_bytes()).saturating_sub(signs(word)) as i32;
    let known = texts
        .iter()
        .find(|it| it.text == short_hash(&text))
        .copied();
    let mut best = known.unwrap_or_else(|| Weighed::new(language, &text, extra, Some(unknown)));
    texts.extend(known.is_none().then_some(best));
    let mut others = Vec::new();
    if !reading.is_utf8() && !word.is_ascii() && str::from_utf8(word).is_ok() {
        others.push((Reading::Utf8.preview_composed(word), Stray::Utf8));
    }
    if best.faults > 0
        && let signs @ [_, ..] = &stray_signs(language, reading, word)[..]
    {
        let (mut patched, mut from) = (String::new(), 0);
        for &(at, other) in signs {
            patched +=
                &(reading.preview_composed(&word[from..at]) + &other.preview(&word[at..=at]));
            from = at + 1;
        }
        others.push((
            patched + &reading.preview_composed(&word[from..]),
            Stray::Signs,
        ));
    }
    for (text, stray) in others {
        let other = Weighed::new(language, &text, STRAY[0], Some(unknown + STRAY[0]));
        if other.cost < best.cost && other.faults == 0 {
            best = Weighed { stray, ..other };
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::charset::registry::Registry;

    #[test]
    fn a_word_costs_no_more_than_a_rare_name_and_a_fault_no_less_than_its_bytes() {
        let registry = Registry::builtin();
        let weighed =
            |text, extra, unknown| Weighed::new(&Language::of(&registry), text, extra, unknown);
        let (plain, dearer) = (weighed("město", 0, None), weighed("město", 7, Some(1000)));
        assert_eq!(
            (dearer.cost, dearer.surprise),
            (plain.cost + 7, plain.cost + 7 - 1000)
        );
        assert_eq!(dearer.costs, plain.costs.map(|cost| cost + 7));
        assert_eq!(
            plain.costs.iter().max(),
            Some(&((plain.cost + FOREIGN_WORD) as i16))
        );
        assert_eq!(weighed("ᚠᚢᚦ", 0, Some(100)).surprise, RAREST);
        let damaged = weighed("\u{FFFD}a", 0, Some(1000));
        assert_eq!((damaged.surprise, damaged.faults), (FAULT, 1));
        assert!(damaged.costs.iter().all(|&cost| cost > 1000));
    }

    #[test]
    fn only_a_byte_that_means_nothing_where_it_stands_is_a_stray_sign() {
        let (registry, marc8) = (Registry::builtin(), Reading::Set(bibcodec::MARC8.codec()));
        for (reading, word, places) in [
            (marc8, &b"\x93caf\xE2e\x94\xA9\x86"[..], &[0, 6][..]),
            (Reading::Utf8, b"\xA35\xE2\x80\x93\x88\xE9\xA9", &[0, 5, 7]),
            (Reading::Web(encoding_rs::WINDOWS_1250), b"\x81\x93", &[]),
        ] {
            let found = stray_signs(&Language::of(&registry), reading, word);
            assert_eq!(Vec::from_iter(found.iter().map(|it| it.0)), places);
        }
    }
}
