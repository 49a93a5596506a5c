//! Giving the interner plain bytes, as the events that they are.
//!
//! The bytes may begin and end inside any container. The graph is the same wherever they are cut,
//! and whether an event comes this way or by itself.

use super::{Interner, Refusal, Taken};
use crate::encode::Notes;
use crate::wire::{self, Head, ARRAY, BREAK, MAP, NOTE, TEXT};

/// An array of numbers that is shorter than this is not worth finding again.
const SHORTEST_SHARED: usize = 64;

/// What the parser has to know about the bytes that it is given.
#[derive(Clone, Copy)]
pub struct ParseContext<'a> {
    pub notes: &'a Notes,
    pub variants: Variants,
    /// More bytes may follow at once, with no mark between.
    pub goes_on: bool,
}

/// What an array turns out to hold.
enum Scan {
    /// It has only numbers and arrays, and ends at this position.
    Numbers(usize),
    /// It has something else at this position.
    Other(usize),
    /// It goes on past the end of the bytes.
    Unfinished,
}

impl Interner {
    /// Takes bytes that are whole heads and strings. If it stops early, it says where and why.
    pub fn parse(&mut self, bytes: &[u8], context: ParseContext<'_>) -> Result<(), (usize, Refusal)> {
        // Up to `scanned`, a scan for an array of numbers has failed. Nothing is scanned twice.
        let (mut pos, mut scanned) = (0, 0);
        while let Some(&byte) = bytes.get(pos) {
            let mut end = pos + 1;
            let taken = match Head::try_read(bytes, pos) {
                Some(head) => {
                    end = pos + head.len();
                    self.take(bytes, (pos, head), &mut end, &mut scanned, &context)
                }
                None if byte == BREAK => self.close(),
                None if byte == NOTE && end < bytes.len() => {
                    self.mark(context.notes.mark(bytes[end]));
                    end += 1;
                    Ok(())
                }
                None => Err(Refusal::StaysPlain),
            };
            taken.map_err(|refusal| (pos, refusal))?;
            pos = end;
        }
        Ok(())
    }

    /// Takes the event that begins with a head, and moves `end` past any more that it has.
    #[inline(always)]
    fn take(
        &mut self,
        bytes: &[u8],
        (start, head): (usize, Head),
        end: &mut usize,
        scanned: &mut usize,
        context: &ParseContext<'_>,
    ) -> Taken {
        let is_shortest = head.size == 1 || Head::new(head.major(), head.arg).size == head.size;
        match head.major() {
            major if head.is_integer() && is_shortest => self.integer(major, head.arg),
            major if head.is_string() && is_shortest && !head.is_indefinite() => {
                let content = bytes.get(*end..).and_then(|rest| rest.get(..head.count())).ok_or(Refusal::StaysPlain)?;
                *end += content.len();
                if major == TEXT && context.variants.may_have(content) {
                    return self.variant(content);
                }
                self.string(major, content)
            }
            _ if head.is_string() => {
                *end = wire::skip(bytes, start, 0).map_err(|_| Refusal::StaysPlain)?;
                self.exact_leaf(&bytes[start..*end], true)
            }
            ARRAY if self.scalars.floats.left > 0 && start >= *scanned && head.arg > 0 => {
                match scan(bytes, start) {
                    Scan::Numbers(last) => {
                        self.exact_leaf(&bytes[start..last], last - start >= SHORTEST_SHARED)?;
                        self.scalars.floats.left = self.scalars.floats.left.saturating_sub(last - start);
                        *end = last;
                        return Ok(());
                    }
                    Scan::Unfinished if context.goes_on => return Err(Refusal::WantsBytes),
                    Scan::Unfinished => *scanned = bytes.len(),
                    Scan::Other(pos) => *scanned = pos,
                }
                self.scalars.floats.left = self.scalars.floats.left.saturating_sub(self.scalars.floats.pause / 4);
                self.open_members(ARRAY, Some(head.count()))
            }
            major @ (ARRAY | MAP) => self.open_members(major, (!head.is_indefinite()).then_some(head.count())),
            _ if head.is_integer() || head.is_float() => self.number(head),
            _ => self.unreserved(head),
        }
    }
}

/// Checks whether the array at `start` holds only numbers and arrays, and mostly floats.
fn scan(bytes: &[u8], start: usize) -> Scan {
    let (mut pos, mut owed, mut others) = (start, 1usize, 0);
    while owed > 0 {
        owed -= 1;
        // A point of two 64-bit floats is the commonest element, so it is tested for first.
        if let Some(&[0x82, wire::F64, _, _, _, _, _, _, _, _, wire::F64]) =
            bytes.get(pos..).and_then(<[u8]>::first_chunk)
        {
            pos += 19;
            others += 1;
            continue;
        }
        match bytes.get(pos) {
            None => return Scan::Unfinished,
            Some(&wire::F64) => pos += 9,
            Some(&byte @ ARRAY..=0x97) => {
                owed = owed.saturating_add((byte - ARRAY).into());
                others += 1;
                pos += 1;
            }
            Some(_) => {
                let is_counted = |head: &Head| head.major() == ARRAY && !head.is_indefinite();
                let is_welcome = |head: &Head| head.is_float() || head.is_integer() || is_counted(head);
                let Some(head) = Head::try_read(bytes, pos).filter(is_welcome) else {
                    return Scan::Other(pos);
                };
                owed = owed.saturating_add(if is_counted(&head) { head.count() } else { 0 });
                others += if head.is_float() { 0 } else { head.len() };
                pos += head.len();
            }
        }
    }
    if pos > bytes.len() || 2 * others > pos - start {
        return Scan::Other(pos);
    }
    Scan::Numbers(pos)
}

/// A filter of the variant names that are among some plain bytes. To note each one would slow plain
/// writing, and to share some other string by mistake does no harm.
#[derive(Clone, Copy, Default)]
pub struct Variants(u128);

impl Variants {
    #[inline(always)]
    fn bit(name: &[u8]) -> u128 {
        let [first, last] = [name.first(), name.last()].map(|byte| byte.map_or(0, |&byte| usize::from(byte)));
        1 << (name.len().wrapping_mul(37).wrapping_add(first * 11 + last) % 128)
    }

    #[inline(always)]
    pub fn add(&mut self, name: &str) {
        self.0 |= Variants::bit(name.as_bytes());
    }

    fn may_have(self, text: &[u8]) -> bool {
        self.0 != 0 && text.len() <= 64 && self.0 & Variants::bit(text) != 0
    }
}
