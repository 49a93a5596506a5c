//! Small items that describe far more than they take up. Each is at most 64 KiB.

use super::item::{tag, Item, UNDEFINED};
use super::packings::{argument, shared};

pub const SIZE: usize = 64 << 10;

fn text(len: usize) -> Item {
    Item::Text("x".repeat(len))
}

fn many(item: Item, count: usize) -> Item {
    Item::Array(vec![item; count])
}

fn keyed(count: i128, value: Item) -> Item {
    Item::Map((0..count).map(|key| (Item::Integer(key * 7919 % count), value.clone())).collect())
}

/// A table that begins with `entries` and goes on with `levels` more, each made of the index of the
/// one before. It is padded to the full size, which gives it the largest budget.
fn tower(
    mut entries: Vec<Item>,
    levels: usize,
    level: impl Fn(usize) -> Item,
    rump: impl Fn(usize) -> Item,
) -> Vec<u8> {
    for _ in 0..levels {
        entries.push(level(entries.len() - 1));
    }
    let rump = rump(entries.len() - 1);
    let encode = |entries: &[Item]| tag(113, Item::Array(vec![Item::Array(entries.to_vec()), rump.clone()])).encode();
    let room = SIZE - 8 - encode(&entries).len();
    entries.push(Item::Bytes(vec![0; room]));
    encode(&entries)
}

/// The last entry, repeated 16 times at each of 12 levels.
fn repeated(entries: Vec<Item>) -> Vec<u8> {
    tower(entries, 12, |below| many(shared(below), 16), shared)
}

pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let zero = || Item::Integer(0);
    let nested = |wrap: fn(Item) -> Item| (0..100).fold(zero(), |inner, _| wrap(inner));
    let setup = |table: Item, rump: Item| tag(113, Item::Array(vec![table, rump]));
    let doubling = |base: Item| {
        let doubles = (0..18).map(|below| argument(below, false, shared(below)));
        repeated([base].into_iter().chain(doubles).collect())
    };
    let spliced = |below: usize| tag(1115, many(shared(below), 16));
    vec![
        ("integers", repeated(vec![many(zero(), 1000)])),
        ("short strings", repeated(vec![many(text(1), 1000)])),
        ("long strings", repeated(vec![text(50_000)])),
        ("nested arrays", repeated(vec![nested(|inner| many(inner, 1))])),
        ("nested tags", repeated(vec![nested(|inner| tag(9, inner))])),
        ("small maps", repeated(vec![many(keyed(1, zero()), 100)])),
        ("large maps", repeated(vec![keyed(10_000, zero())])),
        (
            "containers as keys",
            repeated(vec![Item::Map(
                (0..200)
                    .map(|n| (Item::Array([vec![zero(); 200], vec![Item::Integer(n * 77 % 200)]].concat()), zero()))
                    .collect(),
            )]),
        ),
        (
            "text as keys",
            repeated(vec![Item::Map(
                (0..10_000).map(|n| (Item::Text(format!("{:04}", n * 7919 % 10_000)), zero())).collect(),
            )]),
        ),
        (
            "keys that are slow to compare",
            repeated(vec![Item::Map(
                (0..200)
                    .map(|n| {
                        (
                            Item::Array([vec![Item::Integer(-1); 200], vec![Item::Integer(n * 77 % 200)]].concat()),
                            zero(),
                        )
                    })
                    .collect(),
            )]),
        ),
        ("doubling strings", doubling(text(1000))),
        ("doubling arrays", doubling(many(zero(), 100))),
        (
            "concatenations of empty strings",
            repeated(vec![text(0), many((0..30).fold(text(0), |inner, _| argument(0, false, inner)), 900)]),
        ),
        (
            "joins of empty strings",
            repeated(vec![text(0), many(shared(0), 60_000), many(argument(0, false, shared(1)), 16)]),
        ),
        ("concatenations of empty arrays", doubling(many(zero(), 0))),
        ("splices of nothing", tower(vec![tag(1115, many(zero(), 0))], 12, spliced, |top| many(shared(top), 1))),
        ("splices of something", tower(vec![tag(1115, many(zero(), 100))], 12, spliced, |top| many(shared(top), 1))),
        (
            "merges that delete",
            repeated(vec![keyed(5000, zero()), keyed(5000, UNDEFINED), argument(0, false, shared(1))]),
        ),
        ("merges that overwrite", doubling(keyed(5000, zero()))),
        (
            "merges with large keys",
            repeated(vec![Item::Map(vec![(many(keyed(3, zero()), 3000), UNDEFINED)]), argument(0, false, shared(0))]),
        ),
        ("long joiners", repeated(vec![text(30_000), argument(0, false, many(text(0), 30_000))])),
        (
            "long array joiners",
            repeated(vec![tag(106, many(zero(), 30_000)), argument(0, false, many(many(zero(), 0), 30_000))]),
        ),
        ("long record keys", repeated(vec![tag(114, many(text(50_000), 1)), argument(0, false, many(zero(), 1))])),
        (
            "records of absent values",
            repeated(vec![tag(114, many(zero(), 30_000)), argument(0, false, many(UNDEFINED, 30_000))]),
        ),
        ("a setup in a much-used entry", repeated(vec![setup(many(zero(), 60_000), zero())])),
        ("setups in setups", repeated(vec![(0..100).fold(zero(), |inner, _| setup(many(zero(), 0), inner))])),
        ("a table that is referred to", repeated(vec![many(zero(), 60_000), setup(shared(0), zero())])),
        ("unknown sources", repeated(vec![tag(213, Item::Array(vec![zero(), text(60_000), zero()]))])),
    ]
}
