//! A program that uses what fe58430 added to the API, with its exact types and its traits.

#![allow(clippy::type_complexity, reason = "the types are the point")]

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use bibcodec::{Codec, Decoder, Encoder, Progress};
use bibcodec_codegen::{Generator, Tables};
use bibcodec_records::{
    Change, ChangeKind, Converter, Detection, Document, Encoding, Error, Field, Format, Input,
    Overruled, Place, Problem, ProblemKind, Record, Records, Registry, Remap, Remedy, Sample,
    Summary,
};

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn holds<T: $($bounds)+>() {}
        $(holds::<$type>();)+
    }};
}

type Report<'a> = &'a mut (dyn FnMut(Problem) + Send);

const _: fn() = || {
    implement!(Registry, Remap, Detection, Sample, Change => Clone + Debug + Send + Sync);
    implement!(Detection, Sample => PartialEq);
    implement!(Remedy, ProblemKind, ChangeKind, Overruled => Copy + Eq + Debug + Send + Sync);
    implement!(Record<'static>, Field<'static> => Copy + Debug);
    implement!(Records<'static>, Document<io::Sink> => Debug);
    implement!(Input<io::Empty> => Read + Debug + Send);
    implement!(Remedy => Display);
    implement!(Registry => From<Tables>);

    let _: for<'a> fn(&Codec, &'a [u8]) -> (Cow<'a, str>, u64) = Codec::decode_lossy;
    let _: fn(&mut Decoder, &[u8], &mut str, bool) -> Progress = Decoder::decode_to_str;
    let _: fn(&Decoder, usize) -> Option<usize> = Decoder::max_output_len;
    let _: fn(&Encoder, usize) -> Option<usize> = Encoder::max_output_len;
    let _: (fn(&mut Decoder), fn(&mut Encoder)) = (Decoder::reset, Encoder::reset);
    let _: fn(Generator<'static>) -> Generator<'static> = Generator::minimal;

    let _: fn() -> Registry = Registry::builtin;
    let _: fn(PathBuf) -> Result<Registry, bibcodec_codegen::Error> = Registry::read_dir;
    let _: fn(&Registry, &str) -> Option<Encoding> = Registry::encoding;
    let _: fn(&Registry) -> Option<&'static bibcodec::Charset> = |it| it.charsets().next();
    let _: fn(Converter, Registry) -> Converter = Converter::registry;
    let _: fn(Converter, Format) -> Converter = Converter::write_as;
    let _: fn(Converter, Remap) -> Converter = Converter::remap;
    let _: fn(Converter, &str) -> Converter = Converter::replacement;
    let _: [fn(Converter, bool) -> Converter; 6] = [
        Converter::as_given,
        Converter::references,
        Converter::repair,
        Converter::drop_non_sort,
        Converter::fallback,
        Converter::report_changes,
    ];
    let _: fn(&Converter, &str) -> String = Converter::repair_text;
    let _: fn(&Converter, Format, &Input<io::Empty>) -> Result<Option<Problem>, Error> =
        Converter::admit;
    let _: fn(
        &Converter,
        Format,
        io::Empty,
        &mut Document<io::Sink>,
        Option<&mut Document<io::Sink>>,
        Report<'_>,
    ) -> Result<Summary, Error> = Converter::append;
    let _: fn(&Converter, Format, io::Empty, Report<'_>) -> Result<Summary, Error> =
        Converter::check;
    let _: fn(&Converter, io::Empty) -> Result<Detection, Error> = Converter::detect;
    let _: fn(&Converter, Format, io::Empty) -> Result<Records<'static>, Error> =
        Converter::records;
    let _: fn(Codec, Codec) -> Remap = Remap::new;
    let _: fn(&Remap) -> &[String] = Remap::limits;
    let _: fn(&Remap, &str) -> Option<String> = Remap::apply;
    let _: fn(io::Sink) -> Document<io::Sink> = Document::new;
    let _: fn(Document<io::Sink>) -> io::Result<io::Sink> = Document::finish;
    let _: fn(io::Empty) -> io::Result<Input<io::Empty>> = Input::new;
    let _: fn(&Input<io::Empty>) -> (&[u8], Format) = |it| (it.head(), it.format());
    let _: fn(&str) -> Option<Format> = Format::for_name;
    let _: fn(Format) -> bool = Format::is_marc;
};

const _: fn() = || {
    let _: fn(Record<'_>) -> (Place, [&[u8]; 2], Option<&'static str>, Option<String>) = |it| {
        (
            it.place(),
            [it.raw(), it.leader()],
            it.dialect(),
            it.label(),
        )
    };
    let _: fn(
        Record<'_>,
    ) -> (
        Option<Encoding>,
        Option<Codec>,
        &[Problem],
        Option<Field<'_>>,
    ) = |it| (it.encoding(), it.codec(), it.problems(), it.fields().next());
    let _: fn(Field<'_>) -> (&str, Option<u8>, [&[u8]; 2], Place) = |it| {
        (
            it.tag(),
            it.level(),
            [it.indicators(), it.bytes()],
            it.place(0),
        )
    };
    let _: fn(Field<'_>) -> (Option<&str>, Option<(char, &str)>) =
        |it| (it.text(), it.subfields().next());
    let _: fn(
        Detection,
    ) -> (
        Format,
        Option<(&'static str, Remedy)>,
        [u64; 3],
        Vec<Sample>,
    ) = |it| {
        (
            it.format,
            it.foreign,
            [it.records, it.ascii, it.unreadable],
            it.readings,
        )
    };
    let _: fn(
        Detection,
    ) -> (
        Vec<(&'static str, u64)>,
        Vec<(Option<String>, u64)>,
        Vec<(Option<Encoding>, u64)>,
    ) = |it| (it.dialects, it.labels, it.encodings);
    let _: fn(Sample) -> (Encoding, String, u64, bool) =
        |it| (it.encoding, it.words, it.faults, it.is_close);
    let _: fn(&Problem) -> (ProblemKind, Option<&Change>, &[Remedy]) =
        |it| (it.kind(), it.change(), it.remedies());
    let _: [fn(&Problem) -> &str; 4] = [
        Problem::cause,
        Problem::excerpt,
        Problem::rule,
        Problem::rule_statement,
    ];
    let _: fn(Summary) -> ([u64; 4], Option<Overruled>) = |it| {
        (
            [it.left_out, it.repairs, it.remapped, it.fallbacks],
            it.overruled().next(),
        )
    };
    let _: fn(Overruled) -> (Option<Encoding>, Encoding, u64) =
        |it| (it.label, it.encoding, it.records);
    let _: fn(Change) -> (&'static str, [String; 2]) = |it| (it.kind.name(), [it.before, it.after]);
    let _: [fn(Encoding) -> Remedy; 3] = [Remedy::ReadAs, Remedy::Confirm, Remedy::WriteIn];
    {
        use Remedy::*;
        let _ = [
            NameEncoding,
            OtherMapping,
            References,
            Fallback,
            Repair,
            Replace,
            AsText,
            WriteXml,
            SetAside,
            ByHand(""),
        ];
    }
    {
        use ProblemKind::*;
        let _ = [
            WrongFormat,
            Damaged,
            TooLong,
            Undecodable,
            Unencodable,
            Ambiguous,
            Unlikely,
            Mixed,
            Unlabelled,
            BrokenRule,
            Garbled,
            Lost,
            Changed,
        ];
    }
    {
        use ChangeKind::*;
        let _ = [Misreading, Reference, MarkOrder, Remap, Fallback];
    }
};

const TREE: &[u8] = b"0 HEAD\n1 CHAR ANSEL\n0 @A@ NOTE Ren\xE2ee\n0 @B@ NOTE \xE2e\xFF\n0 TRLR\n";

#[test]
fn records_are_read_checked_and_detected() -> Result<(), Error> {
    let converter = Converter::new(Encoding::UTF_8).registry(Registry::builtin());
    let mut records = converter.records(Format::Gedcom, TREE)?;
    records.next_record()?;
    let note = records.next_record()?.unwrap().fields().next().unwrap();
    assert_eq!((note.tag(), note.text()), ("NOTE", Some("Renée")));

    let mut problems = Vec::new();
    converter.check(Format::Gedcom, TREE, &mut |problem| problems.push(problem))?;
    assert_eq!(problems[0].place().line, Some(4));
    assert_eq!(converter.detect(TREE)?.format, Format::Gedcom);
    assert_eq!(converter.repair(true).repair_text("SociÃ©tÃ©"), "Société");
    Ok(())
}

#[test]
fn documents_take_several_inputs_and_problems_have_remedies() -> Result<(), Error> {
    let record = crate::support::marc21(' ', "u1", b"Caf\xE2e");
    let converter = Converter::new(Encoding::UTF_8).write_as(Format::for_name("marcxml").unwrap());
    let mut document = Document::new(Vec::new());
    for _ in 0..2 {
        let rejects = None::<&mut Document<Box<dyn Write + Send>>>;
        converter.append(
            Format::Marc,
            &record[..],
            &mut document,
            rejects,
            &mut |it| panic!("{it}"),
        )?;
    }
    let xml = String::from_utf8(document.finish().unwrap()).unwrap();
    assert_eq!(
        (
            xml.matches("Café").count(),
            xml.matches("</collection>").count()
        ),
        (2, 1)
    );

    let to_ansel = Converter::new(Encoding::for_label("ansel").unwrap()).from(Encoding::UTF_8);
    let result = to_ansel.convert(Format::Text, "一".as_bytes(), io::sink(), None, &mut |_| {});
    assert!(matches!(result, Err(Error::Data(it)) if it.remedies().contains(&Remedy::References)));
    Ok(())
}
