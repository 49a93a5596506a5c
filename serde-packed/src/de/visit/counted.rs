//! An array whose elements lie side by side at the cursor, as nearly all do.
//!
//! All that it takes to walk one is a count, which can stay in a register.

use crate::de::engine::decoder::Decoder;
use crate::de::fast::Back;
use crate::error::{Cause, Error, Result};
use crate::tables::{Item, Profile};
use core::marker::PhantomData;
use serde::de::{Deserialize, DeserializeSeed, SeqAccess, Visitor};

struct Counted<'w, 'a, 'de, P: Profile> {
    de: &'w mut Decoder<'a, 'de, P>,
    count: usize,
    left: usize,
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Shows a visitor the array that `fast_array` has opened, and closes it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn visit_counted<V: Visitor<'de>>(&mut self, count: usize, back: Back, visitor: V) -> Result<V::Value> {
        let mut elements = Counted { de: self, count, left: count };
        // A small value stays in registers if it is taken out of its result.
        let value = match visitor.visit_seq(&mut elements) {
            Ok(value) if elements.left == 0 => value,
            result => return Err(self.abandon_counted(back, result.err())),
        };
        self.close_counted(back);
        Ok(value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_counted(&mut self, back: Back) {
        self.tables.limits.go_out();
        if let Some(end) = back.end {
            self.jump(Item { pos: end.get(), scope: back.scope });
        }
    }

    /// Leaves an array that has failed. With no `error`, the fault is that the visitor has left some elements.
    #[cold]
    #[inline(never)]
    fn abandon_counted(&mut self, back: Back, error: Option<Error>) -> Error {
        let error = error.unwrap_or_else(|| self.fail(Cause::Trailing));
        self.close_counted(back);
        error
    }
}

impl<'de, P: Profile> SeqAccess<'de> for &mut Counted<'_, '_, 'de, P> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(left) = self.left.checked_sub(1) else {
            return Ok(None);
        };
        self.left = left;
        let start = self.de.pos;
        match seed.deserialize(&mut *self.de) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.de.in_element(error, start, self.count - left - 1)),
        }
    }

    /// This is serde's default method, written out so that it is always inlined.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size_hint(&self) -> Option<usize> {
        self.de.plausible(self.left, 1)
    }
}

/// An empty array. As a type of its own, it lets the compiler reduce a visitor to its result.
pub struct NoElements;

impl<'de> SeqAccess<'de> for NoElements {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Result<Option<S::Value>> {
        Ok(None)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size_hint(&self) -> Option<usize> {
        Some(0)
    }
}
