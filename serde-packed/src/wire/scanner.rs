//! Finding the end of an item whose bytes arrive a part at a time.

use super::{Head, Stack, ARRAY, BREAK, BYTES, MAP, TAG, TEXT};
use crate::error::Cause;

/// How many indefinite lengths can be open before that takes an allocator.
const FREE_LEVELS: usize = if cfg!(feature = "alloc") { 0 } else { 8 };

/// Follows the structure of one item, so as to know how many more bytes are sure to come.
///
/// That lets a reader ask for whole blocks and still never take a byte of the next item. It only
/// counts: where the bytes are malformed it stops, and leaves the error to whoever parses them.
#[derive(Debug)]
pub struct Scanner {
    /// Items still due at the innermost indefinite level, or at the top.
    owed: u64,
    /// How many items are still due at each of the levels around the innermost one.
    outer: Stack<u64, [Option<u64>; FREE_LEVELS]>,
    /// The least number of bytes that the outer levels still need, breaks included.
    outer_bytes: u64,
    /// What is left of the current string or head.
    body: u64,
    /// A head that has only partly arrived, and how much of it has.
    partial: ([u8; 9], usize),
    /// How many indefinite lengths may be open at once.
    pub max_levels: usize,
    /// Why the scanner has stopped short of the item's end, if it has.
    pub fault: Option<Cause>,
}

impl Scanner {
    pub fn new(max_levels: usize) -> Scanner {
        Scanner { owed: 1, outer: Stack::new(), outer_bytes: 0, body: 0, partial: ([0; 9], 0), max_levels, fault: None }
    }

    /// Begins the next item.
    pub fn restart(&mut self) {
        *self = Scanner::new(self.max_levels);
    }

    /// The least number of bytes that the item still needs: 0 once it is complete.
    pub fn needs(&self) -> u64 {
        let items = if self.partial.1 > 0 { self.owed.saturating_sub(1) } else { self.owed };
        items.saturating_add(self.body).saturating_add(self.outer_bytes)
    }

    /// Takes in bytes up to the end of the item. Returns how many belong to it.
    pub fn feed(&mut self, bytes: &[u8]) -> usize {
        let mut pos = 0;
        while pos < bytes.len() {
            if self.body > 0 {
                let len = self.body.min((bytes.len() - pos) as u64) as usize;
                self.pass(&bytes[pos..pos + len]);
                pos += len;
            } else if self.owed == 0 && self.outer.len() == 0 {
                break;
            } else if let Some(head) = Head::try_read(bytes, pos) {
                pos += head.len();
                self.head(Some(head));
            } else {
                self.odd_byte(bytes[pos]);
                pos += 1;
            }
        }
        pos
    }

    /// Passes over part of a string, or collects part of a head.
    fn pass(&mut self, part: &[u8]) {
        self.body -= part.len() as u64;
        let (head, have) = &mut self.partial;
        if *have > 0 {
            head[*have..][..part.len()].copy_from_slice(part);
            *have += part.len();
            if self.body == 0 {
                *have = 0;
                self.head(Head::try_read(&self.partial.0, 0));
            }
        }
    }

    /// A break, the start of a head that is cut off, or something malformed.
    fn odd_byte(&mut self, byte: u8) {
        match self.outer.last() {
            Some(&owed) if byte == BREAK && self.owed == 0 => {
                self.owed = owed;
                self.outer_bytes = self.outer_bytes.saturating_sub(owed).saturating_sub(1);
                self.outer.truncate(self.outer.len() - 1);
            }
            _ if Head::size_of(byte) > 1 => {
                self.partial = ([byte; 9], 1);
                self.body = Head::size_of(byte) as u64 - 1;
            }
            _ => self.head(None),
        }
    }

    #[inline(always)]
    fn head(&mut self, head: Option<Head>) {
        self.owed = self.owed.saturating_sub(1);
        match head {
            Some(head) if !head.is_indefinite() => match head.major() {
                BYTES | TEXT => self.body = head.arg,
                ARRAY => self.owed = self.owed.saturating_add(head.arg),
                MAP => self.owed = self.owed.saturating_add(head.arg.saturating_mul(2)),
                TAG => self.owed += 1,
                _ => {}
            },
            Some(_) if self.outer.len() >= self.max_levels => self.stop(Cause::TooDeep),
            Some(_) => {
                if self.outer.push(self.owed).is_err() {
                    return self.stop(Cause::NeedsLevels);
                }
                self.outer_bytes = self.outer_bytes.saturating_add(self.owed).saturating_add(1);
                self.owed = 0;
            }
            None => self.stop(Cause::UnexpectedCode),
        }
    }

    fn stop(&mut self, cause: Cause) {
        *self = Scanner { owed: 0, fault: Some(cause), ..Scanner::new(self.max_levels) };
    }
}
