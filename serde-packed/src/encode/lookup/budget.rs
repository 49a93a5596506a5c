//! Keeping a message within its reader's size limit.
//!
//! The default limit grows with the message's length, so the bytes that have been written earn more budget. But the
//! writer takes bytes back, and only those that are there in the end count for the reader. So each rewrite has to do one
//! of three things: leave its bytes out with `hold_back`, go back to an earlier copy of the budget, or `repay`.

use crate::tables::cost::{self, FOR_A_BYTE};

#[derive(Clone, Copy)]
pub struct Budget {
    /// What further references may cost the reader.
    left: usize,
    /// The limit is the default one, which grows.
    grows: bool,
    /// How many bytes of the output have added to `left`.
    earned: usize,
    /// How many bytes of the output may yet be taken back, and so earn nothing.
    #[cfg(feature = "alloc")]
    held_back: usize,
}

impl Budget {
    /// The budget for a reader with this size limit, or with the default one.
    #[inline(always)]
    pub fn new(max_size: Option<usize>) -> Budget {
        Budget {
            left: max_size.unwrap_or(cost::allowance(0)),
            grows: max_size.is_none(),
            earned: 0,
            #[cfg(feature = "alloc")]
            held_back: 0,
        }
    }

    /// Pays for a reference, if there is enough for it once the `len` bytes of output have earned their share.
    #[inline(always)]
    pub fn pay(&mut self, cost: usize, len: impl FnOnce() -> usize) -> bool {
        if cost > self.left && !self.earn(cost, len()) {
            return false;
        }
        self.left -= cost;
        true
    }

    #[cold]
    fn earn(&mut self, cost: usize, len: usize) -> bool {
        #[cfg(feature = "alloc")]
        let len = len.saturating_sub(self.held_back);
        if self.grows && len > self.earned {
            self.left = self.left.saturating_add((len - self.earned).saturating_mul(FOR_A_BYTE));
            self.earned = len;
        }
        cost <= self.left
    }
}

#[cfg(feature = "alloc")]
impl Budget {
    /// Keeps this many more bytes from earning.
    #[inline(always)]
    pub fn hold_back(&mut self, bytes: usize) {
        self.held_back += bytes;
    }

    /// Undoes `hold_back`, once those bytes are gone.
    pub fn release(&mut self, bytes: usize) {
        self.held_back -= bytes;
    }

    /// Gives back what has been earned by bytes beyond `len`, since the output is to shrink to that. False if that has
    /// been spent, and then nothing has changed.
    pub fn repay(&mut self, len: usize) -> bool {
        let lost = self.earned.saturating_sub(len.saturating_sub(self.held_back));
        let Some(left) = self.left.checked_sub(lost.saturating_mul(FOR_A_BYTE)) else { return false };
        (self.left, self.earned) = (left, self.earned - lost);
        true
    }

    /// What has been paid since the budget was `earlier`.
    pub fn paid_since(&self, earlier: &Budget) -> usize {
        let income = self.earned.saturating_sub(earlier.earned).saturating_mul(FOR_A_BYTE);
        earlier.left.saturating_add(income).saturating_sub(self.left)
    }

    /// Whether the reader could take a message of this length with all that has been paid for.
    pub fn is_covered_by(&self, len: usize) -> bool {
        self.earned <= len
    }
}
