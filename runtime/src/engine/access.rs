//! What the record formats and the conformance suite need of a codec beyond its public calls.

use alloc::string::String;
use alloc::vec::Vec;

use super::charset::{Charset, Mapping};
use super::codec::Codec;
use super::decode;
use super::machine::Buffer;
use super::options::Umlaut;
use super::scan::Scanner;
use super::stream::Encoder;
use super::table::Pair;
use super::text::TextWriter;

/// How many leading bytes are the same in the set and in UTF-8.
#[inline]
pub fn plain_up_to(codec: &Codec, bytes: &[u8]) -> usize {
    codec.plain_up_to(bytes)
}

/// Decodes the first `len` of `bytes` onto the end of `text` if they are ordinary text, and
/// says whether they are. Delimiters are copied, and the caller sees to it that subfield codes are plain.
#[inline]
pub fn decode_field(codec: &Codec, bytes: &[u8], len: usize, text: &mut String) -> bool {
    let start = text.len();
    let is_whole = TextWriter::append(text, 2 * len + 32, |out| {
        decode::field(codec, bytes, len, out)
    });
    if !is_whole {
        text.truncate(start);
    }
    is_whole
}

/// Encodes a field with its subfield codes onto the end of `bytes` if it is ordinary text, and says
/// whether it is. The encoder must be between texts.
#[inline]
pub fn encode_field(encoder: &mut Encoder, text: &str, bytes: &mut Vec<u8>) -> bool {
    let start = bytes.len();
    let is_whole = bytes.grow(2 * text.len() + 80, |out| encoder.machine.field(text, out));
    if !is_whole {
        bytes.truncate(start);
    }
    is_whole
}

/// Starts decoding with the tables that a record declares for G0 to G3, by their two-digit codes.
/// A blank code changes nothing. The error is the first code that the set does not have.
pub fn declare(mut codec: Codec, codes: [[u8; 2]; 4]) -> Result<Codec, [u8; 2]> {
    for (table, code) in codec.initial.iter_mut().zip(codes) {
        if code != *b"  " {
            let mut designations = codec.charset.0.designations.iter();
            *table = designations
                .position(|d| d.code == Some(code))
                .ok_or(code)? as u8;
        }
    }
    Ok(codec)
}

/// Starts decoding as if after this escape sequence, which is given without ESC. One that the set
/// does not have changes nothing.
pub fn start_after(mut codec: Codec, sequence: &[u8]) -> Codec {
    let mut scanner = Scanner::new(codec);
    if scanner.switch(sequence) {
        codec.initial = scanner.tables();
    }
    codec
}

/// Writes a space with no escape sequences around it, which the standards allow but not every reader expects.
pub fn with_bare_spaces(codec: Codec) -> Codec {
    Codec {
        bare_spaces: true,
        ..codec
    }
}

/// The tables in G0 to G3 when decoding starts.
pub fn initial_tables(codec: &Codec) -> [u8; 4] {
    codec.initial
}

/// A bit for each table that `encoder` has designated since the last call.
pub fn encoder_tables(encoder: &mut Encoder) -> u64 {
    encoder.machine.take_designated()
}

/// Turns the fast paths off, so that they can be compared with the general ones.
pub fn general_path_only(codec: Codec) -> Codec {
    Codec {
        fast: false,
        ..codec
    }
}

/// How many of `bytes` the fast decoder takes before it needs the general one.
pub fn fast_len(codec: &Codec, bytes: &[u8]) -> usize {
    TextWriter::append(&mut String::new(), 4 * bytes.len() + 64, |out| {
        decode::run(&mut Scanner::new(*codec), bytes, out)
    })
}

/// The mapping that `codec` uses.
pub fn mapping_of(codec: &Codec) -> &'static Mapping {
    codec.mapping
}

/// Reads positions without converting them.
pub fn scanner(codec: &Codec) -> Scanner {
    Scanner::new(*codec)
}

/// Whether `codec` writes seven bits.
pub fn is_seven_bit(codec: &Codec) -> bool {
    codec.seven_bit
}

/// Whether the set has a trema and an umlaut, and `codec` makes one mark of them.
pub fn merges_umlaut(codec: &Codec) -> bool {
    let mut tables = codec.mapping.tables.iter();
    codec.umlaut == Umlaut::Merge && tables.any(|table| table.trema.and(table.umlaut).is_some())
}

/// The bytes between ESC and the final bytes when the encoder designates `table`.
pub fn intermediates(codec: &Codec, table: u8) -> &'static [u8] {
    codec.intermediates(table)
}

/// The double marks of one of the codec's tables.
pub fn pairs(codec: &Codec, table: u8) -> &'static [Pair] {
    codec.pairs(table)
}

/// Whether two codecs have the same tables and options.
pub fn same_codec(a: &Codec, b: &Codec) -> bool {
    let options = |c: &Codec| {
        (
            c.normalize,
            c.mark_order,
            c.double,
            c.umlaut,
            c.on_error,
            c.letter,
        )
    };
    let flags = |c: &Codec| {
        (
            c.prefers_umlaut,
            c.seven_bit,
            c.bare_spaces,
            c.references,
            c.initial,
            c.fast,
        )
    };
    a.charset == b.charset
        && core::ptr::eq(a.mapping, b.mapping)
        && options(a) == options(b)
        && flags(a) == flags(b)
}

/// The options of `codec` on another set, if that has a mapping of the same name.
pub fn with_charset(codec: Codec, charset: &'static Charset) -> Option<Codec> {
    let mapping = charset.codec().mapping(codec.mapping.name).ok()?.mapping;
    Some(Codec {
        charset,
        mapping,
        ..codec
    })
}
