//! What the benchmark's programs have in common.

pub mod allocations;
#[path = "../../tests/common/documents/mod.rs"]
pub mod documents;
pub mod partial;
pub mod races;
pub mod rivals;
pub mod table;
pub mod timing;

use std::path::PathBuf;

/// The corpus folder: the first argument, if there is one.
pub fn corpus() -> Option<PathBuf> {
    std::env::args_os().nth(1).map(PathBuf::from)
}

/// The generated documents as CBOR, with their names.
pub fn generated() -> [(&'static str, Vec<u8>); 2] {
    let plain = "a generated document can be written";
    [
        ("requests", serde_cbor_2::to_vec(&documents::generate::requests(2000)).expect(plain)),
        ("orders", serde_cbor_2::to_vec(&documents::generate::orders(1500)).expect(plain)),
    ]
}

/// Generated small messages as CBOR: those to train on, and the others.
pub fn orders() -> [Vec<Vec<u8>>; 2] {
    let plain = |order| serde_cbor_2::to_vec(order).expect("an order can be written");
    let orders = documents::generate::orders(1000);
    [&orders[..500], &orders[500..]].map(|half| half.iter().map(plain).collect())
}

/// The two figures of the drafts, which the repository has.
pub fn figures() -> [(&'static str, Vec<u8>); 2] {
    [
        ("bookstore", documents::json_to_cbor(include_str!("../../tests/data/bookstore.json"))),
        ("thing", documents::json_to_cbor(include_str!("../../tests/data/thing.json"))),
    ]
}

pub fn lz4(bytes: &[u8]) -> Vec<u8> {
    lz4::block::compress(bytes, None, false).expect("LZ4 compresses anything")
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::bulk::compress(bytes, 3).expect("zstd compresses anything")
}
