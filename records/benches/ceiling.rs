//! Times the library on one file beside encoding_rs, which takes the same bytes for windows-1252.
//!
//! `cargo xtask bench` runs it with a title, a set and a file of subfields that each end in 0x1E.

use std::hint::black_box;
use std::time::{Duration, Instant};

use bibcodec::Status;
use encoding_rs::WINDOWS_1252;

/// The least time of each, taken in turns so that both meet the same noise.
fn race(mut ours: impl FnMut(), mut theirs: impl FnMut()) -> [Duration; 2] {
    let (start, mut best) = (Instant::now(), [Duration::MAX; 2]);
    while start.elapsed() < Duration::from_secs(1) {
        for (best, call) in best
            .iter_mut()
            .zip([&mut ours as &mut dyn FnMut(), &mut theirs])
        {
            let start = Instant::now();
            call();
            *best = start.elapsed().min(*best);
        }
    }
    best
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let [title, set, path] = &arguments[..] else {
        eprintln!("this benchmark needs real files; run it through `cargo xtask bench DIR`");
        return Ok(());
    };
    let (set, bytes) = (
        bibcodec::for_label(set).ok_or("unknown set")?,
        std::fs::read(path)?,
    );
    let (text, latin) = (
        set.decode(&bytes)?,
        WINDOWS_1252.decode_without_bom_handling(&bytes).0,
    );
    print!("| {title} |");
    let report = |[ours, theirs]: [Duration; 2]| print!(" {:.2} |", theirs.div_duration_f64(ours));

    let (mut ours, mut theirs) = (
        vec![0; 3 * bytes.len() + 4096],
        vec![0; 3 * bytes.len() + 4096],
    );
    let decode = || {
        assert_eq!(
            set.codec()
                .decoder()
                .decode(black_box(&bytes), &mut ours, true)
                .status,
            Status::InputEmpty
        )
    };
    let decode_1252 = || {
        assert_eq!(
            WINDOWS_1252
                .new_decoder_without_bom_handling()
                .decode_to_utf8(black_box(&bytes), &mut theirs, true)
                .1,
            bytes.len()
        )
    };
    report(race(decode, decode_1252));
    let encode = || {
        assert_eq!(
            set.codec()
                .encoder()
                .encode(black_box(&text), &mut ours, true)
                .status,
            Status::InputEmpty
        )
    };
    let encode_1252 = || {
        assert_eq!(
            WINDOWS_1252
                .new_encoder()
                .encode_from_utf8(black_box(&latin), &mut theirs, true)
                .1,
            latin.len()
        )
    };
    report(race(encode, encode_1252));

    let pieces: Vec<_> = bytes.split(|&byte| byte == 0x1E).collect();
    let decode = || {
        pieces
            .iter()
            .for_each(|piece| drop(black_box(set.decode(piece))))
    };
    let decode_1252 = || {
        pieces
            .iter()
            .for_each(|piece| drop(black_box(WINDOWS_1252.decode_without_bom_handling(piece))))
    };
    report(race(decode, decode_1252));
    let [texts, latins] = [&text, &latin].map(|text| text.split('\u{1E}').collect::<Vec<_>>());
    let encode = || {
        texts
            .iter()
            .for_each(|text| drop(black_box(set.encode(text))))
    };
    let encode_1252 = || {
        latins
            .iter()
            .for_each(|text| drop(black_box(WINDOWS_1252.encode(text))))
    };
    report(race(encode, encode_1252));
    println!();
    Ok(())
}
