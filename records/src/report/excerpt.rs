//! Shows bytes from the input in a message, so that a terminal only displays them.

/// The bytes around `offset`, on its line or in its field, spelled so that a terminal only shows them.
pub(crate) fn excerpt(bytes: &[u8], offset: usize, is_utf8: bool) -> String {
    const REACH: usize = 24;
    let offset = offset.min(bytes.len());
    let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r' | 0x1D | 0x1E);
    let mut start = offset.saturating_sub(REACH);
    start += bytes[start..offset]
        .iter()
        .rposition(is_end)
        .map_or(0, |at| at + 1);
    let mut end = bytes.len().min(offset + REACH);
    end = bytes[offset..end]
        .iter()
        .position(is_end)
        .map_or(end, |at| offset + at);
    let is_trail = |at: usize| {
        is_utf8 && at != offset && bytes.get(at).is_some_and(|byte| byte & 0xC0 == 0x80)
    };
    while start < offset && is_trail(start) {
        start += 1;
    }
    while end > offset && is_trail(end) {
        end -= 1;
    }
    spelled(&bytes[start..end], is_utf8)
}

pub(crate) fn spelled(bytes: &[u8], is_utf8: bool) -> String {
    let mut text = String::with_capacity(bytes.len());
    let hex = |bytes: &[u8], text: &mut String| {
        text.extend(bytes.iter().map(|byte| format!("\\x{byte:02X}")));
    };
    for chunk in bytes.utf8_chunks() {
        for ch in chunk.valid().chars() {
            match ch {
                '\u{1F}' => text.push('$'),
                '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{80}'..'\u{A0}'
                    if is_utf8 =>
                {
                    text.extend(ch.escape_unicode())
                }
                ' '..='~' => text.push(ch),
                '\u{A0}'.. if is_utf8 => text.push(ch),
                _ => hex(ch.encode_utf8(&mut [0; 4]).as_bytes(), &mut text),
            }
        }
        hex(chunk.invalid(), &mut text);
    }
    text
}
