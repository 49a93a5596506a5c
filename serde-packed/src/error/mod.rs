//! The error type of reading, writing and packing.

mod kind;

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, format, string::String};
use core::fmt::{self, Display};
use serde::{de, ser};

pub use kind::{Category, ErrorKind};

/// A `Result` with this crate's [`Error`].
pub type Result<T> = core::result::Result<T, Error>;

/// A failure, with its cause and, where they are known, its byte offset and field path.
pub struct Error(Repr);

// One word where possible, which keeps every `Result` on the hot path in registers.
#[cfg(feature = "alloc")]
type Repr = Box<Inner>;
#[cfg(not(feature = "alloc"))]
type Repr = Inner;

struct Inner {
    kind: ErrorKind,
    offset: Option<u64>,
    text: &'static str,
    #[cfg(feature = "alloc")]
    detail: String,
    #[cfg(feature = "alloc")]
    path: String,
    #[cfg(feature = "std")]
    io: Option<std::io::Error>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The byte offset in the input at which it went wrong, or 0 if there is none.
    pub fn offset(&self) -> u64 {
        self.0.offset.unwrap_or(0)
    }

    /// The path to the value that could not be read, such as `users[3].name`.
    #[cfg(feature = "alloc")]
    pub fn path(&self) -> Option<&str> {
        let path = &self.0.path;
        (!path.is_empty()).then(|| path.strip_prefix('.').unwrap_or(path))
    }

    /// The broad class of the error.
    pub fn classify(&self) -> Category {
        self.0.kind.category()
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
        self.0.kind == ErrorKind::ScratchTooSmall
    }
}

/// Constructors for custom readers and writers.
#[cfg(feature = "unsealed_read_write")]
impl Error {
    /// A failure of the underlying device. With `std`, convert an `io::Error` to give its cause.
    pub fn io() -> Error {
        Error::new(ErrorKind::Io, "I/O error")
    }

    /// A fixed buffer ran out of room at `offset`.
    pub fn scratch_too_small(offset: u64) -> Error {
        Error::no_room().at(offset)
    }

    /// An error with a message, which is dropped if there is no allocator.
    pub fn message<T: Display>(msg: T) -> Error {
        de::Error::custom(msg)
    }

    /// The input ended at `offset`, inside an item.
    pub fn eof(offset: u64) -> Error {
        Error::ended().at(offset)
    }
}

impl Error {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(kind: ErrorKind, text: &'static str) -> Error {
        let inner = Inner {
            kind,
            offset: None,
            text,
            #[cfg(feature = "alloc")]
            detail: String::new(),
            #[cfg(feature = "alloc")]
            path: String::new(),
            #[cfg(feature = "std")]
            io: None,
        };
        #[cfg(feature = "alloc")]
        let inner = Box::new(inner);
        Error(inner)
    }

    #[cold]
    pub(crate) fn ended() -> Error {
        Error::new(ErrorKind::Eof, "EOF while parsing a value")
    }

    #[cold]
    pub(crate) fn no_room() -> Error {
        Error::new(ErrorKind::ScratchTooSmall, "scratch buffer too small")
    }

    #[cold]
    pub(crate) fn trailing() -> Error {
        Error::new(ErrorKind::TrailingData, "trailing data")
    }

    /// Whether a reader only had nothing to give yet.
    pub(crate) fn is_timeout(&self) -> bool {
        #[cfg(feature = "std")]
        if let Some(cause) = &self.0.io {
            return matches!(cause.kind(), std::io::ErrorKind::WouldBlock | std::io::ErrorKind::TimedOut);
        }
        false
    }

    /// Appends to the message, if there is an allocator.
    #[cold]
    #[inline(never)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_mut, unused_variables))]
    pub(crate) fn detail(mut self, detail: fmt::Arguments<'_>) -> Error {
        #[cfg(feature = "alloc")]
        let _ = fmt::write(&mut self.0.detail, detail);
        self
    }

    /// Sets the offset, unless a more exact one is there already.
    #[cold]
    #[inline(never)]
    pub(crate) fn at(mut self, offset: u64) -> Error {
        self.0.offset.get_or_insert(offset);
        self
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn at_maybe(mut self, offset: Option<u64>) -> Error {
        self.0.offset = self.0.offset.or(offset);
        self
    }

    /// Drops an offset that is into a buffer of our own making.
    #[cfg(feature = "alloc")]
    #[cold]
    pub(crate) fn unplaced(mut self) -> Error {
        self.0.offset = None;
        self
    }

    /// Turns an offset in a buffer into one in the stream, where the buffer began at `base`.
    #[cold]
    pub(crate) fn shifted(mut self, base: u64) -> Error {
        self.0.offset = Some(base + self.offset());
        self
    }

    /// Puts a step in front of the path, as the error passes out through a container.
    #[cold]
    #[inline(never)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_mut, unused_variables))]
    pub(crate) fn within(mut self, step: fmt::Arguments<'_>) -> Error {
        #[cfg(feature = "alloc")]
        self.0.path.insert_str(0, &format!("{step}"));
        self
    }

    #[cold]
    #[inline(never)]
    fn data(message: fmt::Arguments<'_>) -> Error {
        let text = if cfg!(feature = "alloc") { "" } else { "the data does not fit the type" };
        Error::new(ErrorKind::Data, text).detail(message)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.text)?;
        #[cfg(feature = "alloc")]
        f.write_str(&self.0.detail)?;
        if let Some(offset @ 1..) = self.0.offset {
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
        write!(f, "Error({:?}: {self})", self.0.kind)
    }
}

impl core::error::Error for Error {
    #[cfg(feature = "std")]
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(self.0.io.as_ref()?)
    }
}

impl de::Error for Error {
    #[cold]
    fn custom<T: Display>(msg: T) -> Error {
        Error::data(format_args!("{msg}"))
    }

    #[cold]
    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Error {
        match found {
            de::Unexpected::Unit => Error::data(format_args!("invalid type: null, expected {expected}")),
            de::Unexpected::Str(_) | de::Unexpected::Bytes(_) if wants_to_borrow(expected) => {
                let text = "cannot borrow a string that is not in one piece in the input: \
                            use `Cow` or `String` (for bytes, `Cow` or `Vec<u8>`)";
                Error::new(ErrorKind::Data, text).detail(format_args!("; found {found}, expected {expected}"))
            }
            _ => Error::data(format_args!("invalid type: {found}, expected {expected}")),
        }
    }
}

/// Whether the visitor is serde's own for `&str`, `&[u8]` or `&Path`, going by how it names itself.
fn wants_to_borrow(expected: &dyn de::Expected) -> bool {
    struct Sniffer(bool);
    impl fmt::Write for Sniffer {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 |= text.starts_with("a borrowed ");
            Ok(())
        }
    }
    let mut sniffer = Sniffer(false);
    fmt::write(&mut sniffer, format_args!("{expected}")).is_ok() && sniffer.0
}

impl ser::Error for Error {
    #[cold]
    fn custom<T: Display>(msg: T) -> Error {
        Error::data(format_args!("{msg}"))
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    #[cold]
    fn from(cause: std::io::Error) -> Error {
        let mut error = Error::new(ErrorKind::Io, "").detail(format_args!("{cause}"));
        error.0.io = Some(cause);
        error
    }
}

impl From<fmt::Error> for Error {
    fn from(_: fmt::Error) -> Error {
        Error::new(ErrorKind::Data, "a `Display` impl failed")
    }
}
