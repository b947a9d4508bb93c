//! The elements around the records. Whatever stands in a record's place must turn out to hold one.

use quick_xml::events::BytesStart;

use crate::format::builder::{Builder, quoted};
use crate::report::problem::{Problem, ProblemKind};

/// The most namespaces that a record inherits.
const MAX_NAMESPACES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// OAI-PMH and SRU have elements called `record` too. MARC's is the one that has fields.
    Record,
    /// A server's word that it has failed, or anything else that a collection has beside records.
    Substitute,
    Collection,
    Other,
}

/// An element that is open around the records.
pub(super) struct Wrapper {
    pub(super) name: Vec<u8>,
    pub(super) role: Role,
    /// The attributes that declare namespaces, with their values.
    namespaces: Vec<(Vec<u8>, Vec<u8>)>,
    /// Its `id` and `type`, as they are to be written, and how many other attributes it has.
    attributes: (Vec<u8>, u64),
    /// Whether a record has been found in it, or something has been said in its place.
    pub(super) is_accounted: bool,
    /// The name of the first element in it.
    pub(super) child: Option<Vec<u8>>,
    /// The start of the text in it.
    text: Vec<u8>,
    /// Whether it has text of its own, or parts of a field in an unknown element.
    pub(super) has_loose_text: bool,
    pub(super) is_deleted: bool,
}

/// Whether `tag` has this name, with any prefix and in any case.
pub(super) fn is_named(tag: &BytesStart<'_>, name: &str) -> bool {
    tag.local_name()
        .as_ref()
        .eq_ignore_ascii_case(name.as_bytes())
}

pub(super) fn has_attribute(tag: &BytesStart<'_>, name: &str, value: &str) -> bool {
    matches!(tag.try_get_attribute(name), Ok(Some(found)) if *found.value == *value.as_bytes())
}

impl Wrapper {
    pub(super) fn new(tag: &BytesStart<'_>, around: &[Self]) -> Self {
        let is_in_place = around.iter().any(Self::is_waiting);
        let is_failure = is_named(tag, "diagnostic")
            || (is_named(tag, "error") && !has_attribute(tag, "code", "noRecordsMatch"));
        let role = match around.last().map(|parent| parent.role) {
            _ if is_named(tag, "record") => Role::Record,
            _ if is_named(tag, "collection") => Role::Collection,
            Some(Role::Collection) => Role::Substitute,
            _ if is_failure && !is_in_place => Role::Substitute,
            _ => Role::Other,
        };
        let (mut namespaces, mut kept, mut others) = (Vec::new(), Vec::new(), 0);
        for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
            let (name, value) = (attribute.key.0, str::from_utf8(&attribute.value).ok());
            let value = value.and_then(|value| quick_xml::escape::unescape(value).ok());
            let is_new = memchr::memmem::find(&kept, &[b" ", name, b"=\""].concat()).is_none();
            match value.filter(|value| {
                !value.contains(|ch: char| ch.is_control() || matches!(ch, '\u{FFFE}' | '\u{FFFF}'))
            }) {
                _ if attribute.key.as_namespace_binding().is_some() => {
                    namespaces.extend(
                        (namespaces.len() < MAX_NAMESPACES)
                            .then(|| (name.to_vec(), attribute.value.to_vec())),
                    );
                }
                Some(value)
                    if role == Role::Record && matches!(name, b"id" | b"type") && is_new =>
                {
                    let value = quick_xml::escape::escape(value);
                    kept.extend([b" ", name, b"=\"", value.as_bytes(), b"\""].concat());
                }
                _ => others += u64::from(!name.ends_with(b"schemaLocation")),
            }
        }
        Self {
            name: tag.name().0.to_vec(),
            role,
            namespaces,
            attributes: (kept, others),
            is_accounted: false,
            child: None,
            text: match tag.try_get_attribute("code") {
                Ok(Some(code)) if is_failure => [&code.value[..], b" "].concat(),
                _ => Vec::new(),
            },
            has_loose_text: false,
            is_deleted: false,
        }
    }

    /// Whether it stands in a record's place, and none has been found in it.
    pub(super) fn is_waiting(&self) -> bool {
        matches!(self.role, Role::Record | Role::Substitute) && !self.is_accounted
    }

    pub(super) fn add_text(&mut self, text: &[u8]) {
        if self.text.len() < 200 && !text.trim_ascii().is_empty() {
            self.text
                .extend(text.trim_ascii().iter().take(200).chain(b" "));
        }
    }

    /// Gives its attributes and its namespaces to the record that it is. The others are `around` it.
    pub(super) fn bequeath(self, around: &mut [Self], builder: &mut Builder) {
        around.iter_mut().for_each(|it| it.is_accounted = true);
        let mut seen: Vec<_> = self.namespaces.iter().map(|own| &own.0).collect();
        let (all, mut inherited) = (
            around.iter().rev().flat_map(|it| &it.namespaces),
            Vec::new(),
        );
        for (name, value) in all.take(MAX_NAMESPACES) {
            if !seen.contains(&name) && name.len() + value.len() < 256 {
                seen.push(name);
                inherited.extend([b" ", &name[..], b"=\"", value, b"\""].concat());
            }
        }
        builder.inherited = Some((1 + self.name.len(), inherited));
        builder.omitted += self.attributes.1;
        builder.attributes = self.attributes.0;
    }

    /// Says why this element, which has ended, holds no record.
    pub(super) fn explain(&self, builder: &mut Builder) {
        let (name, text) = (quoted(&self.name), self.text.trim_ascii());
        let shown = crate::report::excerpt::spelled(&text[..text.len().min(120)], true);
        let problem = |cause: String| Problem::new(ProblemKind::Damaged, 0, cause);
        if self.is_deleted {
            let notice = problem(format!("the source has deleted the record \"{shown}\""));
            builder.notice = Some(
                notice
                    .by_hand("delete it from your catalogue too")
                    .warning(),
            );
        } else if text.starts_with(b"<") {
            let problem = problem(format!("<{name}> has its record packed as a string"));
            builder.fail(problem.by_hand("ask the server for recordPacking=xml"));
        } else {
            let problem = problem(match text {
                [] => format!("<{name}> stands in a record's place, and has no leader or field"),
                _ => format!(
                    "<{name}> stands in a record's place, and has no leader or field but says \"{shown}\""
                ),
            });
            builder.fail(problem.by_hand("fetch or export the record again"));
        }
    }
}
