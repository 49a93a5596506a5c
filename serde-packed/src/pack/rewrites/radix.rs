//! The radix tree of some strings, read from one side: a branch for each affix that two of them have.

use crate::encode::Side;
use crate::pack::graph::{ids, IdVec, ModeId, NodeId};
use crate::wire::TEXT;
use alloc::vec::Vec;
use core::ops::Range;

/// No reference is shorter than two bytes, so no shorter affix saves any.
pub const SHORTEST: usize = 3;
/// Words are sorted by this many bytes at a time.
const STEP: usize = 7;

ids! {
    WordId
    BranchId
}

pub struct TrieText {
    pub id: NodeId,
    /// The string's major type and its marks. Only strings that agree in both have affixes in common.
    pub class: (u8, ModeId),
    pub content: Range<usize>,
    pub writes: u32,
    /// The branch of the trie that the string hangs from.
    pub branch: Option<BranchId>,
}

#[derive(Clone, Copy)]
pub struct Branch {
    /// The length of the affix that the branch stands for.
    pub len: usize,
    /// A string that has the branch's affix.
    pub word: WordId,
    pub parent: Option<BranchId>,
    /// How often the strings under this branch are written.
    pub writes: u32,
}

/// A branch or a string that has no parent in the trie yet.
enum Orphan {
    Branch(BranchId),
    Word(WordId),
}

/// Builds the trie: gives its branches, each after all that are under it, and notes in each string the branch that it
/// belongs to.
pub fn grow(words: &mut IdVec<WordId, TrieText>, bytes: &[u8], side: Side) -> IdVec<BranchId, Branch> {
    let (sorted, commons) = sorted(words, bytes, side);
    let mut branches: IdVec<BranchId, Branch> = IdVec::default();
    branches.reserve(words.len() / 2);
    // The open branches: each one's length, and where what is under it begins in `orphans`.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut orphans: Vec<Orphan> = Vec::new();
    for (&(_, word), &common) in sorted.iter().zip(&commons) {
        let common = usable(common as usize, &words[word], bytes, side);
        let mut first = orphans.len();
        orphans.push(Orphan::Word(word));
        while let Some(&(len, from)) = open.last().filter(|&&(len, _)| len > common) {
            open.pop();
            let id = branches.push(Branch { len, word, parent: None, writes: 0 });
            for under in orphans.drain(from..) {
                branches[id].writes += match under {
                    Orphan::Branch(branch) => {
                        branches[branch].parent = Some(id);
                        branches[branch].writes
                    }
                    Orphan::Word(word) => {
                        words[word].branch = Some(id);
                        words[word].writes
                    }
                };
            }
            orphans.push(Orphan::Branch(id));
            first = from;
        }
        if common == 0 {
            orphans.clear();
        } else if open.last().is_none_or(|&(len, _)| len < common) {
            open.push((common, first));
        }
    }
    branches
}

/// The words by their class, and then by their text. Each run that is equal so far is sorted by its
/// next few bytes as one number, so a long affix that all have costs no comparisons of strings.
/// It also gives how many bytes each has in common with the next.
fn sorted(words: &IdVec<WordId, TrieText>, bytes: &[u8], side: Side) -> (Vec<(u64, WordId)>, Vec<u32>) {
    let class = |word: &TrieText| u64::from_be_bytes([0, 0, 0, 0, 0, word.class.0, word.class.1 .0, u8::MAX]);
    let mut sorted: Vec<(u64, WordId)> = words.with_ids().map(|(id, word)| (class(word), id)).collect();
    let mut commons = alloc::vec![0; sorted.len()];
    // Each range that is yet to be sorted has its sort keys: the bytes from this depth on, or with `None` the classes.
    let mut runs: Vec<(Range<usize>, Option<usize>)> = alloc::vec![(0..sorted.len(), None)];
    while let Some((run, depth)) = runs.pop() {
        sorted[run.clone()].sort_unstable_by_key(|&(key, _)| key);
        let (mut start, deeper) = (run.start, depth.map_or(0, |depth| depth + STEP));
        let mut before: Option<u64> = None;
        for equal in sorted[run].chunk_by_mut(|a, b| a.0 == b.0) {
            let key = equal[0].0;
            if let (Some(before), Some(depth)) = (before.replace(key), depth) {
                let same = ((before ^ key).leading_zeros() / 8).min(u32::from((before as u8).min(key as u8)));
                commons[start - 1] = depth as u32 + same;
            }
            if equal.len() > 1 && key as u8 > STEP as u8 {
                equal
                    .iter_mut()
                    .for_each(|(key, id)| *key = sort_key(&bytes[words[*id].content.clone()], deeper, side));
                runs.push((start..start + equal.len(), Some(deeper)));
            }
            start += equal.len();
        }
    }
    (sorted, commons)
}

/// A number that sorts strings by their `STEP` bytes from `depth` on. Its lowest byte is how many bytes are left, up to
/// `STEP + 1`.
fn sort_key(text: &[u8], depth: usize, side: Side) -> u64 {
    let rest = if side == Side::Prefix { &text[depth..] } else { &text[..text.len() - depth] };
    let word = match (side, rest.first_chunk(), rest.last_chunk()) {
        (Side::Prefix, Some(&first), _) => u64::from_be_bytes(first),
        (Side::Suffix, _, Some(&last)) => u64::from_le_bytes(last),
        (Side::Prefix, ..) => rest.iter().rev().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
        (Side::Suffix, ..) => rest.iter().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
    };
    word & !0xff | rest.len().min(STEP + 1) as u64
}

/// How much of an affix of `len` bytes can be used. Text is only cut between characters.
fn usable(mut len: usize, word: &TrieText, bytes: &[u8], side: Side) -> usize {
    let text = &bytes[word.content.clone()];
    let is_inside =
        |len: usize| matches!(text.get(if side == Side::Suffix { text.len() - len } else { len }), Some(0x80..0xc0));
    while len > 0 && word.class.0 == TEXT && is_inside(len) {
        len -= 1;
    }
    if len < SHORTEST {
        return 0;
    }
    len
}
