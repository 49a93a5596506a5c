//! Packed items that our packer would never write.

use super::choices::Choices;
use super::item::{tag, Item, UNDEFINED};

pub fn shared(index: usize) -> Item {
    match index as i128 {
        ..16 => Item::Simple(index as u8),
        n => tag(6, Item::Integer(if n % 2 == 0 { (n - 16) / 2 } else { (15 - n) / 2 })),
    }
}

pub fn argument(index: usize, inverted: bool, rump: Item) -> Item {
    match index as i128 {
        ..8 => tag(128 + 8 * u64::from(inverted) + index as u64, rump),
        n => tag(6, Item::Array(vec![Item::Integer(if inverted { 7 - n } else { n - 8 }), rump])),
    }
}

/// A draft-19 item that unpacks to `item`, by any means at all. It must hold nothing reserved.
pub fn repack(item: &Item, choices: &mut Choices<'_>) -> Item {
    let mut packing = Packing { choices, table: Vec::new(), left: 60 };
    let rump = packing.item(item.clone().map(&|item| item));
    tag(113, Item::Array(vec![Item::Array(packing.table), rump]))
}

struct Packing<'a, 'b> {
    choices: &'a mut Choices<'b>,
    table: Vec<Item>,
    /// How many more references to make.
    left: usize,
}

impl Packing<'_, '_> {
    fn entry(&mut self, entry: Item) -> usize {
        self.table.push(entry);
        self.table.len() - 1
    }

    /// Packs both sides of a function, and puts one of them in the table.
    fn apply(&mut self, left: Item, right: Item) -> Item {
        let (left, right, inverted) = (self.item(left), self.item(right), self.choices.one_in(2));
        let (entry, rump) = if inverted { (right, left) } else { (left, right) };
        argument(self.entry(entry), inverted, rump)
    }

    fn item(&mut self, item: Item) -> Item {
        let way = if self.left == 0 { 0 } else { self.choices.below(8) };
        self.left -= usize::from(way > 2);
        match (way, item) {
            (3, item) => {
                let entry = self.item(item);
                shared(self.entry(entry))
            }
            (4, item) if self.choices.one_in(3) => {
                repack(&item, &mut Choices::new(&[self.choices.below(256) as u8, 5, 1, 3]))
            }
            (5 | 6, Item::Text(text)) => {
                let cut = self.choices.below(text.chars().count() + 1);
                let [first, rest] =
                    [text.chars().take(cut).collect(), text.chars().skip(cut).collect()].map(Item::Text);
                match self.choices.below(3) {
                    0 => self.apply(first, rest),
                    1 => self.apply(tag(106, Item::Text("".into())), Item::Array(vec![first, rest])),
                    _ => self.apply(tag(105, Item::Array(vec![Item::Text("".into()), rest])), first),
                }
            }
            (5, Item::Array(mut items)) => {
                let rest = items.split_off(self.choices.below(items.len() + 1));
                self.apply(Item::Array(items), Item::Array(rest))
            }
            (6, Item::Array(mut items)) => {
                let spliced = Item::Array(items.split_off(self.choices.below(items.len() + 1)));
                let mut items: Vec<Item> = items.into_iter().map(|item| self.item(item)).collect();
                let entry = tag(1115, self.item(spliced));
                items.push(shared(self.entry(entry)));
                Item::Array(items)
            }
            (5 | 6, Item::Map(pairs)) if pairs.iter().all(|(_, value)| *value != UNDEFINED) => {
                let (mut keys, mut values): (Vec<Item>, Vec<Item>) = pairs.into_iter().unzip();
                let gap = self.choices.below(keys.len() + 1);
                keys.insert(gap, Item::Text("absent".into()));
                values.insert(gap, UNDEFINED);
                self.apply(tag(114, Item::Array(keys)), Item::Array(values))
            }
            (7, Item::Map(mut pairs)) if is_mergeable(&pairs) => {
                let mut right = pairs.split_off(self.choices.below(pairs.len() + 1));
                if let Some(first) = pairs.first_mut() {
                    right.push((first.0.clone(), std::mem::replace(&mut first.1, Item::Integer(0))));
                }
                self.apply(Item::Map(pairs), Item::Map(right))
            }
            (_, Item::Array(items)) => {
                let items = Item::Array(items.into_iter().map(|item| self.item(item)).collect());
                if self.choices.one_in(8) {
                    Item::Indefinite(items.into())
                } else {
                    items
                }
            }
            (_, Item::Map(pairs)) => {
                Item::Map(pairs.into_iter().map(|(key, value)| (self.item(key), self.item(value))).collect())
            }
            (_, Item::Tag(number, content)) => tag(number, self.item(*content)),
            (_, leaf) => leaf,
        }
    }
}

fn is_mergeable(pairs: &[(Item, Item)]) -> bool {
    let is_first = |(i, (key, _)): (usize, &(Item, Item))| {
        matches!(key, Item::Text(_)) && pairs[..i].iter().all(|(other, _)| other != key)
    };
    pairs.iter().enumerate().all(is_first) && pairs.iter().all(|(_, value)| *value != UNDEFINED)
}

/// An item with setups and references of any dialect all over, which may or may not unpack.
pub fn arbitrary(choices: &mut Choices<'_>, depth: usize) -> Item {
    let inner = |choices: &mut Choices<'_>| arbitrary(choices, depth - 1);
    let list = |choices: &mut Choices<'_>| Item::Array(choices.several(5, inner));
    match choices.below(if depth == 0 { 3 } else { 16 }) {
        0 | 1 => choices.item(0),
        2 => shared(if choices.one_in(8) { choices.below(20) } else { choices.below(4) }),
        3 | 4 => tag(choices.pick(&[128, 129, 130, 136, 137]), inner(choices)),
        5 => tag(choices.pick(&[105, 106, 114, 114, 1115, 21, 1112]), inner(choices)),
        6 | 7 => list(choices),
        8 => Item::Indefinite(list(choices).into()),
        9 => Item::Map(choices.several(3, |choices| (inner(choices), inner(choices)))),
        10 => tag(choices.pick(&[6, 6, 216, 224, 225, 248]), inner(choices)),
        11 => argument(8 + choices.below(2), choices.one_in(2), inner(choices)),
        12 => choices.item(1),
        13 => {
            let (number, parts) = choices.pick(&[(113, 2), (1113, 3), (51, 4), (213, 3), (6, 3)]);
            tag(
                number,
                Item::Array(
                    (0..parts).map(|_| if choices.one_in(3) { inner(choices) } else { list(choices) }).collect(),
                ),
            )
        }
        _ => tag(113, Item::Array(vec![list(choices), inner(choices)])),
    }
}

/// A table of strings that are made of each other, and a rump that uses them again. Many pieces and
/// joins are empty, so that a result is often just one of its operands.
pub fn compositions(choices: &mut Choices<'_>) -> Item {
    let mut table = Vec::new();
    for known in 0..1 + choices.below(5) {
        let entry = match choices.below(9) {
            8 => tag(105, Item::Array(vec![composition(choices, known, 1), composition(choices, known, 1)])),
            0 => tag(106, composition(choices, known, 1)),
            1 => tag(105, Item::Array(choices.several(3, |choices| composition(choices, known, 1)))),
            _ => composition(choices, known, 2),
        };
        table.push(entry);
    }
    let rump = match choices.below(4) {
        0 => Item::Array(choices.several(4, |choices| composition(choices, table.len(), 2))),
        _ => composition(choices, table.len(), 3),
    };
    let item = tag(113, Item::Array(vec![Item::Array(table), rump]));
    // A second item shows what the first one left behind.
    match choices.below(6) {
        5 => Item::Array(vec![item, compositions(choices)]),
        _ => item,
    }
}

/// A string, most of the time, that may use the first `known` entries.
fn composition(choices: &mut Choices<'_>, known: usize, depth: usize) -> Item {
    let inner = |choices: &mut Choices<'_>| composition(choices, known, depth - 1);
    let ways = match (known, depth) {
        (0, _) => 2,
        (_, 0) => 4,
        _ => 9,
    };
    // The last entry is the likeliest to be composed, and is then used again and again.
    let index = if choices.one_in(3) { choices.below(known.max(1)) } else { known.saturating_sub(1) };
    match choices.below(ways) {
        0 | 1 if choices.one_in(8) => Item::Bytes(choices.pick(&[&b""[..], b"b", b"\xc3", b"\xa9"]).into()),
        0 | 1 if choices.one_in(8) => Item::Indefinite(Item::Text(choices.pick(&["", "c"]).into()).into()),
        0 | 1 => Item::Text(choices.pick(&["", "a", "é"]).into()),
        2 | 3 => shared(index),
        4 | 5 => argument(index, choices.one_in(3), inner(choices)),
        6 => argument(index, choices.one_in(4), Item::Array(Vec::new())),
        _ => argument(index, choices.one_in(4), Item::Array(choices.several(3, inner))),
    }
}

/// An item of composed texts with nothing amiss and no piece empty, as a packer would write it.
pub fn texts(choices: &mut Choices<'_>) -> Item {
    let mut table = vec![Item::Text(String::new()), Item::Text("word".into())];
    let (mut strings, mut templates) = (vec![1], Vec::new());
    for index in 2..2 + choices.below(12) {
        if choices.one_in(4) {
            table.push(tag(105, Item::Array([1, 1].map(|depth| text(choices, &strings, &templates, depth)).into())));
            templates.push(index);
        } else {
            table.push(text(choices, &strings, &templates, 1));
            strings.push(index);
        }
    }
    let rump = choices.several(5, |choices| text(choices, &strings, &templates, 2));
    tag(113, Item::Array(vec![Item::Array(table), Item::Array(rump)]))
}

/// Text that may use the entries with these indices. The first entry is the empty joiner.
fn text(choices: &mut Choices<'_>, strings: &[usize], templates: &[usize], depth: usize) -> Item {
    let inner = |choices: &mut Choices<'_>| text(choices, strings, templates, depth - 1);
    match choices.below(if depth == 0 { 2 } else { 5 }) {
        0 => Item::Text(choices.pick(&["a", "é", "b"]).repeat(choices.pick(&[1, 1, 3, 30]))),
        1 => shared(choices.pick(strings)),
        2 if !templates.is_empty() => argument(choices.pick(templates), false, inner(choices)),
        3 => argument(0, false, Item::Array((0..2 + choices.below(2)).map(|_| inner(choices)).collect())),
        _ => argument(choices.pick(strings), choices.one_in(3), inner(choices)),
    }
}

/// Several merges onto one entry, most of which only change its values, and in its order.
pub fn changes(choices: &mut Choices<'_>) -> Item {
    const KEYS: [&str; 4] = ["id", "name", "next", "kind"];
    fn pairs(choices: &mut Choices<'_>, is_base: bool, depth: usize) -> Item {
        let mut pairs = Vec::new();
        for column in 0..KEYS.len() {
            if choices.one_in(if is_base { 8 } else { 2 }) {
                continue;
            }
            let column = if choices.one_in(12) { choices.below(KEYS.len()) } else { column };
            let key = if choices.one_in(2) { shared(2 + column) } else { Item::Text(KEYS[column].into()) };
            let value = match choices.below(4) {
                1 if depth > 0 => merge(choices, depth - 1),
                2 => shared(2 + choices.below(KEYS.len())),
                _ => choices.item(0),
            };
            pairs.push((key, value));
        }
        Item::Map(pairs)
    }
    fn merge(choices: &mut Choices<'_>, depth: usize) -> Item {
        argument(0, false, pairs(choices, false, depth))
    }
    let mut table = vec![pairs(choices, true, 0), merge(choices, 1)];
    table.extend(KEYS.map(|key| Item::Text(key.into())));
    let rump = (0..3).map(|_| if choices.one_in(4) { shared(1) } else { merge(choices, 1) }).collect();
    tag(113, Item::Array(vec![Item::Array(table), Item::Array(rump)]))
}
