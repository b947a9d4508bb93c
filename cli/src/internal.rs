//! The options of `convert`, for the Python package, whose keywords are the same.

use bibcodec::Codec;
use bibcodec_records::Converter;
use clap::Parser;

pub use crate::changes::Log;
use crate::commands::convert::Convert;
use crate::failure::{Failure, Outcome};

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Options {
    #[command(flatten)]
    convert: Convert,
}

fn with<T>(flags: &[String], make: impl FnOnce(&Convert) -> Outcome<T>) -> Result<T, String> {
    let options = Options::try_parse_from(flags).map_err(|error| {
        let message = error.to_string();
        message
            .trim_start_matches("error: ")
            .split("\n\n")
            .next()
            .unwrap_or_default()
            .to_owned()
    })?;
    make(&options.convert).map_err(|failure| match failure {
        Failure::Call(message) | Failure::Data(message) => message,
        Failure::Found | Failure::ClosedPipe => String::new(),
    })
}

/// The converter that these flags ask for.
pub fn converter(flags: &[String]) -> Result<Converter, String> {
    with(flags, |convert| Ok(convert.conversion()?.converter))
}

/// The codec of the set that `--to` names, with the options among these flags.
pub fn codec(flags: &[String]) -> Result<Codec, String> {
    with(flags, Convert::target_codec)
}
