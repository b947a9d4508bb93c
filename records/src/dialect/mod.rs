//! The families of records, each in its own file.

mod danmarc2;
mod gedcom;
pub(crate) mod label;
mod mab2;
mod marc21;
mod other;
pub(crate) mod traits;
mod unimarc;

use self::traits::Dialect;
use crate::record::{Record, Shape};

/// The dialect of `record`.
pub(crate) fn of(record: &Record<'_>) -> &'static dyn Dialect {
    match record.frame.shape {
        Shape::Lines => &gedcom::Gedcom,
        Shape::Mab2 => &mab2::Mab2,
        Shape::Marc if danmarc2::recognises(record) => &danmarc2::Danmarc2,
        Shape::Marc if unimarc::recognises(record) => &unimarc::Unimarc,
        Shape::Marc if marc21::recognises(record) => &marc21::Marc21,
        Shape::Marc => &other::Other,
    }
}
