//! Counts positions in a user's data, in one pass, and keeps a few examples of each.

use std::collections::{BTreeMap, VecDeque};

use bibcodec_codegen::internal::{Model, Position, Set};
use bibcodec_runtime::Codec;
use bibcodec_runtime::internal::{Place, Scanner, Token, plain_up_to, scanner};

use crate::suite::checks::origin;

const EXAMPLES: usize = 3;
/// How many bytes of an example stand on each side of its position.
const REACH: usize = 20;

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub(super) count: u64,
    /// Where each example is, and its text in the eight-bit form of the set's two halves.
    pub(super) examples: Vec<(String, Vec<u8>)>,
}

/// What the data of one set holds.
#[derive(Default)]
pub struct Counter {
    tallies: BTreeMap<Place, Tally>,
    scanner: Option<Scanner>,
    recent: VecDeque<u8>,
    /// The examples that still grow, and by how much.
    open: Vec<(Place, usize, usize)>,
    bytes: u64,
}

impl Counter {
    /// Reads `bytes`, which end a text if they are the `last`. `place` says where an offset in them is.
    pub fn push(
        &mut self,
        codec: Codec,
        bytes: &[u8],
        last: bool,
        place: &dyn Fn(usize) -> String,
    ) {
        self.bytes += bytes.len() as u64;
        if last && self.scanner.is_none() && plain_up_to(&codec, bytes) == bytes.len() {
            return;
        }
        let mut scanner = self.scanner.take().unwrap_or_else(|| scanner(&codec));
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            let step = scanner.push(byte);
            match step.token {
                // A subfield's code is no part of its text.
                Token::Spacing(..) if at > 0 && bytes[at - 1] == 0x1F && byte.is_ascii() => {}
                Token::Spacing(found, _)
                | Token::Mark(found, _)
                | Token::Unmapped { place: found, .. } => self.position(found, || place(at)),
                Token::Space => self.add(b' '),
                Token::Control(_) | Token::Fault(_) => self.break_off(),
                Token::Pending | Token::Switch => {}
            }
            at += usize::from(step.consumed);
        }
        if last {
            self.break_off()
        } else {
            self.scanner = Some(scanner)
        }
    }

    fn position(&mut self, found: Place, place: impl FnOnce() -> String) {
        if found.table > 0 && found.code < 0x80 {
            let tally = self.tallies.entry(found).or_default();
            tally.count += 1;
            if found.table == 1 && tally.examples.len() < EXAMPLES {
                // An example starts with a word, unless the word is longer than its reach.
                let skip = match self.recent.iter().position(|&byte| byte == b' ') {
                    Some(at) if self.recent.len() == REACH => at + 1,
                    _ => 0,
                };
                self.open.push((found, tally.examples.len(), REACH));
                tally
                    .examples
                    .push((place(), self.recent.iter().skip(skip).copied().collect()));
            }
        }
        match found.table {
            0 => self.add(found.code as u8),
            1 => self.add(found.code as u8 | 0x80),
            _ => self.add(b'?'),
        }
    }

    fn add(&mut self, byte: u8) {
        if self.recent.len() == REACH {
            self.recent.pop_front();
        }
        self.recent.push_back(byte);
        let tallies = &mut self.tallies;
        self.open.retain_mut(|(place, index, left)| {
            tallies.entry(*place).or_default().examples[*index]
                .1
                .push(byte);
            *left -= 1;
            *left > 0 && !(byte == b' ' && *left < REACH / 2)
        });
    }

    fn break_off(&mut self) {
        self.recent.clear();
        self.open.clear();
    }
}

/// The counts of all the data, by the table that each position was first transcribed in.
#[derive(Default)]
pub struct Corpus {
    pub(super) tallies: BTreeMap<(String, Position), Tally>,
    /// The bytes read in each table's sets.
    pub(super) bytes: BTreeMap<String, u64>,
}

impl Corpus {
    /// Adds what `counter` found in data of `set`.
    pub fn add(&mut self, model: &Model, set: &Set, counter: Counter) {
        let principal = model.principal(set);
        *self
            .bytes
            .entry(principal.extends.clone().unwrap_or(principal.name.clone()))
            .or_default() += counter.bytes;
        for (place, found) in counter.tallies {
            let Some(member) = set.members.get(usize::from(place.table)) else {
                continue;
            };
            let table = origin(
                model,
                &model.tables[member.table],
                Position::of_code(place.code),
            );
            let tally = self
                .tallies
                .entry((table.name.clone(), Position::of_code(place.code)))
                .or_default();
            tally.count += found.count;
            tally.examples.extend(found.examples);
            tally.examples.truncate(EXAMPLES);
        }
    }
}
