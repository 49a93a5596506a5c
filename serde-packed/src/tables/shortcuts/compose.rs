//! The shortcut for text that is put together from other text: by affixes, joins and templates.
//!
//! Each entry that is used is copied to one pool the first time, so that every later use is a
//! look-up and a copy of fixed size, whatever the entry is made of.

use super::super::dictionary::Table;
use super::super::{Scratch, MAX_CHAIN};
use super::{Item, Resolver, Slot};
use crate::dialect::{self, short_shared};
use crate::wire::{self, Head, ARRAY, TEXT};
use alloc::vec::Vec;

/// A piece up to this long is copied as a block of just this size, which takes no call.
const BLOCK: usize = 32;

#[derive(Default)]
pub(super) struct Pieces {
    /// By the entries' slots.
    known: Vec<Piece>,
    /// Their text. It ends with a block of padding.
    pool: Vec<u8>,
    out: Output,
}

#[derive(Clone, Copy, Default)]
struct Piece {
    start: u32,
    len: u32,
    /// For a template, the length of the end, which follows the beginning in the pool.
    end_len: u32,
    cost: u32,
    /// The longest chain of references in it.
    chain: u8,
    /// How many strings it is made of that are not empty, up to two.
    parts: u8,
    kind: Kind,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Unknown,
    Text,
    Template,
}

#[derive(Default)]
struct Output {
    /// Has room for a block after `len`.
    bytes: Vec<u8>,
    len: usize,
    /// How many strings it is made of that are not empty. If only one, that must be lent instead.
    parts: usize,
    /// The longest chain of references that it took.
    chain: u32,
}

impl Pieces {
    pub fn forget(&mut self, entries: usize) {
        self.known.truncate(entries);
        if entries == 0 {
            self.pool.clear();
        }
    }
}

impl Output {
    /// Appends `len` bytes of `from`, from `start` on.
    #[inline(always)]
    fn put(&mut self, from: &[u8], start: usize, len: usize) {
        match (from.get(start..start + BLOCK), self.bytes.get_mut(self.len..self.len + BLOCK)) {
            (Some(block), Some(room)) if len <= BLOCK => room.copy_from_slice(block),
            _ => self.put_exactly(&from[start..start + len]),
        }
        self.len += len;
    }

    #[inline(never)]
    fn put_exactly(&mut self, bytes: &[u8]) {
        let end = self.len + bytes.len();
        if self.bytes.len() < end + BLOCK {
            self.bytes.resize((end + BLOCK).max(256), 0);
        }
        self.bytes[self.len..end].copy_from_slice(bytes);
    }

    fn put_text(&mut self, text: &str) {
        self.put(text.as_bytes(), 0, text.len());
        self.parts += usize::from(!text.is_empty());
    }
}

impl Resolver<'_, '_> {
    /// The text that the reference `at` puts together, and the reference's end.
    #[inline]
    pub fn composed_text(&mut self, at: Item) -> Option<(&str, usize)> {
        if at.scope != self.shortcuts.scope || self.has_splices || !matches!(self.scratch, Scratch::Heap(_)) {
            return None;
        }
        let (budget, out) = (self.budget, &mut self.shortcuts.pieces.out);
        (out.len, out.parts, out.chain) = (0, 0, 0);
        let end = self.compose(at.pos, 0);
        let out = &self.shortcuts.pieces.out;
        let is_usable = (out.parts > 1 || self.lent.is_empty() && self.options.dictionaries.is_empty())
            && out.chain <= self.options.max_chain;
        let composed = end.filter(|_| is_usable).and_then(|end| Some((wire::as_text(&out.bytes[..out.len])?, end)));
        if composed.is_none() {
            self.budget = budget;
        }
        composed
    }

    /// Appends the text that the item at `pos` stands for, `links` into a chain. Returns its end.
    #[inline(always)]
    fn compose(&mut self, pos: usize, links: u32) -> Option<usize> {
        let input = self.input;
        if *input.get(pos)? < wire::TAG {
            let (text, end) = wire::short_string(input, pos, TEXT)?;
            // See `check_piece`.
            (!matches!(text.first(), Some(0x80..0xc0))).then_some(())?;
            let out = &mut self.shortcuts.pieces.out;
            out.put(input, end - text.len(), text.len());
            out.parts += usize::from(!text.is_empty());
            return Some(end);
        }
        let Some((index, end)) = short_shared(input, pos) else {
            return self.compose_argument(pos, links + 1);
        };
        match self.shortcuts.slot(Table::Shared, index)? {
            Slot::Own(slot) => {
                let piece = self.piece(slot, links + 1).filter(|piece| piece.kind == Kind::Text)?;
                self.put_piece(piece);
            }
            Slot::Foreign(index) => self.put_foreign(index, links + 1)?,
        }
        Some(end)
    }

    /// Pays for an entry, and finds its text.
    #[inline(always)]
    fn piece(&mut self, slot: usize, links: u32) -> Option<Piece> {
        let Some(&piece) = self.shortcuts.pieces.known.get(slot).filter(|piece| piece.kind != Kind::Unknown) else {
            return self.learn_piece(slot, links).map(|()| self.shortcuts.pieces.known[slot]);
        };
        let out = &mut self.shortcuts.pieces.out;
        out.chain = out.chain.max(links + u32::from(piece.chain));
        self.afford(piece.cost.into()).then_some(piece)
    }

    #[inline(always)]
    fn put_piece(&mut self, piece: Piece) {
        let Pieces { pool, out, .. } = &mut self.shortcuts.pieces;
        out.put(pool, piece.start as usize, piece.len as usize);
        out.parts += usize::from(piece.parts);
    }

    #[inline(never)]
    fn put_foreign(&mut self, index: usize, links: u32) -> Option<()> {
        let (text, cost) = self.shortcuts.dictionary?.text(Table::Shared, index)?;
        self.afford(cost.into()).then_some(())?;
        let out = &mut self.shortcuts.pieces.out;
        out.put_text(text);
        out.chain = out.chain.max(links);
        Some(())
    }

    /// Composes an entry and moves it to the pool. This pays for it, as `resolve` would.
    #[inline(never)]
    fn learn_piece(&mut self, slot: usize, links: u32) -> Option<()> {
        let entry = Some(self.entries.get(slot)?.item)
            .filter(|entry| entry.scope == self.shortcuts.scope && links <= MAX_CHAIN)?;
        self.pay_for(entry).then_some(())?;
        let out = &mut self.shortcuts.pieces.out;
        let (start, parts, chain) =
            (out.len, core::mem::take(&mut out.parts), core::mem::replace(&mut out.chain, links));
        let tag = Head::try_read(self.input, entry.pos).filter(|head| head.tag() == Some(dialect::IJOIN));
        let (kind, first) = match tag.map(|tag| entry.inside(tag).pos) {
            Some(ends) => (Kind::Template, ends + self.counted(ends, ARRAY).filter(|head| head.arg == 2)?.len()),
            None => (Kind::Text, entry.pos),
        };
        let second = self.compose(first, links)?;
        let middle = self.shortcuts.pieces.out.len;
        if kind == Kind::Template {
            self.compose(second, links)?;
        }

        let Pieces { known, pool, out } = &mut self.shortcuts.pieces;
        let (at, len) = (pool.len().saturating_sub(BLOCK), out.len - start);
        let is_literal = kind == Kind::Text && out.chain == links;
        let piece = Piece {
            start: at.try_into().ok()?,
            len: (middle - start).try_into().ok()?,
            end_len: (out.len - middle).try_into().ok()?,
            cost: entry.cost.checked_add(if is_literal { 0 } else { len.try_into().ok()? })?,
            chain: (out.chain - links).try_into().ok()?,
            parts: out.parts.min(2) as u8,
            kind,
        };
        pool.truncate(at);
        pool.reserve(len + BLOCK);
        pool.extend_from_slice(&out.bytes[start..out.len]);
        pool.extend_from_slice(&[0; BLOCK]);
        (out.len, out.parts, out.chain) = (start, parts, chain.max(out.chain));
        if known.len() <= slot {
            known.resize(self.entries.len(), Piece::default());
        }
        known[slot] = piece;
        // A chain keeps each of its links, which could otherwise multiply the memory.
        self.afford(if is_literal { 0 } else { len as u64 / 8 }).then_some(())
    }

    #[inline(never)]
    fn compose_argument(&mut self, pos: usize, links: u32) -> Option<usize> {
        let (slot, inverted, rump) =
            self.argument_slot(Item::new(pos, self.shortcuts.scope)).filter(|_| links <= MAX_CHAIN)?;
        let piece = match slot {
            Slot::Own(slot) => self.piece(slot, links)?,
            Slot::Foreign(index) => return self.compose_foreign(index, inverted, rump, links),
        };
        let is_text = piece.kind == Kind::Text;
        if let Some(head) = self.join_at(rump) {
            (is_text && !inverted && self.afford(head.arg.saturating_mul(piece.len.into()))).then_some(())?;
            return self.compose_join(rump + head.len(), head.arg, links, |this| {
                if piece.len > 0 {
                    this.put_piece(piece);
                }
            });
        }
        if !inverted {
            self.put_piece(piece);
        }
        let end = self.compose(rump, links)?;
        match (inverted, is_text) {
            (true, true) => self.put_piece(piece),
            (false, false) => {
                self.put_piece(Piece { start: piece.start + piece.len, len: piece.end_len, parts: 0, ..piece })
            }
            (true, false) => return None,
            (false, true) => {}
        }
        Some(end)
    }

    /// The same with an argument of the dictionary's.
    #[inline(never)]
    fn compose_foreign(&mut self, index: usize, inverted: bool, rump: usize, links: u32) -> Option<usize> {
        let dictionary = self.shortcuts.dictionary?;
        let out = &mut self.shortcuts.pieces.out;
        out.chain = out.chain.max(links);
        let ([before, after], cost) = match (dictionary.text(Table::Arguments, index), self.join_at(rump)) {
            (Some((joiner, cost)), Some(head)) => {
                (!inverted && self.afford(head.arg.saturating_mul(joiner.len() as u64).saturating_add(cost.into())))
                    .then_some(())?;
                return self.compose_join(rump + head.len(), head.arg, links, |this| {
                    this.shortcuts.pieces.out.put_text(joiner)
                });
            }
            (Some((affix, cost)), None) => (if inverted { ["", affix] } else { [affix, ""] }, cost),
            (None, _) => dictionary.template(index).filter(|_| !inverted)?,
        };
        self.afford(cost.into()).then(|| self.shortcuts.pieces.out.put_text(before))?;
        let end = self.compose(rump, links)?;
        self.shortcuts.pieces.out.put_text(after);
        Some(end)
    }

    #[inline(always)]
    fn join_at(&self, rump: usize) -> Option<Head> {
        self.input.get(rump).filter(|&byte| byte & 0xe0 == ARRAY).and_then(|_| self.counted(rump, ARRAY))
    }

    #[inline(always)]
    fn compose_join(
        &mut self,
        mut pos: usize,
        count: u64,
        links: u32,
        put_joiner: impl Fn(&mut Self),
    ) -> Option<usize> {
        for left in (0..count).rev() {
            pos = self.compose(pos, links)?;
            if left > 0 {
                put_joiner(self);
            }
        }
        Some(pos)
    }
}
