//! The audit as one HTML page.

use bibcodec_codegen::internal::{Position, word};

use super::{Audit, Impact, RowView, TableView};
use crate::layout::counted;
use crate::markup::markup;

pub fn html(audits: &[Audit]) -> String {
    let mut out = String::new();
    let titles: Vec<_> = audits.iter().map(|audit| audit.title.as_str()).collect();
    markup!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Mappings to Unicode: {}</title>
<style>
"#,
        titles.join(", ")
    );
    out += include_str!("page.css");
    out += "</style>
</head>
<body>
<header>
<h1>Where the mappings to Unicode disagree</h1>
<p>Computed by <code>bibcodec audit</code> from the code tables. A mark is shown on a dotted circle. \
Each position is a link to itself.</p>
";
    if audits.len() > 1 {
        out += "<nav aria-label=\"Sets\">";
        for audit in audits {
            markup!(out, "<a href=\"#{}\">{}</a> ", audit.set, audit.title);
        }
        out += "</nav>\n";
    }
    out += "</header>\n<main>\n";
    for audit in audits {
        section(&mut out, audit);
    }
    out += "</main>\n</body>\n</html>\n";
    out.replace(|ch: char| ch.is_control() && ch != '\n', "\u{FFFD}")
}

/// The id of a position on the page, such as `iso5426-2-7`.
fn anchor(audit: &Audit, table: &str, position: &str) -> String {
    let position = position.replace(['/', ' '], "-");
    if audit.tables.first().is_some_and(|one| one.name == table) {
        format!("{}-{position}", audit.set)
    } else {
        format!("{}-{table}-{position}", audit.set)
    }
}

fn section(out: &mut String, audit: &Audit) {
    markup!(
        out,
        "<section id=\"{}\">\n<h2>{} <small>{}</small></h2>\n",
        audit.set,
        audit.title,
        counted(audit.disputed(), "disputed position")
    );
    for (index, table) in audit.tables.iter().enumerate() {
        if index > 0 {
            markup!(out, "<h3>{}</h3>\n", table.title);
        }
        *out += "<div class=\"overview\">\n";
        if !table.wide {
            chart(out, audit, table);
        }
        if index == 0 {
            about(out, audit);
        }
        *out += "</div>\n";
        comparison(out, audit, table);
    }
    if let Some(impact) = &audit.corpus {
        uses(out, audit, impact);
    }
    let general = audit.general();
    if !general.is_empty() {
        markup!(out, "<h3>{} as a whole</h3>\n", audit.title);
        *out += "<ul class=\"general\">";
        for finding in general {
            markup!(out, "<li>{}</li>", finding.detail);
        }
        *out += "</ul>\n";
    }
    *out += "</section>\n";
}

/// The table in sixteen rows, as its standard prints it.
fn chart(out: &mut String, audit: &Audit, table: &TableView) {
    let has_controls = table.rows.iter().any(|row| row.at.is_control());
    let columns = 2..if has_controls { 10 } else { 8 };
    markup!(
        out,
        r#"<table class="chart">
<caption>{}, by column and row. <span class="key">Marked</span> cells are disputed.</caption>
<thead><tr><td></td>"#,
        table.title
    );
    for column in columns.clone() {
        markup!(out, "<th scope=\"col\">{}</th>", column);
    }
    *out += "</tr></thead>\n<tbody>\n";
    for number in 0..16 {
        markup!(out, "<tr><th scope=\"row\">{}</th>", number);
        for at in columns.clone().map(|column| Position(column * 16 + number)) {
            let Some(row) = table.rows.iter().find(|row| row.at == at) else {
                *out += "<td class=\"unused\"></td>";
                continue;
            };
            *out += if row.disputed {
                "<td class=\"disputed\">"
            } else {
                "<td>"
            };
            markup!(
                out,
                "<a href=\"#{}\" title=\"{} {}\">{}</a></td>",
                anchor(audit, &table.name, &row.position),
                row.position,
                row.name,
                row.cells[0].glyph
            );
        }
        *out += "</tr>\n";
    }
    *out += "</tbody>\n</table>\n";
}

fn about(out: &mut String, audit: &Audit) {
    *out += "<div class=\"about\">\n";
    markup!(out, "<p>{}</p>\n<dl>\n", audit.description);
    for (index, mapping) in audit.mappings.iter().enumerate() {
        markup!(
            out,
            "<dt><code>{}</code>{}</dt><dd>{}</dd>\n",
            mapping.name,
            if index == 0 { " (default)" } else { "" },
            mapping.description
        );
    }
    *out += "</dl>\n";
    for probe in audit.probes() {
        markup!(out, "<p><strong>{}</strong></p>\n", probe.summary(false));
    }
    if let Some(impact) = &audit.corpus {
        markup!(
            out,
            "<p><strong>{}</strong> <a href=\"#{}-data\">See where.</a></p>\n",
            impact.answer(),
            audit.set
        );
    }
    *out += "</div>\n";
}

/// A row for each position, and a column for each mapping.
fn comparison(out: &mut String, audit: &Audit, table: &TableView) {
    markup!(
        out,
        r#"<div class="compare">
<input type="checkbox" id="only-{0}-{1}"><label for="only-{0}-{1}">Show only the disagreements</label>
<p class="legend"><span class="other">differs from the default</span> <span class="error">known error</span> <span class="fallback">blank, filled from another mapping</span></p>
<table>
<thead><tr><th scope="col">Position</th>"#,
        audit.set,
        table.name
    );
    for column in &table.columns {
        markup!(out, "<th scope=\"col\">{}</th>", column);
    }
    *out += "</tr></thead>\n";
    for row in &table.rows {
        markup!(
            out,
            r##"<tbody id="{0}" class="{1}">
<tr><th scope="row"><a href="#{0}">{2}</a> <code>{3}</code> {4}</th>
"##,
            anchor(audit, &table.name, &row.position),
            if row.disputed { "disputed" } else { "agreed" },
            row.position,
            row.byte,
            row.name
        );
        for (cell, column) in row.cells.iter().zip(&table.columns) {
            markup!(
                out,
                r#"<td class="{}" data-column="{}" title="{}"><bdi>{}</bdi> <code>{}</code></td>"#,
                cell.class,
                column,
                cell.unicode_name,
                cell.glyph,
                cell.text
            );
        }
        *out += "</tr>\n";
        if row.disputed {
            reasons(out, audit, row, table.columns.len() + 1);
        }
        *out += "</tbody>\n";
    }
    *out += "</table>\n</div>\n";
}

fn reasons(out: &mut String, audit: &Audit, row: &RowView, width: usize) {
    markup!(out, "<tr class=\"why\"><td colspan=\"{}\"><ul>\n", width);
    for verdict in &row.verdicts {
        markup!(
            out,
            r#"<li><b class="{0}">{0}</b> <span><code>{1}</code> <small>{2}</small>. {3}</span></li>"#,
            verdict.verdict,
            verdict.code_point,
            verdict.unicode_name,
            verdict.reason
        );
    }
    for one in audit.findings_at(row) {
        markup!(
            out,
            r#"<li class="finding"><b>{}</b> <span>{}{}</span></li>"#,
            word(one.finding),
            one.detail,
            if one.undecided { " (no verdict)" } else { "" }
        );
    }
    *out += "\n</ul></td></tr>\n";
}

fn uses(out: &mut String, audit: &Audit, impact: &Impact) {
    markup!(out, "<h3 id=\"{}-data\">In your data</h3>\n", audit.set);
    markup!(out, "<p>{}</p>\n", impact.answer());
    for found in &impact.positions {
        markup!(
            out,
            "<h4><a href=\"#{}\">{}</a> {}: {}</h4>\n",
            anchor(audit, &found.table, &found.position),
            found.position,
            found.name,
            counted(found.count, "time")
        );
        for sample in &found.examples {
            markup!(out, "<p class=\"place\">{}</p>\n", sample.place);
            *out += "<ul class=\"readings\">";
            for reading in &sample.readings {
                markup!(
                    out,
                    "<li><bdi>{}</bdi> <small>{}</small></li>",
                    reading.text,
                    reading.mappings.join(", ")
                );
            }
            *out += "</ul>\n";
        }
    }
}
