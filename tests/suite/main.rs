//! The tests, as one program so that they compile once.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/documents/mod.rs"]
mod documents;

mod changed_types;
mod ciborium_tags;
mod codec;
mod corpus;
mod cost;
mod deterministic;
mod devices;
mod dialects;
mod dictionaries;
mod drop_in;
mod duplicates;
mod embedded;
mod exact_limits;
mod field_names;
mod foreign;
mod framing;
mod from_types;
mod golden;
mod integral_floats;
mod keyed;
mod keyed_enums;
mod leniencies;
mod limits;
mod links;
mod lookup;
mod manual;
mod marks;
mod own_output;
mod packing;
mod parts;
mod properties;
mod reading;
mod reports;
mod rotation;
mod secrets;
mod streams;
mod strict;
mod torn;
mod trainer;
mod training;
mod validity;
mod values;
mod variants;
mod vectors;
mod with;
mod wrappers;
mod wrong_data;

use common::notation::cbor;
use serde::de::DeserializeOwned;
use serde_packed::{Error, Unpacker};
use std::fmt::Debug;

/// Reads an item that is given in diagnostic notation, from a slice and from a reader.
#[track_caller]
fn read<T: DeserializeOwned + PartialEq + Debug>(notation: &str) -> T {
    read_with(&Unpacker::new(), notation)
}

#[track_caller]
fn read_with<T: DeserializeOwned + PartialEq + Debug>(unpacker: &Unpacker, notation: &str) -> T {
    let bytes = cbor(notation);
    let value = unpacker.from_slice(&bytes).unwrap();
    let mut stream = unpacker.deserializer(serde_packed::de::IoRead::new(&bytes[..])).into_iter::<T>();
    assert_eq!(stream.next().unwrap().unwrap(), value);
    assert_eq!(unpacker.from_reader::<T, _>(&bytes[..]).unwrap(), value);
    value
}

#[track_caller]
fn error<T: DeserializeOwned + Debug>(notation: &str) -> Error {
    serde_packed::from_slice::<T>(&cbor(notation)).unwrap_err()
}

fn occurrences(bytes: &[u8], text: &str) -> usize {
    bytes.windows(text.len()).filter(|window| *window == text.as_bytes()).count()
}
