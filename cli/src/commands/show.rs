//! `bibcodec list` and `bibcodec show`

use bibcodec_codegen::internal::{Mapping, Position, Table, code_point, glyph, printable, word};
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
        let mut rows = vec![row(
            HEADING,
            ["set", "other labels", "mappings, default first"],
        )];
        for set in &model.sets {
            let mapping = |name: &String| match &model.principal(set).mapping(name).aliases[..] {
                [] => name.clone(),
                aliases => format!("{name} ({})", aliases.join(", ")),
            };
            rows.push(row(
                PLAIN,
                [
                    set.name.clone(),
                    set.labels.join(", "),
                    set.mappings
                        .iter()
                        .map(mapping)
                        .collect::<Vec<_>>()
                        .join(", "),
                ],
            ));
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
        let mut text = format!(
            "{}\n{}\n",
            styled(HEADING, &format!("{} ({})", set.title, set.name)),
            paragraph("", PLAIN, &printable(&set.description))
        );
        text += &paragraph(
            "",
            PLAIN,
            &format!(
                "Mapping {}. {}",
                mapping.name,
                printable(&mapping.description)
            ),
        );
        text += &format!(
            "The left half is {}.\n",
            printable(&model.tables[set.members[0].table].title)
        );
        let is_ascii = |table: &Table| {
            table.mappings[0]
                .cells
                .iter()
                .all(|(at, cell)| cell.ch.map(u32::from) == Some(at.0))
        };
        for (table, right) in model.tables_of(set).filter(|(table, _)| !is_ascii(table)) {
            let registered = table
                .registrations
                .iter()
                .filter(|registration| !registration.name.is_empty());
            let registered: String = registered
                .map(|registration| format!(", {}", registration.name))
                .collect();
            text += &format!(
                "\n{}\n",
                styled(
                    HEADING,
                    &format!(
                        "{}: {}{registered}",
                        table.title,
                        counted(table.characters.len(), "character")
                    )
                )
            );
            if table.wide {
                text += "Each takes three bytes. `bibcodec export --as json` lists them.\n";
                continue;
            } else if table
                .characters
                .keys()
                .all(|position| !position.is_control())
            {
                text += &format!("\n{}", chart(table, table.mapping(&mapping.name)));
            }
            text += &format!("\n{}", legend(table, table.mapping(&mapping.name), right));
        }
        print(&text)
    }
}

/// The table by column and row, with the disputed positions in colour and starred.
fn chart(table: &Table, mapping: &Mapping) -> String {
    let cell = |position: Position| match (
        table.decoded(position, mapping),
        table.characters.contains_key(&position),
    ) {
        (_, false) => (FAINT, " ".to_owned()),
        (ch, true)
            if table
                .mappings
                .iter()
                .any(|other| other.get(position) != mapping.get(position)) =>
        {
            (DOUBTFUL, ch.map_or("?".to_owned(), glyph) + "*")
        }
        (ch, true) => (PLAIN, ch.map_or("?".to_owned(), glyph)),
    };
    let end = if table.characters.keys().any(|at| at.is_control()) {
        10
    } else {
        8
    };
    let mut rows = vec![row(
        FAINT,
        [String::new()]
            .into_iter()
            .chain((2..end).map(|column| format!("{column} "))),
    )];
    rows.extend((0..16).map(|number| {
        row(FAINT, [format!("{number:2}")])
            .into_iter()
            .chain((2..end).map(|column| cell(Position(column << 4 | number))))
            .collect()
    }));
    let note = if rows.iter().flatten().any(|cell| cell.0 == DOUBTFUL) {
        "\n  * The mappings differ here; `bibcodec audit` says how.\n"
    } else {
        ""
    };
    columns("  ", &rows) + note
}

fn legend(table: &Table, mapping: &Mapping, right: bool) -> String {
    let mut rows = vec![row(
        HEADING,
        ["position", "byte", "", "code point", "kind", "name"],
    )];
    for (&position, character) in &table.characters {
        let (shown, code) = mapping
            .get(position)
            .map_or((String::new(), "none".to_owned()), |ch| {
                (glyph(ch), code_point(ch))
            });
        rows.push(row(
            PLAIN,
            [
                position.to_string(),
                position.hex(right),
                shown,
                code,
                word(character.kind),
                character.name.clone(),
            ],
        ));
    }
    columns("  ", &rows)
}
