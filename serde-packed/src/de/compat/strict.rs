//! Accepting exactly what serde_cbor accepts.
//!
//! That crate shows a visitor each item as it is written, whatever the target has asked for. So a
//! strict reader is the same decoder with unpacking off, and with the target's hints disregarded.
//! The fast paths take only what serde_cbor takes too, and need not know.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::token::Want;
use crate::de::engine::walk::Walk;
use crate::de::visit::tagged::SHOWS_TAGS;
use crate::error::Result;
use crate::tables::Profile;
use crate::wire::{ARRAY, MAP, NULL};
use serde::de::{Deserializer, IgnoredAny};

impl Want {
    /// What a strict reader makes of this request: it converts nothing, and shows tags where serde_cbor does.
    pub fn strictly(self) -> Want {
        match self {
            // Only types that serde_cbor lacks ask for these three, so they stay as they are.
            Want::Simple | Want::Tag | Want::Part => self,
            _ if SHOWS_TAGS => Want::Tag,
            _ => Want::Bytes,
        }
    }
}

impl<P: Profile> Decoder<'_, '_, P> {
    #[inline(always)]
    pub fn is_strict(&self) -> bool {
        self.options().strict
    }

    /// Whether the visitor must get an integer in the width that it was written with. Serde's own
    /// visitors take every width alike, and for them the compiler drops this test.
    #[inline(always)]
    pub fn is_strict_for<V>(&self) -> bool {
        !crate::guess::is_of_serde::<V>() && self.is_strict()
    }

    /// Takes `null`, but neither `undefined` nor a tagged `null`. Tells whether there was one.
    pub fn take_only_null(&mut self) -> Result<bool> {
        if self.next_head()?.byte != NULL {
            return Ok(false);
        }
        self.token(Want::Any, &mut Walk::new()).map(|_| true)
    }

    /// Whether an array is next, or a map of one pair in its shortest form, with no tag around it.
    pub fn begins_variant_with_content(&mut self) -> Result<bool> {
        let head = self.next_head()?;
        Ok(head.major() == ARRAY || head.byte == MAP + 1)
    }

    /// Passes over a value by reading all of it, so that an ignored field cannot hide input that serde_cbor would
    /// refuse.
    #[inline(never)]
    pub fn ignore_strictly(&mut self) -> Result<()> {
        self.deserialize_any(IgnoredAny).map(drop)
    }
}
