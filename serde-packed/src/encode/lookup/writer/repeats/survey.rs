//! Finding what could be shared in a message that has been written.

use super::super::super::written::Written;
use super::{bucket, Spot, SpotKind};
use crate::wire::{self, ARRAY, MAP, TAG, TEXT};

/// A message that nests deeper is left as it is.
const DEEPEST: usize = 32;

/// How often a message refers to each of the first arguments, which have the shortest references.
pub type ArgumentUses = [u16; 32];

/// Fills in the spots. `joiner` is the index of the argument that joins pieces, if there is one.
/// With `may_cut`, a text that is in one piece may become a join.
pub fn survey(
    message: &[u8],
    spots: &mut [Spot],
    buckets: &mut [u16],
    joiner: Option<u32>,
    may_cut: bool,
) -> Option<ArgumentUses> {
    let (joiner, arguments) = (joiner.map(|index| index as usize), ArgumentUses::default());
    let of_values = if may_cut { SpotKind::Text } else { SpotKind::WholeText };
    let mut survey = Survey { message, pos: 0, spots, buckets, joiner, of_values, arguments };
    survey.member(of_values, DEEPEST)?;
    Some(survey.arguments)
}

struct Survey<'a> {
    message: &'a [u8],
    pos: usize,
    spots: &'a mut [Spot],
    /// The latest spot for each hash of four bytes.
    buckets: &'a mut [u16],
    joiner: Option<usize>,
    /// The kind of a text that is no key and no piece.
    of_values: SpotKind,
    arguments: ArgumentUses,
}

impl Survey<'_> {
    /// Passes over an item. If it is text, its bytes get this `kind`.
    #[inline(always)]
    fn member(&mut self, kind: SpotKind, depth: usize) -> Option<()> {
        let (start, mut is_join) = (self.pos, false);
        let head = loop {
            match Written::take(self.message, &mut self.pos) {
                Written::Shared(_) => return Some(()),
                Written::Argument(argument) => {
                    is_join = Some(argument.index) == self.joiner;
                    self.arguments.get_mut(argument.index).into_iter().for_each(|uses| *uses += 1);
                }
                Written::Plain(head) if head.major() == TAG => {}
                Written::Plain(head) => break head,
            }
        };
        let is_bare_text = head.major() == TEXT && self.pos == start + head.len();
        match head.major() {
            ARRAY | MAP => {
                self.members(head, if is_join { SpotKind::Piece } else { self.of_values }, depth.checked_sub(1)?)?
            }
            _ if head.is_indefinite() => return None,
            TEXT => self.text(head.count(), kind)?,
            _ if head.is_string() => self.pos += head.count(),
            _ => {}
        }
        if self.pos - start > 4 && !is_bare_text && start > 0 {
            *self.spots.get_mut(start)? =
                Spot { kind: SpotKind::Item, len: (self.pos - start) as u16, ..Spot::default() };
            // Many items begin alike, so an item is hashed by its last four bytes.
            let tail = u32::from_le_bytes(*self.message.get(..self.pos)?.last_chunk()?);
            self.link(start, tail ^ (self.pos - start) as u32);
        }
        Some(())
    }

    #[inline(never)]
    fn members(&mut self, head: wire::Head, kind: SpotKind, depth: usize) -> Option<()> {
        let (is_map, mut done) = (head.major() == MAP, 0);
        while is_map && done % 2 == 1 || wire::has_more(self.message, &mut self.pos, head, done >> u8::from(is_map)) {
            self.member(if is_map && done % 2 == 0 { SpotKind::WholeText } else { kind }, depth)?;
            done += 1;
        }
        Some(())
    }

    #[inline(always)]
    fn text(&mut self, len: usize, kind: SpotKind) -> Option<()> {
        let content = self.pos..self.pos + len;
        self.pos = content.end;
        self.spots.get_mut(content.clone())?.iter_mut().for_each(|spot| spot.kind = kind);
        let starts = if kind == SpotKind::WholeText { 1 } else { len };
        for (pos, four) in (content.start..).zip(self.message.get(content)?.windows(4).take(starts)) {
            self.link(pos, u32::from_le_bytes(*four.first_chunk()?));
        }
        Some(())
    }

    #[inline(always)]
    fn link(&mut self, pos: usize, four_bytes: u32) {
        let latest = &mut self.buckets[bucket(four_bytes, self.buckets.len())];
        self.spots[pos].earlier = core::mem::replace(latest, pos as u16);
    }
}
