//! What a word costs under a candidate. Words recur, so their costs are remembered.

use super::candidates::Candidate;
use super::words::{Word, hash};
use crate::charset::encoding::Reading;
use crate::charset::registry::Registry;
use crate::decide::language::{Cost, FAULT, Language};

/// Costs are remembered in so many groups of four. A new one pushes the oldest of its group out.
const GROUPS: usize = 1 << 14;
/// What it costs that a word is in another encoding than its record.
const STRAY: i32 = 55;
const REPEATED_SIGN: i32 = 90;

/// How part of a word departs from its record's encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stray {
    #[default]
    None,
    /// The whole word is UTF-8.
    Utf8,
    /// Some bytes are no characters there, but are signs that are known to stray.
    Signs,
}

/// One word under one candidate.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weighed {
    key: u64,
    total: i16,
    surprise: i16,
    /// A hash of its text.
    pub(crate) text: u16,
    faults: u8,
    pub(crate) stray: Stray,
}

impl Weighed {
    #[inline]
    pub(crate) fn cost(self) -> Cost {
        Cost {
            total: self.total.into(),
            surprise: self.surprise.into(),
            faults: self.faults.into(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Scorer {
    groups: Vec<[Weighed; 4]>,
}

impl Scorer {
    #[inline]
    pub(crate) fn weigh(
        &mut self,
        registry: &Registry,
        candidate: &Candidate,
        text: &[u8],
        word: &Word,
    ) -> Weighed {
        let key = word.hash ^ candidate.id;
        let group = self.groups.get(key as usize % GROUPS);
        match group.and_then(|group| group.iter().find(|known| known.key == key)) {
            Some(&known) => known,
            None => self.learn(key, registry, candidate, &text[word.range.clone()]),
        }
    }

    #[cold]
    fn learn(
        &mut self,
        key: u64,
        registry: &Registry,
        candidate: &Candidate,
        word: &[u8],
    ) -> Weighed {
        self.groups.resize(GROUPS, Default::default());
        let group = &mut self.groups[key as usize % GROUPS];
        group.rotate_right(1);
        group[0] = Weighed {
            key,
            ..weigh(Language::of(registry), candidate.plain, word)
        };
        group[0]
    }
}

/// The reading that a byte is taken in if it means nothing in `reading`: Windows punctuation in a
/// library set, and the non-sort marks of the library sets in UTF-8.
fn stray_sign(language: Language<'_>, reading: Reading, byte: u8) -> Option<Reading> {
    let other = match reading {
        Reading::Set(codec) if byte <= 0xA0 && codec.decode_lossy(&[byte, b' ']).1 > 0 => {
            Reading::Web(encoding_rs::WINDOWS_1252)
        }
        Reading::Utf8 if (0x80..0xA0).contains(&byte) => Reading::Set(bibcodec::ISO5426.codec()),
        _ => return None,
    };
    let ch = other.preview(&[byte]).chars().next()?;
    language
        .sign(ch)
        .is_some_and(|sign| sign.is_pasted || (reading.is_utf8() && ch.is_control()))
        .then_some(other)
}

/// The offsets in `word` of its stray signs, each with its reading.
pub(super) fn stray_signs(
    language: Language<'_>,
    reading: Reading,
    word: &[u8],
) -> Vec<(usize, Reading)> {
    let mut places = Vec::new();
    if reading.is_utf8() {
        let mut at = 0;
        for chunk in word.utf8_chunks() {
            at += chunk.valid().len();
            places.extend((chunk.invalid().len() == 1).then_some(at));
            at += chunk.invalid().len();
        }
    } else {
        places.extend((0..word.len()).filter(|&at| !word[at].is_ascii()));
    }
    places
        .into_iter()
        .filter_map(|at| Some((at, stray_sign(language, reading, word[at])?)))
        .collect()
}

fn weigh(language: Language<'_>, reading: Reading, word: &[u8]) -> Weighed {
    let mut text = reading.preview_composed(word);
    let (mut cost, mut stray) = (language.cost(&text), Stray::None);
    if matches!(reading, Reading::Web(_)) {
        // In these, a C1 control only stands for a byte that has no character.
        let controls = text
            .chars()
            .filter(|&ch| ch.is_control() && language.sign(ch).is_some())
            .count() as i32;
        cost += Cost {
            total: FAULT * controls,
            surprise: FAULT * controls,
            faults: controls as u32,
        };
    }
    // Some sets repeat ASCII's signs in their right half, where text seldom uses them.
    let signs = |bytes: &[u8]| {
        bytes
            .iter()
            .filter(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic())
            .count()
    };
    cost += Cost::odd(REPEATED_SIGN * signs(text.as_bytes()).saturating_sub(signs(word)) as i32);
    let mut consider = |other: String, kind: Stray, cost: &mut Cost| {
        let mut other_cost = language.cost(&other);
        other_cost.total += STRAY;
        if other_cost.total < cost.total && other_cost.faults == 0 {
            (text, *cost, stray) = (other, other_cost, kind);
        }
    };
    if !reading.is_utf8() && !word.is_ascii() && str::from_utf8(word).is_ok() {
        consider(Reading::Utf8.preview_composed(word), Stray::Utf8, &mut cost);
    }
    if cost.faults > 0
        && let signs @ [_, ..] = &stray_signs(language, reading, word)[..]
    {
        let (mut patched, mut from) = (String::new(), 0);
        for &(at, other) in signs {
            patched +=
                &(reading.preview_composed(&word[from..at]) + &other.preview(&word[at..=at]));
            from = at + 1;
        }
        consider(
            patched + &reading.preview_composed(&word[from..]),
            Stray::Signs,
            &mut cost,
        );
    }
    let narrow = |value: i32| value.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    Weighed {
        key: 0,
        total: narrow(cost.total),
        surprise: narrow(cost.surprise),
        text: (hash(text.as_bytes()) >> 24) as u16,
        faults: cost.faults.min(255) as u8,
        stray,
    }
}
