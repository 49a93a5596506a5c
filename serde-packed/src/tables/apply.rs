//! Argument references: choosing the function and giving it its operands.

use super::scope::{ScopeEntry, Which};
use super::{cost, Item, List, Meaning, Profile, Resolved, Resolver};
use crate::dialect::{self, Argument};
use crate::error::{Cause, Result};
use crate::wire::{self, ARRAY, MAP, TAG};

/// What an argument reference does with its two operands.
#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    /// The left operand has no tag, so the two are concatenated.
    Concatenate,
    Join,
    /// A join whose joiner is the right operand.
    InvertedJoin,
    Record,
    /// The left operand has a tag that is no function.
    Unknown,
}

impl Function {
    /// The function that a left operand with this tag names.
    #[inline(always)]
    pub fn of_tag(tag: u64) -> Function {
        match tag {
            dialect::JOIN => Function::Join,
            dialect::IJOIN => Function::InvertedJoin,
            dialect::RECORD => Function::Record,
            _ => Function::Unknown,
        }
    }

    /// The error for applying the function, with no heap, to operands that are not all strings. `left` and `right` are
    /// each `ARRAY`, `MAP`, or 0 for anything else.
    pub fn refusal(self, left: u8, right: u8) -> Cause {
        match self {
            Function::Record => Cause::RecordOperands,
            Function::Concatenate if left != 0 && left == right => Cause::NeedsMembers,
            Function::Concatenate => Cause::NotConcatenable,
            Function::Join if left != 0 && right == ARRAY => Cause::NeedsMembers,
            Function::InvertedJoin if left == ARRAY && right != 0 => Cause::NeedsMembers,
            Function::Join | Function::InvertedJoin => Cause::JoinOperands,
            Function::Unknown => Cause::NoFunction,
        }
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Makes `found` what the argument reference `at` stands for.
    #[inline(never)]
    pub fn apply(&mut self, at: Item, argument: Argument, rump: Item, links: u32, found: &mut Resolved) -> Result<()> {
        let links = self.link(links, at)?;
        let Some(entry) = self.lookup(at, Which::of_argument(argument.inverted), argument.index)? else {
            found.end = found.end.or(Some(self.find_end(rump)?));
            found.node = Meaning::UNRESOLVED;
            return Ok(());
        };
        if !dialect::is_record(self.buffer(entry.item.scope), entry.item.pos) {
            self.charge(cost::APPLYING.saturating_add(entry.cost))?;
            return self.call(&entry, argument.inverted, rump, links, found);
        }
        // A record's keys are paid for as they are used. Most have nothing to resolve on either side.
        self.charge(cost::APPLYING)?;
        let keys = entry.item.moved_to(entry.item.pos + 2);
        if argument.inverted || self.has_splices() || [keys, rump].iter().any(|&at| self.first_byte(at) & 0xe0 != ARRAY)
        {
            return self.call(&entry, argument.inverted, rump, links, found);
        }
        self.make_record(
            &List::inside(keys, self.head(keys)?),
            &List::inside(rump, self.head(rump)?),
            links,
            &mut found.node,
        )
    }

    /// Resolves the operands, and calls the function that the left one names.
    #[inline(never)]
    fn call(&mut self, entry: &ScopeEntry, inverted: bool, rump: Item, links: u32, found: &mut Resolved) -> Result<()> {
        use Function::{Concatenate, InvertedJoin, Join, Record};
        #[cfg(feature = "alloc")]
        let left_slot = entry.slot.filter(|_| !inverted);
        // Where the entry ends is of no interest, so nothing is spent on finding that.
        let at = entry.item;
        let entry = Resolved { node: Meaning::Plain(at), end: Some(at.pos) };
        let (mut left, mut right) = if inverted { (Resolved::at(rump), entry) } else { (entry, Resolved::at(rump)) };

        let start = self.scratch.len();
        if !wire::FAST || inverted || !dialect::is_join(self.buffer(at.scope), at.pos) {
            self.operand(&mut left, links)?;
        }
        let function = self.take_function(&mut left, links)?;
        if let (Concatenate, Meaning::String(span)) = (function, &mut left.node) {
            // The right operand may be put together too, and is then already where it belongs.
            self.put_at(start, span)?;
        }
        self.operand(&mut right, links)?;
        self.spell_stand_in(&mut right, links)?;

        // An operand whose members are all taken is left as a list that has come to its end.
        let result = &mut found.node;
        match (function, &mut left.node, &mut right.node) {
            (_, left, right) if (left.is_unresolved() || right.is_unresolved()) => *result = Meaning::UNRESOLVED,
            (Concatenate, Meaning::String(left), Meaning::String(right)) => {
                // Whether the result is text or bytes goes by the rump, and not by the argument.
                let text = if inverted { left.text } else { right.text };
                *result = Meaning::String(self.concatenate(start, left, right, text)?);
            }
            (Concatenate | Join, Meaning::String(joiner), Meaning::Array(items)) => {
                self.join(joiner, items, None, links, result)?
            }
            (Concatenate | InvertedJoin, Meaning::Array(items), Meaning::String(joiner)) => {
                let text = (function == Concatenate).then_some(joiner.text);
                self.join(joiner, items, text, links, result)?;
            }
            (Record, Meaning::Array(keys), Meaning::Array(values)) => self.make_record(keys, values, links, result)?,
            #[cfg(feature = "alloc")]
            (Join, joiner, Meaning::Array(items)) | (InvertedJoin, Meaning::Array(items), joiner) if P::HEAP => {
                *result = self.join_containers(*joiner, items, links)?;
            }
            #[cfg(feature = "alloc")]
            (Concatenate, left, right) if P::HEAP => {
                *result = self.concatenate_containers(left, left_slot, right, links)?
            }
            (_, left, right) => return Err(function.refusal(self.major(left), self.major(right)).error()),
        }

        found.end = match (found.end.or(if inverted { left.end } else { right.end }), &right.node) {
            (Some(end), _) => Some(end),
            // The reader of a record's values comes to their end by itself.
            _ if !inverted && matches!(found.node, Meaning::Record { .. }) => None,
            (_, Meaning::Array(list)) if !inverted && list.left == 0 && list.is_in_place() => Some(list.next.pos),
            // The rump is an array whose end is not known only because of splices, so finding it is no part of the
            // item's cost.
            _ if !inverted && self.has_splices() && self.first_byte(rump) & 0xe0 == ARRAY => {
                Some(self.on_lookahead_budget(|tables| tables.find_end(rump))?)
            }
            _ => Some(self.find_end(rump)?),
        };
        Ok(())
    }

    /// Resolves an operand. A string or an array is then that kind of node, and not `Plain`.
    #[inline(never)]
    pub fn operand(&mut self, found: &mut Resolved, links: u32) -> Result<()> {
        if !wire::FAST || found.node.plain().is_some_and(|at| self.first_byte(at) >= TAG) {
            self.resolve(found, links)?;
        }
        match found.node {
            Meaning::Plain(item) => {
                let head = self.head(item)?;
                if head.is_string() {
                    let mut end = item.pos;
                    found.node = Meaning::String(self.string(item, head, &mut end)?);
                    found.end.get_or_insert(end);
                } else if head.major() == ARRAY {
                    found.node = Meaning::Array(self.elements(item, head, links)?);
                }
                Ok(())
            }
            Meaning::Splice(content) => Err(self.stray_splice(content)),
            _ => Ok(()),
        }
    }

    /// `ARRAY` or `MAP` for an operand that is one, and otherwise 0.
    pub fn major(&self, operand: &Meaning) -> u8 {
        match *operand {
            Meaning::Array(_) => ARRAY,
            Meaning::Plain(at) if self.first_byte(at) & 0xe0 == MAP => MAP,
            Meaning::Plain(_) | Meaning::String(_) | Meaning::Splice(_) | Meaning::Unapplied => 0,
            _ => MAP,
        }
    }

    /// The tag and the content of an operand that is a tag.
    #[cfg_attr(feature = "alloc", inline(always))]
    fn as_tag(&self, operand: &Meaning) -> Result<Option<(u64, Item)>> {
        let Some(at) = operand.plain().filter(|_| !operand.is_unresolved()) else {
            return Ok(None);
        };
        let head = self.head(at)?;
        Ok(head.tag().map(|tag| (tag, at.inside(head))))
    }

    /// The function that the left operand names. That then becomes the content of its tag.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_function(&mut self, left: &mut Resolved, links: u32) -> Result<Function> {
        let Some((tag, content)) = self.as_tag(&left.node)? else { return Ok(Function::Concatenate) };
        let function = Function::of_tag(tag);
        if function == Function::Unknown {
            return Ok(function);
        }
        left.node = Meaning::Plain(content);
        self.operand(left, links)?;
        self.spell_stand_in(left, links)?;
        Ok(function)
    }

    /// Turns an operand into the text that it stands in for, if it does.
    #[inline]
    fn spell_stand_in(&mut self, operand: &mut Resolved, links: u32) -> Result<()> {
        if self.options.stand_ins == 0 {
            return Ok(());
        }
        let tag = self.as_tag(&operand.node)?;
        if let Some((stand_in, content)) = tag.and_then(|(tag, content)| Some((self.options.stand_in(tag)?, content))) {
            let mut inner = Resolved::at(content);
            self.operand(&mut inner, links)?;
            if let Meaning::String(bytes @ super::Span { text: false, .. }) = inner.node {
                self.charge(bytes.len)?;
                operand.node = Meaning::String(self.spell(stand_in, bytes)?);
            }
        }
        Ok(())
    }

    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn make_record(&mut self, keys: &List, values: &List, links: u32, result: &mut Meaning) -> Result<()> {
        if values.left > keys.left && !values.indefinite {
            return Err(Cause::LongRecord.error());
        }
        self.charge(cost::NEW_MAP)?;
        #[cfg(feature = "alloc")]
        if P::HEAP && !(keys.is_in_place() && values.is_in_place()) {
            *result = Meaning::Map(self.zip(*keys, *values, links)?);
            return Ok(());
        }
        *result = Meaning::Record { keys: *keys, values: *values };
        Ok(())
    }

    /// Moves on to the next pair of a record whose value is not absent, and takes and pays for its key. The
    /// caller moves `values` past the value.
    pub fn next_pair(&mut self, keys: &mut List, values: &mut List, links: u32) -> Result<Option<Item>> {
        while let Some(value) = self.upcoming(values) {
            let key = self.upcoming(keys).ok_or_else(|| value.fault(Cause::LongRecord))?;
            let (is_absent, extent) = (self.is_undefined(value, links)?, self.measure(key)?);
            keys.advance(extent.end);
            self.charge(if is_absent { cost::passing(extent.parts) } else { extent.weight() })?;
            if !is_absent {
                return Ok(Some(key));
            }
            self.take(values)?;
        }
        Ok(None)
    }
}
