//! The reader that needs no allocator, and is made to be small in flash and on the stack.
//!
//! It serves a `StaticDictionary`, and all slices where the crate has no allocator. It takes draft-19 in the forms that
//! need none. All its state is one cursor, which each step moves, so that few steps have anything to return.
//!
//! | Module | Job |
//! |---|---|
//! | `tables` | Opens setups, and finds entries |
//! | `resolve` | Follows references, and puts strings together |
//! | `walk` | Takes the next value, and goes through an array's or a map's members |
//! | `visit`, `enums`, `identifier` | Serde's traits |
//! | `scratch` | The caller's buffer |
//! | `parts` | Follows a pointer, where there is no allocator |
//! | `handover` | Hands a value to the direct reader, for the few targets that need that |

mod enums;
#[cfg(feature = "alloc")]
mod handover;
mod identifier;
#[cfg(not(feature = "alloc"))]
mod parts;
mod resolve;
mod scratch;
mod tables;
mod visit;
mod walk;

use crate::de::visit::leaf::StringTag;
use crate::error::{Cause, Result};
use crate::tables::{cost, Options};
use crate::wire::{self, Head, ARRAY, BREAK, BYTES, MAP, TAG, TEXT};
use scratch::Scratch;

/// Says which tables are in force for an item, and so also which buffer it lies in.
type ScopeNumber = usize;

/// The input, outside any setup. The open setups count up from 1.
const OUTSIDE: ScopeNumber = 0;
const MOST_SETUPS: usize = 2;
/// The dictionary's entries, among which nothing is a reference.
const DICTIONARY: ScopeNumber = MOST_SETUPS + 1;

/// This stands in place of a count where a break ends the items.
const INDEFINITE: usize = usize::MAX;
/// The value of `exit` while no reference has been followed.
const NO_EXIT: usize = 0;
/// Passing over items, which is no part of their cost, may take this many times the size limit.
const SEARCHES: usize = 16;

#[derive(Clone, Copy, Default)]
struct Place {
    pos: usize,
    scope: ScopeNumber,
}

impl Place {
    /// The place that means "stay where the item ends", for an item that needs no jump after it.
    const NEXT: Place = Place { pos: NO_EXIT, scope: OUTSIDE };
}

/// The items of an array that have not been taken yet.
#[derive(Clone, Copy, Default)]
struct DeviceList {
    next: Place,
    left: usize,
}

/// What a value may change, and what is restored when it ends.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Nesting {
    /// How many containers and tags are open, and how many setups.
    level: u8,
    setups: u8,
    /// Some shared item is a splice.
    has_splices: bool,
    /// Some shared item may stand for `undefined`.
    has_undefined: bool,
}

/// The fields that are used most come first, where the shortest instructions reach them. That saves flash.
#[repr(C)]
pub struct Reader<'a, 'de> {
    /// The head that was taken last.
    head: Head,
    context: Nesting,
    /// The cursor, and the buffer that it is in.
    at: Place,
    buf: &'de [u8],
    /// Where the first reference that led to the cursor ends, or `NO_EXIT`.
    exit: usize,
    input: &'de [u8],
    options: &'a Options<'de>,
    scratch: Scratch<'a>,
    /// What is left of the size limit.
    budget: usize,
    /// A separate budget, for passing over items.
    skip_budget: usize,
    /// How many newtypes are open. They take no input, so the nesting limit does not see them.
    newtypes: u16,
    /// The innermost tag that the target has been shown, and the level at its content.
    shown_tag: Option<(StringTag, u8)>,
    setups: [Option<tables::DeviceSetup>; MOST_SETUPS],
}

impl<'a, 'de> Reader<'a, 'de> {
    #[inline(always)]
    pub fn new(input: &'de [u8], pos: usize, options: &'a Options<'de>, scratch: &'a mut [u8]) -> Self {
        let (budget, image) = (options.budget(input.len() - pos), &options.dictionary);
        let (has_splices, has_undefined) = (image.has_splices & options.has_implicit, image.has_undefined);
        Reader {
            at: Place { pos, scope: OUTSIDE },
            buf: input,
            head: Head::default(),
            exit: NO_EXIT,
            context: Nesting { level: 0, setups: 0, has_splices, has_undefined },
            input,
            options,
            scratch: Scratch::new(scratch),
            budget,
            skip_budget: budget.max(cost::allowance(input.len())).saturating_mul(SEARCHES),
            newtypes: 0,
            shown_tag: None,
            setups: [None, None],
        }
    }

    /// Where the item ends, once it has been read.
    pub fn position(&self) -> usize {
        self.at.pos
    }

    #[inline(never)]
    fn go(&mut self, to: Place) {
        self.at = to;
        self.buf = if to.scope == DICTIONARY { self.options.dictionary.entries } else { self.input };
    }

    /// Moves the cursor to `to`, unless that is `Place::NEXT`.
    #[inline(always)]
    fn go_on(&mut self, to: Place) {
        if to.pos != NO_EXIT {
            self.go(to);
        }
    }

    /// The first byte of the item at the cursor, or 0 if the input has ended.
    #[inline(always)]
    fn first_byte(&self) -> u8 {
        match self.buf.get(self.at.pos) {
            Some(&byte) => byte,
            None => 0,
        }
    }

    #[inline(never)]
    fn take_head(&mut self) -> Result<()> {
        self.head = Head::read(self.buf, self.at.pos)?;
        self.at.pos += self.head.len();
        Ok(())
    }

    /// The number of the tag that was taken last. It is 0 for any other head, and for a tag of over 16 bits.
    #[inline(never)]
    fn tag(&self) -> u16 {
        self.head.tag().and_then(|tag| tag.try_into().ok()).unwrap_or(0)
    }

    /// The members of the container whose head has just been taken. A pair counts as one.
    #[inline(never)]
    fn count(&self) -> usize {
        if self.head.is_indefinite() {
            return INDEFINITE;
        }
        self.head.count().min(INDEFINITE - 1)
    }

    /// Whether a container with `left` items to go has another at the cursor. If so, `left` is counted down. At the end
    /// of an indefinite length, this takes the break.
    #[inline(never)]
    fn has_more(&mut self, left: &mut usize) -> bool {
        match *left {
            0 => return false,
            INDEFINITE if self.first_byte() == BREAK => {
                (self.at.pos, *left) = (self.at.pos + 1, 0);
                return false;
            }
            INDEFINITE => {}
            _ => *left -= 1,
        }
        true
    }

    /// Takes the content of the definite string whose head has just been taken.
    #[inline(never)]
    fn take_content(&mut self) -> Result<&'de [u8]> {
        let content = self.buf.get(self.at.pos..self.at.pos.saturating_add(self.head.count()));
        content.inspect(|content| self.at.pos += content.len()).ok_or_else(|| wire::ends_early(self.buf))
    }

    /// Takes the chunks of the string whose head has just been taken. With `keep`, they go in the scratch buffer.
    #[inline(never)]
    fn take_chunks(&mut self, keep: bool) -> Result<()> {
        let (major, mut left) = (self.head.major(), INDEFINITE);
        while self.has_more(&mut left) {
            self.take_head()?;
            if self.head.major() != major || self.head.is_indefinite() {
                return Err(self.at.locate(Cause::UnexpectedCode.error()));
            }
            let chunk = self.take_content()?;
            self.scratch.push(if keep { chunk } else { &[] })?;
        }
        Ok(())
    }

    /// Passes over the item at the cursor, and gives its weight.
    #[inline(never)]
    fn pass(&mut self) -> Result<usize> {
        let (start, mut parts) = (self.at.pos, cost::Weight::default());
        self.pass_parts(&mut parts, self.options.skip_depth())?;
        let len = self.at.pos - start;
        self.skip_budget =
            self.skip_budget.checked_sub(1 + len.min(parts.total(0)) / 4).ok_or_else(|| Cause::NeedsIndex.error())?;
        Ok(parts.total(len))
    }

    /// Passes over an item, and adds up its parts. Only indefinite lengths take stack, and `depth` bounds those.
    fn pass_parts(&mut self, parts: &mut cost::Weight, depth: usize) -> Result<()> {
        let mut owed = 1usize;
        while owed > 0 {
            self.take_head()?;
            parts.add_head(self.head);
            let (major, count) = (self.head.major(), self.head.count());
            let more = match major {
                BYTES | TEXT if self.head.is_indefinite() => self.take_chunks(false).map(|()| 0)?,
                BYTES | TEXT => self.take_content().map(|_| 0)?,
                _ if self.head.is_indefinite() => {
                    let (depth, mut left) = (depth.checked_sub(1).ok_or_else(|| Cause::TooDeep.error())?, INDEFINITE);
                    let mut is_value = false;
                    while is_value || self.has_more(&mut left) {
                        self.pass_parts(parts, depth)?;
                        is_value ^= major == MAP;
                    }
                    0
                }
                ARRAY => count,
                MAP => count.saturating_add(count),
                _ => usize::from(major == TAG),
            };
            owed = (owed - 1).saturating_add(more);
        }
        Ok(())
    }

    /// Passes an error out through the value of a map's key. With no allocator, errors have no path.
    #[cfg(not(feature = "alloc"))]
    #[inline(always)]
    fn in_value(&mut self, error: crate::Error, _: Place) -> crate::Error {
        error
    }

    #[inline(never)]
    fn charge(&mut self, cost: usize) -> Result<()> {
        self.budget = self.budget.checked_sub(cost).ok_or_else(|| Cause::TooLarge.error())?;
        Ok(())
    }

    /// Notes the cursor as the place to come back to after the value, unless an earlier reference has set that place.
    #[inline(always)]
    fn note_exit(&mut self) {
        if self.exit == NO_EXIT {
            self.exit = self.at.pos;
        }
    }
}
