//! Holds the minimal crate `c` to the full one. It is copied into that crate's tests.

/// What a crate's codec makes of `bytes` and of `text`, under the options that `seed` chooses.
macro_rules! results {
    ($name:ident, $set:expr, $seed:expr, $bytes:expr, $text:expr) => {{
        use $name::{Normalize, OnError, Umlaut};
        let is = |bit: u32| $seed >> (8 + 3 * bit) & 7 == 0;
        let codec = $name::for_label($set).unwrap().codec();
        let codec = codec.on_error([OnError::Replace, OnError::Strict][usize::from(is(0))]);
        let codec = codec.normalize([Normalize::Nfc, Normalize::Nfd][usize::from(is(1))]);
        let codec = codec.umlaut([Umlaut::Merge, Umlaut::Cgj][usize::from(is(2))]);
        let codec = codec
            .unwrap()
            .language(["en", "de", "is"][$seed as usize % 3]);
        let codec = if is(3) {
            codec.unwrap().ncr(true)
        } else {
            codec.unwrap()
        };
        let codec = codec.seven_bit(is(4)).unwrap_or(codec);
        format!("{:?} {:?}", codec.decode($bytes), codec.encode($text))
    }};
}

#[test]
fn both_crates_give_the_same_results() {
    let mut state = 1_u64;
    let mut next = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) as usize
    };
    let words =
        "a e o u N |a longer run of ASCII |&#x0142;|&|@|*|\x1B(N|\x1Bs|\x0E|\x0F|\x1F|\x7F|\n";
    let words: Vec<_> = words.split(['|']).chain(["e", "o", "u", "S"]).collect();
    let blocks = [
        0xA0..0x180,
        0x300..0x332,
        0x400..0x460,
        0x1EA0..0x1F00,
        0x340..0x362,
    ];
    for set in c::charsets().map(|set| set.name()) {
        for _ in 0..5000 {
            let (mut bytes, mut text, seed) = (Vec::new(), String::new(), next());
            for _ in 0..next() % 16 {
                let (word, block) = (words[next() % words.len()], &blocks[next() % 12 / 2 % 5]);
                if next() % 2 == 0 {
                    bytes.extend(word.bytes());
                    text += word;
                } else {
                    bytes.push(next() as u8 | 0x80);
                    text.extend(char::from_u32((block.start + next() % block.len()) as u32));
                }
            }
            assert_eq!(
                results!(c, set, seed, &bytes, &text),
                results!(bibcodec, set, seed, &bytes, &text),
                "{set} {seed} {bytes:X?} {text:?}"
            );
        }
    }
}
