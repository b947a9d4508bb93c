//! A program that uses every public item of release 0.1.0, with its exact type and its traits.

#![allow(clippy::type_complexity, reason = "the types are the point")]

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bibcodec::{
    ANSEL, Charset, Codec, DIN31624, DecodeReader, Decoder, Double, EncodeWriter, Encoder, Error,
    ErrorKind, GEDCOM_ANSEL, ISO5426, ISO6438, MARC8, MarkOrder, Normalize, OnError, OptionError,
    Progress, Status, UNIMARC, Umlaut,
};
use bibcodec_codegen::{Generator, Tables};
use bibcodec_records::{self as records, Converter, Encoding, Format, Place, Problem, Summary};

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn holds<T: $($bounds)+>() {}
        $(holds::<$type>();)+
    }};
}

const _: fn() = || {
    implement!(Charset, Codec, Decoder, Encoder, Error, OptionError, Progress, Status, Tables, Generator<'static>, Converter, Encoding, Format, Place, Problem, Summary => Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
    implement!(Codec, Decoder, Encoder, Tables, Generator<'static>, Converter, Place, Problem => Clone);
    implement!(Codec => Copy);
    implement!(Charset, Place, Problem => Eq);
    implement!(Error, ErrorKind, OptionError, Progress, Status, Double, Encoding, Format => Copy + Eq + Debug);
    implement!(Normalize, MarkOrder, Umlaut, OnError, Summary => Copy + Eq + Debug + Default);
    implement!(Charset, Encoding, Format, Place => Display);
    implement!(Error, OptionError, Problem, records::Error, bibcodec_codegen::Error => std::error::Error + Send + Sync + 'static);
    implement!(DecodeReader<io::Empty> => Read + Debug + Send + Sync);
    implement!(EncodeWriter<io::Sink> => Write + Debug + Send + Sync);
    implement!(io::Error => From<Error>);
    implement!(Encoding => From<&'static Charset>);
    implement!(Summary => std::ops::AddAssign);
    implement!(Place => Default);
    implement!(bibcodec_runtime::Codec => Into<Codec>);
};

const _: fn() = || {
    let _: fn(&str) -> Option<&'static Charset> = bibcodec::for_label;
    let _: fn(&Charset) -> &'static str = Charset::name;
    let _: fn(&'static Charset) -> Codec = Charset::codec;
    let _: for<'a> fn(&'static Charset, &'a [u8]) -> Result<Cow<'a, str>, Error> = Charset::decode;
    let _: for<'a> fn(&'static Charset, &'a str) -> Result<Cow<'a, [u8]>, Error> = Charset::encode;
    let _: fn(&Codec) -> &'static Charset = Codec::charset;
    let _: [fn(Codec, &str) -> Result<Codec, OptionError>; 2] = [Codec::mapping, Codec::language];
    let _: fn(Codec, Normalize) -> Codec = Codec::normalize;
    let _: fn(Codec, MarkOrder) -> Codec = Codec::mark_order;
    let _: fn(Codec, Double) -> Codec = Codec::double;
    let _: fn(Codec, Umlaut) -> Result<Codec, OptionError> = Codec::umlaut;
    let _: fn(Codec, bool) -> Result<Codec, OptionError> = Codec::seven_bit;
    let _: fn(Codec, bool) -> Codec = Codec::ncr;
    let _: fn(Codec, OnError) -> Codec = Codec::on_error;
    let _: for<'a> fn(&Codec, &'a [u8]) -> Result<Cow<'a, str>, Error> = Codec::decode;
    let _: for<'a> fn(&Codec, &'a str) -> Result<Cow<'a, [u8]>, Error> = Codec::encode;
    let _: fn(&Codec) -> Decoder = Codec::decoder;
    let _: fn(&Codec) -> Encoder = Codec::encoder;
    let _: fn(&Codec, io::Empty) -> DecodeReader<io::Empty> = Codec::reader;
    let _: fn(&Codec, io::Sink) -> EncodeWriter<io::Sink> = Codec::writer;
    let _: fn(&mut Decoder, &[u8], &mut [u8], bool) -> Progress = Decoder::decode;
    let _: fn(&mut Decoder, &[u8], &mut String, bool) -> Result<(), Error> =
        Decoder::decode_to_string;
    let _: fn(&Decoder) -> u64 = Decoder::changes;
    let _: fn(&mut Encoder, &str, &mut [u8], bool) -> Progress = Encoder::encode;
    let _: fn(&mut Encoder, &str, &mut Vec<u8>, bool) -> Result<(), Error> = Encoder::encode_to_vec;
    let _: fn(&Encoder) -> u64 = Encoder::changes;
    let _: fn(&DecodeReader<()>) -> u64 = DecodeReader::changes;
    let _: fn(&EncodeWriter<io::Sink>) -> u64 = EncodeWriter::changes;
    let _: fn(EncodeWriter<io::Sink>) -> io::Result<io::Sink> = EncodeWriter::finish;
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> u64 = Error::offset;
    let _: fn(&Error) -> &[u8] = Error::bytes;
    let _: fn(&Error) -> Option<char> = Error::character;
    let _: fn(Progress) -> (usize, usize, Status) = |it| (it.read, it.written, it.status);
    let _: fn(Status) -> Option<Error> = |status| match status {
        Status::InputEmpty | Status::OutputFull => None,
        Status::Error(error) => Some(error),
    };
    let _ = [Normalize::Nfc, Normalize::Nfd, Normalize::None];
    let _ = [MarkOrder::Auto, MarkOrder::Standard, MarkOrder::AsWritten];
    let _ = [Double::Halves, Double::Contextual, Double::Whole];
    let _ = [Umlaut::Merge, Umlaut::Cgj, Umlaut::PrivateUse('\u{E000}')];
    let _ = [OnError::Strict, OnError::Replace, OnError::Skip];
    {
        use ErrorKind::*;
        use OptionError::*;
        let _ = [
            Unassigned,
            Unmapped,
            MissingBase,
            TooManyMarks,
            UnknownEscape,
            Incomplete,
            Unencodable,
            InvalidUtf8,
        ];
        let _ = [
            UnknownMapping,
            InvalidLanguage,
            NotPrivateUse,
            NoSevenBitForm,
        ];
    }
};

const _: fn() = || {
    let _: fn(&str) -> Option<Encoding> = Encoding::for_label;
    let _: fn(Encoding) -> Option<&'static Charset> = Encoding::charset;
    let _: fn(&[u8]) -> Format = Format::detect;
    let _ = [Format::Text, Format::Marc, Format::Mab2, Format::Gedcom];
    let _: fn(Encoding) -> Converter = Converter::new;
    let _: fn(Converter, Encoding) -> Converter = Converter::from;
    let _: fn(Converter, Codec) -> Converter = Converter::codec;
    let _: fn(Converter, OnError) -> Converter = Converter::on_error;
    let _: fn(Converter, Normalize) -> Converter = Converter::normalize;
    let _: fn(Converter, bool) -> Converter = Converter::record_language;
    let _: fn(Converter, NonZeroUsize) -> Converter = Converter::jobs;
    let _: fn(&Problem) -> &Place = Problem::place;
    let _: fn(&Problem) -> bool = Problem::is_warning;
    let _: fn(Place) -> (u64, [Option<u64>; 2], [Option<String>; 2]) =
        |it| (it.offset, [it.line, it.record], [it.id, it.tag]);
    let _: fn(Summary) -> [u64; 6] = |it| {
        [
            it.converted,
            it.relabelled,
            it.unchanged,
            it.kept,
            it.by_evidence,
            it.changes,
        ]
    };
    let _: [fn(io::Error) -> records::Error; 3] = [
        records::Error::Read,
        records::Error::Write,
        records::Error::Rejects,
    ];
    let _: fn(Problem) -> records::Error = records::Error::Data;
    let _: fn(&'static str) -> records::Error = records::Error::Unsupported;
    let _: &[(&str, &str)] = bibcodec_data::FILES;
};

#[test]
fn the_sets_keep_their_names_labels_and_mappings() {
    let sets: [(&'static Charset, &str, &str); 7] = [
        (
            &ANSEL,
            "ansel z39.47 iso-ir-231",
            "marc21 marc-1999 recommended",
        ),
        (
            &ISO5426,
            "iso5426 iso-ir-53 mab2",
            "recommended r53 reg212 marc-1999 chase l2",
        ),
        (&DIN31624, "din31624 iso-ir-38", "current"),
        (&ISO6438, "iso6438 iso-ir-39 din31625", "current legacy"),
        (&MARC8, "marc8", "marc21 marc-1999"),
        (
            &UNIMARC,
            "unimarc",
            "recommended r53 reg212 marc-1999 chase l2",
        ),
        (&GEDCOM_ANSEL, "gedcom-ansel", "marc21"),
    ];
    for (set, labels, mappings) in sets {
        let known: Vec<&'static str> = [set.name()].into_iter().chain(set.labels()).collect();
        assert!(known.join(" ").starts_with(labels));
        assert!(
            set.mappings()
                .collect::<Vec<&'static str>>()
                .join(" ")
                .starts_with(mappings)
        );
        assert!(
            labels
                .split(' ')
                .all(|label| bibcodec::for_label(label) == Some(set))
        );
        assert!(bibcodec::charsets().any(|other| other == set));
    }
}

#[test]
fn records_are_converted() -> Result<(), records::Error> {
    const TO: Encoding = Encoding::UTF_8;
    let tree = b"0 HEAD\n1 CHAR ANSEL\n0 @A@ NOTE \xE2e\n0 @B@ NOTE \xE2e\xFF\n";
    let (mut output, mut rejects, mut problems) = (Vec::new(), Vec::new(), Vec::<Problem>::new());
    let summary: Summary = Converter::new(TO).convert(
        Format::detect(tree),
        &tree[..],
        &mut output,
        Some(&mut rejects as &mut (dyn Write + Send)),
        &mut |problem| problems.push(problem),
    )?;
    assert_eq!(output, "0 HEAD\n1 CHAR UTF-8\n0 @A@ NOTE é\n".as_bytes());
    assert_eq!(rejects, b"0 @B@ NOTE \xE2e\xFF\n");
    assert_eq!((summary.kept, problems[0].place().line), (1, Some(4)));
    Ok(())
}

#[test]
fn a_crate_is_generated() -> Result<(), bibcodec_codegen::Error> {
    let dir = crate::support::Dir::new();
    let tables: Tables = Tables::builtin()?;
    let generator: Generator<'_> = Generator::new(&tables)
        .charset("iso6438")
        .mapping("legacy")
        .name("african");
    let module: String = generator.module()?;
    assert!(module.contains("pub static ISO6438"));
    let () = generator.write_crate(dir.path("crate"))?;
    let stale: Vec<String> = generator.stale_files(dir.path("crate"))?;
    assert!(stale.is_empty());
    assert!(
        !Tables::read_dir(dir.path("none"))
            .unwrap_err()
            .is_in_tables()
    );
    Ok(())
}
