//! The modules that hold character data: tables, perfect hashes, compositions and Latin letters.

use std::collections::{BTreeMap, BTreeSet};

use quote::quote;
use unicode_normalization::char::canonical_combining_class;

use super::source::{Char, Module, Printer, byte_string, module_name, static_name};
use crate::lower::{Lowered, Row, Value, is_stable, lower};
use crate::model::{Mapping, Model, Table};
use crate::text::printable;

/// The table's module and that of its hashes, with a static in each for each mapping.
pub(super) fn table(
    model: &Model,
    table: &Table,
    mappings: &[&Mapping],
    right: bool,
) -> (Module, Module) {
    let mut rows = Module::new(
        &table.name,
        &format!("{}, position by position.", table.title),
    );
    let mut hashes = Module::new(
        &table.name,
        &format!("{}, from code point to position.", table.title),
    );
    for mapping in mappings {
        let lowered = lower(model, table, mapping);
        rows.items.push(rows_of(table, mapping, &lowered, right));
        hashes.items.push(hash_of(mapping, &lowered));
    }
    (rows, hashes)
}

pub(super) fn mark_name(ch: char) -> String {
    format!("U{:04X}", u32::from(ch))
}

fn row(row: &Row<'_>, right: bool) -> String {
    let byte = row.position.hex(right);
    let call = match row.value {
        Value::Spacing(ch) if is_stable(ch) => format!("spacing({byte}, {})", Char(ch)),
        Value::Spacing(ch) => format!("joining({byte}, {})", Char(ch)),
        Value::Mark(ch, role) => format!("mark({byte}, &marks::{}, Role::{role:?})", mark_name(ch)),
        Value::Unmapped => format!("unmapped({byte}, {})", row.character.is_mark()),
        Value::Alternative(ch) => format!("alternative({byte}, {})", Char(ch)),
    };
    let only = if row.encoded || row.ch().is_none() {
        ""
    } else {
        ".decode_only()"
    };
    format!(
        "{call}{only}, // {} {}",
        row.position,
        printable(&row.character.name)
    )
    .trim_end()
    .to_owned()
}

fn wide_row(row: &Row<'_>) -> Option<String> {
    let Value::Spacing(ch) = row.value else {
        return None;
    };
    let joining = if is_stable(ch) { "" } else { " | JOINING" };
    let only = if row.encoded { "" } else { " | DECODE_ONLY" };
    Some(format!(
        "({}{joining}{only}, {}),",
        row.position.hex(false),
        Char(ch)
    ))
}

fn rows_of(table: &Table, mapping: &Mapping, lowered: &Lowered<'_>, right: bool) -> String {
    let (name, module) = (static_name(&mapping.name), module_name(&table.name));
    let mut printer = Printer::default();
    let value = if table.wide {
        let rows = printer.array(lowered.rows.iter().filter_map(wide_row));
        let spans: BTreeSet<_> = lowered.rows.iter().map(|row| row.position.0 >> 8).collect();
        let spans = proc_macro2::Literal::usize_unsuffixed(spans.len());
        let hashed = printer.array(
            lowered
                .hashed()
                .iter()
                .map(|entry| format!("{},", Char(entry.0))),
        );
        quote!(Table::new_wide(&Wide::<[Span; #spans]>::new(&#rows), &#hashed, &hashes::#module::#name))
    } else {
        let rows = printer.array(lowered.rows.iter().map(|one| row(one, right)));
        let pairs = lowered.pairs.iter().map(|pair| {
            let [left, right] = pair.positions.map(|position| position.hex(false));
            let contextual = pair.contextual.as_ref().map(|(bases, half)| {
                format!("Some((\"{}\", {}))", bases.escape_default(), Char(*half))
            });
            let contextual = contextual.unwrap_or("None".to_owned());
            format!(
                "Pair {{ left: {left}, right: {right}, whole: {}, contextual: {contextual} }},",
                Char(pair.whole)
            )
        });
        let pairs = (!lowered.pairs.is_empty()).then(|| printer.array(pairs));
        let pairing = pairs.map(|pairs| quote!(.pairing(&#pairs)));
        let listed = lowered.listed.iter().map(|pair| {
            format!(
                "Listed {{ mark: 0x{:02X}, base: {}, ch: {} }},",
                pair.mark.0 & 0x7F,
                Char(pair.base),
                Char(pair.ch)
            )
        });
        let listed = (!lowered.listed.is_empty()).then(|| printer.array(listed));
        let listing = listed.map(|listed| quote!(.listing(&#listed)));
        quote!(Table::new(&#rows, &hashes::#module::#name,)#pairing #listing)
    };
    printer.print(quote!(pub(crate) static #name: Table = #value;))
}

fn hash_of(mapping: &Mapping, lowered: &Lowered<'_>) -> String {
    use bibcodec_runtime::internal::ALTERNATIVE;
    let mut map = phf_codegen::Map::new();
    map.phf_path("phf");
    for (ch, code) in lowered.hashed() {
        let flag = if code & ALTERNATIVE == 0 {
            ""
        } else {
            " | ALTERNATIVE"
        };
        map.entry(Char(ch), format!("0x{:02X}{flag}", code & !ALTERNATIVE));
    }
    // Their order means nothing to a reader, so several entries share a line.
    let mut source = format!(
        "pub(crate) static {}: phf::Map<char, u32> =",
        static_name(&mapping.name)
    );
    for line in map.build().to_string().lines() {
        let last = source.lines().next_back().unwrap_or_default();
        let joins = line.trim_start().starts_with('(')
            && last.ends_with("),")
            && last.len() + line.len() < 100;
        source += &if joins || last.ends_with('=') {
            format!(" {}", line.trim_start())
        } else {
            format!("\n{line}")
        };
    }
    source + ";\n"
}

/// Only the fast paths need what a mark composes into.
pub(super) fn marks(compositions: &BTreeMap<char, BTreeMap<char, char>>, fast: bool) -> Module {
    let mut module = Module::new(
        "marks",
        "Each mark, its combining class, and what it composes into with each base.",
    );
    for (&ch, composed) in compositions {
        let mut printer = Printer::default();
        let rows = composed.iter().map(|(&base, &to)| {
            format!(
                "({}, {}), // {}",
                Char(base),
                Char(to),
                printable(&to.to_string())
            )
        });
        let rows = printer.array(rows);
        let name = static_name(&mark_name(ch));
        let [ch, class] = [
            Char(ch).to_string(),
            canonical_combining_class(ch).to_string(),
        ]
        .map(|text| text.parse::<proc_macro2::Literal>().ok());
        let composing = if fast && !composed.is_empty() {
            quote!(.composing(&#rows))
        } else {
            quote!()
        };
        let item = printer
            .print(quote!(pub(crate) static #name: Mark = Mark::new(#ch, #class)#composing;));
        // Marks of one line each stand together.
        match module.items.last_mut() {
            Some(last) if !fast => *last += &item,
            _ => module.items.push(item),
        }
    }
    module
}

pub(super) fn letters(name: &str, letters: &[(char, Vec<u8>)]) -> String {
    let mut printer = Printer::default();
    let rows = letters.iter().map(|(ch, bytes)| {
        format!(
            "({}, {}), // {}",
            Char(*ch),
            byte_string(bytes),
            crate::text::glyph(*ch)
        )
    });
    let (rows, name) = (printer.array(rows), static_name(name));
    printer.print(quote!(pub(crate) static #name: Precomposed = Precomposed::new(&#rows);))
}
