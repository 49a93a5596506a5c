//! The error type of reading, writing and packing.

#[cfg(feature = "alloc")]
mod boxed;
mod cause;
mod kind;
mod refusals;
#[cfg(not(feature = "alloc"))]
mod word;

#[cfg(feature = "alloc")]
use boxed::Repr;
use core::fmt::{self, Display};
#[cfg(not(feature = "alloc"))]
use word::Repr;

pub(crate) use cause::Cause;
pub use kind::{Category, ErrorKind, Reason};

/// A `Result` with this crate's [`Error`].
pub type Result<T> = core::result::Result<T, Error>;

/// A failure, with its cause and, where they are known, its byte offset and field path.
///
/// ```
/// let error = serde_packed::from_slice::<Vec<u8>>(b"\x82\x01\x61a").unwrap_err();
/// assert_eq!((error.kind(), error.path()), (serde_packed::ErrorKind::Data, Some("[1]")));
/// # Ok::<(), serde_packed::Error>(())
/// ```
pub struct Error(Repr);

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.stored_kind()
    }

    /// Why a type has refused the data, or that the output is full. `None` for any other error.
    ///
    /// ```
    /// use serde_packed::{error::Reason, from_slice};
    ///
    /// assert_eq!(from_slice::<u8>(b"\x19\x01\x00").unwrap_err().reason(), Some(Reason::OutOfRange));
    /// assert_eq!(from_slice::<u8>(b"\x61a").unwrap_err().reason(), Some(Reason::WrongType));
    /// ```
    pub fn reason(&self) -> Option<Reason> {
        self.stored_reason()
    }

    /// The cause alone. `Display` adds the offset, the path and what a Rust program can do about it, so a tool or a
    /// binding shows this, with a remedy of its own for the [`kind`](Self::kind).
    pub fn summary(&self) -> impl Display + '_ {
        struct Summary<'e>(&'e Error);

        impl Display for Summary<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.write_message(f)
            }
        }
        Summary(self)
    }

    /// The byte offset in the input at which it went wrong, or 0 if there is none.
    pub fn offset(&self) -> u64 {
        self.stored_offset().unwrap_or(0)
    }

    /// The broad class of the error.
    pub fn classify(&self) -> Category {
        self.kind().category()
    }

    /// Whether the class is [`Category::Io`].
    pub fn is_io(&self) -> bool {
        self.classify() == Category::Io
    }

    /// Whether the class is [`Category::Syntax`].
    pub fn is_syntax(&self) -> bool {
        self.classify() == Category::Syntax
    }

    /// Whether the class is [`Category::Data`].
    pub fn is_data(&self) -> bool {
        self.classify() == Category::Data
    }

    /// Whether the class is [`Category::Eof`].
    pub fn is_eof(&self) -> bool {
        self.classify() == Category::Eof
    }

    /// Whether a fixed scratch or output buffer ran out of room.
    pub fn is_scratch_too_small(&self) -> bool {
        self.kind() == ErrorKind::ScratchTooSmall
    }
}

/// Constructors for custom readers and writers. *They need the feature `unsealed_read_write`.*
#[cfg(feature = "unsealed_read_write")]
impl Error {
    /// A failure of the underlying device. With `std`, convert an `io::Error` to give its cause.
    pub fn io() -> Error {
        Cause::Device.error()
    }

    /// A fixed buffer ran out of room at `offset`.
    pub fn scratch_too_small(offset: u64) -> Error {
        Cause::NoRoom.error().at(offset)
    }

    /// An error with a message, which is dropped if there is no allocator.
    pub fn message<T: Display>(msg: T) -> Error {
        serde::de::Error::custom(msg)
    }

    /// The input ended at `offset`, inside an item.
    pub fn eof(offset: u64) -> Error {
        Cause::Ended.error().at(offset)
    }
}

impl Cause {
    /// The error, at a position in a buffer.
    #[inline]
    pub(crate) fn at(self, pos: usize) -> Error {
        self.error().at(pos as u64)
    }
}

impl Error {
    /// Whether a reader only had nothing to give yet: it timed out, or would have blocked.
    pub fn is_timeout(&self) -> bool {
        #[cfg(feature = "std")]
        if let Some(cause) = self.io_cause() {
            return matches!(cause.kind(), std::io::ErrorKind::WouldBlock | std::io::ErrorKind::TimedOut);
        }
        false
    }

    #[inline]
    pub(crate) fn at_maybe(self, offset: Option<u64>) -> Error {
        match offset {
            Some(offset) => self.at(offset),
            None => self,
        }
    }

    /// Turns an offset in a buffer into one in the stream, where the buffer began at `base`.
    #[cold]
    pub(crate) fn shifted(self, base: u64) -> Error {
        let offset = base + self.offset();
        self.unplaced().at(offset)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_message(f)?;
        if !self.remedy().is_empty() {
            write!(f, " ({})", self.remedy())?;
        }
        if let Some(offset @ 1..) = self.stored_offset() {
            write!(f, " at offset {offset}")?;
        }
        #[cfg(feature = "alloc")]
        if let Some(path) = self.path() {
            write!(f, " in `{path}`")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reason() {
            Some(reason) => write!(f, "Error({reason:?}: {self})"),
            None => write!(f, "Error({:?}: {self})", self.kind()),
        }
    }
}

impl core::error::Error for Error {
    #[cfg(feature = "std")]
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(self.io_cause()?)
    }
}

impl From<fmt::Error> for Error {
    fn from(_: fmt::Error) -> Error {
        Cause::DisplayFailed.error()
    }
}
