//! An output that takes the records of any number of inputs.

use std::io::{self, Write};

use crate::format::Format;
use crate::format::xml;

/// A writer that [`Converter::append`](crate::Converter::append) adds records to. It writes what
/// MARCXML and JSON have before, between and after them, so that several inputs make one document.
#[derive(Debug)]
#[must_use = "a document is not whole until it is finished"]
pub struct Document<W: ?Sized> {
    pub(crate) format: Option<Format>,
    is_empty: bool,
    writer: W,
}

impl<W: Write> Document<W> {
    /// A document with nothing in it.
    pub fn new(writer: W) -> Self {
        Self {
            format: None,
            is_empty: true,
            writer,
        }
    }

    /// Ends the document, flushes the writer and gives it back.
    ///
    /// # Errors
    ///
    /// The writer's.
    pub fn finish(mut self) -> io::Result<W> {
        self.close()?;
        self.writer.flush()?;
        Ok(self.writer)
    }
}

impl<W: Write + ?Sized> Document<W> {
    /// Makes ready for records in `format`.
    pub(crate) fn open(&mut self, format: Format) -> io::Result<()> {
        if self.format == Some(format) {
            return Ok(());
        }
        self.close()?;
        (self.format, self.is_empty) = (Some(format), true);
        match format {
            Format::MarcXml => self.writer.write_all(xml::OPENING.as_bytes()),
            Format::Json => self.writer.write_all(b"["),
            _ => Ok(()),
        }
    }

    pub(crate) fn add(&mut self, records: &[u8]) -> io::Result<()> {
        let is_first = !records.is_empty() && std::mem::take(&mut self.is_empty);
        self.writer
            .write_all(&records[usize::from(is_first && self.format == Some(Format::Json))..])
    }

    pub(crate) fn writer(&mut self) -> &mut W {
        &mut self.writer
    }

    fn close(&mut self) -> io::Result<()> {
        match self.format.take() {
            Some(Format::MarcXml) => self.writer.write_all(xml::CLOSING.as_bytes()),
            Some(Format::Json) => self.writer.write_all(b"\n]\n"),
            _ => Ok(()),
        }
    }
}
