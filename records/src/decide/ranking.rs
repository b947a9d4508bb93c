//! The posterior of some text that is no record, for plain text, hints and `detect`.

use super::candidates::{self, Candidates};
use super::constants::{CERTAIN, FAULT};
use super::language::Language;
use super::scorer::Scorer;
use super::survey::{Score, Survey, Weigher};
use super::words::{self, hash, switches};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::record::ESC;
use crate::report::excerpt::spelled;
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

/// How many words are weighed, and how many lines that switch tables.
const WEIGHED: usize = 60;
/// How many words are shown as a sample.
const SHOWN: usize = 5;

/// One way to read some bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranked {
    pub(crate) reading: Reading,
    pub(crate) probability: f64,
    pub(crate) faults: u64,
}

impl Ranked {
    /// Whether it is likely enough to be named in a hint.
    pub(crate) fn is_likely(&self) -> bool {
        self.faults == 0 && self.probability > 0.3
    }

    pub(crate) fn is_certain(&self) -> bool {
        (self.probability / (1.0 - self.probability).max(f64::MIN_POSITIVE)).ln() >= CERTAIN.into()
    }
}

/// A reading that needs some words to be in another encoding does not fit the text as a whole.
fn faults_of(score: &Score) -> u32 {
    score.faults.max(score.has_strays.into())
}

/// The readings of `bytes` that give different text, the likeliest first. One that the caller has
/// `claimed` has the head start of a label.
pub(crate) fn rank(codecs: &Codecs, bytes: &[u8], claimed: Option<Reading>) -> Vec<Ranked> {
    let candidates = &Candidates::new(&candidates::all(codecs), claimed, None, None);
    // The lines that switch tables cannot be weighed by their words, but count by their faults.
    let lines = bytes.split_inclusive(|&byte| matches!(byte, b'\n' | 0x1E));
    let (mut switching, others): (Vec<_>, Vec<_>) = lines.partition(|line| switches(line));
    switching.truncate(WEIGHED);
    let (switching, text) = (switching.concat(), &others.concat());
    let (language, scorer) = (&Language::of(&codecs.registry), &mut Scorer::default());
    let (mut survey, mut weigher) = (
        Survey::default(),
        Weigher {
            language,
            candidates,
            scorer,
            text,
            code: b"",
        },
    );
    survey.start(text, candidates, str::from_utf8(text).is_ok());
    survey.words.truncate(WEIGHED);
    for index in 0..=candidates.lacking() {
        survey.score(index, &mut weigher);
        let plain = candidates
            .all
            .get(index)
            .map_or(Reading::Utf8, |it| it.plain);
        let (score, switched) = (&mut survey.scores[index], plain.preview(&switching));
        let faults = switched
            .matches([char::REPLACEMENT_CHARACTER, ESC.into(), '\x0E'])
            .take(1000)
            .count();
        score
            .costs
            .iter_mut()
            .for_each(|cost| *cost += 2 * FAULT * faults as i32);
        score.faults = faults_of(score) + faults as u32;
        score.text ^= hash(switched.as_bytes()) ^ u64::from(score.has_strays);
    }
    ranked(&mut survey, &weigher)
}

/// The readings that a `survey` has weighed, in the same way.
pub(crate) fn ranked(survey: &mut Survey, weigher: &Weigher<'_>) -> Vec<Ranked> {
    let candidates = weigher.candidates;
    let texts = survey
        .posterior(weigher, &candidates.priors, None)
        .0
        .into_iter();
    let ranked = texts.filter_map(|(score, probability)| {
        let reading = candidates.all.get(score.candidate)?.plain;
        let faults = faults_of(&score).into();
        Some(Ranked {
            reading,
            probability,
            faults,
        })
    });
    ranked.collect()
}

/// The first few words of `text` that the first two `readings` differ in, or else the first few, and where they start.
pub(crate) fn telling_words(text: &[u8], others: &[u8], readings: &[Reading]) -> (usize, Vec<u8>) {
    let mut found = Vec::new();
    words::find(text, others, &mut found);
    let all = found.iter().take(400).map(|word| {
        let bytes = &text[word.range.start..word.range.end.min(word.range.start + 48)];
        (word.range.start, bytes.trim_ascii_end())
    });
    let differs = |(_, word): &(usize, &[u8])| matches!(readings, [a, b, ..] if a.preview(word) != b.preview(word));
    let has_any = all.clone().any(|word| differs(&word));
    let (starts, chosen): (Vec<_>, Vec<_>) = all
        .filter(|word| !has_any || differs(word))
        .take(SHOWN)
        .unzip();
    (starts.first().copied().unwrap_or(0), chosen.join(&b' '))
}

/// A problem that shows some words of `text` in each of the `readings`, and offers all after the first `skipped`.
pub(crate) fn shown(
    kind: ProblemKind,
    cause: &str,
    (text, others): (&[u8], &[u8]),
    readings: &[Reading],
    skipped: usize,
) -> Problem {
    let (offset, words) = telling_words(text, others, readings);
    let show = |it: &Reading| {
        format!(
            "as {} it reads \"{}\"",
            it.encoding(),
            spelled(it.preview(&words).as_bytes(), true)
        )
    };
    let shown: Vec<_> = readings.iter().map(show).collect();
    let offered = readings
        .iter()
        .skip(skipped)
        .map(|it| Remedy::ReadAs(it.encoding()));
    Problem::new(kind, offset, format!("{cause}: {}", shown.join(", and "))).with(offered)
}
