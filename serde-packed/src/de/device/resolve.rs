//! Following references, and putting strings together.
//!
//! Shared references and setups are followed in a loop, so a chain of them takes no stack. Only an argument
//! reference recurses, into its operands. A string that is just one of its pieces is that piece, so that it can be
//! lent.

use super::tables::{AFFIXES, BASIC, BY_REFERENCE, SPLIT};
use super::{DeviceList, Place, Reader, ScopeNumber, DICTIONARY, NO_EXIT};
use crate::dialect::Function::{self, Concatenate, InvertedJoin, Join, Record};
use crate::dialect::{self, Argument, Dialect};
use crate::error::{Cause, Result};
use crate::image::Table;
use crate::tables::cost;
use crate::wire::{self, ARRAY, BYTES, MAP, SIMPLE, TAG, TEXT};

pub const REFERENCE: u16 = dialect::REFERENCE as u16;
/// The first byte that `follow` leaves in the head when it comes to a splice. No item begins with this byte.
pub const SPLICE: u8 = wire::BREAK;
/// The scope of a string that lies in the scratch buffer.
pub const SCRATCH: ScopeNumber = DICTIONARY + 1;

/// The content of a string.
#[derive(Clone, Copy, Default)]
pub struct DeviceSpan {
    pub start: usize,
    pub len: usize,
    pub store: ScopeNumber,
    pub is_text: bool,
}

/// What an item stands for, one level deep.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum DeviceMeaning {
    String(DeviceSpan),
    /// An array. The cursor is at its first element.
    Array(DeviceList),
    /// A record with these keys. The head of its values has just been taken.
    Record(DeviceList),
    /// Any other item, with the major type of its head. That has just been taken.
    Other(u8),
}

/// What a tag means to packing.
enum TagKind {
    Literal,
    Shared(usize),
    /// An argument reference. The cursor is at its rump.
    Argument(Argument),
    /// A setup that has been opened. The cursor is at its rump.
    Setup,
}

impl DeviceMeaning {
    pub const NONE: DeviceMeaning = DeviceMeaning::Other(0);

    /// `ARRAY` for an array, `MAP` for a map, and 0 for anything else.
    fn container(&self) -> u8 {
        match self {
            DeviceMeaning::Array(_) => ARRAY,
            DeviceMeaning::Record(_) | DeviceMeaning::Other(MAP) => MAP,
            _ => 0,
        }
    }
}

impl<'de> Reader<'_, 'de> {
    /// Follows shared references and setups, and takes the head that they lead to. If that is an argument
    /// reference, the cursor is at its rump. `links` counts the references in the chain.
    #[inline(never)]
    pub(super) fn follow(&mut self, links: &mut u32, pays: bool) -> Result<Option<Argument>> {
        let mut is_shared_item = false;
        loop {
            self.take_head()?;
            let byte = self.head.byte;
            let step = match byte {
                ..TAG | 0xf0.. => TagKind::Literal,
                _ if is_shared_item && u64::from(self.tag()) == dialect::SPLICE && self.options.splicing => {
                    self.head.byte = SPLICE;
                    TagKind::Literal
                }
                _ if self.at.scope == DICTIONARY => TagKind::Literal,
                SIMPLE.. => TagKind::Shared((byte - SIMPLE).into()),
                _ => self.tag_step()?,
            };
            is_shared_item = match step {
                TagKind::Literal => return Ok(None),
                TagKind::Setup => false,
                _ if *links >= self.options.max_chain => return Err(Cause::LongChain.error()),
                TagKind::Argument(argument) => {
                    *links += 1;
                    return Ok(Some(argument));
                }
                TagKind::Shared(index) => {
                    *links += 1;
                    self.note_exit();
                    let weight = self.enter(Table::Shared, index)?;
                    self.charge(if pays { weight } else { 0 })?;
                    true
                }
            };
        }
    }

    /// Takes in the tag whose head has just been taken.
    #[inline(always)]
    fn tag_step(&mut self) -> Result<TagKind> {
        let (tag, is_outside) = (self.tag(), self.is_outside_tables());
        if let BASIC | SPLIT | BY_REFERENCE = tag {
            return self.open_setup(tag).map(|()| TagKind::Setup);
        } else if let Some(argument) = dialect::current_argument(tag.into()) {
            return if is_outside { Err(Cause::StrayTag.error()) } else { Ok(TagKind::Argument(argument)) };
        } else if !is_outside && dialect::is_older_argument(self.head.arg) {
            return Err(Cause::OlderDialect.error());
        } else if tag != REFERENCE && tag != AFFIXES {
            return Ok(TagKind::Literal);
        }
        let (head, content, exit) = (self.head, self.at.pos, self.exit);
        if tag == REFERENCE {
            self.take_head()?;
            if self.head.is_integer() {
                return Ok(TagKind::Shared(Dialect::Draft19.shared_index(self.head)));
            } else if self.head.major() == ARRAY && self.first_byte() < BYTES && self.count_parts()? == 2 {
                self.take_head()?;
                return Ok(TagKind::Argument(Dialect::Draft19.pair(self.head).unwrap_or(Argument::FIRST)));
            } else if !is_outside {
                return Err(Cause::NotInFlash.error());
            }
            self.at.pos = content;
        }
        if self.is_older_setup(tag)? {
            return Err(Cause::OlderDialect.error());
        }
        (self.head, self.at.pos, self.exit) = (head, content, exit);
        Ok(TagKind::Literal)
    }

    /// Makes `node` what the item at the cursor stands for. `links` references have led to it.
    #[inline(never)]
    pub(super) fn resolve(&mut self, node: &mut DeviceMeaning, mut links: u32) -> Result<()> {
        if self.first_byte() < TAG {
            self.take_head()?;
        } else if let Some(argument) = self.follow(&mut links, true)? {
            return self.apply(node, argument, links);
        }
        *node = match self.head.major() {
            _ if self.head.byte == SPLICE => return Err(Cause::NeedsMembers.error()),
            BYTES | TEXT => DeviceMeaning::String(self.take_string()?),
            ARRAY => DeviceMeaning::Array(DeviceList { next: self.at, left: self.count() }),
            major => DeviceMeaning::Other(major),
        };
        Ok(())
    }

    /// Takes the content of the string whose head has just been taken. Chunks are joined in the scratch buffer.
    #[inline(always)]
    fn take_string(&mut self) -> Result<DeviceSpan> {
        let (Place { pos, scope }, is_text) = (self.at, self.head.major() == TEXT);
        if self.head.is_indefinite() {
            let start = self.scratch.len();
            return self.take_chunks(true).map(|()| DeviceSpan {
                start,
                len: self.scratch.len() - start,
                store: SCRATCH,
                is_text,
            });
        }
        self.take_content().map(|content| DeviceSpan { start: pos, len: content.len(), store: scope, is_text })
    }

    /// The bytes of a string, unless it is in the scratch buffer.
    #[inline(never)]
    pub(super) fn lent(&self, span: &DeviceSpan) -> Option<&'de [u8]> {
        let buf = match span.store {
            SCRATCH => return None,
            DICTIONARY => self.options.dictionary.entries,
            _ => self.input,
        };
        buf.get(span.start..span.start + span.len)
    }

    #[inline(never)]
    pub(super) fn bytes(&self, span: &DeviceSpan) -> &[u8] {
        self.lent(span).or(self.scratch.bytes().get(span.start..span.start + span.len)).unwrap_or_default()
    }

    /// Checks a piece that goes into a string, unless the check of the whole text will do: if that passes and no
    /// piece begins inside a code point, each piece was valid too.
    #[inline(never)]
    fn check_piece(&self, piece: &DeviceSpan, is_in_text: bool) -> Result<()> {
        let bytes = self.bytes(piece);
        if piece.is_text && (!is_in_text || matches!(bytes, [0x80..0xc0, ..])) && wire::as_text(bytes).is_none() {
            return Err(Cause::NotUtf8.error());
        }
        Ok(())
    }

    /// Makes `node` what an argument reference stands for, whose rump is at the cursor.
    #[inline(never)]
    fn apply(&mut self, node: &mut DeviceMeaning, argument: Argument, links: u32) -> Result<()> {
        let (rump, has_array) = (self.at, self.first_byte() & 0xe0 == ARRAY);
        let weight = self.enter(Table::Arguments, argument.index)?;
        // A record's keys are paid for as they are used.
        let is_record = dialect::is_record(self.buf, self.at.pos);
        self.charge(cost::APPLYING.saturating_add(if is_record { 0 } else { weight }))?;
        let has_keys = is_record && matches!(self.buf.get(self.at.pos + 2), Some(ARRAY..MAP));
        if !has_keys || !has_array || argument.inverted {
            return self.call(node, argument.inverted, rump, links);
        }
        // Most records have nothing to resolve on either side, and so take less stack.
        self.at.pos += 2;
        self.take_head()?;
        let keys = DeviceList { next: self.at, left: self.count() };
        self.go(rump);
        self.take_head()?;
        self.record(node, &keys)
    }

    /// Makes `node` a record, whose values' head has just been taken.
    #[inline(never)]
    fn record(&mut self, node: &mut DeviceMeaning, keys: &DeviceList) -> Result<()> {
        if self.count() > keys.left && !self.head.is_indefinite() {
            // There seem to be more values than keys. Where there are splices, that may only be because this reader
            // does not spread them.
            return Err(if self.context.has_splices { Cause::NeedsMembers } else { Cause::LongRecord }.error());
        }
        *node = DeviceMeaning::Record(*keys);
        self.charge(cost::NEW_MAP)
    }

    /// Resolves the entry at the cursor and the rump, and calls the function that the left one names.
    #[inline(never)]
    fn call(&mut self, node: &mut DeviceMeaning, inverted: bool, rump: Place, links: u32) -> Result<()> {
        let (exit, start) = (self.exit, self.scratch.len());
        let (left_place, right_place) = if inverted { (rump, self.at) } else { (self.at, rump) };

        let (mut left, mut function) = (DeviceMeaning::NONE, Concatenate);
        self.go(left_place);
        self.resolve(&mut left, links)?;
        match &mut left {
            DeviceMeaning::Other(TAG) => {
                function = Function::of_tag(self.tag().into());
                self.resolve(&mut left, links)?;
            }
            // The right operand may be put together too, and is then already where it belongs.
            DeviceMeaning::String(span) => self.put_at(start, span)?,
            _ => {}
        }
        // A record's end is found by reading its values. The end of any other rump has to be found now.
        self.exit = exit;
        if exit == NO_EXIT && (function != Record || inverted) {
            self.go(rump);
            self.pass()?;
            self.note_exit();
        }
        self.go(right_place);
        self.resolve(node, links)?;

        match (function, &mut left, &mut *node) {
            (Record, DeviceMeaning::Array(keys), DeviceMeaning::Array(_)) => self.record(node, keys),
            (Concatenate, DeviceMeaning::String(left), DeviceMeaning::String(right)) => {
                // Whether the result is text or bytes goes by the rump, and not by the argument.
                let is_text = if inverted { left.is_text } else { right.is_text };
                let is_mixed = left.is_text != right.is_text;
                self.check_piece(left, is_text)?;
                self.check_piece(right, is_text)?;
                if right.len == 0 {
                    *right = *left;
                } else if left.len > 0 {
                    self.put_at(start + left.len, right)?;
                    (right.start, right.len, right.store) = (start, left.len + right.len, SCRATCH);
                }
                right.is_text = is_text;
                self.check_piece(right, !is_mixed)
            }
            (Concatenate | Join, DeviceMeaning::String(joiner), DeviceMeaning::Array(items)) => {
                self.join(joiner, items, false, links).map(|()| *node = DeviceMeaning::String(*joiner))
            }
            (Concatenate | InvertedJoin, DeviceMeaning::Array(items), DeviceMeaning::String(joiner)) => {
                self.join(joiner, items, function == Concatenate, links)
            }
            (_, left, right) => Err(refusal(function, left.container(), right.container()).error()),
        }
    }

    /// Puts the string `span` at the offset `at` of the scratch buffer, and drops what follows. If the string was in
    /// that buffer already, `span` is updated to its new place.
    #[inline(never)]
    fn put_at(&mut self, at: usize, span: &mut DeviceSpan) -> Result<()> {
        let Some(bytes) = self.lent(span) else {
            let part = span.start..span.start + span.len;
            span.start = span.start.min(at);
            return self.scratch.put_part(part, at);
        };
        self.scratch.truncate(at);
        self.scratch.push(bytes)
    }

    /// Joins the strings of `items` with `joiner` between them, and makes `joiner` the result. That is text or bytes as
    /// the first item is. With no items, or with `keeps_type`, it keeps the joiner's type.
    #[inline(never)]
    fn join(&mut self, joiner: &mut DeviceSpan, items: &mut DeviceList, keeps_type: bool, links: u32) -> Result<()> {
        let (start, exit) = (self.scratch.len(), self.exit);
        let (mut is_first, mut is_text, mut is_mixed) = (true, joiner.is_text, !joiner.is_text);
        // This is the last part so far that is not empty.
        let mut last = DeviceSpan { len: 0, ..*joiner };
        self.go(items.next);
        while self.has_more(&mut items.left) {
            if !is_first && joiner.len > 0 {
                self.charge(joiner.len)?;
                self.put_at(self.scratch.len(), joiner)?;
                last = *joiner;
            }
            let (here, mut node) = (self.scratch.len(), DeviceMeaning::NONE);
            self.exit = NO_EXIT;
            self.resolve(&mut node, links)?;
            let DeviceMeaning::String(piece) = &mut node else { return Err(Cause::JoinOperands.error()) };
            self.note_exit();
            self.go(Place { pos: self.exit, ..items.next });
            if is_first && !keeps_type {
                is_text = piece.is_text;
            }
            (is_first, is_mixed) = (false, is_mixed | !piece.is_text);
            self.check_piece(piece, is_text)?;
            self.put_at(here, piece)?;
            if piece.len > 0 {
                last = *piece;
            }
        }
        self.exit = exit;
        self.check_piece(joiner, is_text)?;
        let len = self.scratch.len() - start;
        let (start, store) =
            if last.len == len && last.store != SCRATCH { (last.start, last.store) } else { (start, SCRATCH) };
        *joiner = DeviceSpan { start, len, store, is_text };
        self.check_piece(joiner, !is_mixed)
    }
}

/// The error for operands that are not all strings. `left` and `right` are each `ARRAY`, `MAP`, or 0 for anything else.
fn refusal(function: Function, left: u8, right: u8) -> Cause {
    match function {
        Concatenate if left != 0 && left == right => Cause::NeedsMembers,
        Join if left != 0 && right == ARRAY => Cause::NeedsMembers,
        InvertedJoin if left == ARRAY && right != 0 => Cause::NeedsMembers,
        _ => function.refusal(),
    }
}
