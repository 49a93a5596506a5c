//! Writing strings by a dictionary's affixes, templates and phrases.

use super::Matcher;
use crate::image::index::{Key, Role, STEM};
use crate::image::Table;
use crate::pack::graph::{Graph, NodeId};
use crate::pack::output::string_size;
use crate::pack::rewrites::affixes;
use crate::wire::{self, Head, ARRAY, TEXT};
use alloc::{vec, vec::Vec};
use core::ops::Range;

impl<'d> Matcher<'d> {
    /// The text of the entries that may begin or end `text`, the longest first, and their indices.
    #[inline]
    fn texts(&self, table: Table, role: Role, text: &[u8]) -> impl Iterator<Item = (&'d [u8], u32)> + '_ {
        let found = Key::of_stem(role, text).into_iter().flat_map(move |key| self.find(table, key));
        found.filter_map(|(index, entry)| Some((wire::content(entry, TEXT)?, index)))
    }

    /// Each `ijoin` of two strings, with its index.
    fn templates(&self) -> impl Iterator<Item = ([&'d [u8]; 2], u32)> + '_ {
        self.find(Table::Arguments, Key::only(Role::Template)).filter_map(|(index, entry)| {
            let array = &entry[Head::size_of(entry[0])..];
            let (2, start) = wire::counted(array, 0, ARRAY)? else {
                return None;
            };
            let (first, end) = wire::short_string(array, start, TEXT)?;
            Some(([first, wire::content(&array[end..], TEXT)?], index))
        })
    }

    /// The empty string among the arguments, which joins phrases.
    fn joiner(&self) -> Option<u32> {
        Some(self.index.find(Key::only(Role::Joiner)).next()?.index).filter(|_| self.prices.has_functions())
    }

    /// The longest affix of `text` among the arguments: its length, its index and its price.
    fn affix(&self, text: &[u8], suffix: bool) -> Option<(usize, u32, u32)> {
        let fits = |affix: &[u8]| if suffix { text.ends_with(affix) } else { text.starts_with(affix) };
        self.texts(Table::Arguments, if suffix { Role::Suffix } else { Role::Prefix }, text)
            .filter(|(affix, _)| fits(affix))
            .find_map(|(affix, index)| Some((affix.len(), index, self.price(index, suffix)?)))
    }

    /// Rewrites a string in whichever way is shortest: with affixes or a template around phrases.
    pub(super) fn string(&self, graph: &mut Graph, id: NodeId) -> Option<()> {
        let (_, content) = graph.string(id).filter(|(major, content)| *major == TEXT && content.len() >= STEM)?;
        let text = &graph.bytes[content.clone()];
        let (prefix, suffix) = (self.affix(text, false), self.affix(text, true));
        let mut ways: Vec<(Wrapping, Range<usize>, u32)> = vec![(Wrapping::Affixes(None, None), 0..text.len(), 0)];
        let after_prefix = prefix.and_then(|(len, ..)| self.affix(&text[len..], true));
        for (prefix, suffix) in [(prefix, None), (None, suffix), (prefix, after_prefix)] {
            let [(before, _, first), (after, _, second)] = [prefix, suffix].map(Option::unwrap_or_default);
            let wrapping = Wrapping::Affixes(prefix.map(|p| (p.0, p.1)), suffix.map(|s| (s.0, s.1)));
            if before + after > 0 && ways.iter().all(|way| way.1 != (before..text.len() - after)) {
                ways.push((wrapping, before..text.len() - after, first + second));
            }
        }
        for ([first, last], index) in self.templates().filter(|_| self.prices.has_functions()) {
            if let (Some(middle), Some(price)) =
                (text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last)), self.price(index, false))
            {
                ways.push((Wrapping::Template(index), first.len()..first.len() + middle.len(), price));
            }
        }
        let priced = ways.into_iter().map(|(wrapping, middle, price)| {
            let (size, cuts) = self.phrases(&text[middle.clone()]);
            (price + size, wrapping, middle, cuts)
        });
        let (_, wrapping, middle, cuts) = priced.min_by_key(|way| way.0).filter(|way| way.0 < graph[id].len)?;
        let middle = content.start + middle.start..content.start + middle.end;

        let mut rest = id;
        match wrapping {
            Wrapping::Template(index) => {
                let argument = self.argument(graph, index);
                rest = graph.substring(TEXT, middle.clone(), graph[id].mode);
                graph.apply(id, argument, false, rest);
            }
            Wrapping::Affixes(prefix, suffix) => {
                for (affix, inverted) in [(prefix, false), (suffix, true)] {
                    if let Some((len, index)) = affix.filter(|_| graph[rest].is_open()) {
                        let argument = self.argument(graph, index);
                        rest = affixes::split(graph, rest, argument, len, inverted)?;
                    }
                }
            }
        }
        self.whole(graph, rest, &mut Vec::new());
        if cuts.len() > 1 && graph[rest].is_open() && graph.string(rest)?.1.len() == middle.len() {
            let piece = |cut: Range<usize>| {
                let piece = graph.substring(TEXT, middle.start + cut.start..middle.start + cut.end, graph[id].mode);
                self.whole(graph, piece, &mut Vec::new());
                piece
            };
            let pieces: Vec<NodeId> = cuts.into_iter().map(piece).collect();
            let joiner = self.argument(graph, self.joiner()?);
            graph.apply_to_list(rest, joiner, &pieces);
        }
        Some(())
    }

    /// The shortest way to write `text` as a join of shared items and plain text: its size and pieces.
    fn phrases(&self, text: &[u8]) -> (u32, Vec<Range<usize>>) {
        let mut encoded = Vec::new();
        wire::put_string(&mut encoded, TEXT, text);
        let shared = self.shared_item(&encoded).map(|(index, _)| self.prices.shared(index as usize).into());
        let whole = string_size(text.len()).min(shared.unwrap_or(u32::MAX));
        let Some(join) = self.joiner().and_then(|index| self.price(index, false)).filter(|_| shared.is_none()) else {
            return (whole, Vec::new());
        };
        // For each position: the least size up to there, ending in a phrase or in plain text, and
        // where that last piece began.
        let mut best = vec![[(u32::MAX / 2, 0usize); 2]; text.len() + 1];
        best[0][0].0 = 0;
        for at in 0..text.len() {
            let [phrase, plain] = best[at];
            let longer = (plain.0 + 1 + u32::from(at - plain.1 == 23), plain.1);
            best[at + 1][1] = longer.min((phrase.0 + 2, at));
            let known = self.texts(Table::Shared, Role::Phrase, &text[at..]);
            for (found, index) in known.filter(|(found, _)| text[at..].starts_with(found)) {
                let end = &mut best[at + found.len()][0];
                *end = (*end).min((phrase.0.min(plain.0) + u32::from(self.prices.shared(index as usize)), at));
            }
        }
        let (mut cuts, mut end, mut after_plain) = (Vec::new(), text.len(), false);
        while end > 0 {
            let is_plain = !after_plain && best[end][1].0 < best[end][0].0;
            let start = best[end][usize::from(is_plain)].1;
            cuts.push(start..end);
            (end, after_plain) = (start, is_plain);
        }
        cuts.reverse();
        let size = join + wire::head_size(cuts.len()) as u32 + best[text.len()][0].0.min(best[text.len()][1].0);
        if size < whole {
            (size, cuts)
        } else {
            (whole, Vec::new())
        }
    }
}

#[derive(Clone, Copy)]
enum Wrapping {
    /// The length and the index of a prefix, and of a suffix.
    Affixes(Option<(usize, u32)>, Option<(usize, u32)>),
    Template(u32),
}
