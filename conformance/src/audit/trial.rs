//! The inputs that an outside decoder is tried on, and what each mapping makes of them.

use std::collections::BTreeSet;

use bibcodec_codegen::internal::*;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::compose;

/// The letters that every mark is tried on. Few marks compose with them.
const BASES: [char; 2] = ['x', 'q'];

/// One input for one position.
pub(super) struct Trial<'a> {
    pub(super) table: &'a Table,
    pub(super) position: Position,
    pub(super) input: Vec<u8>,
    /// The letter that a mark is tried on.
    pub(super) base: Option<char>,
}

/// The double mark that `position` is tried in, if it is a half.
fn double_at(table: &Table, position: Position) -> Option<&DoubleMark> {
    table
        .doubles
        .iter()
        .find(|double| double.positions.contains(&position))
}

/// The trials for each table that text in `set` can reach.
pub(super) fn trials<'a>(model: &'a Model, set: &Set) -> Vec<Vec<Trial<'a>>> {
    let controls = set.controls.map(|table| Member {
        table,
        right: true,
        ..Member::default()
    });
    let further = set.members[2..]
        .iter()
        .filter(|member| model.has_escape(member));
    let members = set.members[..2].iter().chain(further).chain(&controls);
    members
        .map(|member| of_member(model, set, member))
        .collect()
}

fn of_member<'a>(model: &'a Model, set: &Set, member: &Member) -> Vec<Trial<'a>> {
    let table = &model.tables[member.table];
    let left = &model.tables[set.members[0].table].mappings[0];
    let bytes = |position: Position| reached(model, set, member, position.bytes(member.right));
    let marked = |(position, base): (Position, char)| [bytes(position), vec![base as u8]].concat();
    let is_standard = |at: &Position| {
        table
            .characters
            .get(at)
            .is_none_or(|one| one.status != Status::Vendor || !table.wide)
    };
    let mut positions: BTreeSet<_> = table
        .characters
        .keys()
        .copied()
        .filter(is_standard)
        .collect();
    if *member == set.members[1] {
        positions.extend(Position::graphic());
    }
    let mut trials = Vec::new();
    for position in positions {
        let mut add = |input, base| {
            trials.push(Trial {
                table,
                position,
                input,
                base,
            })
        };
        match (double_at(table, position), table.characters.get(&position)) {
            (Some(double), _) => add(
                double
                    .positions
                    .into_iter()
                    .zip(BASES)
                    .flat_map(marked)
                    .collect(),
                Some(BASES[0]),
            ),
            (None, Some(character)) if !character.is_mark() => add(bytes(position), None),
            // A position with no character gets a base too, in case the decoder has a mark there.
            _ => {
                let composes = |&base: &char| {
                    left.get(Position::of_byte(base as u8)) == Some(base)
                        && table.mappings.iter().any(|mapping| {
                            mapping
                                .get(position)
                                .and_then(|mark| compose(base, mark))
                                .is_some()
                        })
                };
                let letters = ('A'..='Z')
                    .chain('a'..='z')
                    .filter(|&base| base != BASES[0])
                    .filter(composes);
                [BASES[0]]
                    .into_iter()
                    .chain(letters)
                    .for_each(|base| add(marked((position, base)), Some(base)));
            }
        }
    }
    trials
}

impl Trial<'_> {
    /// Whether the mark is tried on a letter that it may compose with.
    pub(super) fn is_further(&self) -> bool {
        self.base.is_some_and(|base| base != BASES[0])
    }

    /// Whether `output` is what `mapping` gives. `None` stands for a refusal.
    pub(super) fn agrees(&self, mapping: &str, output: Option<&str>) -> bool {
        let (table, mapping, [x, q]) = (self.table, self.table.mapping(mapping), BASES);
        let Some(ch) = table.decoded(self.position, mapping) else {
            // Dropping a byte breaks a rule, but it is not a mapping.
            return output.is_none_or(|output| {
                output
                    .trim_matches([self.base.unwrap_or(x), ' ', '\u{FFFD}'])
                    .is_empty()
            });
        };
        let listed = table.listed_under(mapping);
        let listed = listed
            .iter()
            .find(|pair| (pair.mark, Some(pair.base)) == (self.position, self.base));
        let expected = match (double_at(table, self.position), listed, self.base) {
            (Some(double), ..) => {
                let [left, right] = double
                    .positions
                    .map(|half| table.decoded(half, mapping).unwrap_or_default());
                vec![
                    format!("{x}{left}{q}{right}"),
                    format!("{x}{}{q}{right}", double.halves[0]),
                    format!("{x}{}{q}", table.whole(double, mapping)),
                ]
            }
            (_, Some(pair), _) => vec![pair.ch.to_string()],
            (_, _, Some(base)) => vec![format!("{base}{ch}")],
            (_, _, None) => vec![ch.to_string()],
        };
        output.is_some_and(|output| expected.iter().any(|text| text.nfd().eq(output.nfd())))
    }

    /// What the decoder gave, without the letters that it was tried on.
    pub(super) fn characters(&self, output: &str) -> Vec<char> {
        match self.base {
            Some(base) => output
                .nfd()
                .filter(|&ch| ch != base && !BASES.contains(&ch))
                .take(4)
                .collect(),
            None => output.nfc().take(4).collect(),
        }
    }
}
