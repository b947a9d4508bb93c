//! The copy of the engine in a vendored crate.
//!
//! The engine marks its optional parts with `#[cfg(not(without = "part"))]`, and what stands in for
//! them with `#[cfg(without = "part")]`. The copy has the marks resolved. This works on lines, so that
//! comments stay, and relies on the layout that rustfmt gives.

use std::collections::BTreeMap;

/// The engine's files by their path, `without` these parts.
pub(super) fn files(without: &[&str]) -> BTreeMap<String, String> {
    let source: BTreeMap<_, _> = bibcodec_runtime::SOURCE.iter().copied().collect();
    let (mut files, mut wanted) = (BTreeMap::new(), vec!["mod.rs".to_owned()]);
    while let Some(name) = wanted.pop() {
        let text = resolve(source[name.as_str()], without);
        let folder = name.trim_end_matches("mod.rs");
        for module in text
            .lines()
            .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        {
            let paths = [".rs", "/mod.rs"].map(|end| format!("{folder}{module}{end}"));
            wanted.extend(
                paths
                    .into_iter()
                    .filter(|path| source.contains_key(path.as_str())),
            );
        }
        files.insert(name, text);
    }
    files
}

/// Whether the item under this line stays, if the line is a mark.
fn stays(line: &str, without: &[&str]) -> Option<bool> {
    let (condition, rest) = line.trim().split_once("without = \"")?;
    let is_left_out = without.contains(&rest.split('"').next()?);
    match condition {
        "#[cfg(not(" => Some(!is_left_out),
        "#[cfg(" => Some(is_left_out),
        _ => None,
    }
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

fn is_preamble(line: &str) -> bool {
    ["///", "// ", "#["]
        .iter()
        .any(|start| line.trim_start().starts_with(start))
}

/// How many of `lines` the item that starts them takes.
fn item_len(lines: &[&str]) -> usize {
    let first = lines.iter().take_while(|line| is_preamble(line)).count();
    let goes_on = |line: &&&str| {
        let rest = line.trim_start();
        let closes = rest.starts_with(['{', '}', ')', ']']) && indent(line) == indent(lines[first]);
        rest.is_empty() || indent(line) > indent(lines[first]) || closes
    };
    let mut len = first + 1;
    for line in lines[first + 1..].iter().take_while(goes_on) {
        // A block that follows the end of a statement is another item.
        if line.trim() == "{" && lines[len - 1].ends_with([';', '}']) {
            break;
        }
        len += 1;
    }
    while lines[len - 1].is_empty() {
        len -= 1;
    }
    len
}

fn resolve(source: &str, without: &[&str]) -> String {
    let lines: Vec<_> = source.lines().collect();
    let (mut kept, mut at) = (Vec::<&str>::new(), 0);
    while let Some(&line) = lines.get(at) {
        at += 1;
        let follows_gap = kept
            .last()
            .is_none_or(|last| last.is_empty() || last.ends_with('{'));
        match stays(line, without) {
            Some(true) => {}
            Some(false) => {
                at += item_len(&lines[at..]);
                while kept.pop_if(|last| is_preamble(last)).is_some() {}
            }
            None if line.is_empty() && follows_gap => {}
            None if line.trim().starts_with("#[inline") && without.contains(&"fast") => {}
            None => {
                kept.pop_if(|last| last.is_empty() && line.trim() == "}");
                kept.push(line);
            }
        }
    }
    kept.join("\n").trim_end().to_owned() + "\n"
}
