//! One sort for slices of any type.
//!
//! The standard library compiles its sort again for each type and each closure, at 5 to 8 KB a time, which was a fifth
//! of this crate's machine code. This sorts the places of the items, with one copy of that code, and then moves them.

use alloc::vec::Vec;
use core::cmp::Ordering;

/// Sorts by a key. Items with equal keys keep their order.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if items.len() > 1 {
        let sources = sorted_places(items.len(), &|a, b| key(&items[a]).cmp(&key(&items[b])));
        rearrange(sources, &mut |a, b| items.swap(a, b));
    }
}

#[inline(never)]
fn sorted_places(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..len).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

/// Brings to each place the item that was at its source, by following each cycle of places.
#[inline(never)]
fn rearrange(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..sources.len() {
        let mut place = first;
        while sources[place] != first && sources[place] != place {
            let source = core::mem::replace(&mut sources[place], place);
            swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    #[test]
    fn sorts_as_the_standard_library_does() {
        let mut seed = 1u32;
        for len in 0..200 {
            let mut next = || {
                seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                seed >> 27
            };
            let mut ours: Vec<(u32, usize)> = (0..len).map(|place| (next(), place)).collect();
            let mut expected = ours.clone();
            expected.sort_by_key(|item| item.0);
            super::sort_by_key(&mut ours, |item| item.0);
            assert_eq!(ours, expected);
        }
    }
}
