//! A serializer that turns a keyed struct into a map.
//!
//! Serde's derive either writes or skips each field, in order, so counting those calls tells which
//! field it is. `keys` has the key of each, or `None` for one that keeps its name.

use serde::ser::{self, Impossible, Serialize, SerializeMap, Serializer};

/// An integer key. It is a newtype with the name that it stands for, so that a `Trainer` can tell a credential.
pub struct Key(pub &'static str, pub i64);

impl Serialize for Key {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(self.0, &self.1)
    }
}

pub struct Writer<Inner> {
    pub inner: Inner,
    pub keys: core::slice::Iter<'static, Option<i64>>,
}

impl<Inner: SerializeMap> ser::SerializeStruct for Writer<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Inner::Error> {
        match self.keys.next() {
            Some(&Some(key)) => self.inner.serialize_entry(&Key(name, key), value),
            _ => self.inner.serialize_entry(name, value),
        }
    }

    #[inline]
    fn skip_field(&mut self, _: &'static str) -> Result<(), Inner::Error> {
        self.keys.next();
        Ok(())
    }

    #[inline]
    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        self.inner.end()
    }
}

impl<Inner: Serializer> Serializer for Writer<Inner> {
    type SerializeStruct = Writer<Inner::SerializeMap>;

    #[inline]
    fn serialize_struct(self, _: &'static str, len: usize) -> Result<Self::SerializeStruct, Inner::Error> {
        Ok(Writer { inner: self.inner.serialize_map(Some(len))?, keys: self.keys })
    }

    only_structs!();
}
