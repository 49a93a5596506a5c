//! Argument references: choosing the function and giving it its operands.

use super::resolve::Reach;
use super::scope::{SlotId, Which};
use super::{cost, Item, List, Node, Profile, Resolved, Resolver};
use crate::dialect::{self, Argument};
use crate::error::{Cause, Result};
use crate::wire::{ARRAY, TAG};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    /// The left operand has no tag.
    Concatenate,
    Join,
    /// The same with its operands the other way round.
    InvertedJoin,
    Record,
    /// The left operand has this tag, which is no function.
    Unknown(u64),
}

/// An argument reference whose operands have been resolved.
struct Call {
    function: Function,
    /// The rump is the left operand.
    inverted: bool,
    /// Where in the scratch buffer the left operand is, if it is a string to be concatenated.
    start: usize,
    /// The left operand's slot, if it is an entry.
    #[cfg(feature = "alloc")]
    slot: Option<SlotId>,
}

impl<P: Profile> Resolver<'_, '_, P> {
    #[inline(never)]
    pub(super) fn apply(&mut self, at: Item, argument: Argument, rump: Item, links: u32) -> Result<Resolved> {
        let links = self.link(links, at)?;
        let Some(entry) = self.lookup(at, Which::of_argument(argument.inverted), argument.index)? else {
            return Ok(Resolved { node: Node::UNRESOLVED, end: Some(self.find_end(rump)?) });
        };
        let pays_by_key = dialect::is_record(self.buffer(entry.item.scope), entry.item.pos);
        self.charge(cost::APPLYING.saturating_add(if pays_by_key { 0 } else { entry.cost }))?;
        let mut sides = [(entry.item, entry.slot), (rump, None)];
        if argument.inverted {
            sides.swap(0, 1);
        }

        let start = self.scratch.len();
        let mut left = self.operand(sides[0].0, sides[0].1, links)?;
        let function = self.take_function(&mut left.node, links)?;
        if let (Function::Concatenate, Node::String(span)) = (function, &mut left.node) {
            // The right operand may be put together too, and is then already where it belongs.
            self.put_at(start, span)?;
        }
        let mut right = self.operand(sides[1].0, sides[1].1, links)?;
        self.spell_stand_in(&mut right.node, links)?;

        let call = Call {
            function,
            inverted: argument.inverted,
            start,
            #[cfg(feature = "alloc")]
            slot: sides[0].1,
        };
        let node = self.call(&call, &mut left.node, &mut right.node, links)?;
        let rump_side = if argument.inverted { left } else { right };
        let end = match (rump_side.end, rump_side.node, node) {
            (Some(end), ..) => end,
            // The reader of a record's values comes to their end by itself.
            (None, _, Node::Record { .. }) if !argument.inverted => return Ok(Resolved { node, end: None }),
            // A function has taken all the members.
            (None, Node::Array(list), _) if list.left == 0 && list.is_in_place() && !argument.inverted => list.next.pos,
            _ => self.find_end(rump)?,
        };
        Ok(Resolved { node, end: Some(end) })
    }

    /// Resolves an operand. A string or an array is then that kind of node, and not `Plain`.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn operand(&mut self, at: Item, slot: Option<SlotId>, links: u32) -> Result<Resolved> {
        #[cfg(feature = "alloc")]
        if let Some((span, end)) = self.known_string(at, slot, links) {
            return Ok(Resolved { node: Node::String(span), end: Some(end) });
        }
        self.any_operand(at, slot, links)
    }

    #[inline(never)]
    fn any_operand(&mut self, at: Item, slot: Option<SlotId>, links: u32) -> Result<Resolved> {
        let mut found = self.reach(at, slot, links, Reach::Whole)?;
        match found.node {
            Node::Plain(item) => {
                let head = self.head(item)?;
                if head.is_string() {
                    let (span, end) = self.string(item, head)?;
                    found.node = Node::String(span);
                    found.end = found.end.or(Some(end));
                } else if head.major() == ARRAY {
                    found.node = Node::Array(self.elements(item, head, links)?);
                }
            }
            Node::Splice(_) => return Err(self.stray_splice(at)),
            _ => {}
        }
        Ok(found)
    }

    /// The tag and the content of a node that is a tag.
    #[inline]
    fn as_tag(&self, node: &Node) -> Result<Option<(u64, Item)>> {
        let Node::Plain(at) = *node else {
            return Ok(None);
        };
        let head = self.head(at)?;
        Ok((head.major() == TAG && !node.is_unresolved()).then(|| (head.arg, at.inside(head))))
    }

    /// The function that the left operand names. That then becomes the content of its tag.
    #[inline]
    fn take_function(&mut self, left: &mut Node, links: u32) -> Result<Function> {
        let (function, content) = match self.as_tag(left)? {
            None => return Ok(Function::Concatenate),
            Some((dialect::JOIN, content)) => (Function::Join, content),
            Some((dialect::IJOIN, content)) => (Function::InvertedJoin, content),
            Some((dialect::RECORD, content)) => (Function::Record, content),
            Some((tag, _)) => return Ok(Function::Unknown(tag)),
        };
        *left = self.any_operand(content, None, links)?.node;
        self.spell_stand_in(left, links)?;
        Ok(function)
    }

    /// Turns an operand into the text that it stands in for, if it does.
    #[inline]
    fn spell_stand_in(&mut self, operand: &mut Node, links: u32) -> Result<()> {
        if !P::OPTIONS || self.options.stand_ins == 0 {
            return Ok(());
        }
        let Some((tag, content)) = self.as_tag(operand)? else {
            return Ok(());
        };
        if let Some(stand_in) = self.options.stand_in(tag) {
            if let Node::String(bytes) = self.any_operand(content, None, links)?.node {
                if !bytes.text {
                    self.charge(bytes.len)?;
                    *operand = Node::String(self.spell(stand_in, bytes)?);
                }
            }
        }
        Ok(())
    }

    /// An operand whose members are all taken is left as a list that has come to its end.
    #[inline]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn call(&mut self, call: &Call, left: &mut Node, right: &mut Node, links: u32) -> Result<Node> {
        let Call { function, inverted, start, .. } = *call;
        use Function::{Concatenate, InvertedJoin, Join, Record, Unknown};
        if P::OPTIONS && (left.is_unresolved() || right.is_unresolved()) {
            return Ok(Node::UNRESOLVED);
        }
        match (function, left, right) {
            (Concatenate, Node::String(left), Node::String(right)) => {
                // The rump gives the type.
                let text = if inverted { left.text } else { right.text };
                self.concatenate(start, *left, *right, text).map(Node::String)
            }
            (Concatenate | Join, Node::String(joiner), Node::Array(items)) => self.join(*joiner, items, None, links),
            (Concatenate | InvertedJoin, Node::Array(items), Node::String(joiner)) => {
                self.join(*joiner, items, (function == Concatenate).then_some(joiner.text), links)
            }
            (Record, Node::Array(keys), Node::Array(values)) => self.record(*keys, *values, links),
            (Record, ..) => Err(Cause::RecordOperands.error()),
            (Unknown(tag), ..) => Err(Cause::NoFunction.error().detail(format_args!(" ({tag})"))),
            (Join, joiner, Node::Array(items)) | (InvertedJoin, Node::Array(items), joiner) => match *joiner {
                #[cfg(feature = "alloc")]
                Node::Array(joiner) if P::HEAP => self.join_arrays(joiner, items, links),
                #[cfg(feature = "alloc")]
                map if P::HEAP && self.is_map(&map)? => self.join_maps(map, items, links),
                _ => Err(self.refusal(joiner, joiner, Cause::JoinOperands)?.error()),
            },
            (Join | InvertedJoin, ..) => Err(Cause::JoinOperands.error()),
            #[cfg(feature = "alloc")]
            (Concatenate, Node::Array(left), Node::Array(right)) if P::HEAP => self.concatenate_arrays(left, right),
            #[cfg(feature = "alloc")]
            (Concatenate, left, right) if P::HEAP && self.is_map(left)? && self.is_map(right)? => {
                self.merge(left, call.slot, right, links)
            }
            (Concatenate, left, right) => Err(self.refusal(left, right, Cause::NotConcatenable)?.error()),
        }
    }

    /// Tells operands that only need a heap from those that are wrong.
    fn refusal(&self, left: &Node, right: &Node, otherwise: Cause) -> Result<Cause> {
        let are_arrays = matches!((left, right), (Node::Array(_), Node::Array(_)));
        Ok(if are_arrays || self.is_map(left)? && self.is_map(right)? { Cause::NeedsMembers } else { otherwise })
    }

    pub(super) fn is_map(&self, node: &Node) -> Result<bool> {
        Ok(match *node {
            Node::Plain(at) => self.head(at)?.major() == crate::wire::MAP,
            Node::Record { .. } => true,
            #[cfg(feature = "alloc")]
            Node::Map(_) => true,
            _ => false,
        })
    }

    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn record(&mut self, keys: List, values: List, links: u32) -> Result<Node> {
        if values.left > keys.left && !values.indefinite {
            return Err(Cause::LongRecord.error());
        }
        self.charge(cost::NEW_MAP)?;
        #[cfg(feature = "alloc")]
        if P::HEAP && !(keys.is_in_place() && values.is_in_place()) {
            return self.zip(keys, values, links).map(Node::Map);
        }
        Ok(Node::Record { keys, values })
    }

    /// The next key of a record, with `values` at its value. Passes over the values that are absent.
    /// The caller moves `values` on, and `keys` too.
    pub fn next_key(&mut self, keys: &mut List, values: &mut List, links: u32) -> Result<Option<Item>> {
        while let Some(value) = self.upcoming(values) {
            let key = self.upcoming(keys).ok_or_else(|| value.fault(Cause::LongRecord))?;
            let is_absent = self.is_undefined(value, links)?;
            let key_end = self.pay_for_key(key, is_absent)?;
            if !is_absent {
                return Ok(Some(key));
            }
            keys.advance(key_end);
            self.take(values)?;
        }
        Ok(None)
    }

    /// Pays for a record's key, and gives its end.
    pub(super) fn pay_for_key(&mut self, key: Item, is_absent: bool) -> Result<usize> {
        let extent = self.measure(key)?;
        self.charge(if is_absent { cost::passing(extent.parts) } else { extent.weight })?;
        Ok(extent.end)
    }
}
