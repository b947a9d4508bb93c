//! A change that was made to text on request.

/// The kinds of [`Change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// An earlier converter had read the text in the wrong encoding.
    Misreading,
    /// Another program's character reference was read.
    Reference,
    /// The marks on a letter were in the order of their bytes.
    MarkOrder,
    /// The text was moved from one mapping to another.
    Remap,
    /// A character that the output lacks was written in a plain form.
    Fallback,
}

impl ChangeKind {
    /// Its name in reports, such as `mark-order`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Misreading => "misreading",
            Self::Reference => "reference",
            Self::MarkOrder => "mark-order",
            Self::Remap => "remap",
            Self::Fallback => "fallback",
        }
    }
}

/// One subfield, or one line, before and after a change of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What was done.
    pub kind: ChangeKind,
    /// The text as it was.
    pub before: String,
    /// The text as it is.
    pub after: String,
}
