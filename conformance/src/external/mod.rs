//! Someone else's converter: how it is run, what its habits are, and how cases share its runs.

mod habits;
mod process;
mod sharing;

pub use self::habits::Program;
pub use self::process::{Answer, External};
