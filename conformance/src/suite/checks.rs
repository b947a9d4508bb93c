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
    let mut characters = table.characters.values();
    let mut registrations = model.tables_of(set).flat_map(|(one, _)| &one.registrations);
    let mut sources = model.rules.alphabets.iter().flat_map(|one| &one.sources);
    let mut shared = model.equivalents.iter().flat_map(|one| one.0);
    let is_ours =
        |(other, at): (usize, _)| model.tables[other].name == origin(model, table, at).name;
    match rule.check {
        None => false,
        Some(Check::Cells) => true,
        Some(Check::Count) => registrations.any(|one| one.count.is_some()),
        Some(Check::Alphabets) => sources.any(|source| *source == rule.source),
        Some(Check::Examples) => characters.any(|one| !one.example.is_empty()),
        Some(Check::CaseBit) => characters.any(|one| one.kind == Kind::Letter),
        Some(Check::CasePairs) => characters.any(|one| one.name.starts_with("CAPITAL ")),
        Some(Check::Repeated) => !rule.numbers().is_empty(),
        Some(Check::Names) => table.mappings.iter().any(|one| !one.names.is_empty()),
        Some(Check::Classes) => characters.any(|one| is_noted(rule, one)),
        Some(Check::Equivalents) => shared.any(is_ours),
        Some(Check::Columns | Check::Undecomposed | Check::Distinct) => characters.len() > 0,
    }
}

/// Whether `character` has one of the notes that the rule is about.
fn is_noted(rule: &Rule, character: &Character) -> bool {
    let notes = character.notes.split("; ");
    let mut numbers = notes.filter_map(|text| text.strip_prefix("note "));
    numbers.any(|number| values(rule, "note").contains(&number))
}

/// Everything in `set` that breaks `rule`. `codec` is the set's.
pub fn check(model: &Model, set: &Set, rule: &Rule, codec: Codec) -> Vec<Violation> {
    let (table, mut found) = (model.principal(set), Vec::new());
    let default = table.mapping(&set.mappings[0]);
    let add = &mut |subject: String, detail: String| found.push(Violation { subject, detail });
    match rule.check {
        None => {}
        Some(Check::Cells) => return super::cells::check(model, set),
        Some(Check::Count) => model.tables_of(set).for_each(|(one, _)| count(one, add)),
        Some(Check::Alphabets) => alphabets(model, rule, codec, add),
        Some(Check::Repeated) => {
            let marks = table.characters.iter().filter(|(_, one)| one.is_mark());
            let marks = Vec::from_iter(marks.filter_map(|(&at, _)| table.decoded(at, default)));
            let wanted = rule.numbers().into_iter().filter_map(char::from_u32);
            for ch in wanted.filter(|ch| !marks.contains(ch)) {
                add(code_point(ch), format!("no mark is {}", describe(ch)));
            }
        }
        Some(Check::Equivalents) => {
            let with = values(rule, "with");
            let of = |&position| unshared(model, table, position, &set.mappings);
            for one in table.characters.keys().flat_map(of) {
                let (ours, at, theirs) = (&one.ours.0.name, one.position, &one.theirs.0.name);
                if with.is_empty() || with.contains(&one.other.0.name.as_str()) {
                    add(format!("{ours} {at} against {theirs}"), one.to_string());
                }
            }
        }
        Some(check @ (Check::CasePairs | Check::Names | Check::Distinct)) => {
            for mapping in &table.mappings {
                let wrong = match check {
                    Check::CasePairs => case_pairs(table, mapping),
                    Check::Names => misnamed(mapping),
                    _ => indistinct(model, table, mapping),
                };
                for (position, detail) in wrong {
                    add(format!("{} {position}", mapping.name), detail);
                }
            }
        }
        Some(check) => {
            let is_tried = |one: &&Mapping| check == Check::Classes || one.name == default.name;
            for mapping in table.mappings.iter().filter(is_tried) {
                for &position in table.characters.keys() {
                    if let Some(detail) = misfit(rule, table, mapping, position) {
                        add(format!("{} {position}", table.name), detail);
                    }
                }
            }
        }
    }
    found
}

/// How one position breaks a rule that is about each by itself.
fn misfit(rule: &Rule, table: &Table, mapping: &Mapping, position: Position) -> Option<String> {
    let character = &table.characters[&position];
    let lists = |key: &str, number: u32| values(rule, key).contains(&number.to_string().as_str());
    let (kind, column, example) = (word(character.kind), position.column(), &character.example);
    if rule.check == Some(Check::Columns) && !lists(&kind, column) {
        return Some(format!("a {kind} is in column {column}"));
    }
    let ch = table.decoded(position, mapping)?;
    let (shown, class) = (describe(ch), canonical_combining_class(ch));
    let shows = |ch: char| example.contains(ch) || example.nfd().any(|part| part == ch);
    let shows_whole = |one: &DoubleMark| one.positions.contains(&position) && shows(one.whole);
    let is_partner = |bit: u32| {
        let other = table.decoded(Position(position.0 ^ (1 << bit)), mapping);
        other.is_some_and(|other| is_case_pair(ch, other))
    };
    let is_exempt = rule.numbers().contains(&(position.0 | 0x80));
    let has_class = character.is_mark() && lists("classes", class.into());
    Some(match rule.check? {
        Check::Examples if example.is_empty() || shows(ch) => return None,
        Check::Examples if table.doubles.iter().any(shows_whole) => return None,
        Check::Examples => format!("\"{example}\" has no {shown}"),
        Check::Undecomposed if ch.nfd().count() > 1 => format!("{shown} is a letter and a mark"),
        Check::CaseBit if character.kind == Kind::Letter && (0..8).any(is_partner) == is_exempt => {
            format!("{shown} has no other case one bit away, or is wrongly listed as an exception")
        }
        Check::Classes if is_noted(rule, character) && !has_class => {
            format!("{} gives {shown}, of combining class {class}", mapping.name)
        }
        _ => return None,
    })
}

fn count(table: &Table, add: &mut impl FnMut(String, String)) {
    let is_listed = |one: &&Character| one.status != Status::Vendor;
    let listed = table.characters.values().filter(is_listed).count();
    for Registration { name, count, .. } in &table.registrations {
        if let Some(stated) = count.filter(|&stated| stated != listed) {
            let detail = format!("it states {stated} characters and has {listed}");
            let subject = if name.is_empty() { &table.name } else { name };
            add(subject.clone(), detail);
        }
    }
}

fn alphabets(model: &Model, rule: &Rule, codec: Codec, add: &mut impl FnMut(String, String)) {
    for alphabet in &model.rules.alphabets {
        let mut lacking = alphabet.letters.clone();
        lacking
            .retain(|one| codec.encode(one).is_err() || codec.encode(&one.to_uppercase()).is_err());
        if alphabet.sources.contains(&rule.source) && !lacking.is_empty() {
            let subject = format!("{}: {}", alphabet.language, lacking.join(" "));
            add(subject, "these letters cannot be written".to_owned());
        }
    }
}

fn is_case_pair(a: char, b: char) -> bool {
    a != b && (a.to_lowercase().eq([b]) || b.to_lowercase().eq([a]))
}

fn case_pairs(table: &Table, mapping: &Mapping) -> Vec<(Position, String)> {
    let wrong = |(&position, capital): (&Position, &Character)| {
        let sound = capital.name.strip_prefix("CAPITAL ")?;
        let next = Position(position.0 + 0x10);
        let is_small = |one: &&Character| one.name.strip_prefix("SMALL ") == Some(sound);
        let small = table.characters.get(&next).filter(is_small);
        let detail = match (mapping.get(position)?, small.and(mapping.get(next))) {
            (capital, Some(small)) if is_case_pair(capital, small) => return None,
            (capital, Some(small)) => {
                let [capital, small] = [capital, small].map(describe);
                format!("in Unicode, {capital} is not the capital of {small}")
            }
            (_, None) => format!("{next} is not its small letter"),
        };
        Some((position, detail))
    };
    table.characters.iter().filter_map(wrong).collect()
}

/// The positions whose name in `mapping` is not that of their code point.
pub(crate) fn misnamed(mapping: &Mapping) -> Vec<(Position, String)> {
    let wrong = |(&position, name): (&Position, &String)| {
        let given = match mapping.get(position) {
            Some(ch) if unicode_name(ch).eq_ignore_ascii_case(name) => return None,
            Some(ch) => describe(ch),
            None => "no code point".to_owned(),
        };
        let detail = format!("{} names it {name} but gives {given}", mapping.name);
        Some((position, detail))
    };
    mapping.names.iter().filter_map(wrong).collect()
}

fn indistinct(model: &Model, table: &Table, mapping: &Mapping) -> Vec<(Position, String)> {
    let mut merged = merged(model, table, mapping);
    merged.retain(|(lost, ..)| table.characters[lost].role != Some(Role::Umlaut));
    let told = |(lost, kept, ch)| (lost, format!("{lost} and {kept} are both {}", describe(ch)));
    merged.into_iter().map(told).collect()
}

/// Each position that does not round-trip, the position that it comes back as, and their code point.
pub(crate) fn merged(
    model: &Model,
    table: &Table,
    mapping: &Mapping,
) -> Vec<(Position, Position, char)> {
    let rows = lower(model, table, mapping).rows;
    let encoded = rows.iter().filter(|row| row.encoded);
    let written = BTreeMap::from_iter(encoded.filter_map(|row| Some((row.ch()?, row.position))));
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
        let (ours, theirs, (table, at)) = (&self.ours.0.name, &self.theirs.0.name, self.other);
        let (one, other, title) = (
            code_point(self.ours.1),
            describe(self.theirs.1),
            &table.title,
        );
        write!(f, "{ours} has {one}, but the same character in {title} ")?;
        write!(f, "({at}) is {other} under {theirs}")
    }
}

/// The table that `position` was first transcribed in.
pub(crate) fn origin<'a>(model: &'a Model, table: &'a Table, position: Position) -> &'a Table {
    let name = model.home(&table.name, position);
    let home = model.tables.iter().find(|home| home.name == name);
    home.unwrap_or(table)
}

/// Compares `position` with its equivalents: default with default, and each of `mappings` with its namesake.
pub(crate) fn unshared<'a>(
    model: &'a Model,
    table: &'a Table,
    position: Position,
    mappings: &[String],
) -> Vec<Unshared<'a>> {
    let mut found = Vec::new();
    let both_ways = |&Equivalent([a, b]): &Equivalent| [[a, b], [b, a]];
    let is_near = |Equivalent([a, b]): &&Equivalent| a.1.0 == position.0 || b.1.0 == position.0;
    for [(index, own), (other, at)] in model.equivalents.iter().filter(is_near).flat_map(both_ways)
    {
        if own != position || model.tables[index].name != origin(model, table, position).name {
            continue;
        }
        let other = &model.tables[other];
        let mut pairs = vec![(table.mapping(&mappings[0]), &other.mappings[0])];
        let both = |name: &String| (table.mapping(name), other.mapping(name));
        pairs.extend(mappings.iter().map(both).filter(|(a, b)| a.name == b.name));
        for (ours, theirs) in pairs {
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
