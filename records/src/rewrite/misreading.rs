//! Undoes a wrong reading: encodes words back by the set that they were misread as, and decodes them
//! by the right one. Each such mistake is a candidate, and so is leaving the text alone.

use bibcodec::{MarkOrder, Normalize};
use bibcodec_model::model::ngrams::LANGUAGES;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::decide::candidates::{self, Candidate};
use crate::decide::constants::{
    LEFT_ALONE, MOST_GAIN, ODD, OFTEN_MISTAKEN, RAREST, VALID_UTF8, WORD_LEFT_ALONE,
};
use crate::decide::language::{ANY_LANGUAGE, Language, Languages, mixed};
use crate::decide::lookup::{Lookup, Tally};
use crate::decide::scorer::Weighed;
use crate::decide::words::{self, Word};
use crate::record::ESC;
use crate::record::search::NOT_ASCII;

/// How many words are remembered.
const REMEMBERED: usize = 7000;

/// Text in `truth` that was read as `read_as`.
struct Mistake {
    truth: Reading,
    read_as: Reading,
    /// How rare it is beside the commonest.
    cost: i32,
}

pub(super) struct Misreadings {
    mistakes: Vec<Mistake>,
    /// For each word, the mistakes without which it is likelier. It has none unless it is odd.
    suspects: FxHashMap<u64, Box<[u16]>>,
    lookup: Lookup,
    /// The languages of each code that has been met.
    coded: FxHashMap<[u8; 3], Languages>,
}

impl Mistake {
    /// The bytes that were misread as `word`.
    fn bytes(&self, word: &str) -> Option<Vec<u8>> {
        let byte = |ch: char, encoding: &'static encoding_rs::Encoding| match (
            ch,
            encoding.encode(ch.encode_utf8(&mut [0; 4])),
        ) {
            // Latin-1 leaves controls where Windows has signs, and both give the same bytes back.
            (..'\u{A0}', _) => Some(ch as u8),
            (_, (bytes, _, false)) if bytes.len() == 1 => Some(bytes[0]),
            _ => None,
        };
        let bytes = match self.read_as {
            Reading::Set(codec) => codec.encode(word).ok()?.into_owned(),
            Reading::Web(encoding) => word
                .nfc()
                .map(|ch| byte(ch, encoding))
                .collect::<Option<_>>()?,
            Reading::Utf8 => return None,
        };
        (!bytes.contains(&ESC) || word.contains(char::from(ESC))).then_some(bytes)
    }

    fn undo(&self, word: &str, bytes: &[u8]) -> Option<String> {
        let text = self.truth.preview_composed(bytes);
        // A set with letters in place of ASCII signs would turn sound words into those signs.
        let signs = |text: &str| text.bytes().filter(u8::is_ascii_punctuation).count();
        let is_text = !text.is_ascii() && !text.contains(char::REPLACEMENT_CHARACTER);
        (is_text && signs(&text) <= signs(word)).then_some(text)
    }

    /// The word with this mistake undone, unless that makes nonsense of it. Its `bytes` cost so much as `unknown` ones.
    fn weigh(
        &self,
        word: &str,
        bytes: &[u8],
        unknown: i32,
        language: &Language<'_>,
    ) -> Option<Weighed> {
        let text = self.undo(word, bytes)?;
        if self.truth.is_utf8() {
            let new = weigh(&text, -VALID_UTF8, language);
            // What was garbled twice still has controls after the first step.
            return (new.faults == 0 || word.contains(char::is_control)).then_some(new);
        }
        let is_known = |ch: char| {
            ch.is_ascii()
                || ch.is_alphabetic()
                || is_combining_mark(ch)
                || language.sign(ch).is_some()
        };
        let new = text
            .chars()
            .all(is_known)
            .then(|| Weighed::new(language, &text, 0, Some(unknown)))?;
        (new.faults == 0 && new.surprise < RAREST).then_some(new)
    }
}

fn as_unknown(bytes: &[u8], language: &Language<'_>) -> i32 {
    Weighed::unknown(language, bytes.iter().map(|&byte| byte.into())).cost
}

/// The costs of `text`, beside those in an encoding that we lack.
fn weigh(text: &str, extra: i32, language: &Language<'_>) -> Weighed {
    let unknown = Weighed::unknown(language, text.chars()).cost;
    Weighed::new(language, text, extra, Some(unknown + extra))
}

fn as_it_is(word: &str, language: &Language<'_>) -> Weighed {
    let composed: String = word.nfc().collect();
    weigh(&composed, -WORD_LEFT_ALONE, language)
}

impl Misreadings {
    /// UTF-8 may have been read as any candidate. The sets that the table marks for repair, or does not
    /// list, may have been read as each other, and any candidate as a code page among them.
    pub(super) fn new(codecs: &Codecs) -> Self {
        let (facts, all) = (codecs.registry.facts(), candidates::all(codecs));
        let plain = |it: &Candidate, order| match it.reading.codec() {
            Some(codec) => Reading::Set(
                codec
                    .charset()
                    .codec()
                    .ncr(false)
                    .normalize(Normalize::Nfc)
                    .mark_order(order),
            ),
            None => it.reading,
        };
        let rarity =
            |it: &Candidate| (-20.0 * (it.weight / OFTEN_MISTAKEN).clamp(1e-3, 1.0).ln()) as i32;
        let encoding = |name: &String| codecs.named(name).map(|it| it.encoding());
        let confused: Vec<_> = facts.confused.iter().filter_map(encoding).collect();
        let listed = facts.candidates.iter().filter_map(|it| encoding(&it.0));
        let listed: Vec<_> = listed.collect();
        let is_usual =
            |it: &Candidate| confused.contains(&it.encoding()) || !listed.contains(&it.encoding());
        let (all, mut mistakes): (Vec<_>, _) = (
            all.iter().map(|it| (it, is_usual(it))).collect(),
            Vec::new(),
        );
        for &(read_as, is_usual) in all.iter().filter(|it| !it.0.reading.is_utf8()) {
            let is_page = read_as.reading.codec().is_none();
            let truths = all.iter().filter(|&&(truth, is_marked)| {
                truth.reading.is_utf8()
                    || (is_usual && (is_marked || is_page) && truth.id != read_as.id)
            });
            mistakes.extend(truths.map(|&(truth, is_marked)| Mistake {
                truth: plain(truth, MarkOrder::Auto),
                // Most converters leave stacked marks in the order of their bytes.
                read_as: plain(read_as, MarkOrder::AsWritten),
                cost: rarity(truth)
                    + rarity(read_as)
                    + LEFT_ALONE[0]
                        * match (truth.reading, read_as.reading) {
                            // A library set refuses many bytes of a code page, so such text seldom comes through.
                            (Reading::Web(_), Reading::Set(_)) => 3,
                            _ => i32::from(!(is_usual && is_marked)),
                        },
            }));
        }
        Self {
            mistakes,
            suspects: FxHashMap::default(),
            lookup: Lookup::new(Reading::Utf8),
            coded: FxHashMap::default(),
        }
    }

    fn suspects(&mut self, word: &str, hash: u64, language: &Language<'_>) -> &[u16] {
        if self.suspects.len() > REMEMBERED {
            self.suspects.clear();
        }
        self.suspects.entry(hash).or_insert_with(|| {
            let (old, mut found, mut index) = (as_it_is(word, language), Vec::new(), 0);
            let groups = self
                .mistakes
                .chunk_by(|a, b| a.read_as.encoding() == b.read_as.encoding());
            for alike in groups.filter(|_| old.surprise > ODD[0]) {
                if let Some(bytes) = alike[0].bytes(word) {
                    let unknown = as_unknown(&bytes, language);
                    let is_better = |it: &Mistake| {
                        it.weigh(word, &bytes, unknown, language)
                            .is_some_and(|new| new.cost < old.cost)
                    };
                    found.extend(
                        (index..)
                            .zip(alike)
                            .filter(|it| is_better(it.1))
                            .map(|it| it.0),
                    );
                }
                index += alike.len() as u16;
            }
            found.into()
        })
    }

    /// Whether some word of `text` is odd, and would be less so with some mistake undone. `code` is
    /// that of its language, or empty.
    pub(super) fn is_odd(&mut self, text: &str, code: &[u8], language: &Language<'_>) -> bool {
        if self.coded.len() > REMEMBERED {
            self.coded.clear();
        }
        let coded = code.try_into().map(|code| {
            *self
                .coded
                .entry(code)
                .or_insert_with(|| language.coded(&code))
        });
        let languages = ANY_LANGUAGE | coded.unwrap_or(0);
        let (bytes, mut from) = (text.as_bytes(), 0);
        loop {
            let at = from + NOT_ASCII.first_far(&bytes[from..]);
            if at == bytes.len() {
                return false;
            }
            from = match self
                .lookup
                .run(language, (bytes, at), languages, &mut Tally::default())
            {
                Ok(end) => end,
                Err(at) => {
                    let (word, end) = words::around(bytes, 0, at);
                    let word = word.and_then(|word| Some((text.get(word.range)?, word.hash)));
                    if word
                        .is_some_and(|(word, hash)| !self.suspects(word, hash, language).is_empty())
                    {
                        return true;
                    }
                    end
                }
            };
        }
    }

    /// Repairs the `pieces` of one record, which are evidence about each other. Gives those that change.
    pub(super) fn repair(
        &mut self,
        pieces: &[String],
        language: &Language<'_>,
    ) -> Vec<(usize, String)> {
        let found = pieces.iter().map(|text| {
            let mut words = Vec::new();
            words::find(text.as_bytes(), &[], &mut words);
            words
                .into_iter()
                .filter_map(|word| Some((text.get(word.range.clone())?, word)))
                .collect()
        });
        let found: Vec<Vec<(&str, Word)>> = found.collect();
        let (all, mut changes) = (found.concat(), Vec::new());
        let whole = self.best(&all, LEFT_ALONE[0], language);
        for (index, (text, words)) in pieces.iter().zip(&found).enumerate() {
            let own = whole.or_else(|| self.best(words, LEFT_ALONE[1], language));
            let (mut repaired, mut copied) = (String::new(), 0);
            for one @ (old, word) in words {
                let mistake =
                    own.or_else(|| self.best(std::slice::from_ref(one), LEFT_ALONE[2], language));
                let mistake = mistake.map(|index| &self.mistakes[index]);
                if let Some(new) = mistake.and_then(|it| it.undo(old, &it.bytes(old)?)) {
                    repaired.extend([&text[copied..word.range.start], &new]);
                    copied = word.range.end;
                }
            }
            repaired += &text[copied..];
            changes.extend((repaired != *text).then_some((index, repaired)));
        }
        changes
    }

    /// The mistake that explains all these words best, if undoing it gains at least so much.
    fn best(
        &mut self,
        words: &[(&str, Word)],
        least: i32,
        language: &Language<'_>,
    ) -> Option<usize> {
        let mut words: Vec<_> = words
            .iter()
            .map(|(text, word)| (word.hash, *text))
            .collect();
        words.sort_unstable();
        words.dedup();
        let mut suspects: Vec<_> = words
            .iter()
            .flat_map(|&(hash, text)| self.suspects(text, hash, language).to_vec())
            .collect();
        if suspects.is_empty() {
            return None;
        }
        suspects.sort_unstable();
        suspects.dedup();
        let cost = |weigh: &dyn Fn(&str) -> Option<Weighed>| {
            let mut costs = [0; LANGUAGES];
            words
                .iter()
                .take(1000)
                .try_for_each(|word| weigh(word.1).map(|it| it.add_to(&mut costs)))?;
            Some(mixed(&costs, language.shares))
        };
        let old = cost(&|word| Some(as_it_is(word, language)))?;
        let gains = suspects.iter().filter_map(|&index| {
            let mistake = &self.mistakes[usize::from(index)];
            let undone = |word: &str| {
                let bytes = mistake.bytes(word)?;
                mistake.weigh(word, &bytes, as_unknown(&bytes, language), language)
            };
            let gain = old - cost(&undone)?;
            let most = if mistake.truth.is_utf8() {
                gain
            } else {
                MOST_GAIN * words.len().min(1000) as i32
            };
            Some((gain - mistake.cost, gain.min(most) - mistake.cost, index))
        });
        let (_, gain, index) = gains.rev().max_by_key(|it| it.0)?;
        (gain >= least).then_some(index.into())
    }
}
