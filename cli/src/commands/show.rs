//! `bibcodec list` and `bibcodec show`

use bibcodec_codegen::internal::{
    Cell, Mapping, Position, Table, code_point, glyph, printable, word,
};
use bibcodec_conformance::layout::{
    DOUBTFUL, FAINT, HEADING, PLAIN, columns, counted, paragraph, row, styled,
};
use clap::Args;

use crate::failure::Outcome;
use crate::options::DataArg;
use crate::output::print;

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    data: DataArg,
}

impl List {
    pub fn run(self) -> Outcome {
        let model = self.data.model()?;
        let headings = ["set", "other labels", "mappings, default first"];
        let mut rows = vec![row(HEADING, headings)];
        for set in &model.sets {
            let mapping = |name: &String| match &model.principal(set).mapping(name).aliases[..] {
                [] => name.clone(),
                aliases => format!("{name} ({})", aliases.join(", ")),
            };
            let mappings = Vec::from_iter(set.mappings.iter().map(mapping)).join(", ");
            rows.push(row(PLAIN, [&set.name, &set.labels.join(", "), &mappings]));
        }
        print(&format!(
            "{}\n`bibcodec show SET` describes a set. -f and -t also take utf-8, and -f others such as windows-1251.\n",
            columns("", &rows)
        ))
    }
}

#[derive(Args)]
#[command(after_help = "Examples:\n  bibcodec show ansel\n  bibcodec show iso5426 --mapping r53")]
pub struct Show {
    /// The set, by any of its labels
    #[arg(value_name = "SET")]
    set: String,

    /// Show this mapping [default: the set's first]
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,

    #[command(flatten)]
    data: DataArg,
}

impl Show {
    pub fn run(self) -> Outcome {
        let model = self.data.model()?;
        let set = model.set(&self.set)?;
        let mapping = model.mapping(set, self.mapping.as_deref())?;
        let mut text = styled(HEADING, &format!("{} ({})", set.title, set.name)) + "\n";
        text += &(paragraph("", PLAIN, &set.description) + "\n");
        let about = format!("Mapping {}. {}", mapping.name, mapping.description);
        let left = printable(&model.tables[set.members[0].table].title);
        text += &format!("{}The left half is {left}.\n", paragraph("", PLAIN, &about));
        let is_own_code = |(at, cell): (&Position, &Cell)| cell.ch.map(u32::from) == Some(at.0);
        let is_ascii = |table: &Table| table.mappings[0].cells.iter().all(is_own_code);
        for (table, right) in model.tables_of(set).filter(|(table, _)| !is_ascii(table)) {
            let count = counted(table.characters.len(), "character");
            let names = table.registrations.iter().map(|one| &one.name);
            let names = names.filter(|name| !name.is_empty());
            let heading = names.fold(format!("{}: {count}", table.title), |all, one| {
                all + ", " + one
            });
            text += &format!("\n{}\n", styled(HEADING, &heading));
            if table.wide {
                text += "Each takes three bytes. `bibcodec export --as json` lists them.\n";
                continue;
            } else if !table.characters.keys().any(|at| at.is_control()) {
                text += &format!("\n{}", chart(table, table.mapping(&mapping.name)));
            }
            text += &format!("\n{}", legend(table, table.mapping(&mapping.name), right));
        }
        print(&text)
    }
}

/// The table by column and row, with the disputed positions in colour and starred.
fn chart(table: &Table, mapping: &Mapping) -> String {
    let cell = |at: Position| {
        let shown = table.decoded(at, mapping).map_or("?".to_owned(), glyph);
        match table
            .mappings
            .iter()
            .any(|one| one.get(at) != mapping.get(at))
        {
            _ if !table.characters.contains_key(&at) => (FAINT, " ".to_owned()),
            true => (DOUBTFUL, shown + "*"),
            false => (PLAIN, shown),
        }
    };
    let mut rows = vec![row(FAINT, ["", "2 ", "3 ", "4 ", "5 ", "6 ", "7 "])];
    for number in 0..16 {
        let cells = (2..8).map(|column| cell(Position(column << 4 | number)));
        rows.push([row(FAINT, [format!("{number:2}")]), cells.collect()].concat());
    }
    let note = if rows.iter().flatten().any(|cell| cell.0 == DOUBTFUL) {
        "\n  * The mappings differ here; `bibcodec audit` says how.\n"
    } else {
        ""
    };
    columns("  ", &rows) + note
}

fn legend(table: &Table, mapping: &Mapping, right: bool) -> String {
    let headings = ["position", "byte", "", "code point", "kind", "name"];
    let mut rows = vec![row(HEADING, headings)];
    for (&at, character) in &table.characters {
        let shown = mapping.get(at).map(glyph).unwrap_or_default();
        let code = mapping.get(at).map_or("none".to_owned(), code_point);
        let (kind, name) = (word(character.kind), character.name.clone());
        let cells = [at.to_string(), at.hex(right), shown, code, kind, name];
        rows.push(row(PLAIN, cells));
    }
    columns("  ", &rows)
}
