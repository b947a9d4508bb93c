//! Holds the tables and the published mappings to the rules.

use std::collections::BTreeMap;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::Codec;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

/// Something in the tables that breaks a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// What breaks it, spelled as `rules/deviations.tsv` has it.
    pub subject: String,
    pub detail: String,
}

fn violation(subject: impl Into<String>, detail: String) -> Violation {
    Violation {
        subject: subject.into(),
        detail,
    }
}

/// The values of `key` in a rule's argument, which has words such as `mark=4,5`.
fn values<'a>(rule: &'a Rule, key: &str) -> Vec<&'a str> {
    let value = rule
        .argument
        .iter()
        .find_map(|word| word.strip_prefix(key)?.strip_prefix('='));
    value
        .map(|value| value.split(',').collect())
        .unwrap_or_default()
}

/// Whether the tables have anything that the rule's check could find at fault.
pub fn applies(model: &Model, set: &Set, rule: &Rule) -> bool {
    let table = model.principal(set);
    let any = |wanted: &dyn Fn(&Character) -> bool| table.characters.values().any(wanted);
    match rule.check {
        None => false,
        Some(Check::Count) => model
            .tables_of(set)
            .flat_map(|(table, _)| &table.registrations)
            .any(|one| one.count.is_some()),
        Some(Check::Alphabets) => model
            .rules
            .alphabets
            .iter()
            .any(|one| one.sources.contains(&rule.source)),
        Some(Check::Examples) => any(&|character| !character.example.is_empty()),
        Some(Check::CaseBit) => any(&|character| character.kind == Kind::Letter),
        Some(Check::CasePairs) => any(&|character| character.name.starts_with("CAPITAL ")),
        Some(Check::Repeated) => !rule.numbers().is_empty(),
        Some(Check::Names) => table
            .mappings
            .iter()
            .any(|mapping| !mapping.names.is_empty()),
        Some(Check::Classes) => any(&|character| is_noted(rule, character)),
        Some(Check::Cells) => true,
        Some(Check::Equivalents) => model
            .equivalents
            .iter()
            .flat_map(|one| one.0)
            .any(|(other, at)| model.tables[other].name == origin(model, table, at).name),
        Some(Check::Columns | Check::Undecomposed | Check::Distinct) => any(&|_| true),
    }
}

/// Whether `character` has one of the notes that the rule is about.
fn is_noted(rule: &Rule, character: &Character) -> bool {
    let has = |note: &&str| {
        character
            .notes
            .split("; ")
            .any(|text| text == format!("note {note}"))
    };
    values(rule, "note").iter().any(has)
}

/// Everything in `set` that breaks `rule`. `codec` is the set's.
pub fn check(model: &Model, set: &Set, rule: &Rule, codec: Codec) -> Vec<Violation> {
    let table = model.principal(set);
    let checker = Checker {
        table,
        mapping: table.mapping(&set.mappings[0]),
        rule,
    };
    let Some(check) = rule.check else {
        return Vec::new();
    };
    match check {
        Check::Count => model
            .tables_of(set)
            .flat_map(|(table, _)| count(table))
            .collect(),
        Check::Cells => super::cells::check(model, set),
        Check::Columns => checker.columns(),
        Check::Alphabets => alphabets(model, rule, codec),
        Check::Examples => checker.examples(),
        Check::Undecomposed => checker.undecomposed(),
        Check::CaseBit => checker.case_bit(),
        Check::CasePairs => table
            .mappings
            .iter()
            .flat_map(|mapping| case_pairs(table, mapping))
            .collect(),
        Check::Repeated => checker.repeated(),
        Check::Names => table
            .mappings
            .iter()
            .flat_map(|mapping| {
                misnamed(mapping).into_iter().map(|(position, detail)| {
                    violation(format!("{} {position}", mapping.name), detail)
                })
            })
            .collect(),
        Check::Distinct => table
            .mappings
            .iter()
            .flat_map(|mapping| {
                let merged = merged(model, table, mapping)
                    .into_iter()
                    .filter(|(lost, ..)| table.characters[lost].role != Some(Role::Umlaut));
                merged.map(|(lost, kept, ch)| {
                    violation(
                        format!("{} {lost}", mapping.name),
                        format!("{lost} and {kept} are both {}", describe(ch)),
                    )
                })
            })
            .collect(),
        Check::Classes => table
            .mappings
            .iter()
            .flat_map(|mapping| Checker { mapping, ..checker }.classes())
            .collect(),
        Check::Equivalents => {
            let differences = table
                .characters
                .keys()
                .flat_map(|&position| unshared(model, table, position, &set.mappings));
            let with = values(rule, "with");
            differences
                .filter(|one| with.is_empty() || with.contains(&one.other.0.name.as_str()))
                .map(|one| {
                    violation(
                        format!(
                            "{} {} against {}",
                            one.ours.0.name, one.position, one.theirs.0.name
                        ),
                        one.to_string(),
                    )
                })
                .collect()
        }
    }
}

/// A rule, and the right half of a set under one mapping.
struct Checker<'a> {
    table: &'a Table,
    mapping: &'a Mapping,
    rule: &'a Rule,
}

impl Checker<'_> {
    fn at(&self, position: &Position) -> String {
        format!("{} {position}", self.table.name)
    }

    fn characters(&self) -> impl Iterator<Item = (&Position, &Character, char)> {
        self.table
            .characters
            .iter()
            .filter_map(|(position, character)| {
                Some((
                    position,
                    character,
                    self.table.decoded(*position, self.mapping)?,
                ))
            })
    }

    fn columns(&self) -> Vec<Violation> {
        let Self { table, rule, .. } = *self;
        let fits = |position: &Position, kind: Kind| {
            values(rule, &word(kind)).contains(&position.column().to_string().as_str())
        };
        let wrong = table
            .characters
            .iter()
            .filter(|(position, character)| !fits(position, character.kind));
        wrong
            .map(|(position, character)| {
                violation(
                    self.at(position),
                    format!(
                        "a {} is in column {}",
                        word(character.kind),
                        position.column()
                    ),
                )
            })
            .collect()
    }

    fn examples(&self) -> Vec<Violation> {
        let table = self.table;
        let shows = |position: &Position, example: &str, ch: char| {
            let wholes = table
                .doubles
                .iter()
                .filter(|double| double.positions.contains(position))
                .map(|double| double.whole);
            wholes
                .chain([ch])
                .any(|ch| example.contains(ch) || example.nfd().any(|part| part == ch))
        };
        let wrong = self.characters().filter(|(position, character, ch)| {
            !character.example.is_empty() && !shows(position, &character.example, *ch)
        });
        wrong
            .map(|(position, character, ch)| {
                violation(
                    self.at(position),
                    format!("\"{}\" has no {}", character.example, describe(ch)),
                )
            })
            .collect()
    }

    fn undecomposed(&self) -> Vec<Violation> {
        let wrong = self.characters().filter(|(_, _, ch)| ch.nfd().count() > 1);
        wrong
            .map(|(position, _, ch)| {
                violation(
                    self.at(position),
                    format!("{} is a letter and a mark", describe(ch)),
                )
            })
            .collect()
    }

    fn case_bit(&self) -> Vec<Violation> {
        let rule = self.rule;
        let is_exempt = |position: &Position| rule.numbers().contains(&(position.0 | 0x80));
        let partner = |position: &Position, ch: char| {
            self.characters().any(|(other, _, that)| {
                (other.0 ^ position.0).count_ones() == 1 && is_case_pair(ch, that)
            })
        };
        let letters = self
            .characters()
            .filter(|(_, character, _)| character.kind == Kind::Letter);
        let wrong =
            letters.filter(|(position, _, ch)| partner(position, *ch) == is_exempt(position));
        wrong.map(|(position, _, ch)| violation(self.at(position), format!("{} has no other case one bit away, or has one and is listed as an exception", describe(ch)))).collect()
    }

    fn repeated(&self) -> Vec<Violation> {
        let rule = self.rule;
        let missing = rule
            .numbers()
            .into_iter()
            .filter_map(char::from_u32)
            .filter(|&wanted| {
                !self
                    .characters()
                    .any(|(_, character, ch)| character.is_mark() && ch == wanted)
            });
        missing
            .map(|ch| violation(code_point(ch), format!("no mark is {}", describe(ch))))
            .collect()
    }

    fn classes(&self) -> Vec<Violation> {
        let rule = self.rule;
        let fits = |character: &Character, ch: char| {
            character.is_mark()
                && values(rule, "classes")
                    .contains(&canonical_combining_class(ch).to_string().as_str())
        };
        let wrong = self
            .characters()
            .filter(|(_, character, ch)| is_noted(rule, character) && !fits(character, *ch));
        wrong
            .map(|(position, _, ch)| {
                violation(
                    self.at(position),
                    format!(
                        "{} gives {}, which has combining class {}",
                        self.mapping.name,
                        describe(ch),
                        canonical_combining_class(ch)
                    ),
                )
            })
            .collect()
    }
}

fn count(table: &Table) -> Vec<Violation> {
    let listed = table
        .characters
        .values()
        .filter(|character| character.status != Status::Vendor)
        .count();
    let wrong = table.registrations.iter().filter_map(|registration| {
        Some((
            registration,
            registration.count.filter(|&stated| stated != listed)?,
        ))
    });
    let subject = |registration: &Registration| {
        if registration.name.is_empty() {
            table.name.clone()
        } else {
            registration.name.clone()
        }
    };
    wrong
        .map(|(registration, stated)| {
            violation(
                subject(registration),
                format!("it states {stated} characters and has {listed}"),
            )
        })
        .collect()
}

fn alphabets(model: &Model, rule: &Rule, codec: Codec) -> Vec<Violation> {
    let named = model
        .rules
        .alphabets
        .iter()
        .filter(|alphabet| alphabet.sources.contains(&rule.source));
    let lacking = |alphabet: &Alphabet| {
        let is_lacking = |letter: &&String| {
            codec.encode(letter).is_err() || codec.encode(&letter.to_uppercase()).is_err()
        };
        let letters: Vec<_> = alphabet
            .letters
            .iter()
            .filter(is_lacking)
            .map(String::as_str)
            .collect();
        (!letters.is_empty()).then(|| {
            violation(
                format!("{}: {}", alphabet.language, letters.join(" ")),
                "these letters cannot be written".to_owned(),
            )
        })
    };
    named.filter_map(lacking).collect()
}

fn is_case_pair(a: char, b: char) -> bool {
    a != b && (a.to_lowercase().eq([b]) || b.to_lowercase().eq([a]))
}

fn case_pairs(table: &Table, mapping: &Mapping) -> Vec<Violation> {
    let wrong = |(&position, capital): (&Position, &Character)| {
        let sound = capital.name.strip_prefix("CAPITAL ")?;
        let next = Position(position.0 + 0x10);
        let small = table
            .characters
            .get(&next)
            .filter(|small| small.name.strip_prefix("SMALL ") == Some(sound));
        let detail = match (mapping.get(position)?, small.and(mapping.get(next))) {
            (capital, Some(small)) if is_case_pair(capital, small) => return None,
            (capital, Some(small)) => format!(
                "in Unicode, {} is not the capital of {}",
                describe(capital),
                describe(small)
            ),
            (_, None) => format!("{next} is not its small letter"),
        };
        Some(violation(format!("{} {position}", mapping.name), detail))
    };
    table.characters.iter().filter_map(wrong).collect()
}

/// The positions whose name in `mapping` is not that of their code point.
pub(crate) fn misnamed(mapping: &Mapping) -> Vec<(Position, String)> {
    let wrong = |(&position, name): (&Position, &String)| match mapping.get(position) {
        Some(ch) if unicode_name(ch).eq_ignore_ascii_case(name) => None,
        Some(ch) => Some((
            position,
            format!(
                "{} names it {name} but gives {}",
                mapping.name,
                describe(ch)
            ),
        )),
        None => Some((
            position,
            format!("{} names it {name} and gives no code point", mapping.name),
        )),
    };
    mapping.names.iter().filter_map(wrong).collect()
}

/// Each position that does not round-trip, the position that it comes back as, and their code point.
pub(crate) fn merged(
    model: &Model,
    table: &Table,
    mapping: &Mapping,
) -> Vec<(Position, Position, char)> {
    let rows = lower(model, table, mapping).rows;
    let written: BTreeMap<_, _> = rows
        .iter()
        .filter(|row| row.encoded)
        .filter_map(|row| Some((row.ch()?, row.position)))
        .collect();
    let lost = rows.iter().filter(|row| !row.encoded);
    lost.filter_map(|row| Some((row.position, *written.get(&row.ch()?)?, row.ch()?)))
        .collect()
}

/// A character that two tables share and map differently.
pub(crate) struct Unshared<'a> {
    pub(crate) position: Position,
    pub(crate) ours: (&'a Mapping, char),
    pub(crate) theirs: (&'a Mapping, char),
    pub(crate) other: (&'a Table, Position),
}

impl std::fmt::Display for Unshared<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (ours, theirs, (table, position)) = (self.ours, self.theirs, self.other);
        write!(
            f,
            "{} has {}, but the same character in {} ({position}) is {} under {}",
            ours.0.name,
            code_point(ours.1),
            table.title,
            describe(theirs.1),
            theirs.0.name
        )
    }
}

/// The table that `position` was first transcribed in.
pub(crate) fn origin<'a>(model: &'a Model, table: &'a Table, position: Position) -> &'a Table {
    let name = model.home(&table.name, position);
    model
        .tables
        .iter()
        .find(|home| home.name == name)
        .unwrap_or(table)
}

/// Compares `position` with its equivalents: default with default, and each of `mappings` with its namesake.
pub(crate) fn unshared<'a>(
    model: &'a Model,
    table: &'a Table,
    position: Position,
    mappings: &[String],
) -> Vec<Unshared<'a>> {
    let mut found = Vec::new();
    let name = &origin(model, table, position).name;
    let both_ways = model
        .equivalents
        .iter()
        .flat_map(|&Equivalent([a, b])| [[a, b], [b, a]]);
    for [_, (other, at)] in
        both_ways.filter(|[(index, at), _]| *at == position && model.tables[*index].name == *name)
    {
        let other = &model.tables[other];
        let namesakes = mappings
            .iter()
            .map(|name| (table.mapping(name), other.mapping(name)))
            .filter(|(a, b)| a.name == b.name);
        for (ours, theirs) in [(table.mapping(&mappings[0]), &other.mappings[0])]
            .into_iter()
            .chain(namesakes)
        {
            let (Some(a), Some(b)) = (table.decoded(position, ours), other.decoded(at, theirs))
            else {
                continue;
            };
            let is_known = |known: &Unshared<'_>| {
                (known.ours.1, known.theirs.1, &known.other.0.name) == (a, b, &other.name)
            };
            if !a.nfd().eq(b.nfd()) && !found.iter().any(is_known) {
                found.push(Unshared {
                    position,
                    ours: (ours, a),
                    theirs: (theirs, b),
                    other: (other, at),
                });
            }
        }
    }
    found
}
