//! Prints what the bombs cost a default reader, and how time and memory grow with the input.

#[path = "../../../tests/common"]
mod common {
    #![allow(dead_code)]
    pub mod bombs;
    pub mod choices;
    pub mod item;
    pub mod packings;
}

use common::item::Item;
use serde::de::DeserializeOwned;
use serde_packed::{Effort, Packer, Value};
use serde_packed_bench::documents::{self, generate, plain, SIX};
use serde_packed_bench::{allocations, corpus, table::Table};
use std::time::Instant;

/// The best of three times in seconds, and the peak in bytes.
fn cost<T>(work: impl Fn() -> T) -> (f64, f64) {
    let time = |_| {
        let start = Instant::now();
        drop(std::hint::black_box(work()));
        start.elapsed().as_secs_f64()
    };
    ((0..3).map(time).fold(f64::MAX, f64::min), allocations::measure(&work).peak as f64)
}

/// `copies` of a document in one array. Text and numbers differ between them, or else they would
/// all be one shared item.
fn scaled(document: &Item, copies: usize) -> Vec<u8> {
    let vary = |copy: usize| {
        move |item: Item| match item {
            Item::Text(text) if text.len() > 40 => Item::Text(format!("{text}{copy}")),
            Item::Integer(n @ 256..) => Item::Integer(n + copy as i128),
            Item::Float(bits) => Item::Float(bits + copy as u64),
            other => other,
        }
    };
    let copies = (0..copies).flat_map(|copy| document.clone().map(&vary(copy)).encode());
    [0x9f].into_iter().chain(copies).chain([0xff]).collect()
}

fn growth<T: DeserializeOwned>(name: &str, make: impl Fn(usize) -> Vec<u8>, tables: &mut [Table; 2]) {
    for scale in [1, 10, 100] {
        let plain = make(scale);
        for (label, effort) in [("default", Effort::Fast), ("best", Effort::Best)] {
            let pack = || Packer::new().effort(effort).pack_bytes(&plain).expect("the document can be packed");
            let packed = pack();
            let read = || serde_packed::from_slice::<Vec<T>>(&packed).expect("the document can be read");
            for (work, (time, peak)) in [("Pack", cost(pack)), ("Read", cost(read))] {
                let row = format!("{work}, {label} effort, {scale}×");
                tables[0].set(&row, name, time * 1e9 / plain.len() as f64);
                tables[1].set(&row, name, peak / plain.len() as f64);
            }
        }
    }
}

fn main() {
    let mut bombs = Table::new("Bomb of 64 KiB", 0);
    for (name, bomb) in common::bombs::all() {
        let unpacked = cost(|| serde_packed::unpack(&bomb).expect_err(name));
        let read = cost(|| serde_packed::from_slice::<Value>(&bomb).expect_err(name));
        for (way, (time, peak)) in [("`unpack`", unpacked), ("`Value`", read)] {
            bombs.set(name, &format!("{way}, ms"), time * 1e3);
            bombs.set(name, &format!("{way}, MiB"), peak / f64::from(1 << 20));
        }
    }
    bombs.print();

    let tables =
        &mut [Table::new("Nanoseconds for each plain byte", 2), Table::new("Peak memory for each plain byte", 1)];
    if let Some(corpus) = corpus() {
        let documents = SIX.map(|name| Item::decode(&documents::load(&corpus, name)));
        let copies = |i: usize| {
            let document = &documents[i];
            move |scale: usize| scaled(document, scale)
        };
        growth::<plain::Twitter>(SIX[0], copies(0), tables);
        growth::<plain::Catalog>(SIX[1], copies(1), tables);
        growth::<plain::Canada>(SIX[2], copies(2), tables);
        growth::<plain::Builds>(SIX[3], copies(3), tables);
        growth::<plain::Module>(SIX[4], copies(4), tables);
        growth::<Vec<plain::Phone>>(SIX[5], copies(5), tables);
    }
    let requests =
        |scale: usize| serde_packed::to_vec(&generate::requests(2000 * scale)).expect("requests can be written");
    growth::<plain::Request>("requests", requests, tables);
    tables.iter_mut().for_each(|table| table.sorted().print());
}
