//! The audit as text, TSV and JSON.

use anstyle::Style;
use bibcodec_codegen::internal::{printable, word};

use super::findings::LONG_LIST;
pub use super::page::html;
use super::probe::Probe;
use super::{Audit, Finding, Impact, Reading, RowView};
use crate::layout::{
    BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, columns, counted, paragraph, row, styled, tsv_cell,
};

impl Audit {
    pub(super) fn findings_at<'a>(&'a self, row: &'a RowView) -> impl Iterator<Item = &'a Finding> {
        row.findings.iter().map(|&index| &self.findings[index])
    }

    /// The findings about the whole set that a reader needs.
    pub(super) fn general(&self) -> Vec<&Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.at.is_none() && !finding.is_remote)
            .collect()
    }

    pub(super) fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.decoders.iter().chain(&self.encoders)
    }

    pub(super) fn disputed(&self) -> usize {
        let rows = self.tables.iter().flat_map(|table| &table.rows);
        rows.filter(|row| row.disputed).count()
    }
}

impl Impact {
    /// The answer to "does the choice of mapping matter for this data?".
    pub(super) fn answer(&self) -> String {
        let changed = self
            .positions
            .iter()
            .filter(|one| !one.changed_by.is_empty());
        let count: u64 = changed.clone().map(|found| found.count).sum();
        let change = match count {
            _ if self.bytes == 0 => return "None of the data is in this set.".to_owned(),
            0 => "nothing".to_owned(),
            _ => counted(count, "character") + " at " + &counted(changed.count(), "position"),
        };
        let bytes = counted(self.bytes, "byte");
        format!("The choice of mapping changes {change} in these {bytes} of text.")
    }
}

impl Probe {
    /// With `is_brief`, a long list of positions is counted.
    pub(super) fn summary(&self, is_brief: bool) -> String {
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

/// The style of a cell's class, or of a verdict.
fn style_of(word: &str) -> Style {
    match word {
        "error" => BAD,
        "preferred" => GOOD,
        "other" | "acceptable" => DOUBTFUL,
        "fallback" => FAINT,
        _ => PLAIN,
    }
}

fn set_text(audit: &Audit) -> String {
    let title = styled(HEADING, &format!("{} ({})", audit.title, audit.set));
    let mappings = counted(audit.mappings.len(), "mapping");
    let disputed = counted(audit.disputed(), "disputed position");
    let mut text = format!("{title}: {mappings}, {disputed}\n");
    for table in &audit.tables {
        let disputed: Vec<_> = table.rows.iter().filter(|row| row.disputed).collect();
        if disputed.is_empty() {
            continue;
        } else if audit.tables.len() > 1 {
            text += &format!("\n  {}\n", styled(HEADING, &table.title));
        }
        let (start, end) = (row(HEADING, ["position", "byte"]), row(HEADING, ["name"]));
        let mut rows = vec![[start, row(HEADING, &table.columns), end].concat()];
        for view in &disputed {
            let mut cells = row(PLAIN, [&view.position, &view.byte]);
            cells.extend(
                view.cells
                    .iter()
                    .map(|one| (style_of(one.class), one.text.clone())),
            );
            rows.push([cells, row(PLAIN, [&view.name])].concat());
        }
        text += &format!("\n{}", columns("  ", &rows));
        text.extend(disputed.iter().map(|view| position_text(audit, view)));
    }
    let shortened = |one: &Finding| {
        let detail = one.brief.as_ref().unwrap_or(&one.detail);
        row(PLAIN, [&word(one.finding), detail])
    };
    let general: Vec<_> = audit.general().into_iter().map(shortened).collect();
    if !general.is_empty() {
        let heading = styled(HEADING, "The set as a whole");
        text += &format!("\n  {heading}\n{}", columns("    ", &general));
    }
    for probe in audit.probes() {
        text += &format!("\n{}", paragraph("  ", HEADING, &probe.summary(true)));
    }
    text + &audit.corpus.as_ref().map(impact_text).unwrap_or_default()
}

fn position_text(audit: &Audit, view: &RowView) -> String {
    let line = |style, key: &str, text: &str| [row(style, [key]), row(PLAIN, [text])].concat();
    let finding = |one: &Finding| line(PLAIN, &word(one.finding), &one.detail);
    let mut rows: Vec<_> = audit.findings_at(view).map(finding).collect();
    for one in &view.verdicts {
        let reason = format!("{}. {}", one.code_point, one.reason);
        rows.push(line(style_of(&one.verdict), &one.verdict, &reason));
    }
    if audit.findings_at(view).any(|finding| finding.undecided) {
        rows.push(line(BAD, "no verdict", "verdicts.tsv does not settle this"));
    }
    let heading = paragraph("  ", HEADING, &format!("{} {}", view.position, view.name));
    format!("\n{heading}{}", columns("    ", &rows))
}

fn impact_text(impact: &Impact) -> String {
    let mut text = format!("\n  {}\n", styled(HEADING, &impact.answer()));
    for found in &impact.positions {
        let changed = match &found.changed_by[..] {
            [] => "the same under every mapping".to_owned(),
            names => printable(&format!("changed by {}", names.join(", "))),
        };
        let heading = styled(HEADING, &format!("{} {}", found.position, found.name));
        text += &format!(
            "\n  {heading}: {}, {changed}\n",
            counted(found.count, "time")
        );
        for sample in &found.examples {
            let line =
                |one: &Reading| vec![(PLAIN, one.text.clone()), (FAINT, one.mappings.join(", "))];
            let rows = columns("      ", &Vec::from_iter(sample.readings.iter().map(line)));
            text += &format!("    {}\n{rows}", styled(FAINT, &sample.place));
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
    let escaped = |ch: char| match ch {
        '\u{7F}'..'\u{A0}' => format!("\\u{:04x}", u32::from(ch)),
        _ => ch.to_string(),
    };
    json.chars().map(escaped).collect()
}
