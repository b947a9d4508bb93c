//! Undoes a wrong reading: encodes words back by the set that they were misread as, and decodes them
//! by the right one.

use bibcodec::{MarkOrder, Normalize, OnError};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::decide::language::{Cost, Language};
use crate::decide::words::{self, Word};
use crate::record::ESC;

/// Words with no more surprise than this are left alone, unless others beside them are garbled.
const ODD: i32 = 30;
/// How much better a whole record or subfield must become, in tenths of a nat, and a word by itself.
const GAINS: [i32; 2] = [70, 150];
/// What it counts for that a word is valid UTF-8 once it is encoded back.
const VALID_UTF8: i32 = 40;
/// A word with more surprise than this is none.
const NO_WORD: i32 = 130;
/// The most that a word gains by changing one letter for another.
const OTHER_LETTER: i32 = 50;
/// How many words are remembered.
const MEMORY: usize = 1 << 15;

/// Text in `truth` that was read as `read_as`.
struct Mistake {
    truth: Reading,
    read_as: Reading,
    /// How rare it is beside the commonest.
    cost: i32,
}

/// For each mistake, how much better a word is with it undone, if it can be.
type Gains = Box<[Option<i16>]>;

pub(super) struct Misreadings {
    mistakes: Vec<Mistake>,
    suspects: FxHashMap<u64, bool>,
    gains: FxHashMap<u64, Gains>,
    words: Vec<Word>,
}

impl Mistake {
    /// The bytes that were misread as `word`.
    fn bytes(&self, word: &str) -> Option<Vec<u8>> {
        Some(match self.read_as {
            Reading::Set(codec) => codec.encode(word).ok()?.into_owned(),
            // Latin-1 leaves controls where Windows has signs, and both give the same bytes back.
            Reading::Web(encoding) => word
                .nfc()
                .map(
                    |ch| match (ch, encoding.encode(ch.encode_utf8(&mut [0; 4]))) {
                        (..'\u{A0}', _) => Some(ch as u8),
                        (_, (bytes, _, false)) if bytes.len() == 1 => Some(bytes[0]),
                        _ => None,
                    },
                )
                .collect::<Option<_>>()?,
            Reading::Utf8 => return None,
        })
    }

    fn undo(&self, word: &str, bytes: &[u8]) -> Option<String> {
        let text = self.truth.preview_composed(bytes);
        let has_escapes = bytes.contains(&ESC) && !word.contains(char::from(ESC));
        (!has_escapes && !text.contains(char::REPLACEMENT_CHARACTER)).then_some(text)
    }

    /// What it gains to read the `bytes` of `word`, which costs `old`, rightly.
    fn gain(&self, word: &str, old: Cost, bytes: &[u8], language: Language<'_>) -> Option<i16> {
        let undone = self.undo(word, bytes)?;
        // A set with letters in place of ASCII signs would turn sound words into those signs, and half
        // of a double mark is no improvement either.
        let signs = |text: &str| text.bytes().filter(u8::is_ascii_punctuation).count();
        let halves = undone
            .matches(|ch| ('\u{FE20}'..='\u{FE23}').contains(&ch))
            .count();
        if undone.is_ascii() || signs(&undone) > signs(word) || halves % 2 == 1 {
            return None;
        }
        let new = if undone == word {
            old
        } else {
            language.cost(&undone)
        };
        let mut gain = old.total - new.total;
        // That one sign is commoner than another shows no mistake.
        if !self.truth.is_utf8()
            && !undone
                .chars()
                .any(|ch| !ch.is_ascii() && (ch.is_alphabetic() || is_combining_mark(ch)))
        {
            gain = gain.min(0);
        }
        if !self.truth.is_utf8() {
            // Nonsense is no repair, even of worse nonsense.
            gain = gain.min(if new.surprise > NO_WORD { 0 } else { gain });
            // Nor does one word show much by having a rare letter where another could stand.
            let case = |ch: char| (ch.is_lowercase(), ch.is_uppercase(), ch.is_ascii());
            if word.chars().map(case).eq(undone.chars().map(case))
                && word.chars().all(|ch| ch.is_ascii() || ch.is_alphabetic())
            {
                gain = gain.min(OTHER_LETTER);
            }
        }
        let bonus = if self.truth.is_utf8() { VALID_UTF8 } else { 0 };
        // What was garbled twice still has controls after the first step.
        (new.faults == 0 || self.truth.is_utf8() && old.faults > 0)
            .then(|| (gain + bonus).clamp(-1000, 1000) as i16)
    }
}

fn gains(mistakes: &[Mistake], word: &str, language: Language<'_>) -> Gains {
    let composed: String = word.nfc().collect();
    let (old, mut gains) = (language.cost(&composed), Vec::new());
    for alike in mistakes.chunk_by(|a, b| a.read_as.encoding() == b.read_as.encoding()) {
        let bytes = alike[0].bytes(word);
        gains.extend(
            alike
                .iter()
                .map(|mistake| mistake.gain(&composed, old, bytes.as_ref()?, language)),
        );
    }
    gains.into()
}

impl Misreadings {
    pub(super) fn new(codecs: &Codecs) -> Self {
        let facts = codecs.registry.facts();
        let reading = |name: &String| {
            let weight = facts
                .candidates
                .iter()
                .find(|candidate| candidate.0 == *name)?
                .1;
            let plain = |codec: bibcodec::Codec| {
                Reading::Set(codec.charset().codec().ncr(false).normalize(Normalize::Nfc))
            };
            let reading = codecs.named(name)?;
            Some((
                reading.codec().map_or(reading, plain),
                (-10.0 * (weight / 30.0).clamp(1e-3, 1.0).ln()) as i32,
            ))
        };
        let readings: Vec<_> = facts.confused.iter().filter_map(reading).collect();
        let mut mistakes = Vec::new();
        for &(read_as, first) in readings.iter().filter(|(reading, _)| !reading.is_utf8()) {
            for &(truth, second) in readings
                .iter()
                .filter(|(truth, _)| truth.encoding() != read_as.encoding())
            {
                // Most converters leave stacked marks in the order of their bytes.
                let read_as = read_as.codec().map_or(read_as, |codec| {
                    Reading::Set(codec.mark_order(MarkOrder::AsWritten))
                });
                let truth = truth.codec().map_or(truth, |codec| {
                    Reading::Set(codec.on_error(OnError::Replace))
                });
                mistakes.push(Mistake {
                    truth,
                    read_as,
                    cost: 2 * (first + second),
                });
            }
        }
        Self {
            mistakes,
            suspects: FxHashMap::default(),
            gains: FxHashMap::default(),
            words: Vec::new(),
        }
    }

    /// Whether some word of `text` is odd, and would be less so with some mistake undone.
    pub(super) fn is_odd(&mut self, text: &str, language: Language<'_>) -> bool {
        self.words.clear();
        words::find(text.as_bytes(), &[], &mut self.words);
        if self.suspects.len() > 4 * MEMORY {
            self.suspects.clear();
        }
        self.words.iter().any(|word| {
            *self.suspects.entry(word.hash).or_insert_with(|| {
                let word = text.get(word.range.clone()).unwrap_or_default();
                language.cost(&word.nfc().collect::<String>()).surprise > ODD
                    && gains(&self.mistakes, word, language)
                        .iter()
                        .any(|&gain| gain > Some(0))
            })
        })
    }

    /// Repairs the `pieces` of one record, which are evidence about each other. Gives those that change.
    pub(super) fn repair(
        &mut self,
        pieces: &[String],
        language: Language<'_>,
    ) -> Vec<(usize, String)> {
        if self.gains.len() > MEMORY {
            self.gains.clear();
        }
        let mut found: Vec<Vec<Word>> = vec![Vec::new(); pieces.len()];
        for (text, words) in pieces.iter().zip(&mut found) {
            words::find(text.as_bytes(), &[], words);
            words.retain(|word| text.get(word.range.clone()).is_some());
            for word in words {
                let gains = || gains(&self.mistakes, &text[word.range.clone()], language);
                self.gains.entry(word.hash).or_insert_with(gains);
            }
        }
        let all = found.concat();
        let whole = self.best(&all, GAINS[0]);
        let repaired = |(index, words): (usize, &Vec<Word>)| {
            let (text, own) = (
                &pieces[index],
                whole.or_else(|| {
                    self.best(
                        words,
                        GAINS[0]
                            + if words.len() < all.len() {
                                VALID_UTF8
                            } else {
                                0
                            },
                    )
                }),
            );
            let (mut repaired, mut copied) = (String::new(), 0);
            for word in words {
                let mistake = own.or_else(|| self.best(std::slice::from_ref(word), GAINS[1]));
                let old = &text[word.range.clone()];
                if let Some(new) =
                    mistake.and_then(|mistake| mistake.undo(old, &mistake.bytes(old)?))
                {
                    repaired.extend([&text[copied..word.range.start], &new]);
                    copied = word.range.end;
                }
            }
            repaired += &text[copied..];
            (repaired != *text).then_some((index, repaired))
        };
        found.iter().enumerate().filter_map(repaired).collect()
    }

    /// The mistake that explains all these words best, if undoing it gains at least so much.
    fn best(&self, words: &[Word], least: i32) -> Option<&Mistake> {
        let mut hashes: Vec<_> = words.iter().map(|word| word.hash).collect();
        hashes.sort_unstable();
        hashes.dedup();
        let gain = |index: usize| {
            hashes
                .iter()
                .map(|hash| self.gains[hash][index].map(i64::from))
                .sum::<Option<i64>>()
        };
        let gains = self
            .mistakes
            .iter()
            .enumerate()
            .filter_map(|(index, mistake)| Some((gain(index)? - i64::from(mistake.cost), mistake)));
        let (gain, mistake) = gains.rev().max_by_key(|&(gain, _)| gain)?;
        (gain >= least.into()).then_some(mistake)
    }
}
