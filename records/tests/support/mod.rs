//! What the tests share. The fuzz targets use the invariants too.

pub mod forms;
pub mod invariants;
pub mod marc;
pub mod outcome;
pub mod trickle;

/// Seeded, with this many cases unless `PROPTEST_CASES` gives another number.
pub fn config(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases: std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap()),
        rng_seed: proptest::test_runner::RngSeed::Fixed(2709),
        failure_persistence: None,
        ..Default::default()
    }
}
