//! A CBOR sequence over tokio: a `Framer` cuts the bytes into items, and each is read by itself.

use crate::codec::Codec;
use crate::de::Framer;
use crate::error::{Cause, Error, Result};
use core::{fmt, marker::PhantomData};
use serde::{de::DeserializeOwned, Serialize};
use tokio_util::bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

/// tokio_util's `Decoder` and `Encoder` for a CBOR sequence. It reads items as `T`, and writes any type.
///
/// A stream ends at its decoder's first error. So **each item is a `Result` of its own**: the inner error is about that
/// item alone, such as one of the wrong type, and the stream goes on. The outer one ends it: the connection has failed,
/// the bytes are not CBOR, or an item is too long. Under `UdpFramed`, it ends only that datagram.
///
/// ```
/// use serde_packed::Framing;
/// use tokio_util::{bytes::BytesMut, codec::{Decoder, Encoder}};
///
/// // On a socket: `Framed::new(socket, Framing::<u32>::new(codec))`.
/// let (mut framing, mut wire) = (Framing::<u32>::plain(), BytesMut::new());
/// framing.encode("no number", &mut wire)?;
/// framing.encode(7, &mut wire)?;
/// assert!(matches!(framing.decode(&mut wire)?, Some(Err(_))));
/// assert!(matches!(framing.decode(&mut wire)?, Some(Ok(7))));
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `tokio`.*
pub struct Framing<T> {
    codec: Option<Codec>,
    framer: Framer,
    item: PhantomData<fn() -> T>,
}

impl<T> Framing<T> {
    /// Writes and reads each item with a codec, and with its [options](Codec::reading).
    pub fn new(codec: Codec) -> Self {
        let framer = Framer::new().max_depth(codec.reader.options.max_depth);
        Framing { codec: Some(codec), framer, item: PhantomData }
    }

    /// Has no dictionary: it writes as [`to_vec`](crate::to_vec) does, and reads as [`from_slice`](crate::from_slice)
    /// does.
    pub fn plain() -> Self {
        Framing { codec: None, framer: Framer::new(), item: PhantomData }
    }

    /// Sets how many bytes one item may have, in either direction. The default is 64 MiB.
    #[must_use]
    pub fn max_len(mut self, bytes: usize) -> Self {
        self.framer.max_len = bytes;
        self
    }
}

impl<T: DeserializeOwned> Decoder for Framing<T> {
    type Item = Result<T>;
    type Error = Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Result<T>>> {
        let start = self.framer.offset();
        let Some(len) = self.framer.item_len(buffer)? else { return Ok(None) };
        let item = self
            .codec
            .as_ref()
            .map_or_else(|| crate::from_slice(&buffer[..len]), |codec| codec.from_slice(&buffer[..len]));
        buffer.advance(len);
        Ok(Some(item.map_err(|error| error.shifted(start))))
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<Result<T>>> {
        let error = match self.decode(buffer) {
            Ok(None) if !buffer.is_empty() => Cause::Ended.error().at(self.framer.offset() + buffer.len() as u64),
            Ok(item) => return Ok(item),
            Err(error) => error,
        };
        // `UdpFramed` calls this for each datagram, and receives the next one only once the buffer is empty.
        self.framer.discard(buffer.len());
        buffer.clear();
        Err(error)
    }
}

/// If a value fails, nothing of it is written.
impl<T, Sent: Serialize> Encoder<Sent> for Framing<T> {
    type Error = Error;

    fn encode(&mut self, value: Sent, buffer: &mut BytesMut) -> Result<()> {
        let bytes = self.codec.as_ref().map_or_else(|| crate::to_vec(&value), |codec| codec.to_vec(&value))?;
        if bytes.len() > self.framer.max_len {
            return Err(Cause::LongItem.error());
        }
        buffer.extend_from_slice(&bytes);
        Ok(())
    }
}

impl<T> Default for Framing<T> {
    fn default() -> Self {
        Framing::plain()
    }
}

/// A clone has the same settings, and is at the start of a new sequence.
impl<T> Clone for Framing<T> {
    fn clone(&self) -> Self {
        self.codec.clone().map_or_else(Framing::plain, Framing::new).max_len(self.framer.max_len)
    }
}

impl<T> fmt::Debug for Framing<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Framing").field("codec", &self.codec).field("framer", &self.framer).finish()
    }
}
