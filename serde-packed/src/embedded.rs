//! Reading and writing through the traits of embedded-io, with no allocator.
//!
//! *Needs the feature `embedded-io`.*
//!
//! ```
//! use serde_packed::embedded::{to_writer, ItemReader};
//!
//! let mut wire = [0; 5];
//! let mut port = &mut wire[..];
//! to_writer(&mut port, "kPa").unwrap();
//! to_writer(&mut port, &7).unwrap();
//!
//! let mut buffer = [0; 16];
//! let mut items = ItemReader::new(&wire[..], &mut buffer);
//! assert_eq!(items.next_item().unwrap(), Some(&b"\x63kPa"[..]));
//! assert_eq!(items.next_item().unwrap(), Some(&b"\x07"[..]));
//! assert_eq!(items.next_item().unwrap(), None);
//! ```

use crate::de::Framer;
use crate::error::Cause;
use crate::sealed::seal;
use core::fmt;
use embedded_io::{Read, Write};
use serde::Serialize;

/// A failure of the device, or of the data.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Error<E> {
    /// The reader or the writer has failed with this error.
    Io(E),
    /// The value cannot be written, or the bytes are no sequence of items that fit the buffer.
    Cbor(crate::Error),
}

impl<E> From<crate::Error> for Error<E> {
    fn from(error: crate::Error) -> Self {
        Error::Cbor(error)
    }
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Io(error) => write!(f, "I/O error: {error:?}"),
            Error::Cbor(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

/// Writes a value as plain CBOR, piece by piece, and does not flush. It ignores marks.
///
/// To write a packed message, give the writer what [`StaticDictionary::to_slice`](crate::StaticDictionary::to_slice)
/// makes.
pub fn to_writer<W: Write, T: Serialize + ?Sized>(writer: W, value: &T) -> Result<(), Error<W::Error>> {
    let mut sink = Sink { writer, failure: None };
    let outcome = crate::ser::write_plain(&mut sink, value);
    match sink.failure {
        Some(failure) => Err(Error::Io(failure)),
        None => Ok(outcome?),
    }
}

/// Keeps the writer's own error, which the serializer's has no room for.
struct Sink<W: Write> {
    writer: W,
    failure: Option<W::Error>,
}

seal!([W: Write] Sink<W>);

impl<W: Write> crate::ser::Write for Sink<W> {
    type Error = crate::Error;

    fn write_all(&mut self, bytes: &[u8]) -> crate::Result<()> {
        self.writer.write_all(bytes).map_err(|failure| {
            self.failure = Some(failure);
            Cause::Device.error()
        })
    }
}

/// Takes the items of a CBOR sequence from a serial port or a socket, each as its bytes in your buffer.
///
/// Give those to `from_slice`. An item of the wrong type then does not end the sequence.
/// [The module](self) has an example.
pub struct ItemReader<'b, R> {
    reader: R,
    buffer: &'b mut [u8],
    /// Where the next item begins in the buffer, and how far that is filled.
    start: usize,
    filled: usize,
    framer: Framer,
}

impl<'b, R: Read> ItemReader<'b, R> {
    /// Starts at the reader's current position. No item can be longer than `buffer`.
    pub fn new(reader: R, buffer: &'b mut [u8]) -> Self {
        ItemReader { reader, start: 0, filled: 0, framer: Framer::new().max_len(buffer.len()), buffer }
    }

    /// The next item, or `None` if the input ends between two. It never waits once an item is in.
    ///
    /// After an error of the reader, such as a timeout, call it again to go on. Bytes that are not CBOR, or an item
    /// that is too long, give the same error each time, since the next item cannot be found.
    pub fn next_item(&mut self) -> Result<Option<&[u8]>, Error<R::Error>> {
        loop {
            if let Some(len) = self.framer.item_len(&self.buffer[self.start..self.filled])? {
                self.start += len;
                return Ok(Some(&self.buffer[self.start - len..self.start]));
            }
            if self.start > 0 {
                self.buffer.copy_within(self.start..self.filled, 0);
                (self.start, self.filled) = (0, self.filled - self.start);
            }
            match self.reader.read(&mut self.buffer[self.filled..]).map_err(Error::Io)? {
                0 if self.filled == 0 => return Ok(None),
                0 => return Err(Cause::Ended.error().at(self.framer.offset() + self.filled as u64).into()),
                got => self.filled = self.filled.saturating_add(got).min(self.buffer.len()),
            }
        }
    }

    /// The reader, as for writing to a port that goes both ways.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }
}

impl<R> fmt::Debug for ItemReader<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ItemReader").field("offset", &self.framer.offset()).finish_non_exhaustive()
    }
}
