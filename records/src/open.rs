//! Chooses the reader and the writer for an input.

use std::io::Read;

use bibcodec_codegen::internal::DialectId;

use crate::carrier::delimited::{Delimited, Stream};
use crate::carrier::gedcom::{Gedcom, GedcomWriter};
use crate::carrier::iso2709::{Iso2709, Iso2709Writer};
use crate::carrier::json::{Json, JsonWriter};
use crate::carrier::mab2::{DISKETTE, Mab2, Mab2Writer};
use crate::carrier::mnemonic::{Mnemonic, MnemonicWriter, Names};
use crate::carrier::parsed::Parsed;
use crate::carrier::traits::{Reader, Writer};
use crate::carrier::transcode::{Transcoded, byte_order};
use crate::carrier::xml::{Xml, XmlWriter, declared_encoding};
use crate::encoding::{Encoding, Kind, Reading};
use crate::format::{Format, content};
use crate::input::Input;
use crate::problem::{Error, Problem, ProblemKind};
use crate::registry::Registry;
use crate::remedy::Remedy;
use crate::rewrite::references::mnemonic;
use crate::run::Run;
use crate::settings::Settings;

impl Names for Registry {
    fn bytes(&self, name: &[u8]) -> Option<&[u8]> {
        self.mnemonic(name)
    }

    fn characters<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        mnemonic(text, self)
    }
}

/// `output` is the format that is written.
pub(crate) fn open<'a>(
    mut settings: Settings,
    (format, output): (Format, Format),
    input: Input<impl Read + Send + 'a>,
) -> Result<(Run, Box<dyn Reader + 'a>), Error> {
    let is_diskette = content(input.head()).starts_with(DISKETTE);
    let stream = match transport(&mut settings, format, input.head())? {
        Some(encoding) => Stream::Transcoded(Box::new(Transcoded::new(
            Box::new(input),
            encoding,
            settings.on_error,
        ))),
        None => Stream::Bytes(Box::new(input)),
    };
    let reader: Box<dyn Reader> = match format {
        Format::Text => return Err(Error::Unsupported("plain text has no records")),
        Format::Marc => Box::new(Delimited::new(stream, &Iso2709)),
        Format::Mab2 if is_diskette => Box::new(Delimited::new(stream, &Mab2::Diskette)),
        Format::Mab2 => Box::new(Delimited::new(stream, &Mab2::Tape)),
        Format::Gedcom => {
            settings.in_terms_of(DialectId::Gedcom);
            Box::new(Delimited::new(stream, &Gedcom))
        }
        Format::MarcXml => Box::new(Parsed::new(Xml::new(stream))),
        Format::Json | Format::JsonLines => Box::new(Parsed::new(Json::new(stream))),
        Format::Mnemonic => Box::new(Parsed::new(Mnemonic::new(
            stream,
            Box::new(settings.registry.clone()),
        ))),
    };
    let run = Run {
        framing: reader.framing(),
        writer: writer(&settings, output),
        settings,
        input: format,
        output,
        writes: false,
        sets_aside: false,
    };
    Ok((run, reader))
}

fn writer(settings: &Settings, format: Format) -> Box<dyn Writer> {
    match format {
        Format::Mab2 => Box::new(Mab2Writer),
        Format::Gedcom => Box::new(GedcomWriter),
        Format::MarcXml => Box::new(XmlWriter {
            on_error: settings.on_error,
            replacement: settings
                .rewrites
                .replacement
                .clone()
                .unwrap_or_else(|| char::REPLACEMENT_CHARACTER.into()),
        }),
        Format::Json | Format::JsonLines => Box::new(JsonWriter {
            is_array: format == Format::Json,
        }),
        Format::Mnemonic => {
            // The names are those of MARC 21's own set, and would mislead in another.
            let is_native = settings.native(DialectId::Marc21).map(Reading::encoding)
                == Some(settings.reading(settings.to).encoding());
            let names = &settings.registry.facts().mnemonics;
            let name = |byte: u8| {
                Some(
                    names
                        .iter()
                        .find(|(_, bytes)| **bytes == [byte] && (is_native || byte.is_ascii()))?
                        .0
                        .as_str(),
                )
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
    match settings.named(&name).map(Reading::encoding) {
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
