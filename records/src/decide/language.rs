//! What a word costs in each language.

use std::ops::Range;

use bibcodec_model::model::ngrams::{LANGUAGES, NO_COST, Ngrams, Row, key};
use bibcodec_model::model::{EDGE, Sign, Usage, model_letter};
use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

use super::constants::*;
use crate::charset::registry::Registry;

/// Stands for a byte of an encoding that we lack.
pub(super) const UNKNOWN: char = '\u{FFFF}';

/// A cost for each language.
pub(crate) type Costs = [i32; LANGUAGES];
/// A probability, or a count of records, for each language.
pub(crate) type Shares = [f32; LANGUAGES];

/// A bit for each language.
pub(crate) type Languages = u64;
/// The bit of a letter that is so common in its place that the language does not matter.
pub(crate) const ANY_LANGUAGE: Languages = 1;

/// The language with the least of `costs`. The first stands for all the others together, and is passed over.
pub(super) fn likeliest<T: Ord>(costs: &[T; LANGUAGES]) -> usize {
    (1..LANGUAGES)
        .min_by_key(|&index| &costs[index])
        .unwrap_or(0)
}

/// The cost of something that is in one of the languages, by their `shares`.
pub(crate) fn mixed(costs: &Costs, shares: &Shares) -> i32 {
    /// How much less likely each further tenth of a nat makes something. The last stands for all beyond.
    const ODDS: [f32; 71] = {
        let (mut odds, mut at) = ([1.0; 71], 1);
        while at < odds.len() {
            odds[at] = if at == 70 {
                0.0
            } else {
                odds[at - 1] * 0.904_837_4
            };
            at += 1;
        }
        odds
    };
    let known = || costs.iter().zip(shares);
    let least = known()
        .map(|(&cost, &share)| if share > 0.0 { cost } else { i32::MAX })
        .min();
    let least = least.filter(|&least| least < i32::MAX).unwrap_or(0);
    let odds = |cost: i32| ODDS[cost.abs_diff(least).min(70) as usize];
    let sum: f32 = known().map(|(&cost, share)| share * odds(cost)).sum();
    least + (-10.0 * sum.max(f32::MIN_POSITIVE).ln()) as i32
}

/// What it costs that `word` is damaged. One byte at a field's end, with no word, is as likely junk as text.
pub(super) fn fault(word: &str) -> i32 {
    match word.strip_suffix(char::REPLACEMENT_CHARACTER) {
        Some("") => 0,
        Some(start) if !start.contains(char::REPLACEMENT_CHARACTER) => CUT_SHORT,
        _ => FAULT,
    }
}

/// What a character is to those beside it.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Space,
    Digit,
    Small,
    /// A capital, and whether it follows one.
    Capital(bool),
    Uncased,
    Sign(Usage),
}

impl Class {
    fn is_letter(self) -> bool {
        matches!(self, Self::Small | Self::Capital(_) | Self::Uncased)
    }

    /// What it costs that `ch`, of class `next`, follows.
    fn before(self, next: Self, ch: char) -> i32 {
        use Usage::{AfterNumber, BeforeNumber, Closing, Inside, Opening, Uncased};
        match (self, next) {
            (Self::Small, Self::Capital(_)) => MISPLACED,
            // The sharp s has no capital in these sets.
            (Self::Capital(true), Self::Small) if ch.to_uppercase().len() == 1 => MISPLACED,
            (Self::Capital(again), Self::Capital(_)) => CAPITALS[1] * i32::from(!again),
            (Self::Digit | Self::Sign(Closing | AfterNumber), _) if next.is_letter() => MISPLACED,
            (_, Self::Digit | Self::Sign(Opening | BeforeNumber)) if self.is_letter() => MISPLACED,
            (Self::Space, Self::Sign(Inside))
            | (Self::Small | Self::Capital(_), Self::Sign(Uncased))
            | (Self::Sign(Uncased), Self::Small | Self::Capital(_)) => MISPLACED,
            (_, Self::Capital(_)) => CAPITALS[0],
            _ => 0,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Language<'a> {
    ngrams: Ngrams<'a>,
    signs: &'a [Sign],
    /// How common each language is.
    pub(crate) shares: &'a Shares,
}

/// The last letter and the last two, each as its key and its row.
type Context = [(u64, Option<Row>); 2];

/// Takes one more letter of `context` into account, after which the letter has this `row`.
#[inline(always)]
fn refine(own: &mut [i16; LANGUAGES], context: Option<&Row>, row: Option<&Row>) {
    if let Some(context) = context {
        own.iter_mut()
            .zip(&context.rests)
            .for_each(|(own, &rest)| *own += i16::from(rest as i8));
    }
    if let Some(row) = row {
        for (own, &cost) in own.iter_mut().zip(&row.costs) {
            // A mask in place of a branch lets the compiler take eight languages at a time.
            let lacks = -i16::from(cost == NO_COST);
            *own = *own & lacks | i16::from(cost) & !lacks;
        }
    }
}

impl<'a> Language<'a> {
    pub(crate) fn of(registry: &'a Registry) -> Self {
        let ((ngrams, shares), signs) = (registry.ngrams(), &registry.facts().signs);
        Self {
            ngrams,
            signs,
            shares,
        }
    }

    /// How likely each language is for a record with this `code`, in a file with these `counts`.
    pub(crate) fn priors(&self, code: &[u8], counts: Option<&Shares>) -> Shares {
        let mut priors = *self.shares;
        let mut lean = |others: &Shares, weight: f32| {
            let total: f32 = others.iter().sum();
            for (prior, other) in priors.iter_mut().zip(others).filter(|_| total > 0.0) {
                *prior += weight * (other / total - *prior);
            }
        };
        if let Some(counts) = counts {
            let total: f32 = counts.iter().sum();
            lean(counts, AS_IN_FILE * total / (total + BORNE_OUT as f32));
        }
        let coded = self.coded(code);
        lean(
            &std::array::from_fn(|index| (coded >> index & 1) as f32),
            AS_CODED,
        );
        priors
    }

    /// The languages that have this `code`.
    pub(crate) fn coded(&self, code: &[u8]) -> Languages {
        let names = self.ngrams.names().enumerate().skip(1);
        let coded =
            names.filter(|(_, codes)| codes.split(|&byte| byte == b' ').any(|it| it == code));
        coded.fold(0, |all, (index, _)| all | 1 << index)
    }

    pub(crate) fn sign(&self, ch: char) -> Option<&Sign> {
        let index = self.signs.binary_search_by_key(&ch, |sign| sign.ch);
        Some(&self.signs[index.ok()?])
    }

    fn start(&self) -> Context {
        [(key(0, EDGE), self.ngrams.get(key(0, EDGE))), (0, None)]
    }

    /// Adds what `letter` costs after the last two, or else after the last, or else by itself.
    fn add(&self, letter: char, context: &mut Context, costs: &mut Costs) {
        let keys = [0, context[0].0, context[1].0].map(|before| key(before, letter));
        let alone = self.ngrams.get(keys[0]);
        let pair = context[0].1.as_ref().and_then(|_| self.ngrams.get(keys[1]));
        let first = match (letter, &alone) {
            (UNKNOWN, _) => UNKNOWN_BYTE[usize::from(context[0].0 == keys[0])],
            (_, Some(row)) => UNSEEN.min(i32::from(row.costs[0]) + FOREIGN_LETTER),
            (_, None) => UNSEEN,
        };
        let mut own = [first as i16; LANGUAGES];
        if letter != UNKNOWN {
            refine(&mut own, None, alone.as_ref());
            refine(&mut own, context[0].1.as_ref(), pair.as_ref());
            if let Some(before) = &context[1].1 {
                refine(&mut own, Some(before), self.ngrams.get(keys[2]).as_ref());
            }
        }
        for (cost, own) in costs.iter_mut().zip(own) {
            *cost += i32::from(own);
        }
        *context = [(keys[0], alone), (keys[1], pair)];
    }

    /// The costs of `word`, which is in NFC and has U+FFFD for each fault, and how many faults it has.
    pub(crate) fn costs(&self, word: &str) -> (Costs, u32) {
        let (mut costs, mut context) = ([0; LANGUAGES], self.start());
        let (shared, faults) = self.spell(word, |_, letter| {
            self.add(letter, &mut context, &mut costs);
            if letter == EDGE {
                context = self.start();
            }
        });
        (costs.map(|cost| cost + shared), faults)
    }

    /// The languages in which the character at `own` is ordinary between its neighbours, which are the rest of `text`.
    pub(super) fn ordinary(&self, text: &str, own: Range<usize>) -> Languages {
        let (mut languages, mut before, mut last) = (Languages::MAX, EDGE, (EDGE, false));
        let (shared, faults) = self.spell(text, |at, letter| {
            if last.1 {
                languages &= self.ordinary_letter([before, last.0, letter]);
            }
            (before, last) = (last.0, (letter, own.contains(&at) && !letter.is_ascii()));
        });
        let mut allowed = MISPLACED + ASCII_SIGN * text.matches('0').count() as i32;
        if let Some(sign) = text[own].chars().find_map(|ch| self.sign(ch)) {
            allowed +=
                sign.cost * i32::from(sign.cost <= ORDINARY_SIGN && sign.usage != Usage::Letter);
        }
        if faults == 0 && shared < allowed {
            languages
        } else {
            0
        }
    }

    fn ordinary_letter(&self, [before, letter, after]: [char; 3]) -> Languages {
        let row = |letters: &[char]| {
            self.ngrams
                .get(letters.iter().fold(0, |it, &ch| key(it, ch)))
                .unwrap_or(Row::EMPTY)
        };
        let (alone, pair) = (row(&[letter]), row(&[before, letter]).costs);
        let [long, short] =
            [&[before, letter, after][..], &[letter, after]].map(|it| row(it).costs);
        // The model has only single characters of the scripts with many.
        let may_be_alone = before.len_utf8().max(after.len_utf8()) > 2;
        let mut least = NO_COST;
        let is_ordinary: [bool; LANGUAGES] = std::array::from_fn(|at| {
            let next = if long[at] == NO_COST {
                short[at]
            } else {
                long[at]
            };
            let is_alone = may_be_alone & (pair[at] & next == NO_COST) & (alone.rests[at] == 0);
            let cost = if is_alone {
                alone.costs[at]
            } else {
                pair[at].saturating_add(next)
            };
            let cost = if alone.costs[at] == NO_COST {
                NO_COST
            } else {
                cost
            };
            least = least.min(cost);
            cost <= ORDINARY
        });
        let bits = is_ordinary[1..].iter().rev();
        bits.fold(0, |all, &one| (all | Languages::from(one)) << 1)
            | if least <= COMMON { ANY_LANGUAGE } else { 0 }
    }

    /// Passes each letter of `word` to `letter` as the model has it, with its offset, and an edge after
    /// each run of them. Gives what the word's signs and capitals cost, and how many faults it has.
    #[inline]
    fn spell(&self, word: &str, mut letter: impl FnMut(usize, char)) -> (i32, u32) {
        let (mut shared, mut faults, mut last, mut is_spanned) = (0, 0, Class::Space, false);
        for (at, ch) in word.char_indices().chain([(word.len(), ' ')]) {
            let sign = if ch.is_ascii() { None } else { self.sign(ch) };
            let (usage, like) =
                sign.map_or((None, ch), |it| (Some(it.usage), it.like.unwrap_or(ch)));
            let own = sign.map_or(0, |it| it.cost);
            let is_by_number = match usage {
                Some(Usage::AfterNumber) => last == Class::Digit,
                Some(Usage::BeforeNumber) => {
                    word[at + ch.len_utf8()..].starts_with(|it: char| it.is_ascii_digit())
                }
                _ => false,
            };
            let is_letter =
                ch == UNKNOWN || ch.is_alphabetic() || (!ch.is_ascii() && is_combining_mark(ch));
            let (class, cost) = match usage {
                Some(usage) if is_by_number => (Class::Sign(usage), NUMBER_SIGN),
                None if is_letter && word[..at].ends_with(' ') => {
                    let is_unit = word[..at - 1].ends_with(|it: char| it.is_ascii_digit());
                    (Class::Space, SPACING_MARK[usize::from(is_unit)])
                }
                // The second half of a double mark says nothing that the first has not.
                Some(Usage::Letter) if like == ch && std::mem::take(&mut is_spanned) => continue,
                // A mark that has a cost of its own may stand on any letter.
                Some(Usage::Letter) if own > 0 => {
                    shared += own;
                    continue;
                }
                None | Some(Usage::Letter | Usage::AfterNumber) if is_letter => match last {
                    _ if ch.is_lowercase() => (Class::Small, 0),
                    _ if ch.is_uppercase() => {
                        (Class::Capital(matches!(last, Class::Capital(_))), 0)
                    }
                    _ => (Class::Uncased, 0),
                },
                Some(Usage::Outside) if last.is_letter() => (Class::Sign(Usage::Closing), own),
                Some(usage) => (Class::Sign(usage), own),
                None if ch.is_ascii_digit() => (Class::Digit, ASCII_SIGN),
                None if ch.is_ascii() => (Class::Space, ASCII_SIGN * i32::from(ch != ' ')),
                None if ch == char::REPLACEMENT_CHARACTER || ch.is_control() => {
                    faults += 1;
                    (Class::Space, UNKNOWN_BYTE[0] + fault(word))
                }
                None => (Class::Sign(Usage::Anywhere), UNSEEN),
            };
            shared += cost + last.before(class, ch);
            if class.is_letter() {
                letter(at, model_letter(like));
                is_spanned |= !like.is_ascii() && canonical_combining_class(like) == 234;
            } else if last.is_letter() {
                letter(at, EDGE);
            }
            // A mark has the case of its letter.
            if class != Class::Uncased || !last.is_letter() || !is_combining_mark(ch) {
                last = class;
            }
        }
        (shared, faults)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(word: &str, code: &str) -> i32 {
        let registry = Registry::builtin();
        let language = Language::of(&registry);
        mixed(
            &language.costs(word).0,
            &language.priors(code.as_bytes(), None),
        )
    }

    #[test]
    fn a_word_is_far_likelier_than_its_bytes_misread() {
        for [word, misread] in [
            ["préface", "prf̌ace"],
            ["książka", "ksi¹¿ka"],
            ["история", "ХЯРНПХЪ"],
            ["75°30ʹ", "75À30§"],
            ["£4.50", "¹4.50"],
            ["Qurʼān", "Qur®åan"],
            ["Rossii͡a", "Rossiëiìa"],
            ["역사", "羲餌"],
        ] {
            assert!(cost(word, "") + 40 < cost(misread, ""), "{word}");
        }
    }

    #[test]
    fn a_records_code_makes_the_words_of_its_language_likelier() {
        assert!(
            cost("město", "cze") < cost("město", "") && cost("město", "") < cost("město", "ita")
        );
    }

    /// The letters that the model is asked about, and what the rest of `word` costs.
    fn spelled(word: &str) -> (String, i32, u32) {
        let (registry, mut letters) = (Registry::builtin(), String::new());
        let (cost, faults) = Language::of(&registry).spell(word, |_, ch| letters.push(ch));
        (letters, cost, faults)
    }

    #[test]
    fn signs_capitals_and_faults_cost_what_their_constants_say() {
        let own = |ch| Language::of(&Registry::builtin()).sign(ch).unwrap().cost;
        let [first, second] = CAPITALS;
        #[rustfmt::skip]
        let rows = [
            ("ab-cd ", "ab_cd_", ASCII_SIGN),
            ("Ab", "ab_", first),
            ("ABC", "abc_", first + second),
            ("ABß", "abß_", first + second),
            ("ABc", "abc_", first + second + MISPLACED),
            ("aB", "ab_", MISPLACED),
            ("x\u{301}B", "x\u{301}b_", MISPLACED),
            ("aאB", "aאb_", first),
            ("a-1", "a_", 2 * ASCII_SIGN),
            ("a1b", "a_b_", ASCII_SIGN + 2 * MISPLACED),
            ("1° £1", "", 2 * ASCII_SIGN + 2 * NUMBER_SIGN),
            ("1°a", "a_", ASCII_SIGN + NUMBER_SIGN + MISPLACED),
            ("°-a£", "a_", own('°') + ASCII_SIGN + own('£') + MISPLACED),
            ("«a»", "a_", 2 * own('»')),
            ("a»b", "a_b_", own('»') + MISPLACED),
            ("a’b ’", "a_b_", 2 * own('’') + MISPLACED),
            ("a。b一。", "a_b一_", 2 * own('。') + 2 * MISPLACED),
            ("a☃", "a_", UNSEEN),
            ("aʹ", "aʹ_", 0),
            ("ʿa", "ʻa_", 0),
            ("a\u{332}b", "ab_", own('\u{332}')),
            ("t\u{FE20}s\u{FE21}", "t\u{361}s_", 0),
            ("a \u{301}", "a_", SPACING_MARK[0]),
            ("1 \u{30A}", "", ASCII_SIGN + SPACING_MARK[1]),
        ];
        for (word, letters, cost) in rows {
            assert_eq!(spelled(word), (letters.to_owned(), cost, 0), "{word}");
        }
        for (word, cost) in [
            ("\u{FFFD}", 0),
            ("a\u{FFFD}", CUT_SHORT),
            ("\u{FFFD}a", FAULT),
            ("\u{85}", FAULT),
        ] {
            let (_, found, faults) = spelled(word);
            assert_eq!((found, faults), (UNKNOWN_BYTE[0] + cost, 1), "{word}");
        }
    }

    #[test]
    fn an_unknown_letter_costs_the_same_in_every_language() {
        let registry = Registry::builtin();
        let more = |long: &str, short: &str| {
            let [long, short] = [long, short].map(|it| Language::of(&registry).costs(it).0);
            Vec::from_iter(long.iter().zip(short).map(|(a, b)| a - b))
        };
        assert_eq!(
            more("\u{FFFF}\u{FFFF}", "\u{FFFF}"),
            [UNKNOWN_BYTE[1]; LANGUAGES]
        );
        assert_eq!(more("ᚠᚢ", "ᚠ"), [UNSEEN; LANGUAGES]);
    }

    #[test]
    fn a_mixture_costs_what_its_probability_says() {
        let (mut costs, mut shares) = ([0; LANGUAGES], [0.0; LANGUAGES]);
        costs[1..4].copy_from_slice(&[100, 110, 900]);
        shares[1..4].copy_from_slice(&[0.1, 0.4, 0.5]);
        let exact = -10.0 * (0.1 * (-10_f64).exp() + 0.4 * (-11_f64).exp()).ln();
        assert_eq!(mixed(&costs, &shares), exact as i32);
    }

    #[test]
    fn the_priors_lean_on_the_file_and_then_on_the_code() {
        let registry = Registry::builtin();
        let language = Language::of(&registry);
        let [czech, polish] = [b"cze", b"pol"].map(|it| language.coded(it).ilog2() as usize);
        let mut counts = [0.0; LANGUAGES];
        counts[polish] = BORNE_OUT as f32;
        let (priors, in_file) = (language.priors(b"cze", Some(&counts)), AS_IN_FILE / 2.0);
        let rest = |index: usize| language.shares[index] * (1.0 - in_file);
        assert!((priors[czech] - AS_CODED - (1.0 - AS_CODED) * rest(czech)).abs() < 1e-6);
        assert!((priors[polish] - (1.0 - AS_CODED) * (in_file + rest(polish))).abs() < 1e-6);
        assert_eq!(language.priors(b"zxx", None), *language.shares);
    }

    #[test]
    fn a_character_is_ordinary_only_in_its_languages_and_its_place() {
        let registry = Registry::builtin();
        let language = Language::of(&registry);
        for (parts, code, is_ordinary) in [
            (["p", "ř", "i"], "cze", true),
            (["p", "ř", "i"], "rus", false),
            (["", "é", "t"], "fre", true),
            (["t", "é", ""], "fre", true),
            (["q", "ß", "q"], "ger", false),
            (["t", "É", "t"], "fre", false),
            (["中", "国", "史"], "chi", true),
            (["中", "国", "史"], "rus", false),
            (["0", "°", "0"], "fre", true),
            (["", "©", ""], "fre", true),
            (["a", "©", ""], "fre", false),
            (["", "«", "a"], "fre", true),
            (["", "¶", ""], "fre", false),
        ] {
            let own = parts[0].len()..parts[0].len() + parts[1].len();
            let found = language.ordinary(&parts.concat(), own) & language.coded(code.as_bytes());
            assert_eq!(found != 0, is_ordinary, "{parts:?} {code}");
        }
    }
}
