//! What must hold for any input. The seeded tests and the fuzzers both call these.

use std::io::{Read, Write};

use bibcodec::{Codec, Double, Error, MarkOrder, Normalize, OnError, Progress, Status, Umlaut};
use bibcodec_runtime::internal::{decode_field, encode_field, general_path_only};
use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

/// A set and its options, chosen by a number.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub codec: Codec,
    pub form: Normalize,
    pub on_error: OnError,
}

pub fn choose(mut seed: u32) -> Choice {
    let mut pick = |count: usize| {
        let picked = seed as usize % count;
        seed /= count as u32;
        picked
    };
    let charset = bibcodec::charsets()
        .nth(pick(bibcodec::charsets().count()))
        .unwrap();
    let mapping = charset
        .mappings()
        .nth(pick(charset.mappings().count()))
        .unwrap();
    let form = [
        Normalize::Nfc,
        Normalize::Nfc,
        Normalize::Nfd,
        Normalize::None,
    ][pick(4)];
    let on_error = [OnError::Strict, OnError::Replace, OnError::Skip][pick(3)];
    let mut codec = charset
        .codec()
        .mapping(mapping)
        .unwrap()
        .normalize(form)
        .on_error(on_error);
    codec = codec.mark_order([MarkOrder::Auto, MarkOrder::Standard, MarkOrder::AsWritten][pick(3)]);
    codec = codec.double([Double::Halves, Double::Contextual, Double::Whole][pick(3)]);
    codec = codec
        .umlaut(
            [
                Umlaut::Merge,
                Umlaut::Merge,
                Umlaut::Cgj,
                Umlaut::PrivateUse('\u{E000}'),
            ][pick(4)],
        )
        .unwrap();
    codec = codec
        .language(["en", "de", "is", "ewe"][pick(4)])
        .unwrap()
        .ncr(pick(2) == 1);
    Choice {
        codec: codec.seven_bit(pick(4) == 3).unwrap_or(codec),
        form,
        on_error,
    }
}

/// All the output, and each error with how much output came before it.
#[derive(Debug, Default, PartialEq)]
struct Transcript {
    output: Vec<u8>,
    errors: Vec<(usize, Error)>,
    changes: u64,
}

impl Transcript {
    /// Feeds one piece of `len` bytes through `call`, into buffers of `room` bytes.
    fn feed(
        &mut self,
        len: usize,
        room: usize,
        mut call: impl FnMut(usize, &mut [u8]) -> Progress,
    ) {
        let (mut buffer, mut read) = (vec![0; room], 0);
        loop {
            let progress = call(read, &mut buffer);
            read += progress.read;
            self.output.extend(&buffer[..progress.written]);
            match progress.status {
                Status::InputEmpty => return assert_eq!(read, len),
                Status::OutputFull => assert_eq!(progress.written, room),
                Status::Error(error) => self.errors.push((self.output.len(), error)),
            }
        }
    }

    /// What a call that stops at the first error gives.
    fn until_error(&self) -> (&[u8], Option<Error>) {
        self.errors
            .first()
            .map_or((&self.output, None), |&(len, error)| {
                (&self.output[..len], Some(error))
            })
    }
}

fn decode(codec: Codec, pieces: &[&[u8]], room: usize) -> Transcript {
    let (mut decoder, mut transcript) = (codec.decoder(), Transcript::default());
    for (i, piece) in pieces.iter().enumerate() {
        transcript.feed(piece.len(), room, |read, buffer| {
            decoder.decode(&piece[read..], buffer, i + 1 == pieces.len())
        });
    }
    Transcript {
        changes: decoder.changes(),
        ..transcript
    }
}

fn encode(codec: Codec, pieces: &[&str], room: usize) -> Transcript {
    let (mut encoder, mut transcript) = (codec.encoder(), Transcript::default());
    for (i, piece) in pieces.iter().enumerate() {
        transcript.feed(piece.len(), room, |read, buffer| {
            encoder.encode(&piece[read..], buffer, i + 1 == pieces.len())
        });
    }
    Transcript {
        changes: encoder.changes(),
        ..transcript
    }
}

/// `step` is the length of the pieces that the input is also tried in.
pub fn decoding(
    Choice {
        codec,
        form,
        on_error,
    }: Choice,
    input: &[u8],
    step: usize,
) {
    let expected = decode(general_path_only(codec), &[input], 1 << 14);
    let text = std::str::from_utf8(&expected.output).unwrap();
    let (before_error, error) = expected.until_error();
    let sound = &text[..before_error.len()];
    assert!(
        (form != Normalize::Nfc || is_nfc(sound)) && (form != Normalize::Nfd || is_nfd(sound)),
        "{sound:?} is not in {form:?}"
    );
    assert!(if on_error == OnError::Strict {
        expected.changes == 0
    } else {
        error.is_none()
    });
    for (_, error) in &expected.errors {
        assert!(
            input[error.offset() as usize..].starts_with(error.bytes()) || error.bytes() == b"&",
            "{error:?} is misplaced"
        );
    }

    let pieces: Vec<_> = input.chunks(step).chain([&[][..]]).collect();
    assert_eq!(
        decode(codec, &[input], 1 << 14),
        expected,
        "the fast path differs"
    );
    assert_eq!(
        decode(codec, &[input], 2050),
        expected,
        "a full buffer changes the result"
    );
    assert_eq!(
        decode(codec, &pieces, step),
        expected,
        "cutting changes the result"
    );
    assert_eq!(
        codec.decode(input).as_deref(),
        error.as_ref().map_or(Ok(text), Err)
    );

    // The shortcut for a field may give up, but must not differ, whatever follows the field.
    for len in [input.len(), input.len().min(step), input.len() / 2] {
        let (mut field, general) = (
            "é".to_owned(),
            general_path_only(codec).decode(&input[..len]),
        );
        match decode_field(&codec, input, len, &mut field) {
            true => assert_eq!(field.strip_prefix('é'), general.as_deref().ok()),
            false => assert_eq!(field, "é"),
        }
    }

    let (mut decoder, mut appended) = (codec.decoder(), String::new());
    let result = pieces
        .iter()
        .try_for_each(|piece| decoder.decode_to_string(piece, &mut appended, piece.is_empty()));
    assert_eq!((appended.as_bytes(), result.err()), (before_error, error));

    let mut read = Vec::new();
    let result = codec.reader(input).read_to_end(&mut read);
    assert_eq!(
        (
            &read[..],
            result.err().map(|error| error.downcast::<Error>().unwrap())
        ),
        (before_error, error)
    );
}

pub fn encoding(
    Choice {
        codec, on_error, ..
    }: Choice,
    text: &str,
    step: usize,
) {
    let expected = encode(general_path_only(codec), &[text], 1 << 14);
    let (before_error, error) = expected.until_error();
    assert!(if on_error == OnError::Strict {
        expected.changes == 0
    } else {
        error.is_none()
    });
    for (_, error) in &expected.errors {
        assert_eq!(
            text[error.offset() as usize..].chars().next(),
            error.character()
        );
    }

    // The shortcut for a field may give up, but must not differ.
    let mut field = vec![0xE9];
    match encode_field(&mut codec.encoder(), text, &mut field) {
        true => assert_eq!((&field[1..], error), (&expected.output[..], None)),
        false => assert_eq!(field, [0xE9]),
    }

    let mut starts: Vec<_> = text
        .char_indices()
        .map(|(at, _)| at)
        .step_by(step)
        .collect();
    starts.push(text.len());
    let pieces: Vec<_> = starts
        .windows(2)
        .map(|pair| &text[pair[0]..pair[1]])
        .chain([""])
        .collect();
    assert_eq!(
        encode(codec, &[text], 1 << 14),
        expected,
        "the fast path differs"
    );
    assert_eq!(
        encode(codec, &[text], 2050),
        expected,
        "a full buffer changes the result"
    );
    assert_eq!(
        encode(codec, &pieces, step),
        expected,
        "cutting changes the result"
    );
    assert_eq!(
        codec.encode(text).as_deref(),
        error.as_ref().map_or(Ok(&expected.output[..]), Err)
    );

    let mut written = Vec::new();
    let mut writer = codec.writer(&mut written);
    let result = text
        .as_bytes()
        .chunks(step)
        .try_for_each(|piece| writer.write_all(piece));
    let result = result.and(writer.finish().map(drop));
    assert_eq!(
        (
            &written[..],
            result.err().map(|error| error.downcast::<Error>().unwrap())
        ),
        (before_error, error)
    );

    if error.is_none() && expected.changes == 0 {
        // What was encoded decodes, to a text that then stays the same.
        let codec = codec
            .on_error(OnError::Strict)
            .mark_order(MarkOrder::Standard)
            .normalize(Normalize::Nfc)
            .double(Double::Halves);
        let decoded = codec.decode(&expected.output).unwrap();
        let again = codec.encode(&decoded).unwrap();
        // A second whole mark on one letter is a reference at first, and a half the next time.
        if !decoded.contains(['\u{360}', '\u{361}']) {
            assert_eq!(
                codec.decode(&again).unwrap().trim_start_matches('\u{FEFF}'),
                decoded.trim_start_matches('\u{FEFF}')
            );
        }
        // No letter or digit of ASCII is lost, made up or moved.
        let ascii = |text: &str| {
            text.nfd()
                .filter(char::is_ascii_alphanumeric)
                .collect::<String>()
        };
        assert_eq!(ascii(&decoded), ascii(text));
    }
}
