//! Input to `pack` that is packed already.
//!
//! An item that begins with a table or with the name of a dictionary says what it needs. One that was packed with an
//! implicit dictionary does not, and another implicit dictionary would make other data of it with no error. So that
//! kind is only ever taken from `--old-dictionary`.

use crate::writer::Writer;
use crate::{Failure, Result};
use serde_packed::{Dictionary, Unpacker};

/// The first bytes of the tags that set up tables.
const SETUPS: [u8; 3] = [0xc6, 0xd8, 0xd9];

#[derive(Clone)]
pub struct Repacker {
    pub writer: Writer,
    dictionaries: Vec<Dictionary>,
    /// The user has said that the input is packed.
    is_all_packed: bool,
}

impl Repacker {
    pub fn new(writer: Writer, mut old: Vec<Dictionary>) -> Repacker {
        let is_all_packed = !old.is_empty();
        let new = writer
            .dictionary()
            .filter(|new| new.source().is_some() && old.iter().all(|old| old.source() != new.source()));
        old.extend(new.cloned());
        Repacker { writer, dictionaries: old, is_all_packed }
    }

    /// An item of the input as plain CBOR. Data that only has a tag which packing uses is left for the packer to
    /// report.
    pub fn plain(&self, item: Vec<u8>) -> Result<Vec<u8>> {
        let may_be_packed =
            || item.first().is_some_and(|byte| SETUPS.contains(byte)) && self.writer.packer.check_bytes(&item).is_err();
        if !self.is_all_packed && !may_be_packed() {
            return Ok(item);
        }
        match self.dictionaries.iter().fold(Unpacker::new(), Unpacker::dictionary).unpack(&item) {
            Ok(plain) => Ok(plain),
            Err(error) => match error.missing_dictionary() {
                Some(source) => Err(Failure::Input(format!(
                    "it is packed with the dictionary `{source}`: give that with --old-dictionary"
                ))),
                None if self.is_all_packed => {
                    Err(Failure::from(error).about("it does not unpack with --old-dictionary"))
                }
                None => Ok(item),
            },
        }
    }
}
