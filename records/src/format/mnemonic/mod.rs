//! Mnemonic text, as MARCMaker and MarcEdit have it: a line for each field, with `$` before each
//! subfield, `\` for a blank, and names in braces.

mod read;
mod write;

pub(crate) use self::read::{Mnemonic, Names, is_start};
pub(crate) use self::write::MnemonicWriter;
