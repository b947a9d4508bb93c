//! Which changes to the text the caller has asked for.

use crate::rewrite::remap::Remap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Requests {
    /// Whether `&#xXXXX;` is read in text that is not in a library set.
    pub(crate) references: bool,
    pub(crate) repair: bool,
    /// Whether what a repair would change is reported.
    pub(crate) finds_garbling: bool,
    pub(crate) remap: Option<Remap>,
    pub(crate) drops_non_sort: bool,
    pub(crate) fallback: bool,
    pub(crate) replacement: Option<String>,
    /// Whether each change is reported.
    pub(crate) logs: bool,
}

impl Requests {
    /// What stands for a fault that is replaced.
    pub(crate) fn replacement(&self) -> &str {
        self.replacement.as_deref().unwrap_or("\u{FFFD}")
    }

    /// Whether text must be looked at even where it would else be copied.
    #[inline]
    pub(crate) fn reads_all(&self) -> bool {
        self.references
            || self.repair
            || self.finds_garbling
            || self.remap.is_some()
            || self.drops_non_sort
    }

    #[inline]
    pub(crate) fn is_any(&self) -> bool {
        self.reads_all() || self.fallback || self.replacement.is_some()
    }

    /// Whether `bytes` may have a reference that is to be read, although they are ASCII.
    #[inline]
    pub(crate) fn has_references(&self, bytes: &[u8]) -> bool {
        let is_repair = self.repair || self.finds_garbling;
        let is_name = |rest: &[u8]| {
            rest.iter()
                .take(12)
                .find(|byte| !byte.is_ascii_alphanumeric())
                == Some(&b';')
        };
        let starts = |at: usize| match &bytes[at..] {
            [b'&', b'#', ..] => true,
            [b'&', rest @ ..] => is_repair && is_name(rest),
            [b'{', ..] | [b'\\', b'0'..=b'9' | b'U', ..] => is_repair,
            _ => false,
        };
        (is_repair || self.references)
            && (memchr::memchr3_iter(b'&', b'{', b'\\', bytes).any(starts)
                || (is_repair
                    && memchr::memchr_iter(b'<', bytes).any(|at| bytes[at..].starts_with(b"<U+"))))
    }
}
