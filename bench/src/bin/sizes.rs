//! Prints the sizes: plain, packed at each effort, and compressed.

use serde_packed::{Dictionary, Effort, Packer, Unpacker};
use serde_packed_bench::documents::{self, plain, SIX};
use serde_packed_bench::{corpus, figures, generated, lz4, orders, table::Table, zstd};
use std::io::Write;

const DICTIONARY: usize = 16 << 10;

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("DEFLATE compresses anything")
}

/// Packs, and checks that the result unpacks to the same bytes.
fn pack(plain: &[u8], packer: &Packer<'_>, unpacker: &Unpacker<'_>) -> Vec<u8> {
    let packed = packer.pack_bytes(plain).expect("the document can be packed");
    assert!(unpacker.unpack(&packed).expect("the result can be unpacked") == plain);
    packed
}

fn in_postcard(order: &[u8]) -> Vec<u8> {
    let order: plain::Order = serde_packed::from_slice(order).expect("it is an order");
    postcard::to_allocvec(&order).expect("an order can be written")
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

    let mut small = Table::new("Bytes, each message by itself", 0);
    if let Some(corpus) = &corpus {
        let [samples, others] = documents::things(corpus);
        messages("things", &samples, &others, &mut small);
    }
    let [samples, others] = orders();
    messages("orders", &samples, &others, &mut small);
    small.set("postcard", "orders", others.iter().map(|order| in_postcard(order).len() as f64).sum());
    small.print();
}

fn messages(name: &str, samples: &[Vec<u8>], others: &[Vec<u8>], table: &mut Table) {
    let dictionary = Dictionary::train(samples, DICTIONARY).expect("the samples can be trained on");
    let unpacker = Unpacker::new().dictionary(&dictionary);
    let theirs = zstd::dict::from_samples(samples, DICTIONARY).expect("zstd can train on the samples");
    let mut compressor = zstd::bulk::Compressor::with_dictionary(3, &theirs).expect("zstd takes its own dictionary");
    let mut row = |row: &str, shrink: &mut dyn FnMut(&[u8]) -> Vec<u8>| {
        table.set(row, name, others.iter().map(|message| shrink(message).len() as f64).sum());
    };
    row("Plain", &mut <[u8]>::to_vec);
    row("LZ4", &mut lz4);
    row("DEFLATE", &mut deflate);
    row("`Effort::Best`", &mut |plain| pack(plain, &Packer::new().effort(Effort::Best), &Unpacker::new()));
    for (label, effort) in [("Dictionary, default effort", Effort::Fast), ("Dictionary, `Effort::Best`", Effort::Best)]
    {
        let packer = Packer::new().effort(effort).dictionary(&dictionary);
        row(label, &mut |plain| pack(plain, &packer, &unpacker));
    }
    let for_lookup = Packer::new().effort(Effort::Lookup).train_bytes(samples, DICTIONARY).expect("it can be trained");
    for (label, effort) in
        [("Dictionary for `Lookup`, that effort", Effort::Lookup), ("The same, default effort", Effort::Fast)]
    {
        let packer = Packer::new().effort(effort).dictionary(&for_lookup);
        row(label, &mut |plain| pack(plain, &packer, &Unpacker::new().dictionary(&for_lookup)));
    }
    row("zstd-3 with its dictionary", &mut |plain| compressor.compress(plain).expect("zstd compresses anything"));
    table.set("(our dictionary)", name, dictionary.to_vec().len() as f64);
}
