//! Reading any item at all, for the Python package, whose values have all of CBOR's data model.
//!
//! It is `deserialize_any` with two more cases. A tag goes to `visit_enum`, as for `Tagged`. `undefined` and the simple
//! values that serde lacks go to `visit_some`, whose deserializer then gives a `Simple`. So may a shared `null` or
//! `bool`.

use crate::de::engine::decoder::Decoder;
use crate::error::Result;
use crate::tables::Profile;
use crate::wire::{F16, FALSE, NULL, SIMPLE, TAG};
use serde::de::{Deserializer, Visitor};

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_any_item<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if matches!(self.buf.get(self.pos), Some(..TAG | FALSE..=NULL | F16..)) || self.is_surely_some() {
            return self.deserialize_any(visitor);
        }
        self.read_rare_item(visitor)
    }

    #[inline(never)]
    fn read_rare_item<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if self.is_streaming() {
            return self.held(|de| de.read_rare_item(visitor));
        }
        let at = self.here();
        match self.tables.look_ahead(|tables| tables.peek(at, 0)?.map(|item| tables.head(item)).transpose())? {
            Some(head) if head.major() == TAG => self.read_tagged(visitor),
            Some(head) if head.major() == SIMPLE && !head.is_float() => visitor.visit_some(self),
            _ => self.deserialize_any(visitor),
        }
    }
}
