//! Writing strings by a dictionary's affixes, templates and phrases.

use super::index::{stem, STEM};
use super::{Matcher, TRIES};
use crate::pack::affixes;
use crate::pack::graph::{Graph, Id, Kind, NONE};
use crate::pack::prices::string_size;
use crate::wire::{self, TEXT};
use alloc::{vec, vec::Vec};
use core::ops::Range;

impl Matcher<'_, '_> {
    /// The longest affix of `text` among the arguments: its length, its index and its price.
    fn affix(&self, text: &[u8], suffix: bool) -> Option<(usize, u32, u32)> {
        let known = self.index.affixes[usize::from(suffix)].get(&stem(text, suffix)?)?;
        let fits = |affix: &[u8]| if suffix { text.ends_with(affix) } else { text.starts_with(affix) };
        known
            .iter()
            .take(TRIES)
            .find_map(|&(affix, index)| Some((affix.len(), index, self.price(index, suffix).filter(|_| fits(affix))?)))
    }

    /// Rewrites a string in whichever way is shortest: with affixes or a template around phrases.
    pub(super) fn string(&self, graph: &mut Graph, id: Id) -> Option<()> {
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
        for &([first, last], index) in
            self.index.templates.iter().take(if self.prices.has_functions() { 4 * TRIES } else { 0 })
        {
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
        let (_, wrapping, middle, cuts) = priced.min_by_key(|way| way.0).filter(|way| way.0 < graph.node(id).len)?;
        let middle = content.start + middle.start..content.start + middle.end;

        let mut rest = id;
        match wrapping {
            Wrapping::Template(index) => {
                let argument = self.argument(graph, index);
                rest = graph.substring(TEXT, middle.clone(), graph.node(id).mode);
                graph.apply(id, argument, false, rest);
            }
            Wrapping::Affixes(prefix, suffix) => {
                for (affix, inverted) in [(prefix, false), (suffix, true)] {
                    if let Some((len, index)) = affix.filter(|_| graph.node(rest).is_open()) {
                        let argument = self.argument(graph, index);
                        rest = affixes::split(graph, rest, argument, len, inverted)?;
                    }
                }
            }
        }
        self.whole(graph, rest);
        if cuts.len() > 1 && graph.node(rest).is_open() && graph.string(rest)?.1.len() == middle.len() {
            let piece = |cut: Range<usize>| {
                let piece =
                    graph.substring(TEXT, middle.start + cut.start..middle.start + cut.end, graph.node(id).mode);
                self.whole(graph, piece);
                piece
            };
            let pieces: Vec<Id> = cuts.into_iter().map(piece).collect();
            let joiner = self.argument(graph, self.index.joiner?);
            graph.rewrite(rest, Kind::ApplyList, joiner, Some(&pieces));
        }
        Some(())
    }

    /// The shortest way to write `text` as a join of shared items and plain text: its size and pieces.
    fn phrases(&self, text: &[u8]) -> (u32, Vec<Range<usize>>) {
        let mut encoded = Vec::new();
        wire::put_string(&mut encoded, TEXT, text);
        let shared = self.index.items.get(&encoded[..]).map(|&index| self.prices.shared(index as usize).into());
        let whole = string_size(text.len()).min(shared.unwrap_or(u32::MAX));
        let Some(join) = self
            .index
            .joiner
            .and_then(|index| self.price(index, false))
            .filter(|_| shared.is_none() && self.prices.has_functions())
        else {
            return (whole, Vec::new());
        };
        // For each position: the least size up to there, ending in a phrase or in plain text, and
        // where that last piece began.
        let mut best = vec![[(NONE / 2, 0usize); 2]; text.len() + 1];
        best[0][0].0 = 0;
        for at in 0..text.len() {
            let [phrase, plain] = best[at];
            let longer = (plain.0 + 1 + u32::from(at - plain.1 == 23), plain.1);
            best[at + 1][1] = longer.min((phrase.0 + 2, at));
            let known = stem(&text[at..], false).and_then(|stem| self.index.phrases.get(&stem));
            for &(found, index) in
                known.into_iter().flatten().take(TRIES).filter(|(found, _)| text[at..].starts_with(found))
            {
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
