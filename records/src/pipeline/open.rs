//! Chooses the reader and the writer for an input.

use std::io::Read;

use bibcodec_model::model::DialectId;

use crate::charset::encoding::{Encoding, Kind, Reading};
use crate::charset::registry::Registry;
use crate::format::delimited::{Delimited, Stream};
use crate::format::gedcom::{Gedcom, GedcomWriter};
use crate::format::input::Input;
use crate::format::iso2709::{Iso2709, Iso2709Writer};
use crate::format::json::{Json, JsonWriter};
use crate::format::mab2::{DISKETTE, Mab2, Mab2Writer};
use crate::format::mnemonic::{Mnemonic, MnemonicWriter, Names};
use crate::format::parsed::Parsed;
use crate::format::traits::{Reader, Writer};
use crate::format::transcode::{Transcoded, byte_order};
use crate::format::xml::{Xml, XmlWriter, declared_encoding};
use crate::format::{Format, content};
use crate::pipeline::run::Run;
use crate::pipeline::settings::Settings;
use crate::report::problem::{Error, Problem, ProblemKind};
use crate::report::remedy::Remedy;
use crate::rewrite::references::mnemonic;

impl Names for Registry {
    fn bytes(&self, name: &[u8]) -> Option<&[u8]> {
        self.mnemonic(name)
    }

    fn characters<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        mnemonic(text, self)
    }
}

/// The format that `input` is written in, where the document so far is in `earlier`.
fn output_format(
    settings: &Settings,
    input: Format,
    earlier: Option<Format>,
) -> Result<Format, Error> {
    let follows = |earlier: &Format| earlier.is_unicode() || (earlier.is_marc() && input.is_marc());
    let output = settings
        .write_as
        .or(earlier.filter(follows))
        .unwrap_or(input);
    if output != input && !(input.is_marc() && output.is_marc()) {
        Err(Error::Unsupported(
            "only MARC records can be written in another form; MAB2, GEDCOM and plain text have none",
        ))
    } else if output.is_unicode() && settings.to != Encoding::UTF_8 {
        Err(Error::Unsupported(
            "MARCXML and JSON are always UTF-8; another character set needs ISO 2709 (marc) or mnemonic text (mrk) as the output's form",
        ))
    } else {
        Ok(output)
    }
}

/// Makes ready to read `input` as `format`, for a document that so far is in `earlier`.
pub(crate) fn open<'a>(
    mut settings: Settings,
    format: Format,
    earlier: Option<Format>,
    input: Input<impl Read + Send + 'a>,
) -> Result<(Run, Box<dyn Reader + 'a>), Error> {
    let output = output_format(&settings, format, earlier)?;
    let is_diskette = content(input.head()).starts_with(DISKETTE);
    let mut transcoded = None;
    let stream: Stream<'_> = match transport(&mut settings, format, input.head())? {
        Some(encoding) => {
            let stream = Transcoded::new(input, encoding, settings.codecs.on_error);
            transcoded = Some(stream.changes.clone());
            Box::new(stream)
        }
        None => Box::new(input),
    };
    let reader: Box<dyn Reader> = match format {
        Format::Text => return Err(Error::Unsupported("plain text has no records")),
        Format::Marc => Box::new(Delimited::new(stream, &Iso2709)),
        Format::Mab2 if is_diskette => Box::new(Delimited::new(stream, &Mab2::Diskette)),
        Format::Mab2 => Box::new(Delimited::new(stream, &Mab2::Tape)),
        Format::Gedcom => {
            let mut meant = |named| settings.codecs.meant(named, DialectId::Gedcom);
            (settings.to, settings.from) = (meant(settings.to), settings.from.map(meant));
            Box::new(Delimited::new(stream, &Gedcom))
        }
        Format::MarcXml => Box::new(Parsed::new(Xml::new(stream))),
        Format::Json | Format::JsonLines => Box::new(Parsed::new(Json::new(stream))),
        Format::Mnemonic => Box::new(Parsed::new(Mnemonic::new(
            stream,
            Box::new(settings.codecs.registry.clone()),
        ))),
    };
    let run = Run {
        framing: reader.framing(),
        writer: writer(&settings, output),
        settings,
        input: format,
        output,
        transcoded,
        sets_aside: false,
    };
    Ok((run, reader))
}

fn writer(settings: &Settings, format: Format) -> Box<dyn Writer> {
    match format {
        Format::Mab2 => Box::new(Mab2Writer),
        Format::Gedcom => Box::new(GedcomWriter),
        Format::MarcXml => Box::new(XmlWriter {
            on_error: settings.codecs.on_error,
            replacement: settings
                .requests
                .replacement
                .clone()
                .unwrap_or_else(|| char::REPLACEMENT_CHARACTER.into()),
        }),
        Format::Json | Format::JsonLines => Box::new(JsonWriter {
            is_array: format == Format::Json,
        }),
        Format::Mnemonic => {
            // The names are those of MARC 21's own set, and would mislead in another.
            let is_native = settings
                .codecs
                .native(DialectId::Marc21)
                .map(Reading::encoding)
                == Some(settings.codecs.reading(settings.to).encoding());
            let names = &settings.codecs.registry.facts().mnemonics;
            let name = |byte: u8| {
                let found = names
                    .iter()
                    .find(|(_, bytes)| **bytes == [byte] && (is_native || byte.is_ascii()));
                found.map(|(name, _)| name.as_str())
            };
            Box::new(MnemonicWriter::new(settings.to == Encoding::UTF_8, name))
        }
        Format::Marc | Format::Text => Box::new(Iso2709Writer),
    }
}

/// The encoding that the whole file must be turned from before its structure can be read.
fn transport(
    settings: &mut Settings,
    format: Format,
    head: &[u8],
) -> Result<Option<&'static encoding_rs::Encoding>, Error> {
    let whole = match (byte_order(head), settings.from) {
        (Some(order), _) if format.is_textual() => Some(order),
        (_, Some(Encoding(Kind::Web(from)))) if format.is_unicode() => Some(from),
        (_, Some(Encoding(Kind::Web(from)))) if !from.is_ascii_compatible() => {
            return Err(Error::Unsupported(
                "these records cannot be in that encoding, because their structure is ASCII",
            ));
        }
        (_, None) if format.is_unicode() => {
            let declared = declared(settings, head)?;
            settings.assumed = Some(declared);
            match declared.0 {
                Kind::Web(encoding) => Some(encoding),
                _ => None,
            }
        }
        _ => None,
    };
    if whole.is_some() {
        settings.from = Some(Encoding::UTF_8);
    }
    Ok(whole)
}

/// The encoding that a document declares, unless its first bytes show that to be false.
fn declared(settings: &Settings, head: &[u8]) -> Result<Encoding, Error> {
    let is_utf8 = !head.is_ascii()
        && str::from_utf8(head)
            .err()
            .is_none_or(|error| error.error_len().is_none());
    let (Some(name), false) = (declared_encoding(content(head)), is_utf8) else {
        return Ok(Encoding::UTF_8);
    };
    match settings.codecs.named(&name).map(Reading::encoding) {
        Some(Encoding(Kind::Web(encoding))) if encoding.output_encoding() != encoding => {
            Ok(Encoding::UTF_8)
        }
        Some(encoding) => Ok(encoding),
        None => Err(Error::Data(
            Problem::new(
                ProblemKind::Ambiguous,
                0,
                format!("the document declares the unknown encoding \"{name}\""),
            )
            .with([Remedy::NameEncoding]),
        )),
    }
}
