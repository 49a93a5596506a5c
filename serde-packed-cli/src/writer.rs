//! Packing one item in the way that the options ask for.

use crate::arguments::Packing;
use crate::{advice, files, info, Failure, Result};
use serde_packed::{Codec, Dialect, Dictionary, Effort, ErrorKind, Packer, RawValue, Unpacker};

/// Writes with the dictionary if there is one, and otherwise gives each item a table of its own.
#[derive(Clone)]
pub struct Writer {
    pub packer: Packer,
    pub codec: Option<Codec>,
}

impl Writer {
    pub fn new(packing: &Packing) -> Result<Writer> {
        let packer =
            packing.without_alloc.into_iter().fold(Packer::new().dialect(packing.dialect), Packer::without_alloc);
        let Some(dictionary) = packing.dictionary.as_deref().map(files::load).transpose()? else {
            return Ok(Writer { packer, codec: None });
        };
        if packing.dialect != Dialect::Draft19 {
            return Err(Failure::Usage("only draft-19 is written with a dictionary, so leave out --dialect".into()));
        } else if packing
            .without_alloc
            .is_some_and(|most| info::scratch(&dictionary).is_none_or(|scratch| scratch > most))
        {
            return Err(Failure::Usage("the dictionary is not for such devices: train one with --for-devices".into()));
        }
        Ok(Writer { packer, codec: Some(Codec::new(dictionary)) })
    }

    pub fn with_dictionary(dictionary: Dictionary) -> Writer {
        Writer { packer: Packer::new(), codec: Some(Codec::new(dictionary)) }
    }

    pub fn dictionary(&self) -> Option<&Dictionary> {
        self.codec.as_ref().map(Codec::dictionary)
    }

    /// With `true`, a table of the item's own is as small as can be.
    pub fn best(self, on: bool) -> Writer {
        Writer { packer: self.packer.effort(if on { Effort::Best } else { Effort::Fast }), ..self }
    }

    pub fn pack(&self, plain: &[u8]) -> Result<Vec<u8>> {
        let Some(codec) = &self.codec else { return self.packer.pack_bytes(plain).map_err(advice::on_packing) };
        match codec.to_vec(&Unpacker::new().unpacking(false).from_slice::<RawValue<'_>>(plain)?) {
            // An item that does not name the dictionary is outside its tables, and may have a tag that those reserve.
            Err(error) if error.kind() == ErrorKind::Unpackable && codec.dictionary().source().is_some() => {
                self.packer.pack_bytes(plain)
            }
            packed => packed,
        }
        .map_err(advice::on_packing)
    }

    /// The length of all these items, each packed by itself.
    pub fn total_len(&self, items: &[Vec<u8>]) -> Result<usize> {
        items.iter().map(|item| Ok(self.pack(item)?.len())).sum()
    }
}
