//! Finding a dictionary's texts inside a text.
//!
//! A phrase is a shared item that is text, which can be a piece of a join, or an argument that is text,
//! which can be a prefix or a suffix. The prefix of a template is one too. They are kept in a radix trie whose first
//! step is four bytes long. A set of bits rules out most places in a text before the trie is asked.

use super::tables::{Edges, Filter, ValueToken, UNKNOWN};
use crate::dialect::{self, Dialect};
use crate::encode::Prices;
use crate::image::{Image, Table};
use crate::sorting::sort_by_key;
use crate::wire::{self, Head, ARRAY, TEXT};
use alloc::{collections::BTreeMap, vec, vec::Vec};

/// The least length of a phrase. The trie's first step, called the stem, takes this many bytes.
pub const STEM: usize = 4;
/// The root of the trie.
const ROOT: ValueToken = 1;
/// At most this many templates are tried for one prefix.
const MOST_TEMPLATES: usize = 12;

/// An entry, and what a reference to it costs its reader.
#[derive(Clone, Copy)]
pub struct Use {
    pub index: u32,
    pub cost: u32,
}

/// A node of the trie. It is a phrase if it has a use.
#[derive(Clone, Copy, Default)]
pub struct Phrase {
    /// The position in the image's entries of some text that begins with this node's bytes.
    start: u32,
    pub len: u32,
    pub item: Option<Use>,
    pub affix: Option<Use>,
    has_longer: bool,
    pub has_template_above: bool,
    /// The longest phrase that this one begins with.
    shorter: ValueToken,
    /// The templates whose prefix is this phrase: the index of the first, and how many there are.
    templates: (u32, u8),
}

/// An argument that puts a prefix and a suffix around a text.
#[derive(Clone, Copy)]
pub struct Template {
    pub entry: Use,
    /// Where its suffix is in the image's entries, and its length.
    suffix: (u32, u32),
    /// The last four bytes of the suffix, and a mask that leaves out those which a shorter suffix lacks.
    tail: (u32, u32),
}

/// The prefix and the suffix of an argument that is a template.
pub fn template(entry: &[u8]) -> Option<[&[u8]; 2]> {
    let tag = Head::try_read(entry, 0).filter(|head| head.tag() == Some(dialect::IJOIN))?;
    let mut ends = wire::members(&entry[tag.len()..], ARRAY).filter(|_| entry[tag.len()] == ARRAY + 2)?;
    Some([wire::content(ends.next()?, TEXT)?, wire::content(ends.next()?, TEXT)?])
}

pub struct Phrases {
    filter: Filter,
    edges: Edges,
    nodes: Vec<Phrase>,
    templates: Vec<Template>,
    /// The empty text among the arguments, which joins an array of pieces.
    pub joiner: Option<Use>,
}

impl Default for Phrases {
    fn default() -> Phrases {
        let (filter, nodes) = (Filter::new(), vec![Phrase::default(); ROOT as usize + 1]);
        Phrases { filter, edges: Edges::new(), nodes, templates: Vec::new(), joiner: None }
    }
}

#[inline(always)]
fn hash(stem: u32) -> u32 {
    stem.wrapping_mul(0x9e37_79b1)
}

/// The texts of a table: the use of each, where it is, and its bytes.
fn texts<'a, 'd>(image: &'a Image<'d>, table: Table) -> impl Iterator<Item = (Use, u32, &'d [u8])> + 'a {
    (0..image.len(table)).filter_map(move |index| {
        let ((start, cost), entry) = (image.slot(table, index)?, image.entry(table, index)?);
        let text = wire::content(entry, TEXT)?;
        Some((Use { index: index as u32, cost: cost as u32 }, (start + entry.len() - text.len()) as u32, text))
    })
}

impl Phrases {
    pub fn new(image: &Image<'_>) -> Phrases {
        let prices = Prices(Dialect::Draft19);
        let joiner = texts(image, Table::Arguments).find(|(_, _, text)| text.is_empty()).map(|(entry, ..)| entry);
        let mut sorted: BTreeMap<&[u8], Phrase> = BTreeMap::new();
        for table in [Table::Arguments].into_iter().chain(joiner.map(|_| Table::Shared)) {
            for (entry, start, text) in texts(image, table).filter(|(.., text)| text.len() >= STEM) {
                // A piece in the middle of a text gives what follows it a head of its own.
                let price = match table {
                    Table::Shared => prices.shared_reference(entry.index).len() + 1,
                    Table::Arguments => prices.argument_reference(entry.index, false).len(),
                };
                if price < text.len() {
                    let phrase =
                        sorted.entry(text).or_insert(Phrase { start, len: text.len() as u32, ..Phrase::default() });
                    (if table == Table::Shared { &mut phrase.item } else { &mut phrase.affix }).get_or_insert(entry);
                }
            }
        }
        let mut phrases = Phrases { joiner, ..Phrases::default() };
        phrases.add_templates(image, &mut sorted);
        phrases.add_sorted(&Vec::from_iter(sorted));
        phrases
    }

    fn add_templates<'d>(&mut self, image: &Image<'d>, sorted: &mut BTreeMap<&'d [u8], Phrase>) {
        let found = |index: usize| {
            let ((start, cost), entry) = (image.slot(Table::Arguments, index)?, image.entry(Table::Arguments, index)?);
            let [prefix, suffix] = template(entry).filter(|[prefix, _]| prefix.len() >= STEM)?;
            let place = |end: &[u8]| (start + (end.as_ptr() as usize - entry.as_ptr() as usize)) as u32;
            let entry = Use { index: index as u32, cost: cost as u32 };
            let tail = suffix[suffix.len().saturating_sub(4)..]
                .iter()
                .fold((0, 0), |(bytes, mask), &byte| (bytes << 8 | u32::from(byte), mask << 8 | 0xff));
            Some((prefix, place(prefix), Template { entry, suffix: (place(suffix), suffix.len() as u32), tail }))
        };
        let mut all: Vec<_> = (0..image.len(Table::Arguments)).filter_map(found).collect();
        sort_by_key(&mut all, |&(prefix, _, template)| (prefix, core::cmp::Reverse(template.suffix.1)));
        for group in all.chunk_by(|a, b| a.0 == b.0) {
            let ((prefix, start, _), group) = (group[0], &group[..group.len().min(MOST_TEMPLATES)]);
            let phrase =
                sorted.entry(prefix).or_insert(Phrase { start, len: prefix.len() as u32, ..Phrase::default() });
            phrase.templates = (self.templates.len() as u32, group.len() as u8);
            self.templates.extend(group.iter().map(|&(.., template)| template));
        }
    }

    /// Of the templates with this prefix of a text, the one with the longest suffix that fits, and that
    /// suffix's length.
    #[inline(always)]
    pub fn template(&self, prefix: &Phrase, text: &[u8], bytes: &[u8]) -> Option<(Use, usize)> {
        if prefix.templates.1 == 0 {
            return None;
        }
        let (tail, rest) = (u32::from_be_bytes(*text.last_chunk()?), text.get(prefix.len as usize..)?);
        let templates = self.templates.get(prefix.templates.0 as usize..)?.get(..prefix.templates.1.into())?;
        templates.iter().filter(|template| tail & template.tail.1 == template.tail.0).find_map(|template| {
            let suffix = bytes.get(template.suffix.0 as usize..)?.get(..template.suffix.1 as usize)?;
            let end = &rest[rest.len().checked_sub(suffix.len())?..];
            (suffix.len() <= 4 || wire::same(end, suffix)).then_some((template.entry, suffix.len()))
        })
    }

    fn add_sorted(&mut self, sorted: &[(&[u8], Phrase)]) {
        let stem = |text: &[u8]| text.first_chunk().map_or(0, |&stem| u32::from_le_bytes(stem));
        let mut groups: Vec<_> = sorted
            .chunk_by(|a, b| stem(a.0) == stem(b.0))
            .map(|group| (ROOT, UNKNOWN, stem(group[0].0), group))
            .collect();
        while let Some((parent, shorter, label, group)) = groups.pop() {
            if parent == ROOT {
                self.filter.insert(hash(label));
            }
            let ((first, phrase), last) = (group[0], group[group.len() - 1].0);
            let len = first.iter().zip(last).take_while(|(a, b)| a == b).count();
            let own = if len == first.len() { phrase } else { Phrase { start: phrase.start, ..Phrase::default() } };
            let (longer, node) = (&group[usize::from(len == first.len())..], self.nodes.len() as ValueToken);
            let above = self.nodes[shorter as usize];
            self.nodes.push(Phrase {
                len: len as u32,
                has_longer: !longer.is_empty(),
                has_template_above: above.has_template_above || above.templates.1 > 0,
                shorter,
                ..own
            });
            let shorter = if len == first.len() { node } else { shorter };
            self.edges.insert(parent, label, node);
            groups.extend(
                longer
                    .chunk_by(|a, b| a.0[len] == b.0[len])
                    .map(|group| (node, shorter, group[0].0[len].into(), group)),
            );
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.nodes.len() <= ROOT as usize + 1
    }

    /// The first node of the phrases that `text` may begin with.
    #[inline(always)]
    pub fn stem(&self, text: &[u8]) -> Option<ValueToken> {
        Some(self.edges.get(ROOT, u32::from_le_bytes(*text.first_chunk()?))).filter(|&node| node != UNKNOWN)
    }

    /// The first place from `pos` on where a phrase may begin, and its first node.
    #[inline(always)]
    pub fn next_stem(&self, text: &[u8], mut pos: usize) -> Option<(usize, ValueToken)> {
        loop {
            let (stem, later) = text.get(pos..)?.split_first_chunk()?;
            let (mut stem, mut later) = (u32::from_le_bytes(*stem), later.iter());
            while !self.filter.may_have(hash(stem)) {
                stem = stem >> 8 | u32::from(*later.next()?) << 24;
                pos += 1;
            }
            if let Some(node) = self.stem(&text[pos..]) {
                return Some((pos, node));
            }
            pos += 1;
        }
    }

    /// The phrases that `text` begins with, the longest first, given the node of its stem. It adds to
    /// `work` a number for the steps that this takes.
    ///
    /// It goes down by the bytes at which the trie branches, and only then compares the others.
    #[inline(always)]
    pub fn at_start<'p>(
        &'p self,
        text: &[u8],
        mut node: ValueToken,
        bytes: &[u8],
        work: &mut usize,
    ) -> impl Iterator<Item = &'p Phrase> {
        let mut deepest = &self.nodes[node as usize];
        while let Some(&byte) = text.get(deepest.len as usize).filter(|_| deepest.has_longer) {
            node = self.edges.get(node, byte.into());
            if node == UNKNOWN {
                break;
            }
            deepest = &self.nodes[node as usize];
            *work += 1;
        }
        let len = text.len().min(deepest.len as usize);
        let matched = common_len(&text[..len], &bytes[deepest.start as usize..][..len]);
        *work += 1 + matched / 16;
        let shorter = |phrase: &&'p Phrase| (phrase.shorter != UNKNOWN).then(|| &self.nodes[phrase.shorter as usize]);
        core::iter::successors(Some(deepest), shorter).filter(move |phrase| phrase.len as usize <= matched)
    }
}

/// The length of the common beginning of two texts, which have the same length and the same stem.
#[inline(always)]
pub fn common_len(a: &[u8], b: &[u8]) -> usize {
    #[inline(always)]
    fn alike<const N: usize>(a: &[u8], b: &[u8], pos: usize) -> usize {
        let word = |bytes: &[u8]| {
            let mut word = [0; 8];
            word[..N].copy_from_slice(&bytes[pos..pos + N]);
            u64::from_le_bytes(word)
        };
        pos + ((word(a) ^ word(b)).trailing_zeros() as usize / 8).min(N)
    }
    if a.len() < 8 {
        return alike::<4>(a, b, a.len() - 4);
    }
    let mut pos = 0;
    while pos + 8 < a.len() && a[pos..].first_chunk::<8>() == b[pos..].first_chunk() {
        pos += 8;
    }
    alike::<8>(a, b, pos.min(a.len() - 8))
}
