//! Going through the members of a container, and showing an array to a visitor.

use super::cursor::{Cursor, Run};
use super::single::Element;
use super::Reader;
use crate::error::{Cause, Error, Result};
use crate::wire::{typed_array, Head};
use core::{marker::PhantomData, ops::Range};
use serde::de::{Deserialize, DeserializeSeed, SeqAccess, Visitor};

/// The elements of an array, the values of a record, or the pairs of a map. `B` is the cursor's place to go back to.
///
/// A member that is a shared reference is entered as a run of values. So a splice is only a run of more than one.
#[derive(Clone, Copy)]
pub struct Members<B> {
    /// How many follow at the cursor: of the run if one has been entered, and otherwise of the container.
    left: usize,
    then: Then<B>,
    /// Where the latest member begins as it is written, for an error.
    pub start: u64,
}

/// What comes after the members that are counted.
#[derive(Clone, Copy)]
enum Then<B> {
    End,
    /// They are a run. The container has so many more at `back`.
    Outside {
        back: B,
        left: usize,
    },
    /// Any more members, up to a break. They are at `back` if a run has been entered.
    OpenEnded {
        back: Option<B>,
    },
    /// The values of a merged map that have these indices.
    Merged(usize, usize),
}

impl<B: Copy> Members<B> {
    /// The members after this head.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(head: Head) -> Self {
        Members {
            then: if head.is_indefinite() { Then::OpenEnded { back: None } } else { Then::End },
            ..Members::counted(head.arg)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn counted(count: u64) -> Self {
        Members { left: count.try_into().unwrap_or(usize::MAX), then: Then::End, start: 0 }
    }

    /// Members that the cursor has jumped to, if it is to go `back` after them.
    #[cfg(feature = "alloc")]
    pub fn elsewhere(left: usize, back: Option<B>) -> Self {
        Members { left, then: back.map_or(Then::End, |back| Then::Outside { back, left: 0 }), start: 0 }
    }

    pub fn merged(values: Range<usize>) -> Self {
        Members { then: Then::Merged(values.start, values.end), ..Members::counted(0) }
    }

    /// Puts the cursor at the next element, or inside the shared item that this refers to. False if there is none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<bool> {
        self.advance_inlined::<false>(cursor)
    }

    /// [`advance`](Self::advance), with the choice to inline the code that enters. That saves a `Codec` 3% in a struct's
    /// one loop over a record. It is too long for a tuple, which has a call for each element.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance_inlined<'de, const ALL: bool>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<bool> {
        if self.left == 0 && !self.go_on(cursor)? {
            return Ok(false);
        }
        self.start = cursor.position();
        if cursor.is_at_tag_or_simple() {
            if ALL { self.enter_element(cursor) } else { self.call_enter_element(cursor) }?;
            if self.left == 0 {
                return Ok(false);
            }
        }
        self.left -= 1;
        Ok(true)
    }

    /// Enters the element at the cursor, which has not been counted off yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter_element<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<()> {
        if !cursor.is_at_argument() {
            let Some(run) = cursor.enter_shared(true) else { return self.enter_other_element(cursor) };
            self.begin_run(run, self.left - 1);
        }
        Ok(())
    }

    #[inline(never)]
    fn call_enter_element<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<()> {
        self.enter_element(cursor)
    }

    /// Enters the element at the cursor, or the first after it that is no splice without values.
    #[inline(never)]
    fn enter_other_element<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<()> {
        while let Some(run) = cursor.enter(true)? {
            self.begin_run(run, self.left - 1);
            if self.left > 0 || !self.go_on(cursor)? {
                break;
            }
            self.start = cursor.position();
        }
        Ok(())
    }

    /// Puts the cursor at the next member as it is written. False if there is none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn count_next<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<bool> {
        if self.left == 0 && !self.go_on(cursor)? {
            return Ok(false);
        }
        self.left -= 1;
        Ok(true)
    }

    /// Finds more members once those that were counted have been read. False if there are none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn go_on<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<bool> {
        match self.then {
            Then::End => return Ok(false),
            Then::Outside { back, left } => {
                cursor.go_back(back);
                (self.left, self.then) = (left, Then::End);
            }
            _ => self.find_uncounted(cursor)?,
        }
        Ok(self.left > 0)
    }

    #[inline(never)]
    fn find_uncounted<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<()> {
        self.leave_run(cursor);
        match self.then {
            Then::Merged(first, end) if first < end => {
                cursor.go_to_merged(end - 1);
                (self.left, self.then) = (1, Then::Merged(first, end - 1));
            }
            Then::OpenEnded { .. } if !cursor.take_break()? => self.left = 1,
            _ => self.then = Then::End,
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_open_ended(&self) -> bool {
        matches!(self.then, Then::OpenEnded { .. })
    }

    /// Moves into the shared item that the map's value at the cursor refers to, if any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter_value<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<()> {
        self.start = cursor.position();
        if cursor.is_at_tag_or_simple() {
            return self.enter_single(cursor);
        }
        Ok(())
    }

    #[inline(never)]
    fn enter_single<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) -> Result<()> {
        if let Some(run) = cursor.enter(false)? {
            self.begin_run(Run { count: 0, ..run }, self.left);
        }
        Ok(())
    }

    /// Goes on with the values of a run, after which the container has `left` members.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin_run(&mut self, Run { count, back }: Run<B>, left: usize) {
        self.left = count;
        match &mut self.then {
            Then::End => self.then = Then::Outside { back, left },
            Then::OpenEnded { back: place } => *place = Some(back),
            // The next value of a merged map lies elsewhere, so there is nowhere to go back to.
            _ => {}
        }
    }

    /// Goes back from a run, if one has been entered.
    pub fn leave_run<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>) {
        let back;
        (back, self.left, self.then) = match self.then {
            Then::Outside { back, left } => (back, left, Then::End),
            Then::OpenEnded { back: Some(back) } => (back, 0, Then::OpenEnded { back: None }),
            _ => return,
        };
        cursor.go_back(back);
    }

    /// Whether it is sure that no member is left.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn has_ended(&self) -> bool {
        self.left == 0 && matches!(self.then, Then::End)
    }

    /// Ends an array with the visitor's result, which must have read all of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close<'de, T>(&mut self, reader: &mut Reader<impl Cursor<'de, Back = B>>, result: Result<T>) -> Result<T> {
        // A small value stays in registers only if it is taken out of its result.
        let value = match result {
            Ok(value) => value,
            Err(error) => return Err(self.abandon(&mut reader.cursor, error)),
        };
        if !self.has_ended() {
            self.expect_end(reader)?;
        }
        Ok(value)
    }

    /// Ends an array whose end the visitor has not asked for.
    #[inline(never)]
    fn expect_end<'de>(&mut self, reader: &mut Reader<impl Cursor<'de, Back = B>>) -> Result<()> {
        let error = match self.advance(&mut reader.cursor) {
            Ok(false) => return Ok(()),
            Ok(true) => self.trailing(reader),
            Err(error) => error,
        };
        Err(self.abandon(&mut reader.cursor, error))
    }

    /// Leaves the container because of an error. The cursor must not stay in an entry, since the target may go on.
    #[cold]
    #[inline(never)]
    fn abandon<'de>(&mut self, cursor: &mut impl Cursor<'de, Back = B>, error: Error) -> Error {
        self.leave_run(cursor);
        error
    }

    /// The error for the latest member, which the visitor has not wanted.
    #[cold]
    pub fn trailing<'de>(&self, reader: &mut Reader<impl Cursor<'de, Back = B>>) -> Error {
        let offset = reader.cursor.offset(self.start);
        // A container with no count lacks its break if the input has ended here.
        match reader.cursor.peek() {
            Err(error) if self.is_open_ended() && (error.is_eof() || error.is_io()) => error,
            _ => Cause::Trailing.error().at_maybe(offset.map(|offset| offset + u64::from(self.is_open_ended()))),
        }
    }

    /// How many members are left, if that is known and the input can hold them. Each has `items` items.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn size_hint<'de>(&self, cursor: &impl Cursor<'de, Back = B>, items: usize) -> Option<usize> {
        let is_known = matches!(self.then, Then::End) && self.left <= cursor.window().len() / items;
        is_known.then_some(self.left)
    }

    /// Notes that so many members have been passed over by a jump.
    #[cfg(feature = "alloc")]
    pub fn count_off(&mut self, count: usize) {
        self.left = self.left.saturating_sub(count);
    }
}

/// Serde's access to an array.
pub struct Elements<'r, 'de, C: Cursor<'de>> {
    pub reader: &'r mut Reader<C>,
    pub members: &'r mut Members<C::Back>,
    /// The index of the next element, for an error's path.
    pub index: usize,
}

impl<'de, C: Cursor<'de>> SeqAccess<'de> for Elements<'_, 'de, C> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if !self.members.advance(&mut self.reader.cursor)? {
            return Ok(None);
        }
        self.index += 1;
        match seed.deserialize(&mut *self.reader) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(in_element(self.reader, error, self.members.start, self.index - 1)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size_hint(&self) -> Option<usize> {
        self.members.size_hint(&self.reader.cursor, 1).filter(|_| !self.reader.cursor.has_splices())
    }
}

/// [`Elements`] for a struct, which is seldom written as an array. Its `visit_seq` has a call for each field, and inlining
/// those would add half to the struct's code.
pub struct Rarely<'r, 'de, C: Cursor<'de>>(pub Elements<'r, 'de, C>);

impl<'de, C: Cursor<'de>> SeqAccess<'de> for Rarely<'_, 'de, C> {
    type Error = Error;

    #[inline(never)]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next_element_seed(seed)
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint()
    }
}

/// Passes an error out through the element that began at `start`.
#[cold]
#[inline(never)]
pub fn in_element<'de>(reader: &Reader<impl Cursor<'de>>, error: Error, start: u64, index: usize) -> Error {
    reader.place(error, start).within(format_args!("[{index}]"))
}

/// Serde's access to the numbers of a typed array, or to the bytes of a byte string.
pub struct Numbers<'t> {
    bytes: &'t [u8],
    /// The type of a typed array's elements, or `None` for the bytes of a byte string.
    element: Option<typed_array::Element>,
    /// Where the next number begins.
    next: usize,
    human_readable: bool,
}

impl<'t> Numbers<'t> {
    pub fn new(bytes: &'t [u8], tag: u8) -> Result<Self> {
        Ok(Numbers { bytes, element: Element::type_of(tag, bytes.len())?, next: 0, human_readable: false })
    }

    fn width(&self) -> usize {
        self.element.map_or(1, typed_array::Element::width)
    }

    /// Shows the numbers to a visitor, which must take all of them.
    #[inline(never)]
    pub fn visit<'de, V: Visitor<'de>>(mut self, human_readable: bool, visitor: V) -> Result<V::Value> {
        self.human_readable = human_readable;
        let value = visitor.visit_seq(&mut self)?;
        if self.next < self.bytes.len() {
            return Err(Cause::Trailing.error());
        }
        Ok(value)
    }
}

impl<'de> SeqAccess<'de> for Numbers<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let index = self.next / self.width();
        match Element::take(self.bytes, self.element, &mut self.next) {
            Element::End => Ok(None),
            number => number.give_to(seed, index, self.human_readable),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        Some((self.bytes.len() - self.next) / self.width())
    }
}
