//! The files in `rules/`.

use super::sets::set_index;
use super::sheet::{Reader, Row};
use super::{cell, source_in};
use crate::model::{Alphabet, Deviation, Example, Model, Rule, Untestable};
use crate::notation;
use crate::text::unknown;

pub(super) fn read(reader: &Reader<'_>, model: &mut Model) {
    reader.each(
        "rules/rules.tsv",
        "rule*,sets*,source,clause,level*,check,cases,lint,argument,statement",
        |row| rule(row, model),
    );
    reader.each(
        "rules/cases.tsv",
        "rule*,sets,direction,options,bytes*,text*",
        |row| example(row, model),
    );
    reader.each("rules/deviations.tsv", "rule*,subject*,reason*", |row| {
        let rule = rule_in(row, model)?;
        model.rules.deviations.push(Deviation {
            rule,
            subject: row.string("subject"),
            reason: row.string("reason"),
        });
        Some(())
    });
    reader.each(
        "rules/alphabets.tsv",
        "language*,sources*,letters*",
        |row| {
            let (language, sources, letters) = (
                row.string("language"),
                row.words("sources"),
                row.words("letters"),
            );
            model.rules.alphabets.push(Alphabet {
                language,
                sources,
                letters,
            });
            Some(())
        },
    );
    reader.each("rules/untestable.tsv", "source*,clause*,reason*", |row| {
        let source = source_in(row, model);
        model.rules.untestable.push(Untestable {
            source,
            clause: row.string("clause"),
            reason: row.string("reason"),
        });
        Some(())
    });
}

/// The sets in `row` that the directory has. Rules for a set that a user has removed do no harm.
fn sets_in(row: Row<'_>, model: &Model) -> Vec<String> {
    let names = row.get("sets", cell::names).unwrap_or_default();
    let own =
        |name: String| set_index(&name, model).map_or(name, |index| model.sets[index].name.clone());
    names.into_iter().map(own).collect()
}

fn rule_in(row: Row<'_>, model: &Model) -> Option<String> {
    let ids = || model.rules.rules.iter().map(|rule| rule.id.as_str());
    row.need("rule", |text| {
        ids()
            .find(|id| id.eq_ignore_ascii_case(text))
            .map(str::to_owned)
            .ok_or_else(|| unknown("rule", text, ids()))
    })
}

fn rule(row: Row<'_>, model: &mut Model) -> Option<()> {
    let id = row.need("rule", |text| {
        let id = text.to_lowercase();
        cell::name(&id.replace('.', "-"))?;
        let is_new = model.rules.rules.iter().all(|rule| rule.id != id);
        if is_new {
            Ok(id)
        } else {
            Err(format!("duplicate rule \"{text}\""))
        }
    });
    let level = row.need("level", cell::word);
    let rule = Rule {
        sets: sets_in(row, model),
        source: source_in(row, model),
        clause: row.string("clause"),
        check: row.get("check", cell::word),
        family: row.get("cases", cell::word),
        lint: row.get("lint", cell::word),
        argument: row.words("argument"),
        statement: row.string("statement"),
        level: level.unwrap_or(crate::model::Level::Shall),
        id: id?,
    };
    model.rules.rules.push(rule);
    Some(())
}

fn example(row: Row<'_>, model: &mut Model) -> Option<()> {
    let cell =
        |text: &str| notation::parse_expected(text, &|_, _| Some('?')).map(|_| text.to_owned());
    let (bytes, text) = (row.need("bytes", cell), row.need("text", cell));
    let (rule, direction) = (rule_in(row, model), row.get("direction", cell::word));
    let example = Example {
        rule: rule?,
        sets: sets_in(row, model),
        direction,
        options: row.string("options"),
        bytes: bytes?,
        text: text?,
    };
    model.rules.examples.push(example);
    Some(())
}
