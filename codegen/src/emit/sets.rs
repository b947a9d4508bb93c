//! The static for each set, with its documentation.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Shape;
use super::source::{Char, Module, Printer, byte_string, module_name, static_name};
use crate::model::{Member, Model, Set, Table};
use crate::text::{code_point, glyph, markdown};

fn tokens(text: &str) -> TokenStream {
    text.parse()
        .expect("the generator's own literals are valid Rust")
}

/// `letters` has, for each of the set's mappings, the name of its table of Latin letters. `has_at` says
/// whether the engine knows references with `@`.
pub(super) fn set(
    model: &Model,
    set: &Set,
    letters: &[String],
    shape: Shape,
    has_at: bool,
) -> Module {
    let features = shape.has_features();
    let mut printer = Printer::default();
    let gate = |member: &Member| {
        let table = &model.tables[member.table];
        if features && table.wide {
            super::source::cfg(std::slice::from_ref(&table.name))
        } else {
            String::new()
        }
    };
    let path = |index: usize, mapping: &str| {
        let table = &model.tables[index];
        format!(
            "&tables::{}::{}",
            module_name(&table.name),
            static_name(&table.mapping(mapping).name)
        )
    };
    let mut mappings = Vec::new();
    for (name, letters) in set.mappings.iter().zip(letters) {
        let principal = model.principal(set).mapping(name);
        let (aliases, double) = (
            &principal.aliases,
            format_ident!("{}", format!("{:?}", principal.double)),
        );
        let tables = printer.array(
            set.members
                .iter()
                .map(|member| format!("{}{},", gate(member), path(member.table, name))),
        );
        let controls = tokens(&optional(set.controls.map(|index| path(index, name))));
        let letters = static_name(letters);
        let precomposed =
            (shape != Shape::Minimal).then(|| quote!(precomposed: &letters::#letters,));
        mappings.push(quote!(Mapping {
                    name: #name,
                    aliases: &[#(#aliases),*],
                    double: Double::#double,
                    tables: &#tables,
                    controls: #controls,
                    #precomposed
        }));
    }
    let designations = printer.array(set.members.iter().map(|member| {
        let table = &model.tables[member.table];
        let finals: Vec<_> = table.finals.iter().map(|name| byte_string(name)).collect();
        let escape = optional(member.escape.map(|byte| format!("0x{byte:02X}")));
        let code = optional(
            member
                .code
                .map(|[a, b]| format!("[b'{}', b'{}']", char::from(a), char::from(b))),
        );
        // Only the record formats read a table's code, and they do not use a copy of the engine.
        let code = if shape.has_engine() {
            String::new()
        } else {
            format!(", code: {code}")
        };
        let fields = format!(
            "finals: &[{}], escape: {escape}, right: {}{code}",
            finals.join(", "),
            member.right
        );
        format!(
            "{}Designation {{ {fields} }}, // {}",
            gate(member),
            table.name
        )
    }));
    let Set {
        name,
        labels,
        escapes,
        shifts,
        references,
        ..
    } = set;
    let at_references = set.at_references;
    let at_references = has_at.then(|| quote!(at_references: #at_references,));
    let (ident, doc) = (
        static_name(name),
        documentation(model, set, shape != Shape::Minimal),
    );
    let item = printer.print(quote! {
                #(#[doc = #doc])*
                pub static #ident: Charset = charset(Parts {
                    name: #name,
                    labels: &[#(#labels),*],
                    mappings: &[#(#mappings),*],
                    designations: &#designations,
                    languages: labels::LANGUAGES,
                    escapes: #escapes,
        shifts: #shifts,
                    references: #references,
    #at_references
                });
            });
    let mut module = Module::new(name, &format!("The set {name}."));
    module.items.push(item);
    module
}

fn optional(value: Option<String>) -> String {
    value.map_or("None".to_owned(), |value| format!("Some({value})"))
}

fn documentation(model: &Model, set: &Set, has_charts: bool) -> Vec<String> {
    let code = |names: &mut dyn Iterator<Item = &str>| {
        names
            .map(|name| format!("`{name}`"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mut lines = vec![format!("The set {}.", markdown(&set.title)), String::new()];
    if !set.description.is_empty() {
        // A line that starts like a list would make the next one look badly indented.
        lines.extend([
            markdown(set.description.trim_start_matches(['-', '+', ' '])),
            String::new(),
        ]);
    }
    lines.extend([
        format!("Labels: {}.", code(&mut set.all_labels())),
        String::new(),
    ]);
    lines.extend(
        [
            "# Mappings",
            "",
            "The first is the default.",
            "",
            "| name | description |",
            "| --- | --- |",
        ]
        .map(str::to_owned),
    );
    for name in &set.mappings {
        lines.push(format!(
            "| `{name}` | {} |",
            markdown(&model.principal(set).mapping(name).description)
        ));
    }
    for (table, right) in model
        .tables_of(set)
        .skip(1)
        .take(if has_charts { usize::MAX } else { 0 })
    {
        lines.extend([
            String::new(),
            format!("# {}", markdown(&table.title)),
            String::new(),
        ]);
        lines.extend(chart(table, &set.mappings[0], right));
    }
    lines
        .into_iter()
        .map(|line| {
            if line.is_empty() {
                line
            } else {
                format!(" {line}")
            }
        })
        .collect()
}

fn chart(table: &Table, mapping: &str, right: bool) -> Vec<String> {
    if table.wide {
        return vec![format!(
            "{} characters of three bytes each.",
            table.characters.len()
        )];
    }
    let header = [
        "| position | byte | character | code point | name |",
        "| --- | --- | --- | --- | --- |",
    ];
    let rows = table.characters.iter().map(|(&position, character)| {
        let ch = table.decoded(position, table.mapping(mapping));
        // Invisible characters in source code draw a lint.
        let shown = ch
            .filter(|ch| {
                !matches!(
                    ch,
                    '\u{A0}' | '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}'
                )
            })
            .map(glyph)
            .unwrap_or_default();
        let code = ch.map_or("none".to_owned(), code_point);
        format!(
            "| {position} | {} | {} | {code} | {} |",
            position.hex(right),
            markdown(&shown),
            markdown(&character.name)
        )
    });
    header.map(str::to_owned).into_iter().chain(rows).collect()
}

/// The list of sets, the perfect hash of their labels, and the languages.
pub(super) fn labels(model: &Model, sets: &[&Set], features: bool) -> Module {
    let mut module = Module::new("labels", "The sets by label, and the languages by code.");
    let mut printer = Printer::default();
    let list = printer.array(sets.iter().map(|set| {
        let gate = if features {
            super::source::cfg(std::slice::from_ref(&set.name))
        } else {
            String::new()
        };
        format!(
            "{gate}&sets::{}::{},",
            module_name(&set.name),
            static_name(&set.name)
        )
    }));
    module
        .items
        .push(printer.print(quote!(pub(crate) static CHARSETS: &[&Charset] = &#list;)));

    let labels: Vec<_> = sets
        .iter()
        .flat_map(|set| {
            set.all_labels()
                .map(|label| (crate::text::folded(label), &set.name))
        })
        .collect();
    let mut map = phf_codegen::Map::new();
    map.phf_path("phf");
    for (label, name) in &labels {
        map.entry(label.as_str(), format!("{name:?}"));
    }
    module.items.push(format!(
        "pub(crate) static NAMES: phf::Map<&str, &str> = {};\n",
        map.build()
    ));

    let mut printer = Printer::default();
    let languages = printer.array(model.languages.iter().map(|language| {
        let letter = optional(
            language
                .letter
                .map(|(from, to)| format!("({}, {})", Char(from), Char(to))),
        );
        let name = crate::text::printable(&language.name);
        format!(
            "Language {{ codes: &{:?}, letter: {letter}, umlaut: {} }}, // {name}",
            language.codes, language.umlaut
        )
    }));
    module
        .items
        .push(printer.print(quote!(pub(crate) static LANGUAGES: &[Language] = &#languages;)));
    module
}
