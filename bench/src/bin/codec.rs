//! Prints the sizes and speeds of `Codec` on small messages, beside zstd and LZ4 with a dictionary.
//!
//! The first half of a set trains each side's dictionary, and the second half is measured. The first
//! argument is the corpus folder, if there is one. See `races` for profiling. `SIZES=1` skips all timing.

use serde::{de::DeserializeOwned, Serialize};
use serde_packed::{Codec, Trainer};
use serde_packed_bench::documents::{self, generate, sets};
use serde_packed_bench::races::{Races, BASELINE};
use serde_packed_bench::rivals::{Lz4, Zstd};
use serde_packed_bench::{allocations, corpus, table::Table, timing::Race};
use std::hint::black_box;
use std::time::Instant;

const BUDGET: usize = 16 << 10;

struct Results {
    races: Races,
    sizes: Table,
    training: Table,
    memory: Table,
    is_timed: bool,
}

fn plain<T: Serialize>(message: &T) -> Vec<u8> {
    serde_packed::to_vec(message).expect("a message can be written")
}

fn from_plain<T: DeserializeOwned>(bytes: &[u8]) -> T {
    serde_packed::from_slice(bytes).expect("a message can be read")
}

/// The result of some work, and the least time that it takes, in seconds.
fn timed<T>(runs: usize, work: impl Fn() -> T) -> (T, f64) {
    let once = |_| {
        let start = Instant::now();
        (work(), start.elapsed().as_secs_f64())
    };
    (0..runs).map(once).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a run")
}

/// Enters a way to write and to read in both races, once it has given back each message. Gives its mean size.
fn enter<'a, T: PartialEq>(
    [writing, reading]: &mut [Race<'a>; 2],
    (name, messages): (&'static str, &'a [T]),
    mut write: impl FnMut(&T) -> Vec<u8> + 'a,
    mut read: impl FnMut(&[u8]) -> T + 'a,
) -> f64 {
    let written: Vec<Vec<u8>> = messages.iter().map(&mut write).collect();
    assert!(
        written.iter().zip(messages).all(|(bytes, message)| read(bytes) == *message),
        "{name} reads something else"
    );
    let size = mean_len(written.iter().cloned());
    writing.add(name, move || messages.iter().for_each(|message| drop(black_box(write(message)))));
    reading.add(name, move || written.iter().for_each(|bytes| drop(black_box(read(bytes)))));
    size
}

fn mean_len(all: impl ExactSizeIterator<Item = Vec<u8>>) -> f64 {
    let count = all.len() as f64;
    all.map(|bytes| bytes.len() as f64).sum::<f64>() / count
}

fn measure<T: Serialize + DeserializeOwned + PartialEq>(
    results: &mut Results,
    set: &str,
    load: impl FnOnce() -> Vec<T>,
) {
    if !results.races.wants(set) {
        return;
    }
    let (all, runs) = (load(), if results.is_timed { 3 } else { 1 });
    let (samples, messages) = all.split_at(all.len() / 2);
    let (trainer, encoded) = (Trainer::new().budget(BUDGET).implicit(true), Vec::from_iter(samples.iter().map(plain)));
    let (ours, our_time) = timed(runs, || trainer.train(samples).expect("the samples can be trained on"));
    let (theirs, their_time) = timed(runs, || zstd::dict::from_samples(&encoded, BUDGET).expect("zstd can train"));
    results.training.set("`Trainer`", set, our_time / their_time);

    let (codec, named) = (&Codec::new(ours.clone()), &Codec::new(ours.clone().with_fingerprint()));
    let write = |codec: &Codec, message: &T| codec.to_vec(message).expect("a message can be written");
    let mut buffer = Vec::with_capacity(1 << 20);
    let appending =
        allocations::measure(|| messages.iter().try_for_each(|message| codec.append_to(&mut buffer, message)));
    results.memory.set("Allocations in `append_to`, for all messages", set, appending.calls as f64);
    if results.is_timed && std::env::var_os("ONLY").is_none() {
        let many = || trainer.train(samples.iter().cycle().take(100_000));
        results.memory.set("Peak KiB to train on 100,000 samples", set, (allocations::measure(many).peak >> 10) as f64);
    }
    let read = |codec: &Codec, bytes: &[u8]| codec.from_slice::<T>(bytes).expect("a message can be read");
    let ([mut zstd, mut unzstd], [mut lz4, mut unlz4]) =
        ([(); 2].map(|()| Zstd::new(&theirs, false)), [(); 2].map(|()| Lz4::new(&theirs)));
    let races = &mut [Race::default(), Race::default()];
    let mut row = |name: &str, size: f64| results.sizes.set(name, set, size);
    let baseline = |message: &T| serde_cbor_2::to_vec(message).expect(BASELINE);
    row(
        "Plain",
        enter(races, (BASELINE, messages), baseline, |bytes| serde_cbor_2::from_slice(bytes).expect(BASELINE)),
    );
    row(
        "`Codec`, implicit",
        enter(races, ("Codec", messages), move |message| write(codec, message), move |bytes| read(codec, bytes)),
    );
    row(
        "zstd, no id",
        enter(
            races,
            ("zstd", messages),
            move |message| zstd.compress(&plain(message)),
            move |bytes| from_plain(unzstd.decompress(bytes)),
        ),
    );
    row(
        "LZ4, no id",
        enter(
            races,
            ("LZ4", messages),
            move |message| lz4.compress(&plain(message)),
            move |bytes| from_plain(unlz4.decompress(bytes)),
        ),
    );
    row(
        "`Codec`, with its fingerprint",
        enter(races, ("Codec, named", messages), move |message| write(named, message), move |bytes| read(named, bytes)),
    );
    let mut zstd = Zstd::new(&theirs, true);
    row("zstd, with its id", mean_len(messages.iter().map(|message| zstd.compress(&plain(message)))));
    let whole =
        Codec::new(Trainer::new().budget(BUDGET).implicit(true).borrowable(true).train(samples).expect("it trains"));
    row(
        "`Codec`, implicit and borrowable",
        mean_len(messages.iter().map(|message| whole.to_vec(message).expect("it can be packed"))),
    );
    // postcard reads only types of a fixed shape, in which no field is ever left out.
    let in_postcard = |message: &T| postcard::to_allocvec(message).expect("postcard writes any value");
    if messages
        .iter()
        .all(|message| postcard::from_bytes::<T>(&in_postcard(message)).is_ok_and(|read| read == *message))
    {
        row(
            "postcard",
            enter(races, ("postcard", messages), in_postcard, |bytes| postcard::from_bytes(bytes).expect("it reads")),
        );
    }
    if results.is_timed {
        let [writing, reading] = std::mem::take(races);
        results.races.run((0, "write"), "Write", set, writing);
        results.races.run((1, "read"), "Read", set, reading);
    }
}

fn main() {
    let (sizes, training) = (Table::new("Bytes a message", 1), Table::new("Time to train, zstd = 1", 1));
    let mut results = Results {
        races: Races::from_environment(),
        sizes,
        training,
        memory: Table::new("Memory", 0),
        is_timed: std::env::var_os("SIZES").is_none(),
    };
    if let Some(corpus) = &corpus() {
        measure(&mut results, "lora_sensor", || sets::load::<sets::Sensor>(corpus, "lora_sensor"));
        measure(&mut results, "lorawan_uplinks", || sets::load::<sets::Uplink>(corpus, "lorawan_uplinks"));
        measure(&mut results, "weather_station", || sets::load::<sets::Weather>(corpus, "weather_station"));
        measure(&mut results, "earthquakes", || sets::load::<sets::Earthquake>(corpus, "earthquakes"));
        measure(&mut results, "syslog", || sets::load::<sets::Syslog>(corpus, "syslog"));
        let things =
            || documents::things(corpus).concat().iter().map(|bytes| from_plain::<serde_json::Value>(bytes)).collect();
        measure(&mut results, "things", things);
    }
    measure(&mut results, "logs", || generate::log_lines(4000));
    measure(&mut results, "orders", || generate::orders(1000));
    results.sizes.print();
    results.races.print(&[results.training, results.memory]);
}
