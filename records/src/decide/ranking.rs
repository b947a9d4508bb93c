//! Ranks all the encodings for one piece of text, for hints and for `detect`.

use super::candidates::{self, Candidates};
use super::scorer::Scorer;
use super::survey::{Survey, Weigher};
use super::words::{Word, switches};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::decide::language::FAULT;
use crate::record::ESC;

/// How many words are shown as a sample.
const SHOWN: usize = 5;

/// One way to read some bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranked {
    pub(crate) reading: Reading,
    /// In tenths of a nat, with how rare the encoding is.
    pub(crate) cost: i32,
    pub(crate) faults: u64,
    pub(crate) is_words: bool,
}

/// The readings of `bytes` that give different text, the likeliest first. One that the caller has
/// `claimed` is among them, and has the head start of a label.
pub(crate) fn rank(codecs: &Codecs, bytes: &[u8], claimed: Option<Reading>) -> Vec<Ranked> {
    let candidates = Candidates::new(&candidates::all(codecs), claimed, None, None);
    let (mut survey, mut scorer) = (Survey::default(), Scorer::default());
    // The lines that switch tables cannot be weighed by their words, but count by their faults.
    let (switching, others): (Vec<_>, Vec<_>) = bytes
        .split_inclusive(|&byte| matches!(byte, b'\n' | 0x1E))
        .partition(|line| switches(line));
    let (switching, text) = (switching.concat(), others.concat());
    let mut weigher = Weigher {
        registry: &codecs.registry,
        candidates: &candidates,
        scorer: &mut scorer,
        text: &text,
    };
    survey.start(&text, &candidates);
    survey.words.truncate(400);
    let mut ranked = Vec::new();
    for (index, candidate) in candidates.all.iter().enumerate() {
        let mut score = survey.score(index, &mut weigher);
        let switched = candidate.plain.preview(&switching);
        let faults = switched
            .matches([char::REPLACEMENT_CHARACTER, ESC.into(), '\x0E'])
            .count() as u32;
        // A reading that needs some words to be in another encoding does not fit the text as a whole.
        score.cost.faults += faults + u32::from(score.has_strays && score.cost.faults == 0);
        let cost = score
            .cost
            .total
            .saturating_add(FAULT * faults.min(10_000) as i32)
            - (10.0 * candidates.priors[index].ln()) as i32;
        let one = Ranked {
            reading: candidate.plain,
            cost,
            faults: score.cost.faults.into(),
            is_words: survey.is_words(&score),
        };
        ranked.push((
            one,
            (score.text, switched, score.has_strays),
            Some(index) == candidates.claimed,
        ));
    }
    ranked.sort_by_key(|(one, ..)| one.cost);
    let is_new =
        |&at: &usize| ranked[at].2 || ranked[..at].iter().all(|earlier| earlier.1 != ranked[at].1);
    (0..ranked.len())
        .filter(is_new)
        .map(|at| ranked[at].0)
        .collect()
}

/// The first few `words` of `text` that the `readings` differ in, or else the first few, and where they start.
pub(crate) fn telling_words(text: &[u8], words: &[Word], readings: &[Reading]) -> (usize, Vec<u8>) {
    let bytes = |word: &Word| {
        text[word.range.start..word.range.end.min(word.range.start + 48)].trim_ascii_end()
    };
    let differs = |word: &&Word| {
        readings
            .windows(2)
            .next()
            .is_none_or(|pair| pair[0].preview(bytes(word)) != pair[1].preview(bytes(word)))
    };
    let mut chosen: Vec<_> = words.iter().filter(differs).take(SHOWN).collect();
    if chosen.is_empty() {
        chosen.extend(words.iter().take(SHOWN));
    }
    (
        chosen.first().map_or(0, |word| word.range.start),
        chosen
            .into_iter()
            .map(bytes)
            .collect::<Vec<_>>()
            .join(&b' '),
    )
}
