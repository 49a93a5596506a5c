//! Choosing the entries of a message's own table.
//!
//! Going backwards, each spot is compared with the earlier ones that it is linked to. What they have in
//! common is a candidate. The candidates are then taken, the best first, where they are still free.

use super::super::phrases::common_len;
use super::{Repeat, Spot, SpotKind};
use crate::encode::JOIN;
use crate::wire;
use core::cmp::Reverse;

const MOST_CANDIDATES: usize = 128;
/// How many earlier positions with the same hash are tried, to find the candidates at a position.
const CANDIDATE_TRIES: usize = 2;
/// How many earlier positions with the same hash are tried, to find where one candidate occurs.
const PLACE_TRIES: usize = 64;
/// The search stops once it has compared this many bytes for each one of the message.
const EFFORT: usize = 32;
/// Each entry makes some references to the dictionary longer, so it has to gain more than this.
const LEAST_GAIN: usize = 1;

struct Chooser<'a> {
    message: &'a [u8],
    spots: &'a mut [Spot],
    /// How many more bytes may be compared.
    effort: usize,
}

/// Fills in the entries, and notes in the spots where they are used. Tells how many there are.
pub fn choose(message: &[u8], spots: &mut [Spot], entries: &mut [Repeat]) -> usize {
    let mut chooser = Chooser { message, spots, effort: EFFORT * message.len() };
    let (mut candidates, mut found) = ([(0u16, Repeat::default()); MOST_CANDIDATES], 0);
    for pos in (1..message.len()).rev() {
        // If the previous position matches the byte before `earlier`, the match that begins there covers this one.
        let earlier = chooser.spots[pos].earlier;
        if earlier == 0 || chooser.spots[pos - 1].earlier.wrapping_add(1) == earlier {
            continue;
        }
        let Some((gain, repeat)) = chooser.best_at(pos) else { continue };
        if found == MOST_CANDIDATES {
            put_best_first(&mut candidates);
            found /= 2;
        }
        candidates[found] = (gain as u16, repeat);
        found += 1;
    }
    put_best_first(&mut candidates[..found]);
    let mut count = 0;
    for &(_, repeat) in &candidates[..found] {
        // The first sixteen entries have references of one byte.
        if count < entries.len() && chooser.gain(repeat, 1 + usize::from(count >= 16)) > LEAST_GAIN {
            entries[count] = chooser.take(repeat, count as u8 + 1);
            count += 1;
        }
    }
    count
}

fn put_best_first(candidates: &mut [(u16, Repeat)]) {
    candidates.sort_unstable_by_key(|&(gain, repeat)| Reverse(u32::from(gain) << 16 | u32::from(repeat.start)));
}

impl Chooser<'_> {
    fn is_text(&self, pos: usize) -> bool {
        self.spots.get(pos).is_some_and(|spot| spot.kind.is_text())
    }

    /// The candidate that begins at `pos` and gains most, and its gain.
    fn best_at(&mut self, pos: usize) -> Option<(usize, Repeat)> {
        let (spot, mut best) = (self.spots[pos], (LEAST_GAIN, None));
        let (mut other, mut last_len) = (usize::from(spot.earlier), 0);
        for _ in 0..if spot.kind == SpotKind::Item { 1 } else { CANDIDATE_TRIES } {
            let len = if spot.kind == SpotKind::Item { spot.len.into() } else { self.common_text(other, pos) };
            if len >= 4 && len != last_len && len != spot.tried.into() {
                let repeat = Repeat { start: pos as u16, len: len as u16, is_text: spot.kind.is_text() };
                let gain = self.gain(repeat, 1);
                best = if gain > best.0 { (gain, Some(repeat)) } else { best };
                last_len = len;
            }
            other = self.spots[other].earlier.into();
            if other == 0 {
                break;
            }
        }
        Some((best.0, best.1?))
    }

    /// How many bytes of text two spots have in common. 0 if that is the rest of a match that begins earlier.
    fn common_text(&mut self, earlier: usize, pos: usize) -> usize {
        let is_alike = |a: usize, b: usize| self.is_text(a) && self.is_text(b) && self.message[a] == self.message[b];
        let is_inside_a_character = |pos: usize| self.is_text(pos) && self.message[pos] & 0xc0 == 0x80;
        if is_alike(earlier - 1, pos - 1) || is_inside_a_character(pos) {
            return 0;
        }
        let most = pos.saturating_sub(earlier).min(self.effort).min(self.message.len() - pos);
        let (bytes, other_bytes) = (&self.message[pos..pos + most], &self.message[earlier..earlier + most]);
        if most < 4 || bytes[..4] != other_bytes[..4] {
            return 0;
        }
        let same = common_len(bytes, other_bytes);
        let spots = self.spots[pos..pos + same].iter().zip(&self.spots[earlier..earlier + same]);
        let mut len = spots.take_while(|(a, b)| a.kind.is_text() && b.kind.is_text()).count();
        while is_inside_a_character(pos + len) {
            len -= 1;
        }
        self.effort -= len;
        len
    }

    /// The next place of a candidate, from the spot `from` backwards, that is free and ends by `end`.
    #[inline(always)]
    fn next_place(&mut self, repeat: Repeat, from: &mut usize, links: &mut usize, end: usize) -> Option<usize> {
        let (len, bytes) = (usize::from(repeat.len), &self.message[repeat.range()]);
        while *from > 0 && *links > 0 {
            let pos = core::mem::replace(from, self.spots[*from].earlier.into());
            *links -= 1;
            if pos + len > end
                || self.spots[pos].kind == SpotKind::Other
                || self.message[pos + len - 1] != bytes[len - 1]
            {
                continue;
            }
            self.effort = self.effort.saturating_sub(len / 4);
            let spots = &self.spots[pos..pos + len];
            let is_free = || match repeat.is_text {
                true => spots.iter().all(|spot| spot.kind.is_text()),
                false => spots[0].kind == SpotKind::Item && spots[0].entry == 0,
            };
            let is_same = pos == repeat.start.into() || wire::same(&self.message[pos..pos + len], bytes);
            if is_same && is_free() && self.saving(repeat, pos) > 1 {
                return Some(pos);
            }
        }
        None
    }

    /// The bytes that a reference to a candidate would replace at `pos`, less those that it would add.
    fn saving(&self, repeat: Repeat, pos: usize) -> usize {
        let len = usize::from(repeat.len);
        // What is left of a text on either side needs a head.
        let heads = usize::from(self.is_text(pos - 1)) + usize::from(self.is_text(pos + len));
        match self.spots[pos].kind {
            SpotKind::Item => len,
            _ if heads == 0 => len + 1,
            SpotKind::Piece => len + 1 - heads,
            SpotKind::Text => (len + 1).saturating_sub(heads + JOIN),
            _ => 0,
        }
    }

    /// What a candidate would gain as an entry whose references have this `price`.
    fn gain(&mut self, repeat: Repeat, price: usize) -> usize {
        let (mut from, mut links, mut end, mut saved) = (repeat.start.into(), PLACE_TRIES, self.message.len(), 0);
        if self.effort == 0 {
            return 0;
        }
        while let Some(pos) = self.next_place(repeat, &mut from, &mut links, end) {
            saved += self.saving(repeat, pos) - price;
            self.spots[pos].tried = repeat.len;
            end = pos;
        }
        saved.saturating_sub(usize::from(repeat.len) + usize::from(repeat.is_text))
    }

    /// Makes a candidate the entry with this number. Gives its first place, where its content is to come from.
    fn take(&mut self, repeat: Repeat, number: u8) -> Repeat {
        let (mut from, mut links, mut first) = (repeat.start.into(), PLACE_TRIES, self.message.len());
        while let Some(pos) = self.next_place(repeat, &mut from, &mut links, first) {
            // The first place of an item is the entry, and what is inside it may still be shared.
            let taken = if repeat.is_text { pos } else { first };
            self.spots.iter_mut().skip(taken).take(repeat.len.into()).for_each(|spot| spot.kind = SpotKind::Other);
            (self.spots[pos].entry, first) = (number, pos);
        }
        Repeat { start: first as u16, ..repeat }
    }
}
