//! Prints the sizes of documents: plain, packed at each effort, and compressed.

use serde_packed::{Effort, Packer, Unpacker};
use serde_packed_bench::documents::{self, SIX};
use serde_packed_bench::{corpus, figures, generated, lz4, table::Table, zstd};
use std::io::Write;

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("DEFLATE compresses anything")
}

/// Packs, and checks that the result unpacks to the same bytes.
fn pack(plain: &[u8], packer: &Packer, unpacker: &Unpacker<'_>) -> Vec<u8> {
    let packed = packer.pack_bytes(plain).expect("the document can be packed");
    assert!(unpacker.unpack(&packed).expect("the result can be unpacked") == plain);
    packed
}

fn main() {
    let corpus = corpus();
    let mut all: Vec<(&str, Vec<u8>)> =
        corpus.iter().flat_map(|corpus| SIX.map(|name| (name, documents::load(corpus, name)))).collect();
    all.extend(figures().into_iter().chain(generated()));
    let (mut bytes, mut ratios) = (Table::new("Bytes", 0), Table::new("Size, LZ4 = 1", 2));
    for (name, plain) in &all {
        let [fast, best] =
            [Effort::Fast, Effort::Best].map(|effort| pack(plain, &Packer::new().effort(effort), &Unpacker::new()));
        let sizes = [
            ("Plain", plain.len()),
            ("`pack`", fast.len()),
            ("`Effort::Best`", best.len()),
            ("LZ4", lz4(plain).len()),
            ("DEFLATE", deflate(plain).len()),
            ("zstd-3", zstd(plain).len()),
            ("`pack`, then zstd-3", zstd(&fast).len()),
            ("Best, then LZ4", lz4(&best).len()),
            ("Best, then DEFLATE", deflate(&best).len()),
            ("Best, then zstd-3", zstd(&best).len()),
        ];
        for (row, size) in sizes {
            bytes.set(row, name, size as f64);
            ratios.set(row, name, size as f64 / sizes[3].1 as f64);
        }
    }
    bytes.print();
    ratios.print();
}
