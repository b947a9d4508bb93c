//! The code tables and mappings of bibcodec, embedded as text.

#![no_std]

extern crate alloc;

#[doc(hidden)]
pub mod ngrams;

/// `records/language.tsv`, compiled.
#[doc(hidden)]
pub static LANGUAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/language"));

/// Each file of the table directory, as its relative path and its text.
pub static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
