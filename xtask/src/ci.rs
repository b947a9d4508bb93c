//! The slow tests and the other checks that need only Rust.

use anyhow::Result;

use crate::shell::{cargo, succeed};

/// The folders of the records crate, from the top.
const LAYERS: [&str; 10] = [
    "api", "pipeline", "check", "rewrite", "decide", "dialect", "format", "record", "report",
    "charset",
];

pub fn run() -> Result<()> {
    crate::imports::check(&crate::root().join("runtime/src"), &[])?;
    crate::imports::check(&crate::root().join("records/src"), &LAYERS)?;
    for arguments in [
        "test --locked --package xtask",
        "test --locked --package build-script-example",
        "test --locked --tests -- --ignored",
        "fmt --all --check",
        "fmt --manifest-path fuzz/Cargo.toml --check",
        "clippy --locked --workspace --all-targets --all-features -- --deny warnings",
        "clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target/fuzz -- --deny warnings",
        // Without std, and with one set, as a small program would have it.
        "clippy --locked --package bibcodec --no-default-features --features marc8 -- --deny warnings",
        "clippy --locked --package bibcodec --no-default-features -- --deny warnings",
    ] {
        succeed(&mut cargo(arguments))?;
    }
    for (name, cases) in [("runtime", "4000"), ("records", "2000")] {
        let test = format!("test --locked --package bibcodec-{name} --test all properties::");
        succeed(cargo(&test).env("PROPTEST_CASES", cases))?;
    }
    succeed(
        cargo("doc --locked --workspace --no-deps --all-features")
            .env("RUSTDOCFLAGS", "--deny warnings"),
    )
}
