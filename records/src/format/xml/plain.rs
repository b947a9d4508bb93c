//! A shortcut past the parser, for fields that are spelled as nearly every program writes them.
//!
//! It takes only what needs no unescaping, and leaves the rest to the parser, which gives the same record.

use crate::format::builder::Builder;
use crate::record::search::Bytes;

/// What is left to read, and the prefix that the names of its elements have.
#[derive(Clone, Copy)]
struct Rest<'a> {
    bytes: &'a [u8],
    prefix: &'a [u8],
}

impl<'a> Rest<'a> {
    #[inline(always)]
    fn after<const N: usize>(self, literal: &[u8; N]) -> Option<Self> {
        let (start, bytes) = self.bytes.split_first_chunk()?;
        (start == literal).then_some(Self { bytes, ..self })
    }

    #[inline(always)]
    fn after_space(self) -> Self {
        Self {
            bytes: self.bytes.trim_ascii_start(),
            ..self
        }
    }

    #[inline(always)]
    fn after_prefix(self) -> Option<Self> {
        match self.prefix {
            [] => Some(self),
            prefix => Some(Self {
                bytes: self.bytes.strip_prefix(prefix)?,
                ..self
            }),
        }
    }

    #[inline(always)]
    fn after_end_tag<const N: usize>(self, name: &[u8; N]) -> Option<Self> {
        self.after(b"</")?.after_prefix()?.after(name)?.after(b">")
    }

    /// The value of the attribute that `opening` starts, if it has `N` plain characters.
    #[inline(always)]
    fn attribute<const N: usize, const M: usize>(
        self,
        opening: &[u8; M],
    ) -> Option<(&'a [u8; N], Self)> {
        let (value, bytes) = self.after(opening)?.bytes.split_first_chunk()?;
        let is_plain = value
            .iter()
            .all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'&' | b'<' | b'>'));
        is_plain.then_some((value, Self { bytes, ..self }.after(b"\"")?))
    }

    /// The text from the end of a start tag up to the end tag of `name`.
    #[inline(always)]
    fn content<const N: usize>(self, name: &[u8; N]) -> Option<(&'a [u8], Self)> {
        let bytes = self.after(b">")?.bytes;
        let (text, bytes) = bytes.split_at(Bytes(0, 0x1F, *b"<&").first(bytes));
        Some((text, Self { bytes, ..self }.after_end_tag(name)?))
    }

    /// A data field's tag and indicators. The tag may come first or last.
    #[inline(always)]
    fn data_field(self) -> Option<([u8; 3], [u8; 2], Self)> {
        let rest = self.after(b"datafield")?;
        let tag = rest.attribute(b" tag=\"");
        let (&[first], rest) = tag.map_or(rest, |(_, rest)| rest).attribute(b" ind1=\"")?;
        let (&[second], rest) = rest.attribute(b" ind2=\"")?;
        let (tag, rest) = tag
            .map(|(tag, _)| (tag, rest))
            .or_else(|| rest.attribute(b" tag=\""))?;
        Some((*tag, [first, second], rest.after(b">")?))
    }

    #[inline(always)]
    fn control_field(self) -> Option<(&'a [u8; 3], &'a [u8], Self)> {
        let (tag, rest) = self.attribute(b"controlfield tag=\"")?;
        let (text, rest) = rest.content(b"controlfield")?;
        Some((tag, text, rest))
    }

    #[inline(always)]
    fn subfield(self) -> Option<(u8, &'a [u8], Self)> {
        let (&[code], rest) = self
            .after(b"<")?
            .after_prefix()?
            .attribute(b"subfield code=\"")?;
        let (text, rest) = rest.content(b"subfield")?;
        Some((code, text, rest))
    }
}

/// Reads the fields at the start of `bytes`, which are at `offset` in their record. Gives how many bytes
/// that took, and whether it ended inside a data field.
pub(super) fn fields(
    bytes: &[u8],
    offset: usize,
    prefix: &[u8],
    builder: &mut Builder,
) -> (usize, bool) {
    let mut rest = Rest { bytes, prefix };
    let read = |rest: Rest<'_>| bytes.len() - rest.bytes.len();
    loop {
        let start = rest.after_space();
        let (at, name) = (
            offset + read(start),
            start.after(b"<").and_then(Rest::after_prefix),
        );
        if let Some((tag, indicators, inside)) = name.and_then(Rest::data_field) {
            builder.field(at, &tag);
            builder.indicators(at, &indicators.map(|indicator| Some([indicator])));
            rest = inside;
            while let Some((code, text, after)) = rest.after_space().subfield() {
                builder.plain_subfield(code);
                builder.body.extend_from_slice(text);
                rest = after;
            }
            match rest.after_space().after_end_tag(b"datafield") {
                Some(after) => rest = after,
                None => return (read(rest), true),
            }
        } else if let Some((tag, text, after)) = name.and_then(Rest::control_field) {
            builder.field(at, tag);
            builder.body.extend_from_slice(text);
            rest = after;
        } else {
            return (read(rest), false);
        }
    }
}
