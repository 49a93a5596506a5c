//! What the encoder tells its output. By default, each event is its plain bytes.

use super::marks::{Affixes, Mark};
use crate::error::Result;
use crate::wire::{self, Head, MAP, SIMPLE, TAG, TEXT};
use core::fmt::Display;

pub trait Output {
    /// What it keeps for each open array, map or struct.
    type Fields: Default;

    /// Whether it wants each key of a map as plain CBOR: see `key_buffer`.
    #[cfg(feature = "alloc")]
    const TAKES_PLAIN_KEYS: bool = false;

    /// Appends bytes. Only the default methods of this trait call it.
    fn put(&mut self, bytes: &[u8]) -> Result<()>;

    /// Appends the shortest head with this argument. Only the default methods of this trait call it.
    #[inline]
    fn head(&mut self, major: u8, arg: u64) -> Result<()> {
        let head = Head::new(major, arg);
        self.put(&head.bytes()[..head.len()])
    }

    /// Writes `false`, `true` or `null`.
    #[inline(always)]
    fn constant(&mut self, byte: u8) -> Result<()> {
        self.put(&[byte])
    }

    #[inline(always)]
    fn integer(&mut self, major: u8, arg: u64) -> Result<()> {
        self.head(major, arg)
    }

    #[inline(always)]
    fn float(&mut self, head: Head) -> Result<()> {
        self.put(&head.bytes()[..head.len()])
    }

    fn simple(&mut self, value: u8) -> Result<()> {
        self.head(SIMPLE, value.into())
    }

    #[inline]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.head(major, bytes.len() as u64)?;
        self.put(bytes)
    }

    /// Writes a whole item, which is given as well-formed plain CBOR.
    #[cfg(feature = "alloc")]
    fn raw(&mut self, item: &[u8]) -> Result<()> {
        self.put(item)
    }

    /// Writes the name of a variant.
    #[inline(always)]
    fn variant(&mut self, name: &'static str) -> Result<()> {
        self.string(TEXT, name.as_bytes())
    }

    /// The next item is the content of a newtype with this name.
    #[inline(always)]
    fn newtype(&mut self, _: &'static str) {}

    /// Formats a value, and writes it as text.
    #[cfg(feature = "alloc")]
    fn display(&mut self, value: &dyn Display) -> Result<()> {
        let mut text = alloc::string::String::new();
        core::fmt::write(&mut text, format_args!("{value}"))?;
        self.string(TEXT, text.as_bytes())
    }

    /// Writes a value as text. It formats that twice: once for the length in the head, and once for the text.
    #[cfg(not(feature = "alloc"))]
    fn display(&mut self, value: &dyn Display) -> Result<()> {
        let len = in_pieces(value, &mut |_| Ok(()))?;
        self.head(TEXT, len)?;
        if in_pieces(value, &mut |piece| self.put(piece))? != len {
            return Err(crate::error::Cause::DisplayChanged.error());
        }
        Ok(())
    }

    fn tag(&mut self, number: u64) -> Result<()> {
        self.head(TAG, number)
    }

    /// Opens an array or a map. With a length, nothing closes it.
    #[inline(always)]
    fn open(&mut self, major: u8, len: Option<usize>) -> Result<()> {
        match len {
            Some(len) => self.head(major, len as u64),
            None => self.put(&[major + wire::INDEFINITE]),
        }
    }

    /// Closes an array or a map that has no length.
    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        self.put(&[wire::BREAK])
    }

    /// Opens an array or a map that `close_members` will close.
    #[inline(always)]
    fn open_members(&mut self, major: u8, len: Option<usize>) -> Result<Self::Fields> {
        self.open(major, len).map(|()| Self::Fields::default())
    }

    #[inline(always)]
    fn close_members(&mut self, _: &mut Self::Fields, len: Option<usize>) -> Result<()> {
        len.map_or_else(|| self.close(), |_| Ok(()))
    }

    /// Opens a map of one pair whose key is a variant's name. It ends with its value.
    #[inline(always)]
    fn open_variant(&mut self, name: &'static str) -> Result<()> {
        self.open(MAP, Some(1))?;
        self.variant(name)
    }

    /// Where a map's key is to be appended, for `take_key` to take it from there.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn key_buffer(&mut self) -> Option<&mut super::Tape> {
        None
    }

    /// Takes the key that begins at `start` in the key buffer, and has `done` others before it.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn take_key(&mut self, _: &mut Self::Fields, _start: usize, _done: usize) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn open_struct(&mut self, len: usize) -> Result<Self::Fields> {
        self.open(MAP, Some(len)).map(|()| Self::Fields::default())
    }

    /// The key of a field, which has `done` others before it.
    #[inline(always)]
    fn field(&mut self, _: &mut Self::Fields, key: &'static str, _done: usize) -> Result<()> {
        self.string(TEXT, key.as_bytes())
    }

    /// A struct has left out the field with this name.
    #[inline(always)]
    fn skipped_field(&mut self, _: &mut Self::Fields, _: &'static str) {}

    /// A field's value has ended.
    #[inline(always)]
    fn after_field(&mut self, _: &mut Self::Fields) -> Result<()> {
        self.after_member()
    }

    /// An element or a map's value has ended.
    #[inline(always)]
    fn after_member(&mut self) -> Result<()> {
        Ok(())
    }

    /// Announces the kind of mark that is about to come. It is called only where the compiler can see a mark's name, so
    /// the code that it brings in is left out of a program with no marks.
    #[inline(always)]
    fn expect_mark(&mut self, _: Mark) {}

    /// The next item has a mark. Gives what to `restore` once that has ended.
    #[inline(always)]
    fn mark(&mut self, _: Mark) -> Affixes {
        Affixes::NONE
    }

    #[inline(always)]
    fn restore(&mut self, _: Affixes) {}
}

#[cfg(feature = "alloc")]
impl Output for alloc::vec::Vec<u8> {
    type Fields = ();

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    fn head(&mut self, major: u8, arg: u64) -> Result<()> {
        wire::put_head(self, major, arg);
        Ok(())
    }
}

/// Formats a value, and hands each piece of its text to `put`. Gives the length of them all.
pub fn in_pieces(value: &dyn Display, put: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<u64> {
    struct Pieces<'a> {
        put: &'a mut dyn FnMut(&[u8]) -> Result<()>,
        len: u64,
        outcome: Result<()>,
    }
    impl core::fmt::Write for Pieces<'_> {
        fn write_str(&mut self, piece: &str) -> core::fmt::Result {
            self.len += piece.len() as u64;
            (self.put)(piece.as_bytes()).map_err(|error| {
                self.outcome = Err(error);
                core::fmt::Error
            })
        }
    }
    let mut pieces = Pieces { put, len: 0, outcome: Ok(()) };
    let formatted = core::fmt::write(&mut pieces, format_args!("{value}"));
    pieces.outcome?;
    formatted?;
    Ok(pieces.len)
}
