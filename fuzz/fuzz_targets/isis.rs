//! The last byte chooses the output's form and the options, and the rest is read as an export of CDS/ISIS.

#![no_main]

#[path = "../../records/tests/support/forms.rs"]
mod forms;
#[path = "../../records/tests/support/trickle.rs"]
mod trickle;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [ref input @ .., seed] = *data {
        forms::changing_form(bibcodec_records::Format::Isis, input, seed);
    }
});
