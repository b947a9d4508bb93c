//! The files in `records/`. One that a directory lacks is taken from the built-in tables.

use std::collections::BTreeSet;

use bibcodec_data::ngrams::{LANGUAGES, Ngrams};

use super::cell;
use super::sheet::{Columns, Reader, Row};
use crate::files::{Files, builtin_text};
use crate::intern::Interner;
use crate::model::{CONTEXT, COST_LETTERS, RecordFacts, RecordLabel, Sign};

const LABELS: Columns = "dialect*,label*,encoding*,source";
const CANDIDATES: Columns = "encoding*,weight,repair";
const SIGNS: Columns = "code point*,name,usage*,cost,like,pasted";
const FALLBACKS: Columns = "code point*,name,written as*";

/// `check` says why a cell names no encoding.
pub(super) fn read(reader: &Reader<'_>, check: &dyn Fn(&str) -> Result<(), String>) -> RecordFacts {
    let mut facts = RecordFacts::default();
    let encoding = |row: Row<'_>, is_own: bool| {
        row.need("encoding", |text| {
            if is_own {
                check(text)?;
            }
            Ok(text.to_lowercase())
        })
    };
    each(reader, "labels", LABELS, |row, is_own| {
        let (dialect, encoding) = (row.need("dialect", cell::word), encoding(row, is_own));
        facts.labels.push(RecordLabel {
            dialect: dialect?,
            // The sign keeps a spreadsheet from taking a code for a number.
            label: row.text("label").trim_start_matches('#').to_owned(),
            encoding: encoding?,
        });
        Some(())
    });
    each(reader, "candidates", CANDIDATES, |row, is_own| {
        let (name, weight) = (encoding(row, is_own)?, row.get("weight", amount));
        if row.get("repair", cell::flag) == Some(true) {
            facts.confused.push(name.clone());
        }
        facts.candidates.push((name, weight.unwrap_or(1.0)));
        Some(())
    });
    each(reader, "signs", SIGNS, |row, _| {
        let usage = row.need("usage", cell::word);
        facts.signs.push(Sign {
            ch: row.need("code point", cell::code_point)?,
            usage: usage?,
            cost: (10.0 * row.get("cost", amount).unwrap_or(0.0)) as i32,
            like: row.get("like", cell::code_point),
            is_pasted: row.get("pasted", cell::flag).unwrap_or(false),
        });
        Some(())
    });
    each(reader, "fallbacks", FALLBACKS, |row, _| {
        let character = |word: &str| match cell::code_point(word)? {
            ch if ch.is_control() => Err(format!("{word} is a control")),
            ch => Ok(ch),
        };
        let plain = row.get("written as", |text| {
            text.split(' ').map(character).collect()
        });
        let ch = row.need("code point", cell::code_point)?;
        facts.fallbacks.insert(ch, plain.unwrap_or_default());
        Some(())
    });
    each(reader, "mnemonics", "mnemonic*,bytes*", |row, _| {
        let bytes = row.need("bytes", cell::bytes)?;
        if bytes.iter().any(|byte| (0x1D..=0x1F).contains(byte)) {
            return row.fail("bytes", "a mnemonic cannot stand for a delimiter");
        }
        facts.mnemonics.push((row.string("mnemonic"), bytes));
        Some(())
    });
    facts.signs.sort_by_key(|sign| sign.ch);
    facts.language = language(reader);
    facts
}

fn amount(text: &str) -> Result<f32, String> {
    match text.replace(',', ".").parse() {
        Ok(amount @ 0.0..=1000.0) => Ok(amount),
        _ => Err(format!("\"{text}\" is not a number from 0 to 1000")),
    }
}

/// The directory's own model, in the layout that the built-in one has. Before format 3 there was one
/// model for all languages, which is now the language `und`.
fn language(reader: &Reader<'_>) -> Option<&'static str> {
    const FILE: &str = "records/language.tsv";
    static MODELS: Interner<String> = Interner::new();
    if reader.files.contents.get(FILE)? == builtin_text(FILE).as_bytes() {
        return None;
    }
    let mut text = "language\tcontext\trest\tletters\tcosts\n".to_owned();
    let builtin = Ngrams::new(bibcodec_data::LANGUAGE).names();
    let mut names: BTreeSet<_> = builtin.map(<[u8]>::to_vec).collect();
    reader.each(FILE, "context*,rest*,letters*,costs*,language", |row| {
        let [context, letters, costs] =
            ["context", "letters", "costs"].map(|column| row.text(column));
        let rest = row.need("rest", |text| {
            text.trim_end_matches(".0")
                .parse::<i8>()
                .map_err(|_| format!("\"{text}\" is not a whole number from -128 to 127"))
        })?;
        let language = Some(row.text("language"))
            .filter(|it| !it.is_empty())
            .unwrap_or("und");
        if names.insert(language.into()) && names.len() > LANGUAGES {
            return row.fail(
                "language",
                format!("with the built-in ones, there are at most {LANGUAGES} languages"),
            );
        } else if context.chars().count() > CONTEXT + 1 {
            return row.fail(
                "context",
                format!("a context has at most {CONTEXT} letters"),
            );
        } else if costs.len() != letters.chars().count()
            || !costs.bytes().all(|cost| COST_LETTERS.contains(&cost))
        {
            return row.fail(
                "costs",
                "this needs one of A to Z and a to z for each of the letters",
            );
        }
        // Format 2 had contexts of one letter more, each of which has a shorter one to fall back on.
        if context.chars().count() <= CONTEXT
            && ![language, context, letters]
                .concat()
                .contains(['\t', '\n', '\r'])
        {
            text += &format!("{language}\t{context}\t{rest}\t{letters}\t{costs}\n");
        }
        Some(())
    });
    (text != builtin_text(FILE)).then(|| MODELS.get(&text, || text.clone()).as_str())
}

/// Calls `read` on each row, and tells it whether the row is the directory's own.
fn each(
    reader: &Reader<'_>,
    name: &str,
    columns: Columns,
    mut read: impl FnMut(Row<'_>, bool) -> Option<()>,
) {
    let file = format!("records/{name}.tsv");
    if reader.has(&file) {
        reader.each(&file, columns, |row| read(row, true));
    } else {
        Reader::new(&Files::builtin_where(|other| other == file))
            .each(&file, columns, |row| read(row, false));
    }
}
