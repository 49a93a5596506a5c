//! What an error holds where there is no allocator: its cause and its offset, in one word.
//!
//! A `Result` then fits in a register, and no formatting code is linked for making an error.

use super::cause::{Cause, CAUSES, KINDS, TEXTS};
use super::{Error, ErrorKind, Reason};
use core::fmt;
use core::num::NonZero;
use serde::de;

#[cfg(target_pointer_width = "64")]
type Bits = u64;
#[cfg(not(target_pointer_width = "64"))]
type Bits = u32;

/// The low byte is one more than the cause's number. The rest is one more than the offset, or 0.
pub type Repr = NonZero<Bits>;

impl Cause {
    #[inline(always)]
    pub(crate) fn error(self) -> Error {
        Error(Repr::MIN.saturating_add(self as Bits))
    }
}

impl Error {
    fn cause(&self) -> usize {
        (self.0.get() & 0xff) as usize - 1
    }

    /// Whether the input has ended. Unlike `is_eof`, this links no table of kinds.
    pub(crate) fn has_ended(&self) -> bool {
        self.cause() == Cause::Ended as usize
    }

    pub(super) fn stored_kind(&self) -> ErrorKind {
        KINDS.get(self.cause()).copied().unwrap_or(ErrorKind::Data)
    }

    pub(super) fn stored_reason(&self) -> Option<Reason> {
        CAUSES.get(self.cause())?.reason()
    }

    #[allow(clippy::useless_conversion)] // Not where a word has 32 bits.
    pub(super) fn stored_offset(&self) -> Option<u64> {
        (self.0.get() >> 8).checked_sub(1).map(u64::from)
    }

    pub(super) fn write_message(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(TEXTS.get(self.cause()).map_or("", |[text, _]| text))
    }

    pub(super) fn remedy(&self) -> &'static str {
        TEXTS.get(self.cause()).map_or("", |[_, remedy]| remedy)
    }

    /// Sets the offset, unless a more exact one is there already, or the word has no room for it.
    #[inline(always)]
    pub(crate) fn at(self, offset: u64) -> Error {
        self.at_word(Bits::try_from(offset).unwrap_or(Bits::MAX))
    }

    #[inline(never)]
    fn at_word(self, offset: Bits) -> Error {
        if self.0.get() > 0xff || offset >= Bits::MAX >> 8 {
            return self;
        }
        Error(self.0 | (offset + 1) << 8)
    }

    pub(crate) fn unplaced(self) -> Error {
        Error(Repr::MIN.saturating_add(self.cause() as Bits))
    }

    #[inline(always)]
    pub(crate) fn detail(self, _: fmt::Arguments<'_>) -> Error {
        self
    }

    #[inline(always)]
    pub(crate) fn within(self, _: fmt::Arguments<'_>) -> Error {
        self
    }

    #[inline(always)]
    pub(super) fn data(_: fmt::Arguments<'_>) -> Error {
        Cause::Refused.error()
    }

    #[inline(always)]
    pub(super) fn wrong_type(_: de::Unexpected<'_>, _: &dyn de::Expected) -> Error {
        Cause::WrongType.error()
    }

    #[inline(always)]
    pub(super) fn refusal(cause: Cause, _: impl FnOnce() -> de::value::Error) -> Error {
        cause.error()
    }

    /// Makes a visitor's refusal of an integer beyond 64 bits say that it is out of range.
    #[inline(always)]
    pub(crate) fn for_wide_integer(self) -> Error {
        Cause::OutOfRange.error()
    }

    /// Makes a visitor's refusal of a string say that the string could not be lent.
    #[inline]
    pub(crate) fn for_unlent_string(self) -> Error {
        if self.0 == Cause::WrongType.error().0 {
            return Cause::RefusedString.error();
        }
        self
    }
}

/// This logs the name of the cause, which takes no flash, in place of the message.
#[cfg(feature = "defmt")]
impl defmt::Format for Error {
    fn format(&self, f: defmt::Formatter<'_>) {
        let cause = CAUSES.get(self.cause()).unwrap_or(&Cause::Refused);
        defmt::write!(f, "{} at offset {=u64}", cause, self.offset());
    }
}
