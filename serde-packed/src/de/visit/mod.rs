//! Serde's `Deserializer`, for any [`Cursor`]. It knows plain CBOR and what targets ask for, and nothing of packing.
//!
//! | Module | Job |
//! |---|---|
//! | `cursor` | What it needs from the bytes' source |
//! | `methods` | Serde's methods. Each takes the value that it expects, or else calls `token` |
//! | `token` | Takes the next value, whatever it is |
//! | `elements`, `pairs`, `enums` | Arrays, maps and enums |
//! | `tags` | The targets that see tags or raw items |
//! | `ignore` | Skips a value |
//! | `leaf`, `hint`, `single` | Hand a value with nothing inside to a visitor. The device's reader shares these |

pub mod cursor;
pub mod elements;
mod enums;
pub mod hint;
pub mod ignore;
pub mod leaf;
mod methods;
pub mod pairs;
pub mod single;
pub mod tagged;
pub mod tags;
pub mod token;

use crate::error::{Cause, Error, Result};
use crate::wire::{ARRAY, TEXT};
use cursor::Cursor;
use leaf::StringTag;

/// The keys that a struct expects, in order, or the variants of an enum.
pub type FieldNames = &'static [&'static str];

/// The state of reading one top-level item.
pub struct Reader<C> {
    pub cursor: C,
    /// It takes only what serde_cbor does. That crate shows a visitor each item as it is written, whatever the target
    /// has asked for.
    is_strict: bool,
    /// The options may refuse or skip a pair of a map.
    checks_pairs: bool,
    /// How many more newtypes may be open. They take no input, so the nesting limit does not see them.
    pub newtypes: usize,
    /// The innermost tag that the target has taken, and the levels that were left at its content. It still says how that
    /// content reads.
    pub shown_tag: Option<(StringTag, usize)>,
    /// A tag has been dropped, or a byte string taken for text, since this was last reset.
    was_lenient: bool,
    /// Under `refuse_duplicate_keys`, the error for two keys that would be equal after such a leniency.
    pub lookalike_keys: Option<Error>,
    /// The bytes of a value that the input does not have in the form that the target asks for.
    #[cfg(feature = "alloc")]
    converted: alloc::vec::Vec<u8>,
}

/// What is to be restored when a value ends.
#[derive(Clone, Copy)]
pub struct Exit<B> {
    /// Where the cursor goes, if it has followed a reference to the value.
    pub back: Option<B>,
    levels: usize,
}

impl<'de, C: Cursor<'de>> Reader<C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(cursor: C) -> Self {
        Reader {
            is_strict: cursor.options().strict,
            checks_pairs: cursor.options().checks_pairs(),
            newtypes: cursor.options().max_depth.saturating_mul(8),
            shown_tag: None,
            was_lenient: false,
            lookalike_keys: None,
            #[cfg(feature = "alloc")]
            converted: alloc::vec::Vec::new(),
            cursor,
        }
    }

    /// Begins a value, which [`leave`](Self::leave) ends.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn exit(&mut self) -> Exit<C::Back> {
        Exit { back: None, levels: *self.cursor.levels() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&mut self, exit: Exit<C::Back>) {
        *self.cursor.levels() = exit.levels;
        if let Some(back) = exit.back {
            self.cursor.go_back(back);
        }
    }

    /// Moves the cursor into the shared item that it is at, if it is at one. This is for a value that is no member of a
    /// container, since those do so for their members.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn follow(&mut self, exit: &mut Exit<C::Back>) -> Result<()> {
        exit.back = exit.back.or(self.cursor.enter(false)?.map(|run| run.back));
        Ok(())
    }

    /// Takes the next value if it is text that the target may borrow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn borrowed_text(&mut self) -> Option<&'de str> {
        matches!(self.cursor.window(), [TEXT..ARRAY, ..]).then(|| self.cursor.borrowed_text())?
    }

    /// Goes into a container or a tag, whose head has just been taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn descend(&mut self) -> Result<()> {
        let levels = self.cursor.levels();
        let Some(left) = levels.checked_sub(1) else { return Err(self.too_deep()) };
        *levels = left;
        Ok(())
    }

    #[cold]
    fn too_deep(&mut self) -> Error {
        self.cursor.find_loop().unwrap_or_else(|| self.fail(Cause::TooDeep))
    }

    /// Runs `read` inside a newtype or an option. Eight of them may be open for each level of the nesting limit, which
    /// stops a type like `struct A(Option<Box<A>>)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn in_newtype<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.newtypes = self.newtypes.checked_sub(1).ok_or_else(|| self.fail(Cause::TooDeep))?;
        let result = read(self);
        self.newtypes += 1;
        result
    }

    /// An error at the cursor.
    #[cold]
    pub fn fail(&self, cause: Cause) -> Error {
        self.place(cause.error(), self.cursor.position())
    }

    /// Gives an error the offset of this position, unless it has a more exact one.
    #[cold]
    pub fn place(&self, error: Error, position: u64) -> Error {
        error.at_maybe(self.cursor.offset(position))
    }
}
