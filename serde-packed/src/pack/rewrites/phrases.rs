//! Phrases that repeat inside strings: each becomes an entry, and the strings become joins.
//!
//! Strings are cut into tokens, `grammar` finds the runs of tokens that repeat, and those that
//! save bytes at their real price are kept.

use super::grammar::{self, GrammarRule, BARRIER, MERGED};
use crate::pack::graph::{ArgumentId, Graph, ModeId, NodeId};
use crate::pack::output::{string_size, Ranking, Selection};
use crate::wire::{self, TEXT};
use alloc::{vec, vec::Vec};
use core::hash::{BuildHasher, Hasher};
use core::ops::Range;
use hashbrown::HashTable;

/// No shorter string can gain by being taken apart, or be worth a reference from inside another.
const SHORTEST: usize = 4;
/// The size of a join without its pieces.
pub const JOIN: u32 = 3;
/// What each use of a phrase must save, beyond its reference. It usually cuts a run of plain text
/// in two, which takes a head; and each piece takes time to read.
const MARGIN: u32 = 2;
const ROUNDS: usize = 3;
/// Where in a string a piece stands. One in the middle counts as both.
const FIRST: u8 = 1;
const LAST: u8 = 2;

#[derive(Clone, Copy, Default)]
struct Symbol {
    /// Where the symbol's text begins in the graph's bytes.
    start: u32,
    len: u32,
    uses: u32,
    /// The symbol's size when it is written as pieces of a join.
    size: u32,
    /// The size of a reference to it, or 0 if it is not kept.
    reference: u32,
    /// Whether symbols that are kept lie inside this one.
    is_composed: bool,
}

impl Symbol {
    fn text(&self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }

    fn cost(&self) -> u32 {
        if self.reference > 0 {
            self.reference + MARGIN
        } else {
            self.size
        }
    }
}

struct PhraseFinder {
    /// The strings, each with its places in `text`.
    strings: Vec<(NodeId, Range<usize>)>,
    /// The symbols of all strings, with a barrier around each string.
    text: Vec<u32>,
    symbols: Vec<Symbol>,
    /// The rules of the grammar, one for each of the last symbols. The symbols before those are tokens.
    rules: Vec<GrammarRule>,
}

/// A string as symbols.
enum Spelling<'a> {
    Symbols(&'a [u32]),
    /// The whole string is one symbol, and these are its two parts.
    Parts([u32; 2]),
}

/// A part of a string: its symbol if that is kept, and its text.
type SymbolPiece = (Option<u32>, Range<usize>);

pub fn rewrite(graph: &mut Graph, selection: &Selection) {
    let mut phrases = PhraseFinder::find(graph);
    phrases.choose(graph, selection);
    let joins = phrases.cut(graph);
    write(graph, selection, &joins);
}

/// A 32-bit hash, spread over the bits that a table looks at.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// The length of the token that `text` begins with.
///
/// A token is a word, with the space or dash in front of it if there is one. A word ends where
/// lower case meets upper case, or letters meet digits. Other characters stand alone.
fn token_len(text: &[u8]) -> usize {
    let run = |from: usize, test: fn(&u8) -> bool| from + text[from..].iter().take_while(|byte| test(byte)).count();
    let from = usize::from(matches!(text[0], b' ' | b'-' | b'_' | b'.') && text.len() > 1);
    match text[from] {
        b'0'..=b'9' => run(from, u8::is_ascii_digit),
        b'a'..=b'z' | b'A'..=b'Z' => run(run(from, u8::is_ascii_uppercase), u8::is_ascii_lowercase),
        0x80.. => run(from + 1, |byte| (0x80..0xc0).contains(byte)),
        _ => 1,
    }
}

impl PhraseFinder {
    fn find(graph: &Graph) -> PhraseFinder {
        let mut phrases =
            PhraseFinder { strings: Vec::new(), text: vec![BARRIER], symbols: Vec::new(), rules: Vec::new() };
        let mut table: HashTable<(u32, u32)> = HashTable::new();
        let mut starts: Vec<u32> = vec![0];
        let mut single = [None; 128];
        for id in graph.nodes.ids().filter(|&id| graph[id].is_whole() && graph[id].uses > 0) {
            let Some((TEXT, Range { mut start, end })) =
                graph.string(id).filter(|(_, content)| content.len() >= SHORTEST)
            else {
                continue;
            };
            let first = phrases.text.len();
            while start < end {
                let token = &graph.bytes[start..end];
                let token = &token[..token_len(token)];
                let symbols = &mut phrases.symbols;
                let known = if let [byte] = token { single[usize::from(byte & 127)] } else { None };
                let symbol = known.unwrap_or_else(|| {
                    let mut hasher = graph.hasher.build_hasher();
                    hasher.write(token);
                    let hash = hasher.finish() as u32;
                    let is_it = |&(known, symbol): &(u32, u32)| {
                        known == hash && wire::same(&graph.bytes[symbols[symbol as usize].text()], token)
                    };
                    let entry = table.entry(spread(hash), is_it, |&(hash, _)| spread(hash));
                    let (_, symbol) = *entry.or_insert((hash, symbols.len() as u32)).get();
                    if symbol as usize == symbols.len() {
                        symbols.push(Symbol { start: start as u32, len: token.len() as u32, ..Symbol::default() });
                    }
                    if let [byte @ ..128] = token {
                        single[usize::from(*byte)] = Some(symbol);
                    }
                    symbol
                });
                phrases.text.push(symbol);
                starts.push(start as u32);
                start += token.len();
            }
            phrases.strings.push((id, first..phrases.text.len()));
            phrases.text.push(BARRIER);
            starts.push(0);
        }
        phrases.rules = grammar::find(&mut phrases.text, phrases.symbols.len());
        for rule in &phrases.rules {
            let len = rule.parts.iter().map(|&part| phrases.symbols[part as usize].len).sum();
            phrases.symbols.push(Symbol { start: starts[rule.place as usize], len, ..Symbol::default() });
        }
        let mut kept = 0;
        for (_, places) in &mut phrases.strings {
            let first = kept;
            for place in places.clone() {
                phrases.text[kept] = phrases.text[place];
                kept += usize::from(phrases.text[place] != MERGED);
            }
            *places = first..kept;
        }
        phrases
    }

    fn rule(&self, symbol: usize) -> Option<[u32; 2]> {
        self.rules.get(symbol.checked_sub(self.symbols.len() - self.rules.len())?).map(|rule| rule.parts)
    }

    /// Decides which symbols to keep: uses from the top down, then sizes from the bottom up.
    fn choose(&mut self, graph: &Graph, selection: &Selection) {
        self.symbols.iter_mut().for_each(|symbol| symbol.size = symbol.len);
        let mut ranking = None;
        for round in 0..ROUNDS {
            self.symbols.iter_mut().for_each(|symbol| symbol.uses = 0);
            for (id, places) in &self.strings {
                let symbols = &self.text[places.clone()];
                let size = || symbols.iter().map(|&symbol| self.symbols[symbol as usize].cost()).sum::<u32>();
                let gains = || round == 0 || JOIN + size() < graph[*id].len + MARGIN;
                if symbols.len() == 1 || !graph[*id].is_key && gains() {
                    symbols.iter().for_each(|&symbol| self.symbols[symbol as usize].uses += 1);
                }
            }
            for index in (0..self.symbols.len()).rev() {
                let symbol = &mut self.symbols[index];
                let reference = ranking.as_ref().map_or(2, |ranking: &Ranking| ranking.size(symbol.uses));
                let entry = symbol.size + if symbol.is_composed { JOIN } else { 1 };
                let pays =
                    u64::from(symbol.uses) * u64::from(symbol.size.saturating_sub(reference + MARGIN)) > entry.into();
                symbol.reference = if pays { reference } else { 0 };
                let writes = if pays { 1 } else { symbol.uses };
                for part in self.rule(index).into_iter().flatten() {
                    self.symbols[part as usize].uses += writes;
                }
            }
            let kept = self.symbols.iter().filter(|symbol| symbol.reference > 0);
            ranking = Some(selection.shared_ranking(graph, kept.map(|symbol| symbol.uses)));
            for index in self.symbols.len() - self.rules.len()..self.symbols.len() {
                let parts = self.rule(index).unwrap_or_default().map(|part| self.symbols[part as usize]);
                let symbol = &mut self.symbols[index];
                symbol.size = parts[0].cost() + parts[1].cost();
                symbol.is_composed = parts.iter().any(|part| part.reference > 0 || part.is_composed);
            }
        }
    }

    /// Cuts `symbols`, whose text begins at `at`, into kept symbols and the plain text between.
    fn pieces(&self, symbols: &[u32], mut at: usize, stack: &mut Vec<u32>, pieces: &mut Vec<SymbolPiece>) {
        pieces.clear();
        stack.extend(symbols.iter().rev());
        while let Some(index) = stack.pop() {
            let symbol = &self.symbols[index as usize];
            if let Some([first, second]) =
                self.rule(index as usize).filter(|_| symbol.reference == 0 && symbol.is_composed)
            {
                stack.extend([second, first]);
                continue;
            }
            let text = at..at + symbol.len as usize;
            at = text.end;
            match pieces.last_mut() {
                Some((None, before)) if symbol.reference == 0 => before.end = text.end,
                _ => pieces.push(((symbol.reference > 0).then_some(index), text)),
            }
        }
    }

    /// For each kept symbol, where it stands in the strings and phrases that have it.
    fn places(&self, stack: &mut Vec<u32>, pieces: &mut Vec<SymbolPiece>) -> Vec<u8> {
        let mut places = vec![0; self.symbols.len()];
        let strings = self.strings.iter().map(|(_, places)| &self.text[places.clone()]);
        let symbols = &self.symbols[self.symbols.len() - self.rules.len()..];
        let rules = self.rules.iter().zip(symbols).filter(|(_, symbol)| symbol.reference > 0 && symbol.is_composed);
        for symbols in strings.filter(|symbols| symbols.len() > 1).chain(rules.map(|(rule, _)| &rule.parts[..])) {
            self.pieces(symbols, 0, stack, pieces);
            for (i, symbol) in pieces.iter().enumerate().filter_map(|(i, piece)| Some((i, piece.0?))) {
                places[symbol as usize] |= if i == 0 {
                    FIRST
                } else if i + 1 == pieces.len() {
                    LAST
                } else {
                    FIRST | LAST
                };
            }
        }
        places
    }

    /// The strings and phrases that are shorter in pieces, with the nodes for those.
    fn cut(&self, graph: &mut Graph) -> Vec<(NodeId, Vec<NodeId>)> {
        let mut nodes = vec![None; self.symbols.len()];
        let (mut joins, mut stack, mut pieces) = (Vec::new(), Vec::new(), Vec::new());
        let places = self.places(&mut stack, &mut pieces);

        let mut work: Vec<(NodeId, Spelling<'_>)> = Vec::new();
        for (id, places) in self.strings.iter().rev() {
            match &self.text[places.clone()] {
                &[only] => {
                    nodes[only as usize] = Some(*id);
                    work.extend(self.rule(only as usize).map(|parts| (*id, Spelling::Parts(parts))));
                }
                symbols => work.push((*id, Spelling::Symbols(symbols))),
            }
        }
        while let Some((id, spelling)) = work.pop() {
            let Some((_, content)) = graph.string(id).filter(|_| graph[id].is_open()) else {
                continue;
            };
            let symbols = match &spelling {
                Spelling::Symbols(symbols) => *symbols,
                Spelling::Parts(parts) => parts,
            };
            self.pieces(symbols, content.start, &mut stack, &mut pieces);
            let size = |(symbol, text): &SymbolPiece| {
                symbol.map_or(string_size(text.len()), |symbol| self.symbols[symbol as usize].reference)
            };
            // Two pieces can do without the array, by making one of them an argument.
            let overhead = if pieces.len() == 2 { 1 } else { JOIN };
            if pieces.len() < 2 || overhead + pieces.iter().map(size).sum::<u32>() >= graph[id].len {
                continue;
            }
            // What only ever begins strings or only ever ends them is better found by `affixes`.
            if pieces.len() > 2
                && pieces.iter().all(|(symbol, _)| symbol.is_none_or(|symbol| places[symbol as usize] != FIRST | LAST))
            {
                continue;
            }
            let mut children = Vec::with_capacity(pieces.len());
            for (symbol, text) in pieces.drain(..) {
                let known = symbol.and_then(|symbol| nodes[symbol as usize]);
                let piece = known.unwrap_or_else(|| graph.substring(TEXT, text, ModeId::NONE));
                children.push(piece);
                if let (Some(symbol), None) = (symbol, known) {
                    nodes[symbol as usize] = Some(piece);
                    work.extend(self.rule(symbol as usize).map(|parts| (piece, Spelling::Parts(parts))));
                }
            }
            joins.push((id, children));
        }
        joins
    }
}

/// The argument that joins pieces with nothing between them.
pub fn joiner(graph: &mut Graph) -> ArgumentId {
    let empty = graph.substring(TEXT, 0..0, ModeId::NONE);
    graph.argument(empty)
}

/// Rewrites each string as a join of its pieces, or, of two, as a prefix or suffix and a rump.
fn write(graph: &mut Graph, selection: &Selection, joins: &[(NodeId, Vec<NodeId>)]) {
    // For each piece: how many strings of two pieces have it, and how many of any number.
    let mut counts = graph.nodes.beside((0u32, 0u32));
    for (_, pieces) in joins {
        for &piece in pieces {
            let count = &mut counts[piece];
            *count = (count.0 + u32::from(pieces.len() == 2), count.1 + 1);
        }
    }
    let shared = selection.shared_ranking(graph, counts.iter().map(|count| count.1).filter(|&uses| uses > 1));
    let arguments = selection.argument_ranking(graph, counts.iter().map(|count| count.0).filter(|&uses| uses > 1));
    let joiner = joiner(graph);
    for (id, pieces) in joins {
        if let [first, second] = pieces[..] {
            let inverted = counts[second] > counts[first];
            let (affix, rump) = if inverted { (second, first) } else { (first, second) };
            let (as_affix, in_all) = counts[affix];
            let saved = as_affix * (JOIN + shared.size(in_all)).saturating_sub(arguments.size(as_affix));
            // If the piece is a shared item too, its entry among the arguments is a reference to that item.
            let entry = if in_all > as_affix || graph[affix].uses > 0 { shared.size(in_all) } else { 0 };
            if as_affix > 1 && saved > entry {
                let argument = graph.argument(affix);
                graph.apply(*id, argument, inverted, rump);
                continue;
            }
        }
        graph.apply_to_list(*id, joiner, pieces);
    }
}
