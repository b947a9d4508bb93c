//! Aligned columns and styles for a terminal.

use std::borrow::Cow;

use anstyle::{AnsiColor, Style};
use bibcodec_codegen::internal::printable;
use unicode_width::UnicodeWidthStr;

pub const PLAIN: Style = Style::new();
pub const HEADING: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();

/// `text` in a style. Controls in it are spelled out, so it cannot style itself.
pub fn styled(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", printable(text))
}

/// The width of a terminal, in columns.
pub const WIDTH: usize = 100;

/// `text` in lines of at most `width` columns. A longer word is broken.
fn fold(text: &str, width: usize) -> Vec<String> {
    let options =
        textwrap::Options::new(width).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let text = printable(text);
    textwrap::wrap(&text, options)
        .into_iter()
        .map(Cow::into_owned)
        .collect()
}

/// `text` in a style, folded to fit a terminal with `indent` before each line.
pub fn paragraph(indent: &str, style: Style, text: &str) -> String {
    columns(indent, &[row(style, [text])])
}

/// Lines up `rows`, with two spaces between columns and `indent` before them. The last cell of a row
/// is folded to fit a terminal, and goes below the others if they leave it little room.
pub fn columns(indent: &str, rows: &[Vec<(Style, String)>]) -> String {
    const NARROWEST: usize = 24;
    let width = |text: &str| printable(text).width();
    let widest = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| width(&cell.1))
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(widest)
        .collect();
    let line = |row: &Vec<(Style, String)>| {
        let last = row.iter().rposition(|cell| !cell.1.is_empty()).unwrap_or(0);
        let Some((style, text)) = row.get(last) else {
            return "\n".to_owned();
        };
        let cell = |(i, (style, text)): (usize, &(Style, String))| {
            styled(*style, text) + &" ".repeat(widths[i] - width(text) + 2)
        };
        let mut start: String = row[..last].iter().enumerate().map(cell).collect();
        let mut used = indent.len() + widths[..last].iter().sum::<usize>() + 2 * last;
        if used + width(text).min(NARROWEST) > WIDTH {
            start = format!("{}\n{indent}    ", start.trim_end());
            used = indent.len() + 4;
        }
        let lines: Vec<_> = fold(text, WIDTH - used)
            .iter()
            .map(|line| styled(*style, line))
            .collect();
        format!(
            "{indent}{start}{}\n",
            lines.join(&format!("\n{}", " ".repeat(used)))
        )
    };
    rows.iter().map(line).collect()
}

/// A row in one style.
pub fn row<T: ToString>(style: Style, cells: impl IntoIterator<Item = T>) -> Vec<(Style, String)> {
    cells
        .into_iter()
        .map(|cell| (style, cell.to_string()))
        .collect()
}

/// `1 record`, `2 records`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A cell that a spreadsheet shows as text, and never takes for a formula or a quoted cell.
pub fn tsv_cell(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@', '"']) {
        format!("'{text}")
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_mark_at_the_end_of_a_line_stays_on_its_base() {
        assert_eq!(super::fold("ab c\u{326} d", 4), ["ab c\u{326}", "d"]);
    }
}
