//! What the `Deserializer` needs from the source of its bytes, which is a slice (`de::direct`) or a stream
//! (`de::input::stream`).
//!
//! A cursor makes packed data look plain. Before each member of a container is read, [`Cursor::enter`] moves into the
//! shared item that the member refers to, if any. So the code for a number or a string never sees a shared reference.

use super::leaf::Leaf;
use crate::de::input::read::EitherLifetime;
use crate::error::{Error, Result};
use crate::tables::Options;
use crate::wire::{self, Head, FALSE, TAG};
#[cfg(feature = "alloc")]
use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

/// The values that a reference stands for, which the cursor has moved to. There is one, unless it is a splice.
pub struct Run<B> {
    pub count: usize,
    /// Where the cursor goes after them.
    pub back: B,
}

/// What a value begins with.
pub enum Start<K> {
    /// A head that is data, and has been taken.
    Head(Head),
    /// Text in pieces, which [`Cursor::joined`] now has.
    Joined,
    /// A record with these keys, and the count in the head of its array of values, which has been taken.
    Record(K, u64),
    /// A map with these keys, whose values lie apart. They have these indices, from the last down: see
    /// [`Cursor::go_to_merged`].
    Merged(K, Range<usize>),
}

pub trait Cursor<'de> {
    /// A place to go back to.
    type Back: Copy;
    /// The keys of a record that have had no value yet.
    type Keys;

    fn options(&self) -> &Options<'de>;

    /// How many more containers may be open.
    fn levels(&mut self) -> &mut usize;

    /// Bytes that come next. A stream may show only some, or none.
    fn window(&self) -> &[u8];

    /// Takes so many bytes of the window.
    fn consume(&mut self, len: usize);

    /// A cheap note of where the cursor is, for [`offset`](Self::offset).
    fn position(&self) -> u64;

    /// The offset of a position in the input, if it is in the input.
    fn offset(&self, position: u64) -> Option<u64>;

    /// The first byte of the next value. That of an argument reference is a tag's.
    fn peek(&mut self) -> Result<u8>;

    /// Whether the tag or the simple value that [`peek`](Self::peek) has shown is data, and no reference.
    fn is_data(&mut self) -> bool;

    /// Takes the break that ends an indefinite length, if that is next.
    fn take_break(&mut self) -> Result<bool>;

    /// Takes the start of the next value. If that moves the cursor elsewhere, `back` is set unless it is already.
    fn start(&mut self, back: &mut Option<Self::Back>) -> Result<Start<Self::Keys>>;

    /// Takes the content of the byte string whose head has just been taken.
    fn bytes(&mut self, head: Head) -> Result<EitherLifetime<'_, 'de>>;

    /// Takes the content of the text whose head has just been taken.
    fn text(&mut self, head: Head) -> Result<Leaf<'_, 'de>>;

    /// Takes the next value if it is text that the target cannot borrow. With `or_borrowed`, it leaves text that it could
    /// lend after more work.
    fn transient_text(&mut self, or_borrowed: bool) -> Option<&str>;

    /// Skips the next value if it is well-formed, and is known to be inside a setup.
    fn skip_in_table(&mut self) -> bool {
        false
    }

    /// Skips the next value if it is packed, or is inside packing. Such a value is only checked to be well-formed.
    fn skip_packed(&mut self) -> Result<bool>;

    /// Whether the next byte may begin a reference.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_at_tag_or_simple(&self) -> bool {
        matches!(self.window().first(), Some(TAG..FALSE))
    }

    /// Takes a definite head of this major type, and gives its argument.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_head(&mut self, major: u8) -> Option<u64> {
        wire::argument(self.window(), major).map(|(argument, len)| {
            self.consume(len);
            argument
        })
    }

    /// Takes the next value if it is text that the target may borrow.
    fn borrowed_text(&mut self) -> Option<&'de str> {
        None
    }

    /// Moves into what the reference at the cursor stands for, unless it is at data or at an argument reference.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&mut self, may_splice: bool) -> Result<Option<Run<Self::Back>>> {
        if !self.is_at_tag_or_simple() || self.is_at_argument() {
            return Ok(None);
        }
        self.enter_shared(may_splice).map_or_else(|| self.enter_other(may_splice), |run| Ok(Some(run)))
    }

    /// Whether the next value is surely no reference to enter, though it has a tag.
    fn is_at_argument(&self) -> bool {
        true
    }

    /// The part of [`enter`](Self::enter) that takes a shared item that is ready to be read.
    fn enter_shared(&mut self, _may_splice: bool) -> Option<Run<Self::Back>> {
        None
    }

    /// The part of [`enter`](Self::enter) that takes a setup, an entry at its first use, and what has to be unpacked.
    fn enter_other(&mut self, _may_splice: bool) -> Result<Option<Run<Self::Back>>> {
        Ok(None)
    }

    /// Moves to a value of [`Start::Merged`].
    fn go_to_merged(&mut self, _index: usize) {}

    fn go_back(&mut self, _: Self::Back) {}

    /// Whether an array may have more or fewer elements than its head says.
    fn has_splices(&self) -> bool {
        false
    }

    /// The text that [`Start::Joined`] has announced.
    fn joined(&self) -> &str {
        ""
    }

    /// Takes the start of the next value if it is a record that is ready to be read: see [`Start::Record`].
    fn record(&mut self) -> Option<(Self::Keys, u64)> {
        None
    }

    /// Takes a record's next key. It is paid for if it has a value.
    fn next_key(&mut self, keys: &mut Self::Keys, has_value: bool) -> Result<&'de str>;

    /// Skips the next pair of a map if its key or its value is an unresolved reference.
    fn skip_unresolved_pair(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// Fails for a tag that is data to us, and a reference to some other libraries, in the tables that are in force.
    fn check_miscounted(&mut self) -> Result<()> {
        Ok(())
    }

    /// The error for a loop of references, if that is why the cursor has come so deep.
    fn find_loop(&mut self) -> Option<Error> {
        None
    }

    /// Notes the key that is next, for [`under_key`](Self::under_key).
    fn note_key(&mut self) -> Result<u64>;

    /// Passes an error out through the value of a key that has been noted.
    fn under_key(&mut self, error: Error, _note: u64) -> Error {
        error
    }

    /// The first key that a record has left.
    #[cfg(feature = "alloc")]
    fn first_key(&self, keys: &Self::Keys) -> Option<&'de str>;

    /// Makes all of the next value plain CBOR, and puts it in the window. `back` is as for [`start`](Self::start).
    #[cfg(feature = "alloc")]
    fn make_plain(&mut self, back: &mut Option<Self::Back>) -> Result<()>;

    /// Takes the next value as plain CBOR.
    #[cfg(feature = "alloc")]
    fn take_plain(&mut self) -> Result<Cow<'de, [u8]>>;

    /// Makes these plain items the next to be read. Gives where to go after them, if it takes a jump.
    #[cfg(feature = "alloc")]
    fn insert(&mut self, plain: Vec<u8>) -> Option<Self::Back>;

    /// Whether the application lets a value be buffered, however long it is.
    #[cfg(feature = "alloc")]
    fn may_buffer(&self) -> bool {
        true
    }
}
