//! Chooses the reader and the writer for an input.

use std::io::Read;

use bibcodec_codegen::internal::DialectId;

use crate::carrier::delimited::{Delimited, Stream};
use crate::carrier::gedcom::{Gedcom, GedcomWriter};
use crate::carrier::iso2709::{Iso2709, Iso2709Writer};
use crate::carrier::mab2::{DISKETTE, Mab2, Mab2Writer};
use crate::carrier::traits::{Framing, Reader, Writer};
use crate::carrier::utf16::{Utf16, byte_order};
use crate::encoding::{Encoding, Kind};
use crate::format::{Format, content};
use crate::input::Input;
use crate::problem::Error;
use crate::run::Run;
use crate::settings::Settings;

pub(crate) fn open<'a>(
    mut settings: Settings,
    format: Format,
    input: Input<impl Read + Send + 'a>,
) -> Result<(Run, Box<dyn Reader + 'a>), Error> {
    let (framing, writer): (&'static dyn Framing, &'static dyn Writer) = match format {
        Format::Text => return Err(Error::Unsupported("plain text has no records")),
        Format::Marc => (&Iso2709, &Iso2709Writer),
        Format::Mab2 if content(input.head()).starts_with(DISKETTE) => {
            (&Mab2::Diskette, &Mab2Writer)
        }
        Format::Mab2 => (&Mab2::Tape, &Mab2Writer),
        Format::Gedcom => {
            settings.in_terms_of(DialectId::Gedcom);
            (&Gedcom, &GedcomWriter)
        }
    };
    let stream = match (byte_order(input.head()), settings.from) {
        (Some(order), _) if format == Format::Gedcom => {
            settings.from = Some(Encoding::UTF_8);
            Stream::Utf16(Box::new(Utf16::new(
                Box::new(input),
                order,
                settings.on_error,
            )))
        }
        (_, Some(Encoding(Kind::Web(from)))) if !from.is_ascii_compatible() => {
            return Err(Error::Unsupported(
                "these records cannot be in that encoding, because their structure is ASCII",
            ));
        }
        _ => Stream::Bytes(Box::new(input)),
    };
    let reader = Delimited::new(stream, framing);
    Ok((
        Run {
            settings,
            framing: reader.framing(),
            writer,
            sets_aside: false,
        },
        Box::new(reader),
    ))
}
