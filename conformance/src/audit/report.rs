//! The audit as text, TSV, JSON and one HTML page.

use askama::Template;
use bibcodec_codegen::internal::{Position, printable, word};

use super::findings::LONG_LIST;
use super::probe::Probe;
use super::{Audit, Finding, Impact, RowView, TableView};
use crate::layout::{
    BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, columns, counted, paragraph, row, styled, tsv_cell,
};

impl Audit {
    fn findings_at<'a>(&'a self, row: &'a RowView) -> impl Iterator<Item = &'a Finding> {
        row.findings.iter().map(|&index| &self.findings[index])
    }

    /// The findings about the whole set that a reader needs.
    fn general(&self) -> Vec<&Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.at.is_none() && !finding.is_remote)
            .collect()
    }

    fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.decoders.iter().chain(&self.encoders)
    }

    fn disputed(&self) -> usize {
        self.tables
            .iter()
            .flat_map(|table| &table.rows)
            .filter(|row| row.disputed)
            .count()
    }

    /// The id of a position on the page, such as `iso5426-2-7`.
    fn anchor(&self, table: &str, position: &str) -> String {
        let is_principal = self.tables.first().is_some_and(|first| first.name == table);
        let prefix = if is_principal {
            self.set.clone()
        } else {
            format!("{}-{table}", self.set)
        };
        format!("{prefix}-{}", position.replace(['/', ' '], "-"))
    }
}

impl TableView {
    fn last_column(&self) -> u32 {
        if self.rows.iter().any(|row| row.at.is_control()) {
            9
        } else {
            7
        }
    }

    /// The chart's sixteen rows, each with its number and its cells from column 2 on.
    fn chart(&self) -> Vec<(u32, Vec<Option<&RowView>>)> {
        let cell = |column: u32, row: u32| {
            self.rows
                .iter()
                .find(|view| view.at == Position(column << 4 | row))
        };
        (0..16)
            .map(|row| {
                (
                    row,
                    (2..self.last_column() + 1)
                        .map(|column| cell(column, row))
                        .collect(),
                )
            })
            .collect()
    }
}

impl Impact {
    /// The answer to "does the choice of mapping matter for this data?".
    fn answer(&self) -> String {
        let changed: Vec<_> = self
            .positions
            .iter()
            .filter(|found| !found.changed_by.is_empty())
            .collect();
        let (count, bytes) = (
            changed.iter().map(|found| found.count).sum::<u64>(),
            counted(self.bytes, "byte"),
        );
        match count {
            _ if self.bytes == 0 => "None of the data is in this set.".to_owned(),
            0 => format!("The choice of mapping changes nothing in these {bytes} of text."),
            _ => format!(
                "The choice of mapping changes {} at {} in these {bytes} of text.",
                counted(count, "character"),
                counted(changed.len(), "position")
            ),
        }
    }
}

impl Probe {
    /// With `is_brief`, a long list of positions is counted.
    fn summary(&self, is_brief: bool) -> String {
        let (name, closest, mut places) = (
            &self.title,
            self.closest.join(" and "),
            self.departures.join(", "),
        );
        if is_brief && places.len() > LONG_LIST {
            places = counted(self.departures.len(), "position");
        }
        let mut tried = format!(
            "It was tried at {} in {}.",
            counted(self.positions, "position"),
            counted(self.tables.len(), "table")
        );
        if !self.not_tried.is_empty() {
            tried += &format!(
                " {} got no answer, and no verdict.",
                counted(self.not_tried.len(), "more position")
            );
        }
        if self.listed_letters_only {
            tried += " It takes marks only on listed letters.";
        }
        match self.closest.first() {
            Some(nearest) if !self.departures.is_empty() => format!(
                "{name} is closest to {closest}, and departs from {nearest} at {places}. {tried}"
            ),
            _ => format!("{name} follows {closest}. {tried}"),
        }
    }
}

pub fn text(audits: &[Audit]) -> String {
    audits.iter().map(set_text).collect::<Vec<_>>().join("\n")
}

fn set_text(audit: &Audit) -> String {
    let counts = format!(
        "{}, {}",
        counted(audit.mappings.len(), "mapping"),
        counted(audit.disputed(), "disputed position")
    );
    let mut text = format!(
        "{}: {counts}\n",
        styled(HEADING, &format!("{} ({})", audit.title, audit.set))
    );
    for table in audit
        .tables
        .iter()
        .filter(|table| table.rows.iter().any(|row| row.disputed))
    {
        if audit.tables.len() > 1 {
            text += &format!("\n  {}\n", styled(HEADING, &table.title));
        }
        let disputed = || table.rows.iter().filter(|row| row.disputed);
        let mut rows = vec![row(
            HEADING,
            ["position", "byte"]
                .into_iter()
                .chain(table.columns.iter().map(String::as_str))
                .chain(["name"]),
        )];
        rows.extend(disputed().map(|view| {
            let style = |class: &str| {
                [("error", BAD), ("other", DOUBTFUL), ("fallback", FAINT)]
                    .into_iter()
                    .find(|known| known.0 == class)
                    .map_or(PLAIN, |known| known.1)
            };
            let cells = view
                .cells
                .iter()
                .map(|cell| (style(cell.class), cell.text.clone()));
            row(PLAIN, [&view.position, &view.byte])
                .into_iter()
                .chain(cells)
                .chain(row(PLAIN, [&view.name]))
                .collect()
        }));
        text += &format!("\n{}", columns("  ", &rows));
        for view in disputed() {
            let mut rows: Vec<_> = audit
                .findings_at(view)
                .map(|finding| row(PLAIN, [word(finding.finding), finding.detail.clone()]))
                .collect();
            for verdict in &view.verdicts {
                let style = [("error", BAD), ("preferred", GOOD)]
                    .into_iter()
                    .find(|known| known.0 == verdict.verdict)
                    .map_or(DOUBTFUL, |known| known.1);
                rows.push(vec![
                    (style, verdict.verdict.clone()),
                    (PLAIN, format!("{}. {}", verdict.code_point, verdict.reason)),
                ]);
            }
            if audit.findings_at(view).any(|finding| finding.undecided) {
                rows.push(vec![
                    (BAD, "no verdict".to_owned()),
                    (PLAIN, "verdicts.tsv does not settle this".to_owned()),
                ]);
            }
            text += &format!(
                "\n{}{}",
                paragraph("  ", HEADING, &format!("{} {}", view.position, view.name)),
                columns("    ", &rows)
            );
        }
    }
    let shortened = |finding: &&Finding| {
        row(
            PLAIN,
            [
                &word(finding.finding),
                finding.brief.as_ref().unwrap_or(&finding.detail),
            ],
        )
    };
    if !audit.general().is_empty() {
        text += &format!(
            "\n  {}\n{}",
            styled(HEADING, "The set as a whole"),
            columns(
                "    ",
                &audit.general().iter().map(shortened).collect::<Vec<_>>()
            )
        );
    }
    audit
        .probes()
        .for_each(|probe| text += &format!("\n{}", paragraph("  ", HEADING, &probe.summary(true))));
    text + &audit.corpus.as_ref().map(impact_text).unwrap_or_default()
}

fn impact_text(impact: &Impact) -> String {
    let mut text = format!("\n  {}\n", styled(HEADING, &impact.answer()));
    for found in &impact.positions {
        let changed = if found.changed_by.is_empty() {
            "the same under every mapping".to_owned()
        } else {
            format!("changed by {}", found.changed_by.join(", "))
        };
        text += &format!(
            "\n  {}: {}, {}\n",
            styled(HEADING, &format!("{} {}", found.position, found.name)),
            counted(found.count, "time"),
            printable(&changed)
        );
        for sample in &found.examples {
            let rows: Vec<_> = sample
                .readings
                .iter()
                .map(|reading| {
                    vec![
                        (PLAIN, reading.text.clone()),
                        (FAINT, reading.mappings.join(", ")),
                    ]
                })
                .collect();
            text += &format!(
                "    {}\n{}",
                styled(FAINT, &sample.place),
                columns("      ", &rows)
            );
        }
    }
    text
}

pub fn tsv(audits: &[Audit]) -> String {
    let mut tsv =
        "set\tposition\tfinding\ttable\tbyte\tname\tdetail\tverdict\treason\tcount\tinputs\n"
            .to_owned();
    for audit in audits {
        let mut findings: Vec<_> = audit.findings.iter().collect();
        let uses = audit.corpus.iter().flat_map(|impact| &impact.positions);
        let rank = |finding: &Finding| {
            uses.clone().position(|found| {
                found.table == finding.table && Some(&found.position) == finding.position.as_ref()
            })
        };
        findings.sort_by_key(|finding| rank(finding).unwrap_or(usize::MAX));
        for finding in findings {
            let table = audit
                .tables
                .iter()
                .find(|table| table.name == finding.table);
            let view = table.and_then(|table| {
                let index = table
                    .rows
                    .binary_search_by_key(&finding.at, |row| Some(row.at));
                table.rows.get(index.ok()?)
            });
            let inputs: Vec<_> = finding
                .trials
                .iter()
                .map(|trial| trial.input.as_str())
                .collect();
            let verdicts = |part: fn(&super::VerdictView) -> String| {
                view.iter()
                    .flat_map(|view| &view.verdicts)
                    .map(part)
                    .collect::<Vec<_>>()
                    .join("; ")
            };
            let count =
                audit.corpus.as_ref().zip(view).map(|(impact, _)| {
                    rank(finding).map_or(0, |index| impact.positions[index].count)
                });
            let cells = [
                audit.set.clone(),
                finding.position.clone().unwrap_or_default(),
                word(finding.finding),
                finding.table.clone(),
                view.map(|view| view.byte.clone()).unwrap_or_default(),
                view.map(|view| view.name.clone()).unwrap_or_default(),
                finding.detail.clone(),
                if finding.undecided {
                    "none".to_owned()
                } else {
                    verdicts(|verdict| format!("{} {}", verdict.code_point, verdict.verdict))
                },
                verdicts(|verdict| format!("{}: {}", verdict.code_point, verdict.reason)),
                count.map(|count| count.to_string()).unwrap_or_default(),
                inputs.join(" | "),
            ];
            tsv += &(cells.map(|cell| tsv_cell(&cell)).join("\t") + "\n");
        }
        for probe in audit.probes() {
            tsv += &format!(
                "{}\t\tclosest\t\t\t\t{}\t\t\t\t\n",
                audit.set,
                tsv_cell(&probe.summary(false))
            );
        }
    }
    tsv
}

pub fn json(audits: &[Audit]) -> String {
    // JSON leaves DEL and the C1 controls as they are, and a terminal acts on some of them.
    let json = format!("{:#}\n", serde_json::json!({ "sets": audits }));
    json.chars()
        .map(|ch| {
            if ch.is_control() && ch != '\n' {
                format!("\\u{:04x}", u32::from(ch))
            } else {
                ch.to_string()
            }
        })
        .collect()
}

#[derive(Template)]
#[template(path = "audit.html")]
struct Page<'a> {
    audits: &'a [Audit],
}

pub fn html(audits: &[Audit]) -> String {
    let page = Page { audits }.to_string();
    page.lines()
        .filter(|line| !line.trim().is_empty())
        .flat_map(|line| {
            line.chars()
                .map(|ch| if ch.is_control() { '\u{FFFD}' } else { ch })
                .chain(['\n'])
        })
        .collect()
}
