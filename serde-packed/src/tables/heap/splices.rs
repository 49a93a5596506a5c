//! Finding a dictionary's splices in an array as it is read, with no list of its members.
//!
//! That is possible where no entry of the item's own is a splice. Those of a dictionary are unpacked, so
//! each is one run of plain items. All of this pays what `collect_spliced` would.

use super::super::{cost, Item, List, Node, Profile, Resolved, Resolver};
use super::focus::Near;
use crate::dialect::{short_argument, SPLICE};
use crate::error::{Error, ErrorKind, Result};
use crate::image::{Table, Text};
use crate::wire::{self, Head, ARRAY, FALSE, TAG};

/// The shortest head of tag 1115.
const SPLICE_HEAD: [u8; 3] = [TAG + 25, (SPLICE >> 8) as u8, SPLICE as u8];

/// The error for a splice that holds no array.
#[cold]
pub(super) fn no_array(at: Item) -> Error {
    at.locate(Error::new(ErrorKind::Splice, "a splice (tag 1115) must hold an array"))
}

/// A splice that has been paid for.
pub struct Splice {
    pub first: Item,
    pub count: usize,
    /// Where the reference to it ends.
    pub end: usize,
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    #[inline(always)]
    pub fn has_only_dictionary_splices(&self) -> bool {
        P::HEAP && self.has_splices && !self.has_own_splices
    }

    /// The splice that the element `at` refers to, if it does. `links` references have led to its array.
    #[inline(always)]
    pub fn splice_at(&mut self, at: Item, links: u32) -> Result<Option<Splice>> {
        if let Some((entry, pos, cost, end)) = self.shared_in_dictionary(at) {
            if entry[0] & 0xe0 != TAG {
                return Ok(None);
            }
            let array = entry.strip_prefix(&SPLICE_HEAD).and_then(|array| wire::short_head(array, 0, ARRAY));
            if let Some((count, head_len)) = array.filter(|_| self.splices_apply() && self.limits.afford(cost)) {
                let first = Item { pos: pos + SPLICE_HEAD.len() + head_len, scope: self.heap.focus.image_scope };
                return Ok(Some(Splice { first, count, end }));
            }
        }
        self.any_splice_at(at, links)
    }

    /// For a shared reference into the dictionary: the bytes from its entry on, where those begin, its
    /// cost, and the reference's end.
    #[inline(always)]
    fn shared_in_dictionary(&self, at: Item) -> Option<(&'de [u8], usize, usize, usize)> {
        let (Near::Dictionary(number), end) = self.near_shared(at)? else { return None };
        let (pos, cost) = self.heap.focus.image.slot(Table::Shared, number)?;
        Some((self.heap.focus.image.entries.get(pos..).filter(|entry| !entry.is_empty())?, pos, cost, end))
    }

    #[inline(never)]
    fn any_splice_at(&mut self, at: Item, links: u32) -> Result<Option<Splice>> {
        if short_argument(self.input, at.pos).is_some() || !self.free_of_cost(|tables| tables.is_splice(at, links))? {
            return Ok(None);
        }
        let mut found = Resolved::at(at);
        self.resolve(&mut found, links)?;
        let (Node::Splice(array), Some(end)) = (found.node, found.end) else { return Err(no_array(at)) };
        let head = Some(self.head(array)?).filter(|head| head.major() == ARRAY).ok_or_else(|| no_array(at))?;
        let list = List::inside(array, head);
        Ok(Some(Splice { first: list.next, count: self.free_of_cost(|tables| tables.count(&list))?, end }))
    }

    /// Whether it shows at once that none of these elements is a splice. It looks inside none of them.
    pub fn are_surely_no_splices(&self, mut at: Item, count: usize) -> bool {
        for left in (0..count).rev() {
            let Some(head) = Head::try_read(self.input, at.pos) else { return false };
            at.pos = match self.shared_in_dictionary(at) {
                _ if head.byte < wire::BYTES || head.byte >= FALSE => at.pos + head.len(),
                Some((entry, .., end)) if entry[0] & 0xe0 != TAG => end,
                _ if left == 0 => return head.byte < TAG || short_argument(self.input, at.pos).is_some(),
                _ if head.is_string() && !head.is_indefinite() => at.inside(head).pos.saturating_add(head.count()),
                _ => return false,
            };
        }
        true
    }

    /// The keys and the values of the argument reference `at`, if it is a record of the dictionary.
    #[inline]
    pub fn record_among_splices(&mut self, at: Item) -> Option<(&'de [Text], List)> {
        let (index, false, rump) = short_argument(self.input, at.pos)? else { return None };
        let Near::Dictionary(number) = self.heap.focus.find(at.scope, Table::Arguments, index)? else { return None };
        let keys = self.heap.focus.image.prepared.keys.get(number).filter(|keys| !keys.is_empty())?;
        let head = Head::try_read(self.input, rump).filter(|head| head.major() == ARRAY)?;
        let is_taken = !self.has_undefined && self.takes_draft_19(index) && self.limits.afford(cost::RECORD);
        is_taken.then(|| (&keys[..], List::inside(at.moved_to(rump), head)))
    }
}
