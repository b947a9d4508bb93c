//! Ways of showing text that came from a table or a user's file.

use std::fmt::Write;

use bibcodec_runtime::internal::fold_label;
use unicode_normalization::char::is_combining_mark;

/// Whether `ch` would act on a terminal or reorder the text around it.
fn is_active(ch: char) -> bool {
    ch.is_control() || matches!(ch, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its controls spelled out.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for ch in text.chars() {
        if is_active(ch) {
            let _ = write!(shown, "<{}>", code_point(ch));
        } else {
            shown.push(ch);
        }
    }
    shown
}

/// `text` as Markdown that shows just that text.
pub fn markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for ch in printable(text).chars() {
        if "\\`*_[]<>|#&~".contains(ch) || (ch == '/' && escaped.ends_with(":/")) {
            escaped.push('\\');
        }
        escaped.push(ch);
    }
    escaped
}

/// `U+00E9`
pub fn code_point(ch: char) -> String {
    format!("U+{:04X}", u32::from(ch))
}

/// The character's Unicode name, or what kind of character it is if it has none.
pub fn unicode_name(ch: char) -> String {
    match unicode_names2::name(ch) {
        Some(name) => name.to_string(),
        None if ch.is_control() => "(control)".to_owned(),
        None if is_private_use(ch) => "(private use)".to_owned(),
        None => "(unassigned)".to_owned(),
    }
}

/// The character with this Unicode name.
pub fn unicode_character(name: &str) -> Option<char> {
    unicode_names2::character(name)
}

/// Whether `ch` is for Private Use.
pub fn is_private_use(ch: char) -> bool {
    matches!(ch, '\u{E000}'..='\u{F8FF}' | '\u{F0000}'..)
}

/// `U+00E9 LATIN SMALL LETTER E WITH ACUTE`
pub fn describe(ch: char) -> String {
    format!("{} {}", code_point(ch), unicode_name(ch))
}

/// The character as it can stand alone: a mark on a dotted circle, and nothing for a control.
pub fn glyph(ch: char) -> String {
    match ch {
        _ if is_active(ch) => String::new(),
        _ if is_combining_mark(ch) => format!("\u{25CC}{ch}"),
        _ => ch.to_string(),
    }
}

/// Whether two labels are the same but for case, spaces, hyphens and underscores.
pub fn same_label(a: &str, b: &str) -> bool {
    fold_label(a).eq(fold_label(b))
}

/// A label in the form that is hashed.
pub fn folded(label: &str) -> String {
    String::from_utf8_lossy(&fold_label(label).collect::<Vec<_>>()).into_owned()
}

/// Says that `name` is no known `kind`, with the nearest of the `known` names or else all of them.
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let likeness =
        |other: &str| strsim::normalized_damerau_levenshtein(&folded(name), &folded(other));
    let name: String = printable(name).chars().take(60).collect();
    let near = known
        .iter()
        .rev()
        .filter(|other| name.len() < 60 && likeness(other) >= 0.55);
    match near.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => format!("unknown {kind} \"{name}\"; did you mean \"{nearest}\"?"),
        None if known.is_empty() => format!("unknown {kind} \"{name}\""),
        None => format!(
            "unknown {kind} \"{name}\"; choose from {}",
            known.join(", ")
        ),
    }
}
