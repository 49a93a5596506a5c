//! Giving a `RawValue` the next item as plain CBOR.
//!
//! It comes as the name of a unit variant. Nothing but this crate answers a newtype so, and a byte
//! string in another format therefore cannot pass for an item.

use super::single::Single;
use crate::de::engine::decoder::Decoder;
use crate::de::engine::leaf::Leaf;
use crate::error::Result;
use crate::tables::{Checks, Profile};
use alloc::vec::Vec;
use serde::de::Visitor;

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    pub fn read_raw<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if self.is_streaming() {
            return self.held(|de| de.read_raw(visitor));
        }
        let mut unpacked = Vec::new();
        let (site, raw) = (self.here(), self.take_raw(&mut unpacked)?);
        if let (Leaf::Bytes(plain) | Leaf::LentBytes(plain), 1..) = (raw, self.tables.limits.level()) {
            if self.options().unpacking {
                crate::wire::foreign::expect_self_contained(plain).map_err(|error| site.locate(error))?;
            }
        }
        visitor.visit_enum(Single::new(raw, false))
    }

    /// Takes the item. Its bytes are lent if they are plain, and otherwise put in `unpacked`.
    fn take_raw<'t>(&mut self, unpacked: &'t mut Vec<u8>) -> Result<Leaf<'t, 'de>> {
        let start = self.pos;
        if let Some(end) = self.ordinary_end(self.lent) {
            self.pos = end;
            return Ok(Leaf::LentBytes(&self.lent[start..end]));
        }
        self.pos = self.tables.expand(self.here(), Checks::default(), unpacked)?;
        Ok(match self.lent.get(start..self.pos) {
            Some(written) if written == unpacked.as_slice() => Leaf::LentBytes(written),
            _ => Leaf::Bytes(unpacked),
        })
    }
}
