//! Writing a sample as plain CBOR, while noting what its bytes will not tell: which of its texts are names
//! from the program, and which fields its structs have left out.

use super::credentials::names_a_credential;
use crate::encode::Output;
use crate::error::Result;
use crate::wire::{MAP, TEXT};
use alloc::{collections::BTreeSet, vec::Vec};

/// The names that the samples' types have given to the serializer.
#[derive(Default)]
pub struct StaticNames {
    /// The name of each field and each variant that has been written.
    pub written: BTreeSet<&'static [u8]>,
    /// Those among them that are fields.
    pub fields: BTreeSet<&'static str>,
    /// All fields, in their order, of each struct that has skipped one.
    pub with_skips: BTreeSet<Vec<&'static str>>,
}

pub struct Recorder<'s> {
    pub bytes: Vec<u8>,
    /// Where each newtype begins whose name is that of a credential. `#[keyed]` writes its integer keys as newtypes.
    pub credential_keys: Vec<usize>,
    names: &'s mut StaticNames,
    /// The fields so far of each struct that is open, written or skipped.
    fields: Vec<&'static str>,
}

/// An array, a map or a struct that is being written.
#[derive(Default)]
pub struct RecordedContainer {
    has_no_length: bool,
    has_skipped: bool,
    /// Where its own fields begin in `Recorder::fields`.
    first_field: usize,
}

impl<'s> Recorder<'s> {
    pub fn new(names: &'s mut StaticNames) -> Recorder<'s> {
        Recorder { bytes: Vec::new(), credential_keys: Vec::new(), names, fields: Vec::new() }
    }
}

impl Output for Recorder<'_> {
    type Fields = RecordedContainer;

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.put(bytes)
    }

    fn variant(&mut self, name: &'static str) -> Result<()> {
        self.names.written.insert(name.as_bytes());
        self.string(TEXT, name.as_bytes())
    }

    fn newtype(&mut self, name: &'static str) {
        if names_a_credential(name.as_bytes()) {
            self.credential_keys.push(self.bytes.len());
        }
    }

    fn open_struct(&mut self, len: usize) -> Result<RecordedContainer> {
        self.open_members(MAP, Some(len))
    }

    fn field(&mut self, _: &mut RecordedContainer, key: &'static str, _: usize) -> Result<()> {
        self.fields.push(key);
        self.names.fields.insert(key);
        self.variant(key)
    }

    fn skipped_field(&mut self, container: &mut RecordedContainer, key: &'static str) {
        self.fields.push(key);
        container.has_skipped = true;
    }

    fn open_members(&mut self, major: u8, len: Option<usize>) -> Result<RecordedContainer> {
        self.open(major, len)?;
        Ok(RecordedContainer { has_no_length: len.is_none(), has_skipped: false, first_field: self.fields.len() })
    }

    fn close_members(&mut self, container: &mut RecordedContainer, _: Option<usize>) -> Result<()> {
        let fields = self.fields.get(container.first_field..).unwrap_or_default();
        if container.has_skipped && !self.names.with_skips.contains(fields) {
            self.names.with_skips.insert(fields.to_vec());
        }
        self.fields.truncate(container.first_field);
        if container.has_no_length {
            return self.close();
        }
        Ok(())
    }
}
