//! Opening arrays and maps.
//!
//! Each way but the commonest is a function of its own, which ends by calling the next. So none
//! saves the registers that another needs.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::values::Values;
use crate::de::engine::walk::{Exit, Members, Walk};
use crate::tables::{cost, Changed, Profile, ReadyContainer, ScopeId};
use crate::wire::{self, ARRAY, MAP, TAG};
use core::num::NonZeroUsize;

/// Where the cursor goes when an array ends. It is two words, so that it stays in registers.
#[derive(Clone, Copy)]
pub struct Back {
    /// The end of the reference to the array, if there is one.
    pub end: Option<NonZeroUsize>,
    pub scope: ScopeId,
}

impl Back {
    /// The array is written out, so the cursor stays at its end.
    const NOWHERE: Back = Back { end: None, scope: ScopeId::ROOT };
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Takes the head of a short array that is written out, if that has `count` elements. It enters no
    /// level, as an empty array needs none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take_array_head(&mut self, count: usize) -> bool {
        if count >= 24
            || self.buf.get(self.pos) != Some(&(ARRAY + count as u8))
            || !self.tables.limits.are_arrays_unchecked()
        {
            return false;
        }
        self.pos += 1;
        true
    }

    /// Opens a short array that is written out, if that has `count` elements.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn exact_array(&mut self, count: usize) -> Option<Back> {
        if !self.take_array_head(count) {
            return None;
        }
        self.tables.limits.go_in();
        Some(Back::NOWHERE)
    }

    /// Opens an array whose elements lie side by side, and gives their count.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_array(&mut self) -> Option<(usize, Back)> {
        let mut back = Back { end: None, scope: self.scope };
        let count = match self.buf.get(self.pos) {
            _ if !self.tables.limits.are_arrays_unchecked() => {
                let count;
                (count, back.end) = self.open_array_among_splices()?;
                count
            }
            Some(byte) if byte.wrapping_sub(ARRAY) < 24 => {
                self.pos += 1;
                (byte - ARRAY).into()
            }
            Some(TAG..=u8::MAX) => {
                let (count, end) = self.open_shared_array()?;
                back.end = Some(end);
                count
            }
            _ => self.open_counted(ARRAY)?,
        };
        self.tables.limits.go_in();
        Some((count, back))
    }

    /// The fast path that opens a map, a record or a merge. After `None`, the caller must set `walk.exit` again before
    /// it uses the walk.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        if !self.tables.limits.is_unchecked() {
            return None;
        }
        walk.exit = Exit::Stay;
        match self.buf.get(self.pos) {
            Some(byte) if byte.wrapping_sub(MAP) < 24 => {
                walk.left = (byte - MAP).into();
                self.pos += 1;
            }
            Some(0xd8) => self.open_record(walk)?,
            Some(TAG..=u8::MAX) => self.open_shared_map(walk)?,
            _ => walk.left = self.open_counted(MAP)?,
        }
        self.tables.limits.go_in();
        Some(())
    }

    #[inline(never)]
    fn open_counted(&mut self, major: u8) -> Option<usize> {
        let count;
        let Some(stream) = self.stream() else {
            (count, self.pos) = wire::counted(self.buf, self.pos, major)?;
            return Some(count);
        };
        let mut block = stream.block()?;
        let (count, end) = wire::counted(block.bytes, *block.pos, major)?;
        block.take_to(end);
        Some(count)
    }

    /// Opens an array where the tables have splices: a dictionary's array, or one whose elements a short scan shows to
    /// be no splices. Gives its count, and the reference's end if the array is shared.
    #[inline(never)]
    fn open_array_among_splices(&mut self) -> Option<(usize, Option<NonZeroUsize>)> {
        if !P::HEAP || !self.tables.limits.is_unchecked() {
            return None;
        } else if *self.buf.get(self.pos)? >= TAG {
            return self.open_shared_array().map(|(count, end)| (count, Some(end)));
        }
        let (count, first) = wire::counted(self.buf, self.pos, ARRAY)?;
        if self.scope.is_input() && !self.tables.are_surely_no_splices(self.here().moved_to(first), count) {
            return None;
        }
        self.pos = first;
        Some((count, None))
    }

    /// Opens an array that a shared reference stands for. Gives its count, and the reference's end.
    #[inline(never)]
    fn open_shared_array(&mut self) -> Option<(usize, NonZeroUsize)> {
        let Some((ReadyContainer::Counted { first, count }, end)) = self.tables.shared_container(self.here(), ARRAY)
        else {
            return self.open_new_array();
        };
        self.jump(first);
        Some((count, NonZeroUsize::new(end)?))
    }

    /// Opens a shared array at the first use of its entry.
    #[inline(never)]
    fn open_new_array(&mut self) -> Option<(usize, NonZeroUsize)> {
        self.tables.classify_shared(self.here())?;
        self.open_shared_array()
    }

    #[inline(never)]
    fn open_shared_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let Some((container, end)) = self.tables.shared_container(self.here(), MAP) else {
            return self.open_new_map(walk);
        };
        walk.exit = Exit::Back(self.here().moved_to(end));
        self.enter(container, walk);
        Some(())
    }

    /// Opens a shared map at the first use of its entry, or else a record or a merge.
    #[inline(never)]
    fn open_new_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        match self.tables.classify_shared(self.here()) {
            Some(()) => self.open_shared_map(walk),
            None => self.open_record(walk),
        }
    }

    #[inline(never)]
    fn open_record(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let Some(record) = self.tables.record(self.here()).filter(|_| self.tables.limits.afford(cost::RECORD)) else {
            return self.open_new_record(walk);
        };
        self.enter(record, walk);
        Some(())
    }

    /// Opens a record at the first use of its keys, or else a merge.
    #[inline(never)]
    fn open_new_record(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        if self.tables.classify_keys(self.here()).is_some() {
            return self.open_record(walk);
        }
        let exit = self.exit();
        let (map, end) = self.tables.changed_map(self.here())?;
        (walk.exit, walk.members) = (exit, Members::Changed(map));
        walk.ends_at(Some(end));
        Some(())
    }

    /// Puts the cursor at the next value of a merge, and gives the index of its key in the cache's `names`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_change(&mut self, map: &mut Changed) -> Option<usize> {
        let number;
        (number, self.pos) = self.tables.next_change(map)?;
        Some(number)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&mut self, container: ReadyContainer<'de>, walk: &mut Walk<'de>) {
        match container {
            ReadyContainer::Counted { first, count } => {
                walk.left = count;
                self.jump(first);
            }
            ReadyContainer::OwnNamed(numbers, values) => {
                (walk.members, self.pos) = (Members::OwnNamed(numbers), values)
            }
            ReadyContainer::Named(names, values) => {
                walk.members = Members::Named(names, Values::new(values, self.tables.has_splices()));
                self.pos = values.next.pos;
            }
        }
    }
}
