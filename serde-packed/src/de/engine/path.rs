//! Saying where in the data an error happened.

use super::decoder::Decoder;
use crate::error::Error;
#[cfg(feature = "alloc")]
use crate::tables::shown;
use crate::tables::{Item, Profile};

/// The key of the value that is being read.
#[derive(Clone, Copy)]
pub enum Key<'de> {
    None,
    Name(&'de str),
    At(Item),
    /// The key that the stream has kept for this level of nesting.
    Streamed(usize),
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[inline]
    pub fn key_at_cursor(&mut self) -> Key<'de> {
        #[cfg(feature = "alloc")]
        if let Some(stream) = self.stream.as_mut() {
            stream.state.keys.expect(self.tables.limits.level());
            return Key::Streamed(self.tables.limits.level());
        }
        Key::At(self.here())
    }

    /// The last key of a stream at this level, if it was short text or an integer, which is spelled out.
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn streamed_key(&self, level: usize) -> Option<&str> {
        #[cfg(feature = "alloc")]
        return core::str::from_utf8(self.stream.as_ref()?.state.keys.at(level)).ok().filter(|&key| key != "?");
        #[cfg(not(feature = "alloc"))]
        return None;
    }

    /// Passes an error out through the array element that began at `start`.
    #[cfg_attr(feature = "alloc", cold, inline(never))]
    #[cfg_attr(not(feature = "alloc"), inline(always))]
    pub fn in_element(&self, error: Error, start: usize, index: usize) -> Error {
        self.started_at(error, start).within(format_args!("[{index}]"))
    }

    /// Passes an error out through the map value that began at `start`.
    #[cfg_attr(feature = "alloc", cold, inline(never))]
    #[cfg_attr(not(feature = "alloc"), inline(always))]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn in_value(&mut self, error: Error, start: usize, key: Key<'_>) -> Error {
        let error = self.started_at(error, start);
        #[cfg(feature = "alloc")]
        let error = match (key, &self.stream) {
            (Key::Name(name), _) => error.within(format_args!(".{}", shown(name.as_bytes()))),
            (Key::Streamed(level), Some(stream)) => {
                error.within(format_args!(".{}", shown(stream.state.keys.at(level))))
            }
            (Key::At(item), _) => error.within(format_args!(".{}", self.tables.describe(item))),
            _ => error,
        };
        error
    }

    /// Gives an error the offset of a value that the cursor has passed already: a fast path took it, or the target
    /// refused it afterwards. With no allocator the error gets the container's offset instead, which saves flash for
    /// each type.
    #[inline(always)]
    fn started_at(&self, error: Error, start: usize) -> Error {
        match &self.stream {
            _ if !crate::wire::FAST => error,
            Some(stream) if P::STREAMS => error.at(stream.last_offset()),
            _ => self.here().moved_to(start).locate(error),
        }
    }
}
