//! Saying where in the data an error happened.

use super::decoder::Decoder;
#[cfg(feature = "alloc")]
use super::leaf::Leaf;
use crate::error::Error;
use crate::tables::Item;

/// A byte that no UTF-8 has.
#[cfg(feature = "alloc")]
const SEPARATOR: u8 = 0xff;

/// The last key that was read at each level of a stream.
#[cfg(feature = "alloc")]
#[derive(Default)]
pub struct StreamKeys {
    /// Each key has a separator in front.
    bytes: alloc::vec::Vec<u8>,
    /// The next leaf is a key.
    expecting: bool,
}

#[cfg(feature = "alloc")]
impl StreamKeys {
    /// Where a map that opens now keeps its key.
    #[inline]
    pub fn level(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn expect(&mut self, level: usize) {
        self.bytes.truncate(level);
        self.bytes.push(SEPARATOR);
        self.expecting = true;
    }

    /// Takes in the leaf that was just read, which may be a key.
    #[inline]
    pub fn see(&mut self, leaf: Leaf<'_, '_>) {
        if core::mem::take(&mut self.expecting) {
            self.note(leaf);
        }
    }

    fn note(&mut self, key: Leaf<'_, '_>) {
        let number: i128 = match key {
            Leaf::Str(text) | Leaf::LentStr(text) if text.len() <= 200 => {
                return self.bytes.extend_from_slice(text.as_bytes())
            }
            Leaf::U8(n) => n.into(),
            Leaf::U16(n) => n.into(),
            Leaf::U32(n) => n.into(),
            Leaf::U64(n) => n.into(),
            Leaf::I8(n) => n.into(),
            Leaf::I16(n) => n.into(),
            Leaf::I32(n) => n.into(),
            Leaf::I64(n) => n.into(),
            _ => return,
        };
        self.bytes.extend_from_slice(alloc::format!("{number}").as_bytes());
    }
}

/// The key of the value that is being read.
#[derive(Clone, Copy)]
pub(super) enum Key {
    At(Item),
    /// One of the resolver's names.
    #[cfg(feature = "alloc")]
    Name(usize),
    /// The stream's key at this level.
    #[cfg(feature = "alloc")]
    Noted(usize),
}

impl Decoder<'_, '_> {
    /// Passes an error out through the array element that began at `start`.
    #[cold]
    #[inline(never)]
    pub(super) fn in_element(&self, error: Error, start: Item, index: usize) -> Error {
        self.started_at(error, start).within(format_args!("[{index}]"))
    }

    /// Passes an error out through the map value that began at `start`.
    #[cold]
    #[inline(never)]
    pub(super) fn in_value(&mut self, error: Error, start: Item, key: Key) -> Error {
        let error = self.started_at(error, start);
        match key {
            #[cfg(feature = "alloc")]
            Key::At(item) => error.within(format_args!(".{}", self.tables.describe(item))),
            #[cfg(feature = "alloc")]
            Key::Name(index) => error.within(format_args!(".{}", self.tables.name(index).escape_debug())),
            #[cfg(feature = "alloc")]
            Key::Noted(level) => {
                let name =
                    self.keys.bytes.get(level + 1..).and_then(|rest| rest.split(|&byte| byte == SEPARATOR).next());
                let name = alloc::string::String::from_utf8_lossy(name.filter(|name| !name.is_empty()).unwrap_or(b"?"));
                error.within(format_args!(".{}", name.escape_debug()))
            }
            #[cfg(not(feature = "alloc"))]
            Key::At(_item) => error,
        }
    }

    #[cold]
    pub(super) fn started_at(&self, error: Error, start: Item) -> Error {
        error.at_maybe(if self.stream.is_some() { self.offset() } else { start.offset() })
    }
}
