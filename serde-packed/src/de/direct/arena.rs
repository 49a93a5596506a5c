//! Buffers that stay where they are while more are added, so that the cursor can point into any of them.

use alloc::{boxed::Box, vec::Vec};
use core::cell::OnceCell;

/// A list of buffers, which grows at its end.
#[derive(Default)]
pub struct Arena(OnceCell<Box<(Vec<u8>, Arena)>>);

impl Arena {
    /// Adds a buffer to the list whose end this is. Gives the new end too.
    pub fn keep(&self, bytes: Vec<u8>) -> (&Arena, &[u8]) {
        let (bytes, end) = &**self.0.get_or_init(|| Box::new((bytes, Arena::default())));
        (end, bytes)
    }

    /// The bytes from an address on, if it is in one of the buffers.
    pub fn at(&self, address: usize) -> Option<&[u8]> {
        let mut buffers = core::iter::successors(self.0.get(), |link| link.1 .0.get());
        buffers.find_map(|link| super::lending::from_address(&link.0, address))
    }
}

impl Drop for Arena {
    /// The default would recurse, once for each buffer.
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.get().is_some() {
            self.clear();
        }
    }
}

impl Arena {
    #[cold]
    fn clear(&mut self) {
        while let Some(mut link) = self.0.take() {
            self.0 = core::mem::take(&mut link.1 .0);
        }
    }
}
