//! Counts letters after their contexts, and writes their costs.
//!
//! Each context's counts are interpolated with those of the shorter one, as Witten and Bell do. A
//! letter stays in a row only if it says enough that the shorter context does not.

use std::collections::BTreeMap;

use bibcodec_codegen::internal::{CONTEXT, COST_LETTERS, COST_STEP, EDGE};

use super::words::{Words, is_latin};

/// How much a context trusts the shorter one, for each different letter that follows it, by its length.
/// A single letter is seen so often that what never follows it is very rare.
const SMOOTHING: [f64; CONTEXT + 1] = [0.0, 1.5, 9.0];
/// The least that a letter must save, in nats over all its occurrences, to stay in a row.
const WORTH: f64 = 5.0;

type Row = BTreeMap<char, f64>;

#[derive(Default)]
pub struct Counts(BTreeMap<Vec<char>, Row>);

/// Chinese, Japanese, Korean and Thai are counted by single characters.
fn context_len(ch: char) -> usize {
    match ch {
        _ if is_latin(ch) || ch < '\u{700}' => CONTEXT,
        _ => 0,
    }
}

impl Counts {
    pub fn add(&mut self, words: &Words, weight: f64) {
        for (word, &count) in words {
            // The sources are lists, in which a long word recurs far more often than in running text.
            let weight =
                weight * f64::from(count).powf(if word.chars().count() <= 3 { 0.85 } else { 0.5 });
            let letters: Vec<_> = [EDGE]
                .into_iter()
                .chain(word.chars())
                .chain([EDGE])
                .collect();
            for (at, &ch) in letters.iter().enumerate().skip(1) {
                let longest = context_len(ch).min(context_len(letters[at - 1])).min(at);
                for context in (0..=longest).map(|len| &letters[at - len..at]) {
                    *self
                        .0
                        .entry(context.to_vec())
                        .or_default()
                        .entry(ch)
                        .or_default() += weight;
                }
            }
        }
    }

    /// The rows of a language that has this `share` of the records.
    pub fn table(&self, language: &str, share: f64) -> String {
        // Each context's kept probabilities, and the factor on the shorter context's for the others.
        let mut model = BTreeMap::<&[char], (Row, f64)>::new();
        let mut contexts: Vec<_> = self.0.iter().collect();
        contexts.sort_by_key(|(context, _)| context.len());
        for (context, row) in contexts {
            let shorter = |ch: char| {
                let mut factor = 1.0;
                for (kept, rest) in
                    (1..=context.len()).filter_map(|start| model.get(&context[start..]))
                {
                    match kept.get(&ch) {
                        Some(probability) => return factor * probability,
                        None => factor *= rest,
                    }
                }
                0.0
            };
            let total: f64 = row.values().sum();
            let unseen = SMOOTHING[context.len()] * row.len() as f64;
            let (mut kept, mut covered) = (Row::new(), 0.0);
            for (&ch, &count) in row {
                let lower = shorter(ch);
                let probability = (count + unseen * lower) / (total + unseen);
                let worth = if ch.is_ascii() && context.iter().all(char::is_ascii) {
                    10.0 * WORTH
                } else {
                    WORTH
                };
                if context.is_empty()
                    || count * (probability / lower).ln().abs()
                        > worth / if context.len() == 1 { 20.0 } else { 1.0 }
                {
                    kept.insert(ch, probability);
                    covered += lower;
                }
            }
            let rest = (1.0 - kept.values().sum::<f64>()).max(1e-4) / (1.0 - covered).max(1e-4);
            if !kept.is_empty() {
                model.insert(context, (kept, rest));
            }
        }
        let mut table = String::new();
        for (context, (kept, rest)) in model {
            let mut kept: Vec<_> = kept
                .into_iter()
                .filter(|&(ch, _)| ch <= '\u{FFFF}')
                .collect();
            kept.sort_by(|a, b| b.1.total_cmp(&a.1));
            let cost = |&(_, probability): &(char, f64)| {
                char::from(
                    COST_LETTERS[((-10.0 * probability.ln() / f64::from(COST_STEP)).round()
                        as usize)
                        .min(COST_LETTERS.len() - 1)],
                )
            };
            let (letters, costs): (String, String) =
                kept.iter().map(|entry| (entry.0, cost(entry))).unzip();
            let rest = (-10.0 * if context.is_empty() { share } else { rest }.ln()).round() as i8;
            table += &format!(
                "{language}\t{}\t{rest}\t{letters}\t{costs}\n",
                String::from_iter(context)
            );
        }
        table
    }
}
