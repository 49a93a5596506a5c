//! Finding the runs of symbols that repeat, by replacing the commonest pair again and again.
//!
//! This is Larsson and Moffat's Re-Pair. Counts are not kept up to date: a pair's places are
//! checked when its turn comes, and if many are gone, it waits for a later turn.

use alloc::{collections::BinaryHeap, vec, vec::Vec};

/// A symbol that is part of no pair: a boundary, or something that occurs only once.
pub const BARRIER: u32 = u32::MAX - 1;
/// In the text afterwards: a place that has become part of the symbol before it.
pub const MERGED: u32 = u32::MAX;

/// A symbol that stands for two others.
#[derive(Clone, Copy)]
pub struct GrammarRule {
    pub parts: [u32; 2],
    /// A place in the text where it began.
    pub place: u32,
}

struct Replacer<'a> {
    text: &'a mut [u32],
    /// The places before and after each one that is still there.
    links: Vec<[u32; 2]>,
    /// The places of all pairs, each pair's side by side.
    places: Vec<u32>,
    /// How many places a pair has, where they start, and its two symbols.
    queue: BinaryHeap<(u32, u32, [u32; 2])>,
    /// For each symbol: a count or a position while places are being grouped, and 0 otherwise.
    tally: Vec<u32>,
}

/// Rewrites `text`, which must begin and end with a barrier. The symbol for each rule that it
/// returns is `alphabet` plus the rule's index.
pub fn find(text: &mut [u32], alphabet: usize) -> Vec<GrammarRule> {
    let links = (0..text.len() as u32).map(|place| [place.wrapping_sub(1), place + 1]).collect();
    let mut replacer = Replacer { text, links, places: Vec::new(), queue: BinaryHeap::new(), tally: vec![0; alphabet] };
    replacer.queue_first_pairs();
    let (mut rules, mut found) = (Vec::new(), Vec::new());
    while let Some((count, start, parts)) = replacer.queue.pop() {
        replacer.check(start as usize..(start + count) as usize, parts, &mut found);
        if found.len() < 2 {
            continue;
        }
        if 8 * found.len() < 7 * count as usize {
            replacer.places[start as usize..][..found.len()].copy_from_slice(&found);
            replacer.queue.push((found.len() as u32, start, parts));
            continue;
        }
        let symbol = (alphabet + rules.len()) as u32;
        rules.push(GrammarRule { parts, place: found[0] });
        replacer.replace(&mut found, symbol);
    }
    rules
}

impl Replacer<'_> {
    fn queue_first_pairs(&mut self) {
        let is_pair = |pair: &[u32]| pair[0] < BARRIER && pair[1] < BARRIER;
        let mut ends = vec![0; self.tally.len() + 1];
        self.text.windows(2).filter(|pair| is_pair(pair)).for_each(|pair| ends[pair[0] as usize + 1] += 1);
        for symbol in 1..ends.len() {
            ends[symbol] += ends[symbol - 1];
        }
        let mut by_symbol = vec![0; ends[ends.len() - 1]];
        for (pair, place) in self.text.windows(2).zip(0..).filter(|(pair, _)| is_pair(pair)) {
            by_symbol[ends[pair[0] as usize]] = place;
            ends[pair[0] as usize] += 1;
        }
        let mut start = 0;
        for (&end, symbol) in ends.iter().zip(0..) {
            if end - start > 1 {
                self.queue_pairs(&by_symbol[start..end], 1, symbol);
            }
            start = end;
        }
    }

    /// Groups the pairs that begin at `places`, and queues each that occurs more than once. All have `symbol` on one
    /// side, and `varying` is the other side: 0 for the left, 1 for the right.
    fn queue_pairs(&mut self, places: &[u32], varying: usize, symbol: u32) {
        const PLACED: u32 = 1 << 31;
        let Replacer { text, links, tally, .. } = self;
        let other = |place: u32| text[if varying == 0 { place } else { links[place as usize][1] } as usize];
        let pairs = || places.iter().map(|&place| (place, other(place))).filter(|&(_, other)| other < BARRIER);
        pairs().for_each(|(_, other)| tally[other as usize] += 1);
        for (place, other) in pairs() {
            let entry = &mut tally[other as usize];
            if (2..PLACED).contains(entry) {
                let start = self.places.len() as u32;
                self.queue.push((*entry, start, if varying == 0 { [other, symbol] } else { [symbol, other] }));
                self.places.resize((start + *entry) as usize, 0);
                *entry = PLACED + start;
            }
            if *entry >= PLACED {
                self.places[(*entry - PLACED) as usize] = place;
                *entry += 1;
            }
        }
        pairs().for_each(|(_, other)| tally[other as usize] = 0);
    }

    /// Collects the places that still have the pair, and do not overlap.
    fn check(&self, places: core::ops::Range<usize>, parts: [u32; 2], found: &mut Vec<u32>) {
        found.clear();
        let mut taken = None;
        for &place in &self.places[places] {
            let next = self.links[place as usize][1];
            if Some(place) != taken && self.text[place as usize] == parts[0] && self.text[next as usize] == parts[1] {
                found.push(place);
                taken = Some(next);
            }
        }
    }

    fn replace(&mut self, places: &mut Vec<u32>, symbol: u32) {
        self.tally.push(0);
        for &place in places.iter() {
            let second = self.links[place as usize][1];
            let after = self.links[second as usize][1];
            (self.text[place as usize], self.text[second as usize]) = (symbol, MERGED);
            (self.links[place as usize][1], self.links[after as usize][0]) = (after, place);
        }
        self.queue_pairs(places, 1, symbol);
        // A pair of the new symbol with itself has just been queued.
        places.retain_mut(|place| {
            *place = self.links[*place as usize][0];
            self.text[*place as usize] != symbol
        });
        self.queue_pairs(places, 0, symbol);
    }
}
