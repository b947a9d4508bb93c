//! The changes as text and as Markdown.

use std::fmt::Write;

use super::{ADDITION, CHANGES_TEXT, Change, LOST, REFUSED};
use crate::text::{markdown, printable};

fn summary(changes: &[Change]) -> String {
    let count = |consequence: &str| {
        changes
            .iter()
            .filter(|change| change.consequence.contains(consequence))
            .count()
    };
    let notable = [
        (CHANGES_TEXT, "decoded text changes in"),
        (LOST, "a round trip is lost in"),
        (REFUSED, "input is refused in"),
        ("breaks the rule", "a rule is broken in"),
        ("mends the rule", "a rule is mended in"),
    ];
    let notable: Vec<_> = notable
        .iter()
        .filter(|(key, _)| count(key) > 0)
        .map(|(key, words)| format!("{words} {}", count(key)))
        .collect();
    let total = format!(
        "{} change{}",
        changes.len(),
        if changes.len() == 1 { "" } else { "s" }
    );
    match changes.len() {
        0 => "No differences.".to_owned(),
        all if count(ADDITION) == all => format!("{total}: {ADDITION}."),
        _ if notable.is_empty() => format!("{total}."),
        _ => format!("{total}: {}.", notable.join(", ")),
    }
}

/// The changes for a terminal.
pub fn text(changes: &[Change]) -> String {
    let mut text = String::new();
    for Change {
        set,
        mappings,
        place,
        old,
        new,
        consequence,
    } in changes
    {
        let under = if mappings.is_empty() {
            String::new()
        } else {
            format!(" under {}", mappings.join(", "))
        };
        let lines = [
            format!("{set} {place}{under}").trim().to_owned(),
            format!("  - {old}"),
            format!("  + {new}"),
            format!("  {consequence}"),
        ];
        let _ = writeln!(text, "{}\n", lines.map(|line| printable(&line)).join("\n"));
    }
    text + &summary(changes) + "\n"
}

/// The changes for a pull request.
pub fn as_markdown(changes: &[Change]) -> String {
    let mut text = summary(changes) + "\n";
    if !changes.is_empty() {
        text += "\n| set | mapping | position | old | new | consequence |\n| --- | --- | --- | --- | --- | --- |\n";
    }
    for Change {
        set,
        mappings,
        place,
        old,
        new,
        consequence,
    } in changes
    {
        let _ = writeln!(
            text,
            "| {} |",
            [set, &mappings.join(", "), place, old, new, consequence]
                .map(|cell| markdown(cell))
                .join(" | ")
        );
    }
    text
}
