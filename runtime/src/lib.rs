//! The engine behind the `bibcodec` crate. It names no character set.
//!
//! Depend on `bibcodec`, which re-exports the types below and supplies the tables.

// The attributes `cfg(without = "…")` are never set here. The generator resolves them when it copies
// the engine, so that a minimal crate has only the parts that it needs.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod engine;

pub use engine::*;

/// The engine's files, by their path below `src/engine/`.
#[cfg(feature = "source")]
#[doc(hidden)]
pub static SOURCE: &[(&str, &str)] = {
    macro_rules! files {
        ($($name:literal)*) => { &[$(($name, include_str!(concat!("engine/", $name)))),*] };
    }
    files! {
        "access.rs" "charset.rs" "codec.rs" "controls.rs" "decode/cluster.rs" "decode/dense.rs"
        "decode/fast.rs" "decode/marks.rs" "decode/mod.rs" "decode/runs.rs" "decode/simple.rs"
        "encode/cluster.rs" "encode/fast.rs" "encode/marks.rs" "encode/mod.rs" "encode/shift.rs"
        "encode/simple.rs" "error.rs" "io.rs" "machine.rs" "mark.rs" "mod.rs"
        "normalize.rs" "options.rs" "output.rs" "packed.rs" "precomposed.rs" "reference.rs" "row.rs"
        "scan.rs" "stack.rs" "stream.rs" "table.rs" "text/ascii.rs" "text/checked.rs" "text/mod.rs"
        "text/unchecked.rs" "whole.rs" "wide.rs"
    }
};
