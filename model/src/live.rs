//! Builds a working set from the model at run time, with no compiler in between.
//!
//! The engine takes `'static` tables. Each is made once for its contents and then shared, so loading
//! the same tables again takes no more memory, and an edit takes only that of what it changed.

use std::collections::BTreeMap;
use std::ptr::from_ref;

use bibcodec_runtime::internal::{self as engine, DECODE_ONLY, JOINING, Precomposed, phf};
use bibcodec_runtime::{Charset, Codec, Double};
use unicode_normalization::char::canonical_combining_class;

use crate::intern::Interner;
use crate::lower::{Lowered, Value, compositions, is_stable, lower};
use crate::model::{DoubleForm, Model, Set};

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn slice<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    items.into_iter().collect::<Vec<_>>().leak()
}

fn text(text: &str) -> &'static str {
    text.to_owned().leak()
}

fn texts(texts: &[String]) -> &'static [&'static str] {
    slice(texts.iter().map(|one| text(one)))
}

static NO_LETTERS: Precomposed = Precomposed::new(&[]);
static MARKS: Interner<engine::Mark> = Interner::new();
static TABLES: Interner<engine::Table> = Interner::new();
static LETTERS: Interner<Precomposed> = Interner::new();
static SETS: Interner<Charset> = Interner::new();

/// The tables of one mapping: the members', then the controls.
type Tables = Vec<&'static engine::Table>;

/// The set as the generated crate would have it.
pub fn charset(model: &Model, set: &Set) -> &'static Charset {
    let tables = tables(model, set);
    let general = assemble(model, set, &tables, &vec![&NO_LETTERS; tables.len()]);
    let letters = set.mappings.iter().map(|name| {
        LETTERS.get((from_ref(general), name), || {
            let rows = general
                .codec()
                .mapping(name)
                .map(precomposed)
                .unwrap_or_default();
            let rows: Vec<_> = rows.iter().map(|(ch, bytes)| (*ch, &bytes[..])).collect();
            Precomposed::new(&rows)
        })
    });
    assemble(model, set, &tables, &letters.collect::<Vec<_>>())
}

/// The set with no table of Latin letters for the fast encoder, which makes it quicker to build.
pub fn general_charset(model: &Model, set: &Set) -> &'static Charset {
    assemble(
        model,
        set,
        &tables(model, set),
        &vec![&NO_LETTERS; set.mappings.len()],
    )
}

fn tables(model: &Model, set: &Set) -> Vec<Tables> {
    let mark = |(ch, composed): (char, BTreeMap<char, char>)| {
        let make = || {
            engine::Mark::new(ch, canonical_combining_class(ch)).composing(slice(composed.clone()))
        };
        (ch, MARKS.get((ch, &composed), make))
    };
    let marks: BTreeMap<_, _> = compositions(model, &[set]).into_iter().map(mark).collect();
    let mut built = BTreeMap::new();
    let mut table = |table: &'_ crate::model::Table, name: &str| {
        let mapping = table.mapping(name);
        *built
            .entry((table.name.clone(), mapping.name.clone()))
            .or_insert_with(|| {
                let lowered = lower(model, table, mapping);
                let row = |row: &crate::lower::Row<'_>| {
                    let mark = match row.value {
                        Value::Mark(ch, role) => Some((from_ref(marks[&ch]), role as u8)),
                        _ => None,
                    };
                    (
                        row.position,
                        row.ch(),
                        mark,
                        [row.decoded(), row.encoded, row.character.is_mark()],
                    )
                };
                let rows: Vec<_> = lowered.rows.iter().map(row).collect();
                TABLES.get((rows, &lowered.pairs, &lowered.listed, table.wide), || {
                    build(&lowered, table.wide, &marks)
                })
            })
    };
    let of_mapping = |name: &String| {
        model
            .tables_of(set)
            .map(|(one, _)| table(one, name))
            .collect()
    };
    set.mappings.iter().map(of_mapping).collect()
}

fn assemble(
    model: &Model,
    set: &Set,
    tables: &[Tables],
    letters: &[&'static Precomposed],
) -> &'static Charset {
    let principal = |name: &String| model.principal(set).mapping(name);
    let key = (
        (
            &set.name,
            &set.labels,
            &set.mappings,
            set.escapes,
            set.shifts,
            (set.references, set.at_references),
            &model.languages,
        ),
        Vec::from_iter(
            set.mappings
                .iter()
                .map(principal)
                .map(|one| (&one.aliases, one.double as u8)),
        ),
        Vec::from_iter(set.members.iter().map(|one| {
            (
                &model.tables[one.table].finals,
                one.escape,
                one.right,
                one.code,
            )
        })),
        Vec::from_iter(tables.iter().flatten().map(|&table| from_ref(table))),
        Vec::from_iter(letters.iter().map(|&letters| from_ref(letters))),
    );
    SETS.get(key, || {
        let mappings = slice(set.mappings.iter().zip(tables).zip(letters).map(
            |((name, tables), &precomposed)| engine::Mapping {
                name: text(name),
                aliases: texts(&principal(name).aliases),
                double: match principal(name).double {
                    DoubleForm::Halves => Double::Halves,
                    DoubleForm::Contextual => Double::Contextual,
                    DoubleForm::Whole => Double::Whole,
                },
                tables: slice(tables[..set.members.len()].to_vec()),
                controls: tables.get(set.members.len()).copied(),
                precomposed,
            },
        ));
        let designations = slice(set.members.iter().map(|member| {
            engine::Designation {
                finals: slice(
                    model.tables[member.table]
                        .finals
                        .iter()
                        .map(|name| slice(name.clone())),
                ),
                escape: member.escape,
                right: member.right,
                code: member.code,
            }
        }));
        let languages = model.languages.iter().map(|l| engine::Language {
            codes: texts(&l.codes),
            letter: l.letter,
            umlaut: l.umlaut,
        });
        engine::charset(engine::Parts {
            name: text(&set.name),
            labels: texts(&set.labels),
            mappings,
            designations,
            languages: slice(languages),
            escapes: set.escapes,
            shifts: set.shifts,
            references: set.references,
            at_references: set.at_references,
        })
    })
}

fn build(
    lowered: &Lowered<'_>,
    wide: bool,
    marks: &BTreeMap<char, &'static engine::Mark>,
) -> engine::Table {
    let entries = lowered.hashed();
    let keys: Vec<_> = entries.iter().map(|entry| entry.0).collect();
    let state = phf_generator::generate_hash(&keys);
    let hash = leak(phf::Map {
        key: state.key,
        disps: slice(state.disps),
        entries: slice(state.map.iter().map(|&i| entries[i])),
    });
    if wide {
        let rows = lowered.rows.iter().filter_map(|row| match row.value {
            Value::Spacing(ch) => Some((
                row.position.0
                    | if is_stable(ch) { 0 } else { JOINING }
                    | if row.encoded { 0 } else { DECODE_ONLY },
                ch,
            )),
            _ => None,
        });
        return engine::Table::new_wide(
            leak(engine::Wide::<[engine::Span; engine::MAX_SPANS]>::new(
                slice(rows),
            )),
            &keys,
            hash,
        );
    }
    let rows = lowered.rows.iter().map(|row| {
        let byte = row.position.0 as u8;
        let built = match row.value {
            Value::Spacing(ch) if is_stable(ch) => engine::spacing(byte, ch),
            Value::Spacing(ch) => engine::joining(byte, ch),
            Value::Mark(ch, role) => engine::mark(byte, marks[&ch], role),
            Value::Unmapped => engine::unmapped(byte, row.character.is_mark()),
            Value::Alternative(ch) => engine::alternative(byte, ch),
        };
        if row.encoded {
            built
        } else {
            built.decode_only()
        }
    });
    let pairs = lowered.pairs.iter().map(|pair| engine::Pair {
        left: pair.positions[0].0 as u8,
        right: pair.positions[1].0 as u8,
        whole: pair.whole,
        contextual: pair
            .contextual
            .as_ref()
            .map(|(bases, half)| (text(bases), *half)),
    });
    let listed = lowered.listed.iter().map(|pair| engine::Listed {
        mark: pair.mark.0 as u8 & 0x7F,
        base: pair.base,
        ch: pair.ch,
    });
    engine::Table::new(&rows.collect::<Vec<_>>(), hash)
        .pairing(slice(pairs))
        .listing(slice(listed))
}

/// What `codec` writes for the Latin letters and the marks, where that takes no escape. The fast
/// encoder's table is made of what the general encoder gives, so the two cannot differ.
pub fn precomposed(codec: Codec) -> Vec<(char, Vec<u8>)> {
    let codec = engine::general_path_only(codec.ncr(false));
    let encode = |text: String| Some(codec.encode(&text).ok()?.into_owned());
    let mark = |ch: char| {
        // The bytes beside two letters, which must be the same on every letter.
        let around = |base: char| match encode(format!("{base}{ch}x"))?[..] {
            [mark, first, b'x'] if first == base as u8 => Some(vec![mark]),
            [left, first, right, b'x'] if first == base as u8 => Some(vec![left, right]),
            _ => None,
        };
        around('x').filter(|bytes| {
            ('A'..='Z')
                .chain('a'..='z')
                .all(|base| around(base).as_ref() == Some(bytes))
        })
    };
    let entry = |ch: char| {
        Some((
            ch,
            if ('\u{300}'..'\u{370}').contains(&ch) {
                mark(ch)?
            } else {
                encode(ch.to_string())?
            },
        ))
    };
    let entries = ('\u{80}'..'\u{2000}')
        .filter(|&ch| Precomposed::slot(ch.into()).is_some())
        .filter_map(entry);
    entries
        .filter(|(_, bytes)| bytes.len() <= 3 && !bytes.iter().any(u8::is_ascii_control))
        .collect()
}
