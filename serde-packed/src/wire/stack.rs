//! A stack whose first few values need no allocator.

use crate::error::Result;
use core::marker::PhantomData;

/// Room for the first values of a [`Stack`]: an array of `Option<T>`, which is quick to set up.
pub trait Room<T>: Default + AsRef<[Option<T>]> + AsMut<[Option<T>]> {}

impl<T, A: Default + AsRef<[Option<T>]> + AsMut<[Option<T>]>> Room<T> for A {}

/// Holds what fits in `A`, and with the `alloc` feature any number more.
#[derive(Debug)]
pub struct Stack<T, A> {
    first: A,
    #[cfg(feature = "alloc")]
    more: alloc::vec::Vec<T>,
    len: usize,
    values: PhantomData<T>,
}

impl<T, A: Room<T>> Stack<T, A> {
    #[inline(always)]
    pub fn new() -> Self {
        Stack {
            first: A::default(),
            #[cfg(feature = "alloc")]
            more: alloc::vec::Vec::new(),
            len: 0,
            values: PhantomData,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn push(&mut self, value: T) -> Result<()> {
        match self.first.as_mut().get_mut(self.len) {
            Some(place) => *place = Some(value),
            #[cfg(feature = "alloc")]
            None => self.more.push(value),
            #[cfg(not(feature = "alloc"))]
            None => return Err(crate::error::Cause::NeedsScopes.error()),
        }
        self.len += 1;
        Ok(())
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        #[cfg(feature = "alloc")]
        self.more.truncate(len.saturating_sub(self.first.as_ref().len()));
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        let first = self.first.as_ref();
        #[cfg(feature = "alloc")]
        if index >= first.len() {
            return self.more.get(index - first.len());
        }
        first.get(index).filter(|_| index < self.len)?.as_ref()
    }

    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.get(self.len.checked_sub(1)?)
    }
}
