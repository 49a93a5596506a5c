//! Putting text together from its pieces: affixes, joins and templates.
//!
//! Each method takes the bytes from an item on, and gives the bytes after it. `links` is how many references have led to
//! that item. The answer is `None` for anything that is the unpacker's.

use super::resolver::{Resolver, Slot};
use crate::dialect;
use crate::image::compiled::Form;
use crate::tables::{cost, Tables, Which};
use crate::wire::{self, ARRAY, BREAK, INDEFINITE};
use alloc::string::String;

/// Text that is being put together.
#[derive(Default)]
pub struct Joined {
    pub text: String,
    /// The length of its first piece that is not empty.
    first_len: usize,
    /// The longest chain of references that has led to a piece.
    pub chain: u32,
}

#[cfg(feature = "std")]
std::thread_local! {
    /// The buffer that this thread's last reader has left. It saves each message an allocation.
    static SPARE: core::cell::Cell<String> = const { core::cell::Cell::new(String::new()) };
}

impl Joined {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin(&mut self) {
        #[cfg(feature = "std")]
        if self.text.capacity() == 0 {
            self.text = SPARE.try_with(core::cell::Cell::take).unwrap_or_default();
        }
        self.text.clear();
        self.chain = 0;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, piece: &str) {
        if self.text.is_empty() {
            self.first_len = piece.len();
        }
        self.text.push_str(piece);
    }

    /// Leaves its buffer to the thread's next reader.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn retire(&mut self) {
        #[cfg(feature = "std")]
        if (1..=64 << 10).contains(&self.text.capacity()) {
            // `try_with` fails only while the thread ends.
            SPARE.try_with(|spare| spare.set(core::mem::take(&mut self.text))).ok();
        }
    }

    /// Whether all but one of its pieces are empty.
    pub fn is_one_piece(&self) -> bool {
        self.first_len == self.text.len()
    }

    /// Counts an entry against the limits, and gives its form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pay<'t, 'de>(&mut self, tables: &'t mut Tables<'_, 'de>, slot: Slot<'de>, links: u32) -> Option<&'t Form<'de>> {
        let known = slot.known(&tables.entries)?;
        self.chain = self.chain.max(links + known.chain);
        tables.budget = tables.budget.checked_sub(known.cost as usize)?;
        Some(&known.form)
    }
}

impl<'de> Resolver<'_, 'de> {
    /// Makes `self.joined` the text that an argument reference stands for. If that reference is an own entry, `entered` is
    /// its number. Its weight has then been paid for, and the bytes after it are not needed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn join<'b>(&mut self, bytes: &'b [u8], entered: Option<usize>) -> Option<&'b [u8]> {
        self.joined.begin();
        let rest = match entered {
            None => self.apply(bytes, 0)?,
            Some(number) => {
                self.tables.budget += self.tables.entries[number].weight;
                let slot = self.own(number, 1)?;
                self.push_entry(slot, 1)?;
                self.joined.first_len = usize::MAX;
                bytes
            }
        };
        (self.joined.chain <= self.tables.options.max_chain).then_some(rest)
    }

    /// Appends text that is written out, or that a reference stands for.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn piece<'b>(&mut self, bytes: &'b [u8], links: u32) -> Option<&'b [u8]> {
        if let Some((index, rest)) = dialect::split_shared(bytes, self.near.simples) {
            let slot = self.find(Which::Shared, index, links + 1)?;
            self.push_entry(slot, links + 1).map(|()| rest)
        } else if let Some((text, rest)) = wire::split_text(bytes) {
            self.joined.push(text);
            Some(rest)
        } else {
            self.apply(bytes, links)
        }
    }

    /// Pays for an entry that is text, and appends it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push_entry(&mut self, slot: Slot<'de>, links: u32) -> Option<()> {
        let text = self.joined.pay(&mut self.tables, slot, links)?.text(&self.kept)?;
        self.joined.push(text);
        Some(())
    }

    /// Appends what a reference to an affix, a joiner or a template makes of its rump.
    #[inline(never)]
    fn apply<'b>(&mut self, bytes: &'b [u8], links: u32) -> Option<&'b [u8]> {
        let ((argument, rump), links) = (self.argument(bytes)?, links + 1);
        if links > self.tables.options.max_chain {
            return None;
        }
        let slot = self.find(Which::of(argument), argument.index, links)?;
        self.tables.afford(cost::APPLYING)?;
        let form = self.joined.pay(&mut self.tables, slot, links)?;
        if rump.first()? & 0xe0 == ARRAY {
            let joiner_len = match form {
                Form::Joiner(joiner) if !argument.inverted => joiner.len(),
                joiner => joiner.text(&self.kept)?.len(),
            };
            return self.join_all(rump, slot, joiner_len, links);
        }
        let has_suffix = match form {
            _ if argument.inverted => true,
            Form::Template(ends) => {
                self.joined.push(&ends[0]);
                true
            }
            prefix => {
                self.joined.push(prefix.text(&self.kept)?);
                false
            }
        };
        let (start, rest) = (self.joined.text.len(), self.piece(rump, links)?);
        if !has_suffix {
            return Some(rest);
        }
        let suffix = match &slot.known(&self.tables.entries)?.form {
            Form::Template(ends) if !argument.inverted => {
                // A template's rump is a joiner, and so costs its length.
                self.tables.budget = self.tables.budget.checked_sub(self.joined.text.len() - start)?;
                &ends[1]
            }
            suffix => suffix.text(&self.kept)?,
        };
        self.joined.push(suffix);
        Some(rest)
    }

    /// Appends the texts of an array, with a joiner between them that has been paid for once.
    #[inline(never)]
    fn join_all<'b>(&mut self, array: &'b [u8], joiner: Slot<'de>, joiner_len: usize, links: u32) -> Option<&'b [u8]> {
        let (count, mut rest) = match wire::split_argument(array, ARRAY) {
            Some((count, rest)) => (Some(count), rest),
            None => (None, array.strip_prefix(&[ARRAY + INDEFINITE])?),
        };
        for done in 0..count.unwrap_or(u64::MAX) {
            if let ([BREAK, after @ ..], None) = (rest, count) {
                return Some(after);
            } else if joiner_len > 0 && done > 0 {
                self.repeat(joiner)?;
            }
            rest = self.piece(rest, links)?;
        }
        Some(rest)
    }

    /// Appends a joiner, which costs its length each time.
    fn repeat(&mut self, joiner: Slot<'de>) -> Option<()> {
        let text = match &joiner.known(&self.tables.entries)?.form {
            Form::Joiner(text) => text,
            form => form.text(&self.kept)?,
        };
        self.tables.budget = self.tables.budget.checked_sub(text.len())?;
        self.joined.push(text);
        Some(())
    }
}
