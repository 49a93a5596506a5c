//! A stack that grows where there is an allocator, and has a fixed size where there is none.

use crate::error::Result;
use core::ops::{Deref, DerefMut};

/// Holds any number of values with the `alloc` feature, and `N` without.
#[derive(Debug)]
pub struct Stack<T, const N: usize> {
    #[cfg(feature = "alloc")]
    items: alloc::vec::Vec<T>,
    #[cfg(not(feature = "alloc"))]
    items: [T; N],
    #[cfg(not(feature = "alloc"))]
    len: usize,
}

#[cfg(feature = "alloc")]
impl<T: Copy + Default, const N: usize> Stack<T, N> {
    #[inline]
    pub fn new() -> Self {
        Stack { items: alloc::vec::Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, value: T) -> Result<()> {
        if self.items.capacity() == 0 {
            self.items.reserve_exact(N);
        }
        self.items.push(value);
        Ok(())
    }

    pub fn reserve(&mut self, more: usize) {
        self.items.reserve(more);
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }
}

#[cfg(not(feature = "alloc"))]
impl<T: Copy + Default, const N: usize> Stack<T, N> {
    pub fn new() -> Self {
        Stack { items: [T::default(); N], len: 0 }
    }

    pub fn push(&mut self, value: T) -> Result<()> {
        let Some(slot) = self.items.get_mut(self.len) else {
            let text = "tables or tags nest too deep to be read without the `alloc` feature";
            return Err(crate::Error::new(crate::error::ErrorKind::NeedsAlloc, text));
        };
        *slot = value;
        self.len += 1;
        Ok(())
    }

    pub fn reserve(&mut self, _: usize) {}

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl<T, const N: usize> Deref for Stack<T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        #[cfg(feature = "alloc")]
        return &self.items;
        #[cfg(not(feature = "alloc"))]
        return &self.items[..self.len];
    }
}

impl<T, const N: usize> DerefMut for Stack<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        #[cfg(feature = "alloc")]
        return &mut self.items;
        #[cfg(not(feature = "alloc"))]
        return &mut self.items[..self.len];
    }
}
