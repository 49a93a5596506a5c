//! Argument references: choosing the function and giving it its operands.

use super::resolve::Reach;
use super::scope::{Found, Which};
use super::{stray_splice, Item, List, Node, Resolved, Resolver, Span};
use crate::dialect::{self, Argument};
use crate::error::{Error, ErrorKind, Result};
use crate::wire::{MAP, MAP_WEIGHT};

/// What an argument reference costs by itself, even if it yields nothing.
const APPLYING: u64 = 8;

#[derive(Clone, Copy)]
pub(super) enum Operand {
    String(Span),
    /// The elements, and whether the array was written with an indefinite length.
    Array(List, bool),
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    Map(Node),
    Tagged(u64, Item),
    Unresolved,
    Other,
}

impl Resolver<'_, '_> {
    #[inline(never)]
    pub(super) fn apply(&mut self, at: Item, argument: Argument, rump: Item, links: u32) -> Result<Resolved> {
        let links = self.lengthen(links, 1)?;
        self.charge(APPLYING)?;
        let which = if argument.inverted { Which::Inverted } else { Which::Straight };
        let Some(entry) = self.lookup(at, which, argument.index)? else {
            return Ok(Resolved { node: Node::Unresolved, end: Some(self.skip(rump)?.end) });
        };
        let (start, mut end) = (self.scratch.len(), None);
        let (first, second) = if argument.inverted { (None, Some(entry)) } else { (Some(entry), None) };

        let trail = self.trail.len();
        let mut left = self.side(first, rump, links, &mut end)?;
        let mut function = None;
        match left {
            Operand::Tagged(tag, content) => {
                function = Some(tag);
                if matches!(tag, dialect::JOIN | dialect::IJOIN | dialect::RECORD) {
                    left = self.operand_at(content, links)?;
                    left = self.stood_for(left, links)?;
                }
            }
            Operand::String(span) => self.put_at(start, span)?,
            _ => {}
        }
        self.trail.truncate(trail);
        let right = self.side(second, rump, links, &mut end)?;
        let right = self.stood_for(right, links)?;
        self.trail.truncate(trail);

        // The last elements of a rump that is read in place show where the reference ends.
        let in_place = |list: List, indefinite: bool| end.is_none() && list.is_in_place() && !indefinite;
        let node = match (function, left, right) {
            (_, Operand::Unresolved, _) | (_, _, Operand::Unresolved) => Node::Unresolved,
            (None, Operand::String(left), Operand::String(right)) => {
                let text = if argument.inverted { left.text } else { right.text };
                Node::String(self.concatenate(start, left, right, text)?)
            }
            (None | Some(dialect::JOIN), Operand::String(joiner), Operand::Array(mut items, indefinite)) => {
                let ends_here = !argument.inverted && in_place(items, indefinite);
                let joiner = if function.is_none() && !joiner.is_whole() {
                    Span { start, scope: super::SCRATCH, ..joiner }
                } else {
                    joiner
                };
                let node = self.join_strings(joiner, &mut items, None, links)?;
                end = end.or((ends_here && items.count == 0).then_some(items.pos));
                node
            }
            (None | Some(dialect::IJOIN), Operand::Array(mut items, _), Operand::String(joiner)) => {
                self.join_strings(joiner, &mut items, function.is_none().then_some(joiner.text), links)?
            }
            (Some(dialect::RECORD), Operand::Array(keys, _), Operand::Array(values, indefinite)) => {
                if values.count > keys.count {
                    return Err(wrong_operands("a record has more values than keys"));
                }
                self.charge(MAP_WEIGHT)?;
                let node = self.record(keys, values, indefinite, links)?;
                if !argument.inverted && keys.is_in_place() && in_place(values, indefinite) {
                    return Ok(Resolved { node, end: None });
                }
                node
            }
            (Some(dialect::RECORD), ..) => {
                return Err(wrong_operands("a record needs an array of keys and an array of values"))
            }
            (None, left, right) => self.combine(left, right, links)?,
            (Some(dialect::JOIN), joiner, Operand::Array(items, _))
            | (Some(dialect::IJOIN), Operand::Array(items, _), joiner) => self.join_containers(joiner, items, links)?,
            (Some(dialect::JOIN | dialect::IJOIN), ..) => {
                return Err(wrong_operands("a join needs a joiner and an array"))
            }
            (Some(tag), ..) => {
                let error =
                    Error::new(ErrorKind::Function, "the left operand of a reference has a tag that is no function");
                return Err(error.detail(format_args!(" ({tag})")));
            }
        };
        let end = match end {
            Some(end) => end,
            None => self.skip(rump)?.end,
        };
        Ok(Resolved { node, end: Some(end) })
    }

    /// One side of a reference: the entry if there is one, or else the rump, whose end it notes.
    #[inline]
    fn side(&mut self, entry: Option<Found>, rump: Item, links: u32, end: &mut Option<usize>) -> Result<Operand> {
        let node = match entry {
            Some(entry) => self.follow(entry, links, Reach::Whole)?,
            None => {
                let resolved = self.resolve(rump, links)?;
                *end = resolved.end;
                match resolved.node {
                    Node::Plain(at, head) if head.is_string() => {
                        let (span, after) = self.string(at, head)?;
                        end.get_or_insert(after);
                        return Ok(Operand::String(span));
                    }
                    node => node,
                }
            }
        };
        self.operand(node, links)
    }

    pub(super) fn operand_at(&mut self, item: Item, links: u32) -> Result<Operand> {
        let node = self.resolve(item, links)?.node;
        self.operand(node, links)
    }

    #[inline]
    fn operand(&mut self, node: Node, links: u32) -> Result<Operand> {
        if let Some(span) = self.as_string(node)? {
            return Ok(Operand::String(span));
        }
        if let Some(list) = self.list(node, links)? {
            return Ok(Operand::Array(list, matches!(node, Node::Plain(_, head) if head.is_indefinite())));
        }
        Ok(match node {
            Node::Plain(at, head) => match head.tag() {
                Some(tag) => Operand::Tagged(tag, at.inside(head)),
                None if head.major() == MAP => Operand::Map(node),
                None => Operand::Other,
            },
            Node::Splice(content) => return Err(stray_splice(content)),
            Node::Unresolved => Operand::Unresolved,
            _ => Operand::Map(node),
        })
    }

    /// The operand, or the text that it stands in for.
    #[inline]
    fn stood_for(&mut self, operand: Operand, links: u32) -> Result<Operand> {
        if let Operand::Tagged(tag, content) = operand {
            if let Some(stand_in) = self.options.stand_in(tag) {
                let content = self.resolve(content, links)?.node;
                return Ok(self.spell(stand_in, content)?.map_or(operand, Operand::String));
            }
        }
        Ok(operand)
    }

    fn record(&mut self, keys: List, values: List, indefinite: bool, links: u32) -> Result<Node> {
        #[cfg(feature = "alloc")]
        if !keys.is_in_place() || !values.is_in_place() {
            return Ok(Node::Map { pairs: self.zip(keys, values, links)?, indefinite });
        }
        let _ = links;
        Ok(Node::Record { keys, values, indefinite })
    }
}

#[cfg(not(feature = "alloc"))]
impl Resolver<'_, '_> {
    fn combine(&mut self, left: Operand, right: Operand, _: u32) -> Result<Node> {
        Err(match (left, right) {
            (Operand::Array(..), Operand::Array(..)) | (Operand::Map(_), Operand::Map(_)) => {
                Error::new(ErrorKind::NeedsAlloc, "concatenating arrays or maps needs the `alloc` feature")
            }
            _ => not_concatenable(),
        })
    }

    fn join_containers(&mut self, joiner: Operand, _: List, links: u32) -> Result<Node> {
        self.combine(joiner, joiner, links)
    }
}

#[cold]
pub(super) fn not_concatenable() -> Error {
    wrong_operands("only two strings, two arrays, two maps, or a string and an array can be concatenated")
}

#[cold]
pub(super) fn wrong_operands(text: &'static str) -> Error {
    Error::new(ErrorKind::Operands, text)
}
