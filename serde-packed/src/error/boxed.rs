//! What an error holds where there is an allocator: a message, an offset and a path, in one box.
//!
//! The box keeps every `Result` on the hot path in registers.

use super::cause::{Cause, KINDS, TEXTS};
use super::{Error, ErrorKind, Reason};
use alloc::{boxed::Box, format, string::String};
use core::fmt;
use serde::de;

pub struct Inner {
    kind: ErrorKind,
    reason: Option<Reason>,
    offset: Option<u64>,
    text: &'static str,
    detail: String,
    /// What a Rust program can do about it, if anything.
    remedy: &'static str,
    path: String,
    /// The source of a dictionary that the reader lacks, as plain CBOR.
    unknown_source: Option<Box<[u8]>>,
    #[cfg(feature = "std")]
    io: Option<std::io::Error>,
}

pub type Repr = Box<Inner>;

impl Cause {
    #[cold]
    #[inline(never)]
    pub(crate) fn error(self) -> Error {
        let [text, remedy] = TEXTS[self as usize];
        Error::new(KINDS[self as usize], text).advise(remedy).because(self)
    }
}

impl Error {
    /// The path to the value that could not be read, such as `users[3].name`.
    ///
    /// *Needs the feature `alloc`.*
    pub fn path(&self) -> Option<&str> {
        let path = &self.0.path;
        (!path.is_empty()).then(|| path.strip_prefix('.').unwrap_or(path))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn new(kind: ErrorKind, text: &'static str) -> Error {
        Error(Box::new(Inner {
            kind,
            reason: None,
            offset: None,
            text,
            detail: String::new(),
            remedy: "",
            path: String::new(),
            unknown_source: None,
            #[cfg(feature = "std")]
            io: None,
        }))
    }

    /// Says what a Rust program can do about the error.
    pub(crate) fn advise(mut self, remedy: &'static str) -> Error {
        self.0.remedy = remedy;
        self
    }

    pub(super) fn remedy(&self) -> &'static str {
        self.0.remedy
    }

    fn because(mut self, cause: Cause) -> Error {
        self.0.reason = cause.reason();
        self
    }

    pub(crate) fn unknown_source(&self) -> Option<&[u8]> {
        self.0.unknown_source.as_deref()
    }

    pub(crate) fn with_unknown_source(mut self, plain: &[u8]) -> Error {
        self.0.unknown_source = Some(plain.into());
        self
    }

    /// `wrong_type` has already said so, if a string could not be lent.
    #[inline(always)]
    pub(crate) fn for_unlent_string(self) -> Error {
        self
    }

    /// Makes a visitor's refusal of an integer beyond 64 bits say that it is out of range.
    #[cold]
    pub(crate) fn for_wide_integer(self) -> Error {
        self.because(Cause::OutOfRange)
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.is_eof()
    }

    pub(super) fn stored_kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(super) fn stored_reason(&self) -> Option<Reason> {
        self.0.reason
    }

    pub(super) fn stored_offset(&self) -> Option<u64> {
        self.0.offset
    }

    pub(super) fn write_message(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0.text, self.0.detail)
    }

    /// Sets the offset, unless a more exact one is there already.
    #[cold]
    #[inline(never)]
    pub(crate) fn at(mut self, offset: u64) -> Error {
        self.relocate(offset, false);
        self
    }

    /// Gives the error the offset of its top-level item, if it has none or `always` says so.
    #[cold]
    pub(crate) fn relocate(&mut self, offset: u64, always: bool) {
        self.0.offset = self.0.offset.filter(|_| !always).or(Some(offset));
    }

    /// Drops an offset that is into a buffer of our own making.
    #[cold]
    pub(crate) fn unplaced(mut self) -> Error {
        self.0.offset = None;
        self
    }

    pub(crate) fn without_path(mut self) -> Error {
        self.0.path.clear();
        self
    }

    /// Appends to the message.
    #[cold]
    #[inline(never)]
    pub(crate) fn detail(mut self, detail: fmt::Arguments<'_>) -> Error {
        let _ = fmt::write(&mut self.0.detail, detail);
        self
    }

    /// Puts a step in front of the path, as the error passes out through a container.
    #[cold]
    #[inline(never)]
    pub(crate) fn within(mut self, step: fmt::Arguments<'_>) -> Error {
        self.0.path.insert_str(0, &format!("{step}"));
        self
    }

    #[cold]
    #[inline(never)]
    pub(super) fn data(message: fmt::Arguments<'_>) -> Error {
        Error::new(ErrorKind::Data, "").detail(message)
    }

    pub(super) fn refusal(cause: Cause, message: impl FnOnce() -> de::value::Error) -> Error {
        Error::data(format_args!("{}", message())).because(cause)
    }

    #[cold]
    pub(super) fn wrong_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Error {
        let error = match found {
            de::Unexpected::Unit => Error::data(format_args!("invalid type: null, expected {expected}")),
            de::Unexpected::Str(_) | de::Unexpected::Bytes(_) if wants_to_borrow(expected) => {
                let text = "cannot borrow a string that is not in one piece in the input: \
                            use `Cow` or `String` (for bytes, `Cow` or `Vec<u8>`)";
                Error::new(ErrorKind::Data, text).detail(format_args!("; found {found}, expected {expected}"))
            }
            _ => Error::data(format_args!("invalid type: {found}, expected {expected}")),
        };
        error.because(Cause::WrongType)
    }

    #[cfg(feature = "std")]
    pub(super) fn io_cause(&self) -> Option<&std::io::Error> {
        self.0.io.as_ref()
    }
}

/// Whether the visitor is serde's own for `&str`, `&[u8]` or `&Path`, going by how it names itself.
fn wants_to_borrow(expected: &dyn de::Expected) -> bool {
    format!("{expected}").starts_with("a borrowed ")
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

#[cfg(feature = "defmt")]
impl defmt::Format for Error {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Display2Format(self).format(f);
    }
}
