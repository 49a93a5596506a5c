//! Where a `Deserializer` gets its bytes.

#[cfg(feature = "std")]
mod io;
mod mut_slice;
mod slice;

#[cfg(feature = "std")]
pub use io::IoRead;
pub use mut_slice::MutSliceRead;
#[cfg(feature = "alloc")]
pub use slice::SliceRead;
pub use slice::SliceReadFixed;

use crate::error::{Cause, Result};
use crate::sealed::Sealed;
use crate::wire::Head;

/// A source of bytes for a [`Deserializer`](crate::Deserializer).
///
/// Other crates can implement it with the feature `unsealed_read_write`. Such a reader needs the
/// `alloc` feature for packed items, since they must be held in memory.
pub trait Read<'de>: Sealed {
    /// Takes `n` bytes. Override this if they can be lent without a copy.
    fn read<'a>(&'a mut self, n: usize) -> Result<EitherLifetime<'a, 'de>> {
        self.clear_buffer();
        self.read_to_buffer(n)?;
        Ok(self.take_buffer())
    }

    /// Takes one byte, or gives `None` at the end of the input.
    fn next(&mut self) -> Result<Option<u8>>;

    /// The next byte, without taking it.
    fn peek(&mut self) -> Result<Option<u8>>;

    /// Empties the buffer in which a string is collected.
    fn clear_buffer(&mut self);

    /// Takes `n` bytes and appends them to the reader's buffer.
    fn read_to_buffer(&mut self, n: usize) -> Result<()>;

    /// The bytes that `read_to_buffer` has collected.
    fn take_buffer<'a>(&'a mut self) -> EitherLifetime<'a, 'de>;

    /// Takes exactly enough bytes to fill `buf`.
    fn read_into(&mut self, buf: &mut [u8]) -> Result<()>;

    /// Takes the byte that [`peek`](Self::peek) returned.
    fn discard(&mut self);

    /// How many bytes have been taken.
    fn offset(&self) -> u64;

    /// The whole input, if it is a slice.
    #[doc(hidden)]
    fn __slice(&mut self) -> Option<WholeSlice<'_, 'de>> {
        None
    }

    /// Takes a head.
    #[doc(hidden)]
    fn __head(&mut self) -> Result<Head> {
        let byte = self.next()?.ok_or_else(|| Cause::Ended.error().at(self.offset()))?;
        let bytes = &mut [byte; 9][..Head::size_of(byte)];
        if bytes.len() > 1 {
            self.read_into(&mut bytes[1..])?;
        }
        Head::read(bytes, 0).map_err(|error| error.shifted(self.offset().saturating_sub(bytes.len() as u64)))
    }

    /// Bytes that come next, and can be looked at without taking them.
    #[doc(hidden)]
    fn __window(&self) -> &[u8] {
        &[]
    }

    /// Takes so many bytes of the window.
    #[doc(hidden)]
    fn __consume(&mut self, _len: usize) {}

    /// Takes the next item if it is text that lies whole in the window, and cannot be lent.
    #[doc(hidden)]
    fn __take_text(&mut self) -> Option<&str> {
        None
    }

    /// Whether reading has failed since this was last asked. A target may have swallowed the error.
    #[doc(hidden)]
    fn __take_failure(&mut self) -> bool {
        false
    }

    /// Whether the next item can be lent, and has no strings that the reader would join.
    #[doc(hidden)]
    fn __lends_item(&self) -> bool {
        false
    }

    /// Takes the whole item that began `back` bytes ago, if it can be lent.
    #[doc(hidden)]
    fn __lend_item(&mut self, _back: usize) -> Option<&'de [u8]> {
        None
    }
}

/// Bytes that live as long as the input, or only until the next read.
///
/// *Needs the feature `unsealed_read_write`.*
#[derive(Debug)]
pub enum EitherLifetime<'short, 'long> {
    /// Bytes that are in the reader's buffer, and so are valid only until the next read.
    Short(&'short [u8]),
    /// They are in the input, so the target may borrow them.
    Long(&'long [u8]),
}

impl<'short, 'long: 'short> EitherLifetime<'short, 'long> {
    pub(crate) fn bytes(&self) -> &'short [u8] {
        match *self {
            EitherLifetime::Short(bytes) | EitherLifetime::Long(bytes) => bytes,
        }
    }
}

/// A reader whose position can be asked for.
pub trait Offset {
    fn byte_offset(&self) -> usize;
}

/// An input, the position in it, and the caller's scratch buffer if there is one.
type WholeSlice<'r, 'de> = (&'de [u8], &'r mut usize, Option<&'r mut [u8]>);
