//! Where a `Serializer` puts its bytes.

use crate::error::{Cause, Error};
use crate::sealed::{seal, Sealed};

/// A sink of bytes for a [`Serializer`](crate::Serializer).
///
/// Other crates can implement it with the feature `unsealed_read_write`.
pub trait Write: Sealed {
    /// What a failed write gives.
    type Error: Into<Error>;

    /// Writes all of `buf`, or fails.
    fn write_all(&mut self, buf: &[u8]) -> Result<(), Self::Error>;
}

seal!([W: Write] &mut W);

impl<W: Write> Write for &mut W {
    type Error = W::Error;

    fn write_all(&mut self, buf: &[u8]) -> Result<(), W::Error> {
        W::write_all(self, buf)
    }
}

#[cfg(feature = "alloc")]
seal!([] alloc::vec::Vec<u8>);

#[cfg(feature = "alloc")]
impl Write for alloc::vec::Vec<u8> {
    type Error = Error;

    fn write_all(&mut self, buf: &[u8]) -> Result<(), Error> {
        self.extend_from_slice(buf);
        Ok(())
    }
}

/// Writes to an [`io::Write`](std::io::Write).
///
/// *Needs the feature `std`.*
#[cfg(feature = "std")]
#[derive(Debug)]
pub struct IoWrite<W>(W);

#[cfg(feature = "std")]
impl<W: std::io::Write> IoWrite<W> {
    /// Wraps `writer`.
    pub fn new(writer: W) -> IoWrite<W> {
        IoWrite(writer)
    }
}

#[cfg(feature = "std")]
seal!([W: std::io::Write] IoWrite<W>);

#[cfg(feature = "std")]
impl<W: std::io::Write> Write for IoWrite<W> {
    type Error = std::io::Error;

    fn write_all(&mut self, buf: &[u8]) -> std::io::Result<()> {
        self.0.write_all(buf)
    }
}

/// Writes into a slice, and fails once that is full.
#[derive(Debug)]
pub struct SliceWrite<'a> {
    slice: &'a mut [u8],
    written: usize,
}

impl<'a> SliceWrite<'a> {
    /// Starts at the beginning of `slice`.
    pub fn new(slice: &'a mut [u8]) -> SliceWrite<'a> {
        SliceWrite { slice, written: 0 }
    }

    /// How much of the slice has been written.
    pub fn bytes_written(&self) -> usize {
        self.written
    }

    /// The whole slice, written or not.
    pub fn into_inner(self) -> &'a mut [u8] {
        self.slice
    }
}

seal!([] SliceWrite<'_>);

impl Write for SliceWrite<'_> {
    type Error = Error;

    fn write_all(&mut self, buf: &[u8]) -> Result<(), Error> {
        let room = self.slice[self.written..].get_mut(..buf.len());
        room.ok_or_else(|| Cause::OutputFull.at(self.written))?.copy_from_slice(buf);
        self.written += buf.len();
        Ok(())
    }
}
