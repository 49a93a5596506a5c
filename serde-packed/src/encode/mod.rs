//! Turning a value into the events of CBOR, for an [`Output`].
//!
//! The encoder has all that is serde's: variants, tags, marks and the checks on lengths. An output
//! makes bytes of the events: plain ones, or with `lookup`, references into a dictionary. The
//! packer's graph is an output too.

mod compound;
pub mod lookup;
mod marks;
#[cfg(feature = "alloc")]
mod notes;
mod output;
mod prices;
mod serialize;
#[cfg(feature = "alloc")]
mod tape;
mod write;

pub use compound::Compound;
pub use output::Output;
#[cfg(feature = "std")]
pub use write::IoWrite;
pub use write::{SliceWrite, Write};
#[cfg(feature = "alloc")]
pub use {
    marks::{Affixes, Mark, Side},
    notes::Notes,
    prices::{Prices, Snippet, JOIN, PRICES},
    tape::Tape,
};

use crate::error::Result;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// serde_cbor's `packed_format`.
    pub integer_keys: bool,
    pub legacy_enums: bool,
    pub human_readable: bool,
}

/// What the last reserved newtype name has announced about the value inside it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Announced {
    Nothing,
    /// The next bytes are a whole item.
    #[cfg(feature = "alloc")]
    Raw,
    /// The next newtype's name is an affix.
    Affix(marks::Side),
}

#[derive(Debug)]
pub struct Encoder<O> {
    pub output: O,
    pub style: Style,
    /// The digits of a tag number so far.
    tag: u64,
    announced: Announced,
    /// The function that writes the next `u8` or `u64`, if a reserved name has announced it as a simple value or a
    /// tag's number. As a pointer, it keeps that code out of firmware that has no such name.
    write_number: Option<WriteNumber<O>>,
}

type WriteNumber<O> = fn(&mut O, u64) -> Result<()>;

impl<O: Output> Encoder<O> {
    #[inline(always)]
    pub fn new(output: O, style: Style) -> Self {
        Encoder { output, style, tag: 0, announced: Announced::Nothing, write_number: None }
    }

    /// Serializes a value into the output. With no allocator this is not inlined, so that the locals of an enum's
    /// variants do not add up in one stack frame.
    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    pub fn value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    /// Forgets what an item that failed has left.
    pub fn reset(&mut self) {
        self.tag = 0;
        self.announced = Announced::Nothing;
        self.write_number = None;
    }
}

/// A value as plain CBOR, whatever marks it has.
#[cfg(feature = "alloc")]
pub fn plain<T: Serialize + ?Sized>(value: &T) -> Result<alloc::vec::Vec<u8>> {
    let mut encoder = Encoder::new(alloc::vec::Vec::new(), Style::default());
    encoder.value(value)?;
    Ok(encoder.output)
}
