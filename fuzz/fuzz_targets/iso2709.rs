//! The last byte chooses the encodings and the error mode, and the rest is read as ISO 2709.

#![no_main]

#[path = "../../records/tests/support/invariants.rs"]
mod invariants;
#[path = "../../records/tests/support/trickle.rs"]
mod trickle;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [ref input @ .., seed] = *data {
        invariants::converting(bibcodec_records::Format::Marc, input, seed);
    }
});
