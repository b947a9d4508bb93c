//! Makes ISO 2709 records. The tests of the program use it too.

/// An ISO 2709 record with this leader/05-11 and leader/17-23. In a field, `$` is the delimiter.
pub fn record(leader: &str, fields: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), Vec::new());
    for (tag, text) in fields {
        directory += &format!("{tag}{:04}{:05}", text.len() + 1, data.len());
        data.extend(
            text.iter()
                .map(|&byte| if byte == b'$' { 0x1F } else { byte })
                .chain([0x1E]),
        );
    }
    let base = 24 + directory.len() + 1;
    let head = format!(
        "{:05}{}{base:05}{}{directory}\x1E",
        base + data.len() + 1,
        &leader[..7],
        &leader[7..]
    );
    [head.as_bytes(), &data, b"\x1D"].concat()
}

/// A MARC 21 record with a number and a title. `coding` is leader/09.
pub fn marc21(coding: char, id: &str, title: &[u8]) -> Vec<u8> {
    record(
        &format!("nam {coding}22 a 4500"),
        &[("001", id.as_bytes()), ("245", &[b"10$a", title].concat())],
    )
}
