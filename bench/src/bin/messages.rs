//! Prints speeds on small messages, as ratios to serde_cbor_2 on the plain encoding.
//!
//! The first argument is the corpus folder, if there is one. See `races` for profiling.

use serde::{de::DeserializeOwned, Deserialize, Serialize};
use serde_packed::tags::Tagged;
use serde_packed::{Codec, Dictionary, Packer, StaticDictionary, Trainer};
use serde_packed_bench::documents::{self, plain};
use serde_packed_bench::races::{Races, BASELINE};
use serde_packed_bench::{corpus, orders, reader, timing::Race};
use std::fmt::Debug;
use std::hint::black_box;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Reading<'a> {
    id: u32,
    unit: &'a str,
    value: i32,
    ok: bool,
}

/// One borrowing struct of four fields, where what a reader does before it begins shows most.
fn one_struct(races: &mut Races) {
    /// Often enough that the race's own work does not count.
    fn repeatedly<'a, E>(bytes: &'a [u8], read: impl Fn(&'a [u8]) -> Result<Reading<'a>, E>) -> Result<Reading<'a>, E> {
        for _ in 0..99 {
            black_box(read(black_box(bytes))?);
        }
        read(black_box(bytes))
    }
    let value = &Reading { id: 70_311, unit: "hPa", value: 1013, ok: true };
    let keys = Tagged::new(Some(114), ["id", "unit", "value", "ok"]);
    let dictionary = Dictionary::new(["hPa"], [keys]).expect("the entries are valid");
    let (codec, in_flash) = (Codec::new(dictionary.clone()), StaticDictionary::new(dictionary.compile().leak()));
    let plain = serde_cbor_2::to_vec(value).expect("a reading can be written");
    let packed = codec.to_vec(value).expect("a reading can be packed");

    let in_postcard = postcard::to_allocvec(value).expect("a reading can be written");

    let mut race = Race::default();
    reader!(race, BASELINE, value, repeatedly(&plain, serde_cbor_2::from_slice));
    reader!(race, "plain", value, repeatedly(&plain, serde_packed::from_slice));
    reader!(race, "`Codec`", value, repeatedly(&packed, |bytes| codec.from_slice(bytes)));
    reader!(race, "`StaticDictionary`", value, repeatedly(&packed, |bytes| in_flash.from_slice(bytes, &mut [])));
    reader!(race, "postcard", value, repeatedly(&in_postcard, postcard::from_bytes));
    races.run((0, "read"), "Read one borrowing struct", "reading", race);
}

/// Many small messages, each by itself. The benchmark `codec` has them with a `Codec`.
fn messages<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    races: &mut Races,
    name: &str,
    samples: &[Vec<u8>],
    plain: &[Vec<u8>],
) {
    fn each<A, B>(all: &[A], work: impl Fn(&A) -> serde_packed::Result<B>) -> serde_packed::Result<Vec<B>> {
        all.iter().map(work).collect()
    }
    let theirs = || plain.iter().map(|bytes| serde_cbor_2::from_slice::<T>(bytes)).collect::<Result<Vec<T>, _>>();
    let values = &theirs().expect("the messages fit their type");
    let packer = Packer::new();
    let packed = each(plain, |bytes| packer.pack_bytes(bytes)).expect("a message can be packed");
    let write_postcard = || values.iter().map(postcard::to_allocvec).collect::<Result<Vec<_>, _>>();
    let in_postcard = write_postcard().expect("postcard writes any value");
    let read_postcard = || in_postcard.iter().map(|bytes| postcard::from_bytes(bytes)).collect::<Result<Vec<T>, _>>();

    let mut race = Race::default();
    reader!(race, BASELINE, values, theirs());
    reader!(race, "plain", values, each(plain, |bytes| serde_packed::from_slice::<T>(bytes)));
    reader!(race, "pack", values, each(&packed, |bytes| serde_packed::from_slice::<T>(bytes)));
    // It reads only types of a fixed shape.
    let fits_postcard = read_postcard().is_ok();
    if fits_postcard {
        reader!(race, "postcard", values, read_postcard());
    }
    races.run((1, "read-small"), "Read small messages", name, race);

    let mut race = Race::default();
    let baseline = || values.iter().map(serde_cbor_2::to_vec).collect::<Result<Vec<_>, _>>();
    assert!(each(values, serde_packed::to_vec).expect("plain") == baseline().expect(BASELINE));
    race.add(BASELINE, baseline);
    race.add("plain", || each(values, serde_packed::to_vec));
    race.add("pack", || each(values, |value| packer.to_vec(value)));

    let trainer = Trainer::new().for_devices(0).implicit(true);
    let book =
        StaticDictionary::new(trainer.train_bytes(samples).expect("the samples can be trained on").compile().leak());
    let mut buffer = vec![0; 64 << 10];
    for value in values {
        let len = book.to_slice(value, &mut buffer).expect("a message can be written");
        assert!(book.from_slice::<T>(&buffer[..len], &mut []).expect("it reads") == *value);
    }
    race.add("`StaticDictionary`", move || {
        values.iter().map(|value| book.to_slice(value, &mut buffer)).sum::<Result<usize, _>>()
    });
    if fits_postcard {
        race.add("postcard", write_postcard);
    }
    races.run((2, "write-small"), "Write small messages", name, race);
}

/// A packer that has packed a large item, against a new one, on small items.
fn after_a_large_item() {
    let (small, large) = (documents::generate::orders(500), documents::generate::orders(90_000));
    let (new, used) = (Packer::new(), Packer::new());
    used.to_vec(&large).expect("the orders can be packed");
    let mut race = Race::default();
    for (name, packer) in [("new", &new), ("used", &used)] {
        race.add(name, || {
            small.iter().map(|order| packer.to_vec(order).map(|bytes| bytes.len())).sum::<Result<usize, _>>()
        });
    }
    let times = race.run();
    println!(
        "A `Packer` that has packed 20 MB takes {:.2} of a new one's time on small items.",
        times[1].1 / times[0].1
    );
}

fn main() {
    let mut races = Races::from_environment();
    if races.wants("reading") {
        one_struct(&mut races);
    }
    if let Some(corpus) = corpus().filter(|_| races.wants("things")) {
        let [samples, others] = documents::things(&corpus);
        messages::<serde_json::Value>(&mut races, "things", &samples, &others);
    }
    if races.wants("orders") {
        let [samples, others] = orders();
        messages::<plain::Order>(&mut races, "orders", &samples, &others);
    }
    races.print(&[]);
    if races.wants("reuse") {
        after_a_large_item();
    }
}
