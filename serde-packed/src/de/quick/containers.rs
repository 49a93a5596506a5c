//! Opening arrays and maps.
//!
//! Each way but the commonest is a function of its own, which ends by calling the next. So none
//! saves the registers that another needs.

use crate::de::counted::Back;
use crate::de::decoder::Decoder;
use crate::de::spliced::Spliced;
use crate::de::walk::{Exit, Others, Walk};
use crate::tables::{Container, List, Near, Profile, SlotId};
use crate::wire::{self, ARRAY, MAP, TAG};
use core::num::NonZeroUsize;

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Takes the head of a short array that is written out, if that has `count` elements. It enters no
    /// level, as an empty array needs none.
    #[inline(always)]
    pub(in crate::de) fn take_array_head(&mut self, count: usize) -> bool {
        if count >= 24
            || self.buf.get(self.pos) != Some(&(ARRAY + count as u8))
            || !self.tables.limits.are_arrays_unchecked()
        {
            return false;
        }
        self.pos += 1;
        true
    }

    /// Opens such an array.
    #[inline(always)]
    pub(in crate::de) fn exact_array(&mut self, count: usize) -> Option<Back> {
        if !self.take_array_head(count) {
            return None;
        }
        self.tables.limits.level += 1;
        Some(Back::NOWHERE)
    }

    /// Opens an array whose elements lie side by side, and gives their count.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::de) fn quick_array(&mut self) -> Option<(usize, Back)> {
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
        self.tables.limits.level += 1;
        Some((count, back))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::de) fn quick_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        if !self.tables.limits.is_unchecked() {
            return None;
        }
        match self.buf.get(self.pos) {
            Some(byte) if byte.wrapping_sub(MAP) < 24 => {
                walk.left = (byte - MAP).into();
                self.pos += 1;
            }
            Some(0xd8) => self.open_record(walk)?,
            Some(TAG..=u8::MAX) => self.open_shared_map(walk)?,
            _ => walk.left = self.open_counted(MAP)?,
        }
        self.tables.limits.level += 1;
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

    /// Opens an array of the dictionary, or one that is soon seen to have no splice. Gives its count, and the
    /// reference's end if it is shared.
    #[inline(never)]
    fn open_array_among_splices(&mut self) -> Option<(usize, Option<NonZeroUsize>)> {
        if !self.tables.limits.is_unchecked() || !self.tables.has_only_dictionary_splices() {
            return None;
        }
        if let Some((Near::Dictionary(number), end)) = self.tables.near_shared(self.here()) {
            return self.open_dictionary_array(number, NonZeroUsize::new(end)?).map(|(count, end)| (count, Some(end)));
        }
        let (count, first) = wire::counted(self.buf, self.pos, ARRAY)?;
        if self.scope.is_input() && !self.tables.are_surely_no_splices(self.here().moved_to(first), count) {
            return None;
        }
        self.pos = first;
        Some((count, None))
    }

    /// Gives its count, and the reference's end.
    #[inline(never)]
    fn open_shared_array(&mut self) -> Option<(usize, NonZeroUsize)> {
        let (near, end) = self.tables.near_shared(self.here())?;
        let end = NonZeroUsize::new(end)?;
        let id = match near {
            Near::Own(id) => id,
            Near::Dictionary(number) => return self.open_dictionary_array(number, end),
        };
        let Some(Container::Counted { first, count }) = self.tables.own_container(id, ARRAY) else {
            return self.open_new_array(id);
        };
        self.pos = first;
        Some((count, end))
    }

    /// The first use of an entry.
    #[inline(never)]
    fn open_new_array(&mut self, id: SlotId) -> Option<(usize, NonZeroUsize)> {
        self.tables.classify(id)?;
        self.open_shared_array()
    }

    #[inline(never)]
    fn open_dictionary_array(&mut self, number: usize, end: NonZeroUsize) -> Option<(usize, NonZeroUsize)> {
        let (first, count) = self.tables.dictionary_container(number, ARRAY)?;
        self.jump(first);
        Some((count, end))
    }

    #[inline(never)]
    fn open_shared_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let (id, end) = match self.tables.near_shared(self.here()) {
            Some((Near::Own(id), end)) => (id, end),
            Some((Near::Dictionary(number), end)) => return self.open_dictionary_map(walk, number, end),
            None => return self.open_record(walk),
        };
        let Some(container) = self.tables.own_container(id, MAP) else {
            return self.open_new_map(walk, id);
        };
        self.enter(container, walk);
        walk.exit = Exit::Back(self.here().moved_to(end));
        Some(())
    }

    /// The first use of an entry, or one that is a merge.
    #[inline(never)]
    fn open_new_map(&mut self, walk: &mut Walk<'de>, id: SlotId) -> Option<()> {
        match self.tables.classify(id) {
            Some(()) => self.open_shared_map(walk),
            None => self.open_changed(walk),
        }
    }

    #[inline(never)]
    fn open_dictionary_map(&mut self, walk: &mut Walk<'de>, number: usize, end: usize) -> Option<()> {
        let (first, count) = self.tables.dictionary_container(number, MAP)?;
        walk.exit = Exit::Back(self.here().moved_to(end));
        walk.left = count;
        self.jump(first);
        Some(())
    }

    #[inline(never)]
    fn open_record(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let Some(record) = self.tables.record_at(self.here()) else {
            return if self.tables.has_splices {
                self.open_record_among_splices(walk)
            } else {
                self.open_changed(walk)
            };
        };
        let Some(container) = self.tables.named_record(record) else {
            return self.open_other_record(walk);
        };
        self.enter(container, walk);
        Some(())
    }

    #[inline(never)]
    fn open_record_among_splices(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        if !self.tables.has_only_dictionary_splices() {
            return None;
        }
        let (keys, values) = self.tables.record_among_splices(self.here())?;
        self.pos = values.next.pos;
        walk.others = Others::Spliced(Spliced::new(values, Some(keys)));
        Some(())
    }

    /// The first use of a record's keys, or keys that lie in flash.
    #[inline(never)]
    fn open_other_record(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let record = self.tables.record_at(self.here())?;
        if self.tables.classify_keys(record.keys).is_some() {
            return self.open_record(walk);
        }
        let (keys, key_bytes) = self.tables.keyed_record(record)?;
        self.pos = record.values;
        let values = List { next: self.here(), left: record.count, indefinite: false };
        walk.others = Others::Record { keys, values, key_bytes };
        Some(())
    }

    #[inline(never)]
    fn open_changed(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let exit = self.exit(None);
        let (map, end) = self.tables.changed_map(self.here())?;
        walk.exit = exit;
        walk.ends_at(Some(end));
        walk.others = Others::Changed(map);
        Some(())
    }

    #[inline(always)]
    fn enter(&mut self, container: Container<'de>, walk: &mut Walk<'de>) {
        match container {
            Container::Counted { first, count } => {
                walk.left = count;
                self.pos = first;
            }
            Container::Named { prepared, names, values } => {
                walk.others = Others::Named(names, prepared);
                self.pos = values;
            }
        }
    }
}
