//! Holds each cell of a table to what is known apart from it: its name, its kind, the rest of its
//! table, a second source, and the same character in other tables.

use std::collections::BTreeMap;

use bibcodec_codegen::internal::*;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::checks::{Violation, origin, unshared};

/// What is wrong in the tables of `set`. A verdict on a code point records it as an exception.
pub(super) fn check(model: &Model, set: &Set) -> Vec<Violation> {
    let mut found = Vec::new();
    for (table, _) in model.tables_of(set) {
        let default = table.mapping(&set.mappings[0]);
        let mut seen = BTreeMap::new();
        for (&position, character) in &table.characters {
            let mut object = |mapping: &Mapping, reasons: Vec<String>| {
                let file = &origin(model, table, position).name;
                let subject = format!("mappings/{file}.tsv {position} {}", mapping.name);
                if !reasons.is_empty() {
                    found.push(Violation {
                        subject,
                        detail: reasons.join("; "),
                    });
                }
            };
            let decoded = table.decoded(position, default);
            let mut reasons = Vec::new();
            match decoded {
                None if character.status == Status::Vendor => {}
                None => reasons.push(format!("{} has no code point", character.name)),
                Some(ch) if character.is_error(ch) => {
                    reasons.push(format!("verdicts.tsv calls {} an error here", describe(ch)));
                }
                Some(ch) if character.verdict(ch).is_some() => {}
                Some(ch) => {
                    reasons.extend(misfit(character, ch));
                    reasons.extend(contradiction(model, character, ch));
                    reasons.extend(departures(model, table, position, &set.mappings[..1]));
                }
            }
            // A table of ideographs has many variants that Unicode makes one character.
            if let Some(ch) = decoded
                && !table.wide
                && character.status == Status::Standard
                && character.role != Some(Role::Umlaut)
                && let Some((other, first)) = seen.insert(ch, (position, character))
                && [character, first]
                    .iter()
                    .all(|one| one.verdict(ch).is_none())
            {
                reasons.push(format!("{other} is {} too", describe(ch)));
            }
            object(default, reasons);
            // Another mapping differs on purpose, but must still be a character of that name.
            for mapping in table
                .mappings
                .iter()
                .filter(|one| set.mappings.contains(&one.name))
            {
                match table.decoded(position, mapping) {
                    Some(ch) if Some(ch) != decoded && character.verdict(ch).is_none() => {
                        object(mapping, Vec::from_iter(misfit(character, ch)));
                    }
                    _ => {}
                }
            }
        }
    }
    found
}

/// The character of Unicode that has the table's name for `character`.
fn namesake(character: &Character) -> Option<char> {
    // Where a source gives two names, the last one is Unicode's.
    let name = character.name.rsplit(" / ").next()?.trim().to_uppercase();
    let is_wanted =
        |ch: &char| unicode_name(*ch) == name && (!character.is_mark() || is_combining_mark(*ch));
    let combining = unicode_character(&format!("COMBINING {name}")).filter(|_| character.is_mark());
    unicode_character(&name).filter(is_wanted).or(combining)
}

/// Why `ch` cannot be a character of this kind and name.
fn misfit(character: &Character, ch: char) -> Option<String> {
    let name = character.name.to_uppercase();
    let says = |words: [&str; 2]| {
        name.split(|ch: char| !ch.is_alphabetic())
            .any(|word| words.contains(&word))
    };
    let namesake = namesake(character);
    let reason = if character.is_mark() && !is_combining_mark(ch) {
        "is not a combining mark, and the table has a mark here".to_owned()
    } else if character.kind == Kind::Letter && !ch.is_alphabetic() {
        "is not a letter, and the table has a letter here".to_owned()
    } else if namesake.is_some_and(|other| other.nfd().eq(ch.nfd())) {
        return None;
    } else if let Some(other) = namesake {
        format!(
            "does not fit the name \"{}\", which is that of {}",
            character.name,
            code_point(other)
        )
    } else if says(["CAPITAL", "UPPERCASE"]) != says(["SMALL", "LOWERCASE"])
        && if says(["SMALL", "LOWERCASE"]) {
            ch.is_uppercase()
        } else {
            ch.is_lowercase()
        }
    {
        format!("is not in the case of \"{}\"", character.name)
    } else {
        return None;
    };
    Some(format!("{} {reason}", describe(ch)))
}

/// Says what the second source has, if that is not `ch`.
fn contradiction(model: &Model, character: &Character, ch: char) -> Option<String> {
    let (other, source) = character.second.as_ref()?;
    if other.nfd().eq(ch.nfd()) {
        return None;
    }
    let title = model.sources.get(source).map_or("", String::as_str);
    Some(format!(
        "it is {}, but {} in the second source ({title})",
        describe(ch),
        describe(*other)
    ))
}

/// How the cell differs from the same character elsewhere, unless the other cell is the wrong one.
fn departures(
    model: &Model,
    table: &Table,
    position: Position,
    mappings: &[String],
) -> Vec<String> {
    let mut differences = unshared(model, table, position, mappings);
    differences.retain(|one| {
        let (other, ch) = (&one.other.0.characters[&one.other.1], one.theirs.1);
        other.verdict(ch).is_none()
            && misfit(other, ch)
                .or(contradiction(model, other, ch))
                .is_none()
    });
    differences.iter().map(ToString::to_string).collect()
}
