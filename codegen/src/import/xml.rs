//! Reads the Library of Congress's `codetables.xml`.

use roxmltree::{Document, Node};

use super::lines::{Entry, entry};
use crate::model::Position;

/// A `characterSet` element.
pub(super) struct Published {
    pub(super) title: String,
    /// Its final byte, or the byte of its short escape.
    pub(super) code: u8,
    /// Whether its codes are given in the right half.
    pub(super) right: bool,
    pub(super) codes: Vec<Code>,
}

/// A `code` element.
pub(super) struct Code {
    line: u32,
    pub(super) position: Position,
    pub(super) ch: Option<char>,
    pub(super) alternative: Option<char>,
    pub(super) name: String,
    pub(super) is_mark: bool,
}

fn text(node: Node<'_, '_>, name: &str) -> String {
    let child = node
        .children()
        .find(|child| child.tag_name().name() == name);
    child
        .and_then(|child| child.text())
        .unwrap_or_default()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

fn hex(text: &str) -> Option<u32> {
    u32::from_str_radix(text, 16).ok()
}

/// The sets in the file. An error has a line and a cause.
pub(super) fn read(xml: &str) -> Result<Vec<Published>, (u32, String)> {
    let document = Document::parse(xml).map_err(|error| {
        (
            error.pos().row,
            format!("this is not well-formed XML: {error}"),
        )
    })?;
    let fault =
        |node: Node<'_, '_>, cause: String| (document.text_pos_at(node.range().start).row, cause);
    let mut sets = Vec::new();
    for node in document
        .descendants()
        .filter(|node| node.tag_name().name() == "characterSet")
    {
        let code = node
            .attribute("ISOcode")
            .and_then(hex)
            .and_then(|code| u8::try_from(code).ok());
        let code = code.ok_or_else(|| {
            fault(
                node,
                "this characterSet has no ISOcode of two hexadecimal digits".to_owned(),
            )
        })?;
        let title = node
            .attribute("name")
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let mut set = Published {
            title,
            code,
            right: false,
            codes: Vec::new(),
        };
        let mut seen = std::collections::BTreeSet::new();
        for node in node
            .descendants()
            .filter(|node| node.tag_name().name() == "code")
        {
            let marc = text(node, "marc");
            let bytes = match marc.len() {
                len @ (2 | 6) => {
                    hex(&marc).map(|value| value.to_be_bytes()[4 - len / 2..].to_vec())
                }
                _ => None,
            };
            let position = bytes
                .as_deref()
                .and_then(Position::of_bytes)
                .ok_or_else(|| {
                    fault(
                        node,
                        format!("\"{marc}\" is not a code of one byte or three"),
                    )
                })?;
            let [ch, alternative] = ["ucs", "alt"].map(|name| match text(node, name) {
                value if value.is_empty() => Ok(None),
                value => hex(&value)
                    .and_then(char::from_u32)
                    .map(Some)
                    .ok_or_else(|| fault(node, format!("\"{value}\" is an invalid code point"))),
            });
            if !seen.insert(position) {
                return Err(fault(node, format!("the code {marc} is in this set twice")));
            }
            set.right |= bytes.is_some_and(|bytes| bytes[0] > 0xA0);
            // The C0 controls and the space are in every set, and in no table.
            if position.0 > 0x20 {
                set.codes.push(Code {
                    line: if position.is_wide() {
                        0
                    } else {
                        document.text_pos_at(node.range().start).row
                    },
                    position,
                    ch: ch?,
                    alternative: alternative?,
                    name: text(node, "name"),
                    is_mark: text(node, "isCombining") == "true",
                });
            }
        }
        sets.push(set);
    }
    if sets.is_empty() {
        return Err((1, "this has no characterSet element, so it is not the Library of Congress's codetables.xml".to_owned()));
    }
    Ok(sets)
}

/// The codes of a file that describes one 8-bit set.
pub(super) fn entries(sets: Vec<Published>) -> Result<Vec<Entry>, (u32, String)> {
    let halves = [false, true].map(|right| sets.iter().filter(|set| set.right == right).count());
    if halves.iter().any(|&count| count > 1) {
        return Err((
            1,
            format!(
                "this has {} character sets, and a set or a mapping is made of two halves; to update the tables of MARC-8, leave out --set and --mapping",
                sets.len()
            ),
        ));
    }
    let mut entries = Vec::new();
    for set in sets {
        for code in set.codes {
            // For half of a double mark, `ucs` has the whole mark or nothing, and `alt` has the half.
            let half = code.alternative.filter(|_| code.is_mark);
            entries.extend(half.or(code.ch).map(|ch| Entry {
                line: code.line.into(),
                is_mark: code.is_mark,
                ..entry(code.position.bytes(set.right), ch.into())
            }));
        }
    }
    Ok(entries)
}
