//! What a record says about its encoding.

use crate::charset::encoding::Reading;

#[derive(Clone, Debug)]
pub(crate) enum Label {
    Known(Reading),
    /// A label that names no encoding that can be read here.
    Unknown(String),
    Absent,
}

impl Label {
    pub(crate) fn reading(&self) -> Option<Reading> {
        match *self {
            Self::Known(reading) => Some(reading),
            Self::Unknown(_) | Self::Absent => None,
        }
    }
}

impl From<Option<Reading>> for Label {
    fn from(reading: Option<Reading>) -> Self {
        reading.map_or(Self::Absent, Self::Known)
    }
}
