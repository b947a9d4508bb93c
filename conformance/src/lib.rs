//! The conformance suite and the mapping audit behind the `bibcodec` program.
//!
//! Use them through `bibcodec conform` and `bibcodec audit`, or take the case
//! files in `cases/`, which are plain data. This crate has no stable Rust interface.

#[doc(hidden)]
pub mod audit;
#[doc(hidden)]
pub mod external;
#[doc(hidden)]
pub mod judge;
#[doc(hidden)]
pub mod layout;
mod markup;
#[doc(hidden)]
pub mod pages;
#[doc(hidden)]
pub mod suite;
