//! The encodings that a record may be in, and how likely each is before its text is seen.

use std::hash::BuildHasher;

use bibcodec::{Normalize, OnError, Umlaut};
use bibcodec_runtime::internal::initial_tables;

use super::constants::{FALSE_LABELS, LACKING, NATIVE, UNLISTED};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::{Encoding, Reading};

#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) reading: Reading,
    /// The same, with the options that words are weighed under.
    pub(crate) plain: Reading,
    /// Tells its costs from those of every other candidate.
    pub(crate) id: u64,
    pub(crate) weight: f32,
    /// The printable ASCII bytes that are other characters in it.
    pub(crate) differs: Vec<u8>,
}

impl Candidate {
    pub(crate) fn new(reading: Reading, weight: f32) -> Self {
        let plain = reading.codec().map_or(reading, |codec| {
            let codec = codec
                .on_error(OnError::Replace)
                .normalize(Normalize::Nfc)
                .ncr(false);
            Reading::Set(codec.umlaut(Umlaut::Merge).unwrap_or(codec))
        });
        let tables = reading.codec().map(|codec| initial_tables(&codec));
        let differs = |byte: &u8| plain.preview(&[*byte]).as_bytes() != [*byte];
        Self {
            reading,
            plain,
            weight,
            id: rustc_hash::FxBuildHasher.hash_one((reading.encoding().to_string(), tables)),
            differs: if reading.keeps_ascii() {
                Vec::new()
            } else {
                (b'!'..=b'~').filter(differs).collect()
            },
        }
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.reading.encoding()
    }
}

/// UTF-8, the others that the tables list, then every further set.
pub(crate) fn all(codecs: &Codecs) -> Vec<Candidate> {
    let listed = codecs.registry.facts().candidates.iter();
    let listed = listed.filter_map(|(name, weight)| Some((codecs.named(name)?, *weight)));
    let sets = codecs
        .charsets()
        .map(|set| (codecs.reading(set.into()), UNLISTED));
    let mut all: Vec<Candidate> = Vec::new();
    for (reading, weight) in listed.chain(sets).chain([(Reading::Utf8, NATIVE)]) {
        let is_ascii = !matches!(reading, Reading::Web(web) if !web.is_ascii_compatible());
        let is_new = |known: &Candidate| known.encoding() != reading.encoding();
        if is_ascii && all.iter().all(is_new) {
            all.push(Candidate::new(reading, weight));
        }
    }
    all.sort_by_key(|candidate| !candidate.reading.is_utf8());
    all.retain(|candidate| candidate.weight > 0.0 || candidate.reading.is_utf8());
    all
}

/// The index of UTF-8 among any candidates.
pub(crate) const UTF8: usize = 0;

/// The candidates under one label.
#[derive(Clone, Debug)]
pub(crate) struct Candidates {
    pub(crate) all: Vec<Candidate>,
    /// The one that the label or the caller names.
    pub(crate) claimed: Option<usize>,
    /// The set that the dialect has when it is not in Unicode.
    pub(crate) native: Option<Reading>,
    /// How common each is, whatever the label.
    pub(crate) shares: Vec<f32>,
    /// The probability of each under this label.
    pub(crate) priors: Vec<f32>,
    /// The same under the label that a kept record will have in the output.
    pub(crate) priors_if_kept: Vec<f32>,
    pub(crate) claimed_if_kept: Option<usize>,
}

impl Candidates {
    /// `if_kept` is what a kept record is labelled as, where that is not its own label.
    pub(crate) fn new(
        all: &[Candidate],
        claimed: Option<Reading>,
        native: Option<Reading>,
        if_kept: Option<Reading>,
    ) -> Self {
        let mut all = all.to_vec();
        let mut index_of = |reading: Reading, least: f32| {
            let is_it = |known: &Candidate| known.encoding() == reading.encoding();
            let index = all.iter().position(is_it).unwrap_or(all.len());
            let weight = all.get(index).map_or(UNLISTED, |known| known.weight);
            let candidate = Candidate::new(reading, weight.max(least));
            all.splice(index..all.len().min(index + 1), [candidate]);
            index
        };
        native.map(|native| index_of(native, NATIVE));
        let if_kept = if_kept.map(|reading| index_of(reading, 0.0));
        let claimed = claimed.map(|reading| index_of(reading, 0.0));
        Self {
            shares: priors(&all, None),
            priors: priors(&all, claimed),
            priors_if_kept: priors(&all, if_kept.or(claimed)),
            claimed_if_kept: if_kept.or(claimed),
            all,
            claimed,
            native,
        }
    }

    /// The index that stands for an encoding that we lack. It comes after all the others.
    pub(crate) fn lacking(&self) -> usize {
        self.all.len()
    }

    /// The ASCII bytes that the label's set reads as other characters.
    pub(crate) fn differs(&self) -> &[u8] {
        self.claimed
            .map_or(&[], |claimed| &self.all[claimed].differs)
    }
}

fn priors(all: &[Candidate], claimed: Option<usize>) -> Vec<f32> {
    // Bytes that are not UTF-8 refute that label, so it says nothing about the others.
    let share = claimed
        .filter(|&it| it != UTF8)
        .map_or(1.0, |_| FALSE_LABELS);
    let weights = || all.iter().map(|it| it.weight).chain([LACKING]);
    let scale = share / (weights().sum::<f32>() - claimed.map_or(0.0, |it| all[it].weight));
    let prior = |(index, weight)| {
        if Some(index) == claimed {
            1.0
        } else {
            scale * weight
        }
    };
    weights().enumerate().map(prior).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_other_encodings_share_the_chance_that_a_label_is_false() {
        let codecs = Codecs::builtin();
        for (label, chance) in [("marc8", FALSE_LABELS), ("utf-8", 1.0)] {
            let found = Candidates::new(
                &all(&codecs),
                codecs.named(label),
                codecs.named("iso6438"),
                None,
            );
            assert_eq!(found.priors[found.claimed.unwrap()], 1.0);
            assert!((found.priors.iter().sum::<f32>() - 1.0 - chance).abs() < 1e-5);
            assert!((found.shares.iter().sum::<f32>() - 1.0).abs() < 1e-5);
            let native = found
                .all
                .iter()
                .position(|it| it.encoding().to_string() == "iso6438");
            let ratio = found.priors[native.unwrap()] / found.priors[found.lacking()];
            assert!((ratio - NATIVE / LACKING).abs() < 1e-3);
        }
    }
}
