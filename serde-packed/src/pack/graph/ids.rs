//! A type for each kind of index, and the vector that only that type indexes.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

pub trait Id: Copy {
    const FIRST: Self;

    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Defines types of ids. Each holds one more than its index, so that an `Option` of it takes no more room.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
        pub struct $name(core::num::NonZeroU32);

        impl $crate::pack::graph::Id for $name {
            const FIRST: $name = $name(core::num::NonZeroU32::MIN);

            #[inline(always)]
            fn from_index(index: usize) -> Self {
                $name(core::num::NonZeroU32::MIN.saturating_add(index as u32 & u32::MAX >> 1))
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    )*};
}
pub(crate) use ids;

#[derive(Clone)]
pub struct IdVec<I, T>(Vec<T>, PhantomData<I>);

impl<I: Id, T> IdVec<I, T> {
    #[inline(always)]
    pub fn push(&mut self, value: T) -> I {
        let id = I::from_index(self.0.len());
        self.0.push(value);
        id
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        (0..self.0.len()).map(I::from_index)
    }

    pub fn with_ids(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.0.iter().enumerate().map(|(index, value)| (I::from_index(index), value))
    }

    #[inline(always)]
    pub fn get(&self, id: I) -> Option<&T> {
        self.0.get(id.index())
    }

    /// A vector with this value for each of this one's indices.
    pub fn beside<U: Clone>(&self, value: U) -> IdVec<I, U> {
        IdVec(alloc::vec![value; self.0.len()], PhantomData)
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        IdVec(Vec::new(), PhantomData)
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> Self {
        IdVec(values.into_iter().collect(), PhantomData)
    }
}

impl<I, T> Deref for IdVec<I, T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<I, T> DerefMut for IdVec<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}
