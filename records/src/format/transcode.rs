//! Reads a file in UTF-16 or another encoding as UTF-8, so that its structure can be found byte by byte.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bibcodec::OnError;

use crate::charset::unicode::decode_web;
use crate::record::UTF8_BOM;
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

pub(crate) struct Transcoded<R> {
    inner: R,
    decoder: Option<encoding_rs::Decoder>,
    on_error: OnError,
    replacement: String,
    text: String,
    sent: usize,
    offset: usize,
    /// How many faults have been replaced or skipped.
    pub(crate) changes: Arc<AtomicU64>,
}

impl<R: Read> Transcoded<R> {
    pub(crate) fn new(
        inner: R,
        encoding: &'static encoding_rs::Encoding,
        on_error: OnError,
        replacement: &str,
    ) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self {
            inner,
            decoder,
            on_error,
            // The text has yet to be parsed, so it must get nothing that any syntax would take for its own.
            replacement: if replacement.contains(['<', '&', '"', '\\', '$', '{', '@']) {
                "\u{FFFD}"
            } else {
                replacement
            }
            .to_owned(),
            text: String::new(),
            sent: 0,
            offset: 0,
            changes: Arc::default(),
        }
    }
}

/// A fault is an error that holds a [`Problem`].
impl<R: Read> Read for Transcoded<R> {
    fn read(&mut self, dst: &mut [u8]) -> io::Result<usize> {
        while self.sent == self.text.len()
            && let Some(decoder) = &mut self.decoder
        {
            let mut bytes = [0; 16 * 1024];
            let len = self.inner.read(&mut bytes)?;
            self.text.clear();
            self.sent = 0;
            let decoded = decode_web(
                decoder,
                &bytes[..len],
                len == 0,
                (self.on_error, &self.replacement),
                &mut self.text,
            );
            let changes = decoded.map_err(|at| {
                let offset = self.offset.saturating_add_signed(at as isize);
                let cause = format!("this is not valid {}", decoder.encoding().name());
                let problem = Problem::new(ProblemKind::Undecodable, offset, cause);
                io::Error::other(problem.with([Remedy::Replace]))
            })?;
            self.changes.fetch_add(changes, Ordering::Relaxed);
            self.offset += len;
            self.decoder.take_if(|_| len == 0);
        }
        let len = (&self.text.as_bytes()[self.sent..]).read(dst)?;
        self.sent += len;
        Ok(len)
    }
}

/// The byte order, if `head` is UTF-16: it has a byte-order mark, or ASCII with a zero beside each byte.
pub(crate) fn byte_order(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=255, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=255, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// The start of a file without its byte-order mark and blank lines.
pub(crate) fn content(head: &[u8]) -> &[u8] {
    head.strip_prefix(UTF8_BOM)
        .unwrap_or(head)
        .trim_ascii_start()
}
