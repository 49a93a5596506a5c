//! Passing over items without resolving them, to find their ends and their weights.

use super::{cost, Item, Profile, Resolver};
use crate::dialect::Evidence;
use crate::error::Result;
use crate::wire::{self, TAG};

pub struct Extent {
    pub end: usize,
    len: usize,
    pub parts: cost::Weight,
}

impl Extent {
    /// The extent of a leaf whose first byte gives its length.
    #[inline(always)]
    fn of_leaf(buf: &[u8], pos: usize) -> Option<Extent> {
        let end = wire::short_end(buf, pos)?;
        let mut parts = cost::Weight::default();
        parts.add_short(buf[pos]);
        Some(Extent { end, len: end - pos, parts })
    }

    /// The extent of an item whose lengths are all definite and under 65,536. Its tags are noted in `hints`, if that is
    /// given. It does not recurse, so its sums stay in registers.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn of_definite(buf: &[u8], start: usize, mut hints: Option<&mut Evidence>) -> Option<Extent> {
        if let Some(extent) = Extent::of_leaf(buf, start) {
            return Some(extent);
        }
        let (mut pos, mut owed, mut parts) = (start, 1u64, cost::Weight::default());
        while owed > 0 {
            let byte = *buf.get(pos)?;
            if let Some(hints) = hints.as_mut().filter(|_| byte & 0xe0 == TAG) {
                hints.see_at(buf, pos);
            }
            let (len, more) = wire::stride(byte);
            if len > 0 {
                parts.add_short(byte);
                pos += len;
                owed += more;
            } else {
                let (count, end) = wire::short_head(buf, pos, byte & 0xe0)?;
                parts.add_counted(byte, count);
                pos = end;
                match byte & 0xe0 {
                    wire::BYTES | wire::TEXT => pos += count,
                    wire::ARRAY => owed += count as u64,
                    wire::MAP => owed += 2 * count as u64,
                    _ => return None,
                }
            }
            owed -= 1;
        }
        (pos <= buf.len()).then(|| Extent { end: pos, len: pos - start, parts })
    }

    #[inline]
    pub fn weight(&self) -> usize {
        self.parts.total(self.len)
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// The end of an item that is passed over.
    #[inline]
    pub fn skip(&mut self, item: Item) -> Result<usize> {
        if wire::FAST && !self.uses_hints(item) {
            return wire::skip(self.buffer(item.scope), item.pos, self.skip_depth());
        }
        Ok(self.measure(item)?.end)
    }

    /// Passes over an item that has just opened tables, for its tags alone: see `measure`.
    #[cfg(feature = "alloc")]
    pub fn survey(&mut self, item: Item) -> Result<()> {
        let inside = Item { scope: self.innermost(), ..item };
        if self.uses_hints(inside) {
            self.measure(inside)?;
        }
        Ok(())
    }

    /// The end of an item that is yet to be read. That is work which the item's length has not paid for.
    pub fn find_end(&mut self, item: Item) -> Result<usize> {
        let extent = self.measure(item)?;
        self.charge(cost::finding(extent.parts))?;
        Ok(extent.end)
    }

    /// Passes over an item. Its tags still count against a guess at the dialect, since a wrong guess
    /// would otherwise go unnoticed just because a field is ignored.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn measure(&mut self, item: Item) -> Result<Extent> {
        match Extent::of_leaf(self.buffer(item.scope), item.pos) {
            Some(extent) if wire::FAST => Ok(extent),
            _ => self.measure_parts(item),
        }
    }

    fn measure_parts(&mut self, item: Item) -> Result<Extent> {
        let (buf, uses_hints) = (self.buffer(item.scope), self.uses_hints(item));
        #[cfg(feature = "alloc")]
        if !uses_hints {
            if let Some(extent) = Extent::of_definite(buf, item.pos, None) {
                return Ok(extent);
            }
        }
        let mut seen = (cost::Weight::default(), uses_hints.then(Evidence::default));
        let end = wire::skip_with(buf, item.pos, self.skip_depth(), &mut |buf, byte, pos| {
            let (weight, hints) = &mut seen;
            weight.add(buf, byte, pos);
            if let Some(hints) = hints.as_mut().filter(|_| byte & 0xe0 == TAG) {
                hints.see_at(buf, pos);
            }
        })?;
        if let Some(hints) = seen.1 {
            self.note_hints(hints)?;
        }
        Ok(Extent { end, len: end - item.pos, parts: seen.0 })
    }

    /// Packing may wrap each level in another, so skipping allows twice the nesting limit.
    #[inline]
    pub fn skip_depth(&self) -> usize {
        self.options.max_depth.saturating_mul(2)
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;

    #[test]
    fn the_quick_walk_agrees_with_the_general_one_on_every_first_byte() {
        let mut taken = 0;
        for first in 0..=u8::MAX {
            for (second, len) in [(0, 1), (0, 9), (1, 2), (1, 1100), (24, 20), (200, 1100)] {
                let mut item = alloc::vec![1; len.max(2)];
                item[..2].copy_from_slice(&[first, second]);
                let item = &item[..len];
                if let Some(extent) = Extent::of_definite(item, 0, None) {
                    assert_eq!(extent.end, wire::skip(item, 0, 1).unwrap(), "{first:x} {second:x}");
                    assert_eq!(extent.weight(), cost::weigh(item, 0, 1).unwrap(), "{first:x} {second:x}");
                    taken += 1;
                }
            }
        }
        assert!(taken > 900, "{taken}");
    }
}
