//! The character model in `records/language.tsv`: what each letter costs after those before it.
//!
//! A cost is the negative logarithm of a probability, in tenths of a nat.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

/// How many letters before one are looked at.
pub const CONTEXT: usize = 3;
/// Stands for the edge of a word.
pub const EDGE: char = '_';
/// The letters that spell a cost, and how much more each is than the one before.
pub const COST_LETTERS: &[u8; 52] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
#[allow(missing_docs)]
pub const COST_STEP: i32 = 4;
/// What a letter costs that the model has never seen.
const UNSEEN: i32 = 170;
const SLOT_BITS: u32 = 14;

/// `ch` as the model has it: in lower case.
#[inline]
pub fn model_letter(ch: char) -> char {
    if ch.is_ascii() {
        return ch.to_ascii_lowercase();
    }
    ch.to_lowercase().next().unwrap_or(ch)
}

struct Row {
    /// What it costs to fall back on a shorter context.
    rest: i32,
    letters: Range<u32>,
}

/// The table, with an index of its rows. A row is read only when it is needed, so that loading is quick.
pub struct Ngrams<'a> {
    text: &'a str,
    rows: FxHashMap<u64, Row>,
    /// The cost of each letter with no context, by its code point.
    alone: Vec<u8>,
    /// The latest answers. The high bits of a question choose its slot, which has the others above the cost.
    recent: Vec<AtomicU64>,
}

fn key(context: impl IntoIterator<Item = char>) -> u64 {
    context
        .into_iter()
        .fold(0, |key, ch| key << 21 | u64::from(ch))
}

fn cost_of(letter: u8) -> i32 {
    COST_STEP
        * i32::from(if letter >= b'a' {
            letter - b'a' + 26
        } else {
            letter.wrapping_sub(b'A')
        })
}

/// How many characters of `letters` come before `wanted`. Both are UTF-8.
#[inline]
fn index_of(letters: &[u8], wanted: &[u8]) -> Option<usize> {
    let (&last, first) = wanted.split_last()?;
    let at = memchr::memchr_iter(last, letters)
        .find(|&at| first.is_empty() || letters[..at].ends_with(first))?;
    Some(
        letters[..at - first.len()]
            .iter()
            .filter(|&&byte| byte & 0xC0 != 0x80)
            .count(),
    )
}

impl<'a> Ngrams<'a> {
    /// Indexes a table whose columns are the context, the rest, the letters and their costs.
    pub fn new(text: &'a str) -> Self {
        let mut ngrams = Self {
            text,
            rows: FxHashMap::default(),
            alone: vec![UNSEEN as u8; 0x1_0000],
            recent: (0..1 << SLOT_BITS).map(|_| AtomicU64::new(0)).collect(),
        };
        ngrams.rows.reserve(text.len() / 24);
        let mut tabs = memchr::memchr2_iter(b'\t', b'\n', text.as_bytes());
        let mut start = 0;
        while let [Some(a), Some(b), Some(c), Some(end)] = [(); 4].map(|()| tabs.next()) {
            match (&text[start..a], text[a + 1..b].parse()) {
                ("", _) => {
                    for (ch, cost) in text[b + 1..c].chars().zip(text[c + 1..end].bytes()) {
                        if let Some(slot) = ngrams.alone.get_mut(ch as usize) {
                            *slot = cost_of(cost) as u8;
                        }
                    }
                }
                (context, Ok(rest)) => drop(ngrams.rows.insert(
                    key(context.chars()),
                    Row {
                        rest,
                        letters: b as u32 + 1..c as u32,
                    },
                )),
                // The headings.
                _ => {}
            }
            start = end + 1;
        }
        ngrams
    }

    /// What `ch` costs after `context`, which has at most [`CONTEXT`] letters.
    #[inline]
    pub fn cost(&self, context: &[char], ch: char) -> i32 {
        let letters = || context.iter().chain([&ch]).map(|&ch| u64::from(ch));
        if letters().any(|ch| ch > 0xFFFF) {
            return self.look_up(context, ch);
        }
        // An odd factor spreads the questions out, and keeps each apart from every other.
        let question = letters()
            .fold(0, |key, ch| key << 16 | ch)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let (slot, rest) = (
            &self.recent[(question >> (64 - SLOT_BITS)) as usize],
            question << SLOT_BITS,
        );
        let known = slot.load(Relaxed) ^ rest;
        if (1..1 << SLOT_BITS).contains(&known) {
            return known as i32 - 1;
        }
        let cost = self.look_up(context, ch);
        if (0..(1 << SLOT_BITS) - 1).contains(&cost) {
            slot.store(rest | (cost as u64 + 1), Relaxed);
        }
        cost
    }

    fn look_up(&self, context: &[char], ch: char) -> i32 {
        let (mut cost, mut buffer) = (0, [0; 4]);
        let wanted = ch.encode_utf8(&mut buffer).as_bytes();
        for start in 0..context.len() {
            let Some(row) = self.rows.get(&key(context[start..].iter().copied())) else {
                continue;
            };
            let Range { start, end } = row.letters;
            let letters = &self.text.as_bytes()[start as usize..end as usize];
            match index_of(letters, wanted) {
                Some(index) => {
                    return cost + cost_of(self.text.as_bytes()[end as usize + 1 + index]);
                }
                None => cost += row.rest,
            }
        }
        cost + self
            .alone
            .get(ch as usize)
            .map_or(UNSEEN, |&alone| alone.into())
    }
}
