//! The flaws in a record's frame that have one sure mend. Every form of MARC record has them mended here.

use crate::record::LEADER;

/// The most bytes that a leader may lack or have too many.
const MOST_AMISS: usize = 6;

/// The leader's places that hold a length. Each writer works those out anew.
fn is_number(at: usize) -> bool {
    matches!(at, 0..5 | 12..17)
}

/// Whether MARC 21 or UNIMARC may have this byte after this `start` of a leader.
fn fits(start: &[u8], byte: u8) -> bool {
    let at = start.len();
    match (at, byte) {
        (5..8, b'a'..=b'z') | (8 | 9, b'a') => true,
        (11, _) => (byte == b' ') == (start[10] == b' ') && (byte == b' ' || byte.is_ascii_digit()),
        (_, b' ') => !matches!(at, 5 | 6),
        (17, b'A'..=b'Z' | b'u' | b'z') => true,
        (18, _) => b"acinpru".contains(&byte),
        // Cataloguing rules that mark a set also have a code at 18.
        (19, b'a') => start[18] != b' ',
        (19, _) => b"bcr".contains(&byte),
        (20..24, _) => byte == b"4500"[at - 20],
        (5..8 | 9, _) => false,
        _ => byte.is_ascii_digit(),
    }
}

/// Adds to `found` each leader that `text` becomes if it gains or loses blanks, or digits of a
/// length, with the number of places where it does.
fn align(
    text: &[u8],
    leader: &mut Vec<u8>,
    edits: (usize, bool),
    found: &mut Vec<(usize, Vec<u8>)>,
) {
    let (at, (places, is_editing)) = (leader.len(), edits);
    let edited = (places + usize::from(!is_editing), true);
    if at == LEADER && text.is_empty() {
        return found.push((places, leader.clone()));
    }
    let mut put = |byte: u8, rest: &[u8], edits| {
        if at < LEADER && fits(leader, byte) {
            leader.push(if is_number(at) { b'0' } else { byte });
            align(rest, leader, edits, found);
            leader.pop();
        }
    };
    let is_in_number = matches!(at, 0..5 | 10..17) && text.first().is_some_and(u8::is_ascii_digit);
    if at + text.len() < LEADER && !is_in_number {
        put(b' ', text, edited);
    }
    if let [byte, rest @ ..] = text {
        put(*byte, rest, (places, false));
        let is_spare = *byte == b' ' || (is_number(at) && byte.is_ascii_digit());
        if at + text.len() > LEADER && is_spare {
            align(rest, leader, edited, found);
        }
    }
}

/// The leader that `text` stands for. `tell` takes each mend, and the error says why there is none.
pub(super) fn leader(text: &[u8], tell: &mut dyn FnMut(String)) -> Result<Vec<u8>, String> {
    let text = if text.len() > LEADER && text.trim_ascii().len() >= LEADER - 1 {
        text.trim_ascii()
    } else {
        text
    };
    let units: Vec<(u8, String)> = match str::from_utf8(text) {
        _ if text.is_ascii() => Vec::new(),
        Ok(chars) if text.len() != LEADER => chars
            .chars()
            .map(|ch| {
                (
                    u8::try_from(ch).unwrap_or(0xFF),
                    format!("U+{:04X}", u32::from(ch)),
                )
            })
            .collect(),
        _ => text
            .iter()
            .map(|&byte| (byte, format!("0x{byte:02X}")))
            .collect(),
    };
    let mut leader = if units.is_empty() {
        text.to_vec()
    } else {
        Vec::new()
    };
    for (at, (byte, name)) in units.into_iter().enumerate() {
        let (new, what) = match at {
            _ if byte.is_ascii() => (byte, None),
            20..LEADER => (b"4500"[at - 20], Some("its usual digit")),
            _ => (b' ', Some("a blank")),
        };
        leader.push(new);
        if let Some(what) = what {
            tell(format!(
                "leader/{at:02} is {name}, which is not ASCII, and became {what}"
            ));
        }
    }
    // UNIMARC's leader ends with a blank, which is often trimmed.
    if leader.len() == LEADER - 1 && leader.ends_with(b"450") {
        leader.push(b' ');
    }
    if leader.len() == LEADER {
        return Ok(leader);
    }
    let (mut found, len) = (Vec::new(), leader.len());
    if len.abs_diff(LEADER) <= MOST_AMISS {
        align(&leader, &mut Vec::new(), (0, false), &mut found);
    }
    found.sort();
    found.dedup_by(|later, first| later.1 == first.1);
    let shown = |bytes: &[u8]| bytes[..bytes.len().min(40)].escape_ascii().to_string();
    let flaw = format!(
        "the leader \"{}\" has {len} bytes, and must have {LEADER}",
        shown(&leader)
    );
    match &found[..] {
        [(places, mended), others @ ..] if others.first().is_none_or(|other| other.0 > *places) => {
            tell(format!("{flaw}, so it became \"{}\"", shown(mended)));
            Ok(mended.clone())
        }
        _ => Err(flaw),
    }
}

/// How many bytes at the start of `bytes` only steer the direction of text.
fn direction_mark(bytes: &[u8]) -> usize {
    match bytes {
        [0xE2, 0x80, 0x8E | 0x8F | 0xAA..=0xAE, ..] => 3,
        _ => 0,
    }
}

/// What stands before a field's first subfield, without the direction marks and the blanks beside its
/// `count` indicators. It is `None` if there are none of those, or if there is other text too.
pub(super) fn indicators(mut given: &[u8], count: usize) -> Option<(Vec<u8>, &'static str)> {
    let (mut bare, mut flaw) = (Vec::new(), None);
    while let [byte, ..] = given {
        let len = direction_mark(given);
        match len {
            0 => bare.push(*byte),
            _ => flaw = Some("a direction mark beside the indicators was left out"),
        }
        given = &given[len.max(1)..];
    }
    if let Some(spare @ 1..) = bare.len().checked_sub(count) {
        let spaces = [count..bare.len(), 0..spare]
            .into_iter()
            .find(|range| bare[range.clone()].trim_ascii().is_empty())?;
        bare.drain(spaces);
        flaw = flaw.or(Some("a blank beside the indicators was left out"));
    }
    Some((bare, flaw?))
}

#[cfg(test)]
mod tests {
    fn mended(text: &str) -> Option<String> {
        let leader = super::leader(text.as_bytes(), &mut drop).ok()?;
        String::from_utf8(leader).ok()
    }

    #[test]
    fn a_leader_gets_its_blanks_back_where_only_one_place_can_have_lost_them() {
        for (text, leader) in [
            ("00000nam a2200000a 4500", "00000nam a2200000 a 4500"),
            ("00000nam a22000007a4500", "00000nam a22000007a 4500"),
            ("00000nam 2200000 4500", "00000nam  2200000   4500"),
            ("00000nam a2200000  a 4500", "00000nam a2200000 a 4500"),
            ("123456nam a2200000Ii 4500", "00000nam a2200000Ii 4500"),
            ("00000nam a2200000 a", "00000nam a2200000 a     "),
            (
                "00000nam a2200000 \u{FFFD} 4500",
                "00000nam a2200000   4500",
            ),
        ] {
            assert_eq!(mended(text).as_deref(), Some(leader), "{text}");
        }
    }

    #[test]
    fn a_leader_is_not_guessed_at() {
        for text in [
            "00000nama2200000 a 4500",
            "00000nam a2200000 xa 4500",
            "nam",
            "",
        ] {
            assert_eq!(mended(text), None, "{text}");
        }
    }
}
