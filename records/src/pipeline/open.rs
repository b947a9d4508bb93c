//! Chooses the reader and the writer for an input.

use std::io::Read;

use bibcodec_model::model::DialectId;

use unicode_normalization::UnicodeNormalization;

use crate::charset::encoding::{Encoding, Kind, Reading};
use crate::charset::registry::Registry;
use crate::format::delimited::{Delimited, Stream};
use crate::format::folded::{Unfolded, is_folded};
use crate::format::gedcom::{Gedcom, GedcomWriter};
use crate::format::input::Input;
use crate::format::isis::{Isis, IsisWriter};
use crate::format::iso2709::{Iso2709, Iso2709Writer};
use crate::format::json::{Json, JsonWriter};
use crate::format::mab2::{DISKETTE, Mab2, Mab2Writer};
use crate::format::mnemonic::{Mnemonic, MnemonicWriter, Names};
use crate::format::parsed::Parsed;
use crate::format::traits::{Reader, Writer};
use crate::format::transcode::{Transcoded, byte_order};
use crate::format::xml::{Declared, Xml, XmlWriter, declared_encoding};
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
        mnemonic(text, self).map(|(found, rest)| (found.nfc().collect(), rest))
    }
}

/// The format that `input` is written in, where the document so far is in `earlier`.
fn output_format(
    settings: &Settings,
    input: Format,
    earlier: Option<Format>,
) -> Result<Format, Error> {
    let follows = |earlier: &Format| {
        earlier.is_unicode() || (earlier.is_marc() && input.is_marc() && *earlier != Format::Isis)
    };
    let output = settings
        .write_as
        .or(earlier.filter(follows))
        .unwrap_or(input);
    if output != input && !(input.is_marc() && output.is_marc() && output != Format::Isis) {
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
    let ending: &[u8] = if input.head().contains(&b'\r') {
        b"\r\n"
    } else {
        b"\n"
    };
    let mut transcoded = None;
    let stream: Stream<'_> = match transport(&mut settings, format, input.head())? {
        Some(encoding) => {
            let stream = Transcoded::new(
                input,
                encoding,
                settings.codecs.on_error,
                settings.requests.replacement(),
            );
            transcoded = Some(stream.changes.clone());
            Box::new(stream)
        }
        None if format == Format::Marc && is_folded(input.head()) => {
            Box::new(Unfolded::new(Box::new(input)))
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
        Format::Isis => Box::new(Parsed::new(Isis::new(stream))),
        Format::MarcXml => {
            let is_latin1 = |name: &String| {
                name.ends_with("8859-1") || name.ends_with("8859_1") || name == "latin1"
            };
            let declared = match settings.from.or(settings.assumed) {
                Some(Encoding::UTF_8) => Declared::Utf8,
                _ if settings.declared.as_ref().is_some_and(is_latin1) => Declared::Latin1,
                _ => Declared::Other,
            };
            Box::new(Parsed::new(Xml::new(stream, declared)))
        }
        Format::Json | Format::JsonLines => Box::new(Parsed::new(Json::new(stream))),
        Format::Mnemonic => Box::new(Parsed::new(Mnemonic::new(
            stream,
            Box::new(settings.codecs.registry.clone()),
        ))),
    };
    let run = Run {
        framing: reader.framing(),
        writer: writer(&settings, output, ending),
        settings,
        input: format,
        output,
        transcoded,
        sets_aside: false,
    };
    Ok((run, reader))
}

fn writer(settings: &Settings, format: Format, ending: &'static [u8]) -> Box<dyn Writer> {
    match format {
        Format::Isis => Box::new(IsisWriter(ending)),
        Format::Mab2 => Box::new(Mab2Writer),
        Format::Gedcom => Box::new(GedcomWriter),
        Format::MarcXml => Box::new(XmlWriter {
            on_error: settings.codecs.on_error,
            replacement: settings.requests.replacement().to_owned(),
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
    if format.is_unicode() {
        settings.declared = declared_encoding(content(head)).map(|name| name.to_lowercase());
        settings.assumed = settings
            .from
            .is_none()
            .then(|| declared(settings))
            .transpose()?;
    }
    let whole = match (byte_order(head), settings.from.or(settings.assumed)) {
        (Some(order), _) if format.is_textual() => Some(order),
        (_, Some(Encoding(Kind::Web(from))))
            if format == Format::MarcXml && from.is_ascii_compatible() =>
        {
            None
        }
        (_, Some(Encoding(Kind::Web(from)))) if format.is_unicode() => Some(from),
        (_, Some(Encoding(Kind::Web(from)))) if !from.is_ascii_compatible() => {
            return Err(Error::Unsupported(
                "these records cannot be in that encoding, because their structure is ASCII",
            ));
        }
        _ => None,
    };
    if whole.is_some() {
        settings.from = Some(Encoding::UTF_8);
    }
    Ok(whole)
}

/// The encoding that a document declares. One that could be read this far is not UTF-16.
fn declared(settings: &Settings) -> Result<Encoding, Error> {
    let Some(name) = &settings.declared else {
        return Ok(Encoding::UTF_8);
    };
    match settings.codecs.named(name).map(Reading::encoding) {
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
