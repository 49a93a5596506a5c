//! The two writers that refer to a dictionary.

use serde::Serialize;
use serde_packed::{Codec, Dictionary, RawValue, Result, StaticDictionary, Trainer, Unpacker};

/// A dictionary with no name, from samples of plain CBOR.
pub fn implicit(samples: impl IntoIterator<Item: AsRef<[u8]>>, budget: usize) -> Result<Dictionary> {
    Trainer::new().implicit(true).budget(budget).train_bytes(samples)
}

/// An item of plain CBOR, as a value that can be written.
pub fn raw(plain: &[u8]) -> RawValue<'_> {
    Unpacker::new().unpacking(false).from_slice(plain).expect("it is one item")
}

pub fn by_codec<T: Serialize + ?Sized>(dictionary: &Dictionary, value: &T) -> Result<Vec<u8>> {
    Codec::new(dictionary.clone()).to_vec(value)
}

/// What a device writes, into a buffer that has no byte to spare.
pub fn by_device<T: Serialize + ?Sized>(dictionary: &Dictionary, value: &T) -> Result<Vec<u8>> {
    let device = StaticDictionary::new(dictionary.compile().leak());
    let mut buffer = vec![0; device.serialized_size(value)?];
    assert_eq!(device.to_slice(value, &mut buffer)?, buffer.len());
    Ok(buffer)
}

pub fn by_both<T: Serialize + ?Sized>(dictionary: &Dictionary, value: &T) -> [Vec<u8>; 2] {
    [by_codec(dictionary, value), by_device(dictionary, value)].map(|written| written.expect("it can be written"))
}
