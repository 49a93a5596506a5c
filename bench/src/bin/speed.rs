//! Prints speeds as ratios to serde_cbor_2 on the plain encoding, and allocations.
//!
//! The first argument is the corpus folder, if there is one. See `races` for profiling.

use serde::{de::DeserializeOwned, Deserialize, Serialize};
use serde_packed::{Effort, Packer};
use serde_packed_bench::documents::{self, marked, plain};
use serde_packed_bench::races::{Races, BASELINE};
use serde_packed_bench::{allocations, corpus, figures, generated, lz4, reader, table::Table, timing::Race, zstd};

struct Report {
    races: Races,
    memory: Table,
    calls: Table,
}

/// One document in each of its encodings.
struct Encodings {
    name: &'static str,
    plain: Vec<u8>,
    fast: Vec<u8>,
    best: Vec<u8>,
}

/// Checks that a writer's output reads back as `$value`, and enters it.
macro_rules! writer {
    ($race:ident, $name:expr, $value:expr, $write:expr) => {
        assert!(
            serde_packed::from_slice::<T>(&$write.expect($name)).expect($name) == *$value,
            "{} writes something else",
            $name
        );
        $race.add($name, || $write);
    };
}

impl Report {
    /// Runs the races on owned structs, and returns the encodings.
    fn owned<T, M>(&mut self, name: &'static str, cbor: &[u8]) -> Encodings
    where
        T: Serialize + DeserializeOwned + PartialEq + Clone,
        M: Serialize + DeserializeOwned,
    {
        let value: &T = &serde_cbor_2::from_slice(cbor).expect("the document fits its type");
        let with_marks: &M = &serde_cbor_2::from_slice(cbor).expect("the document fits its marked type");
        let (reused, thorough) = (Packer::new(), Packer::new().effort(Effort::Best));
        let plain = serde_cbor_2::to_vec(value).expect("the document can be written");
        let [fast, best] = [&reused, &thorough].map(|packer| packer.to_vec(value).expect("the document can be packed"));
        let (in_lz4, in_zstd, size) = (lz4(&plain), zstd(&plain), plain.len());

        let mut race = Race::default();
        reader!(race, BASELINE, value, serde_cbor_2::from_slice::<T>(&plain));
        reader!(race, "plain", value, serde_packed::from_slice::<T>(&plain));
        reader!(race, "pack", value, serde_packed::from_slice::<T>(&fast));
        reader!(race, "best", value, serde_packed::from_slice::<T>(&best));
        #[cfg(feature = "peers")]
        {
            reader!(race, "cbor2", value, cbor2::from_slice::<T>(&plain));
            reader!(race, "ciborium", value, ciborium::from_reader::<T, _>(&plain[..]));
            // These two refuse an integer or a narrow float where the type has `f64`.
            if cbor4ii::serde::from_slice::<T>(&plain).is_ok() {
                reader!(race, "cbor4ii", value, cbor4ii::serde::from_slice::<T>(&plain));
            }
            if minicbor_serde::from_slice::<T>(&plain).is_ok() {
                reader!(race, "minicbor-serde", value, minicbor_serde::from_slice::<T>(&plain));
            }
        }
        let from_lz4 = || lz4::block::decompress(&in_lz4, Some(size as i32)).expect("LZ4 reads its own");
        let from_zstd = || zstd::bulk::decompress(&in_zstd, size).expect("zstd reads its own");
        reader!(race, "LZ4, then plain", value, serde_packed::from_slice::<T>(&from_lz4()));
        reader!(race, "zstd-3, then plain", value, serde_packed::from_slice::<T>(&from_zstd()));
        race.add("`Clone` (the limit)", || value.clone());
        self.races.run((0, "read"), "Read owned structs", name, race);

        let mut race = Race::default();
        writer!(race, BASELINE, value, serde_cbor_2::to_vec(value));
        writer!(race, "plain", value, serde_packed::to_vec(value));
        writer!(race, "marks", value, serde_packed::to_vec(with_marks));
        writer!(race, "pack", value, serde_packed::pack(value));
        writer!(race, "pack, reusing a `Packer`", value, reused.to_vec(value));
        writer!(race, "best", value, thorough.to_vec(value));
        #[cfg(feature = "peers")]
        {
            let ciborium = || {
                let mut bytes = Vec::new();
                ciborium::into_writer(value, &mut bytes).map(|()| bytes)
            };
            writer!(race, "cbor2", value, cbor2::to_vec(value));
            assert!(ciborium().expect("ciborium") == plain);
            race.add("ciborium", ciborium);
            writer!(race, "cbor4ii", value, cbor4ii::serde::to_vec(Vec::new(), value));
            writer!(race, "minicbor-serde", value, minicbor_serde::to_vec(value));
        }
        race.add("plain, then LZ4", || serde_packed::to_vec(value).map(|bytes| lz4(&bytes)));
        race.add("plain, then zstd-3", || serde_packed::to_vec(value).map(|bytes| zstd(&bytes)));
        self.races.run((1, "write"), "Write", name, race);

        let mut race = Race::default();
        reader!(race, BASELINE, value, serde_cbor_2::from_reader::<T, _>(&plain[..]));
        reader!(race, "plain", value, serde_packed::from_reader::<T, _>(&plain[..]));
        reader!(race, "pack", value, serde_packed::from_reader::<T, _>(&fast[..]));
        self.races.run((4, "reader"), "`from_reader`", name, race);

        let mut peak =
            |row: &str, usage: allocations::Usage| self.memory.set(row, name, usage.peak as f64 / size as f64);
        peak("`pack`", allocations::measure(|| serde_packed::pack(value)));
        peak("`pack`, reusing a `Packer`", allocations::measure(|| reused.to_vec(value)));
        peak("`Effort::Best`", allocations::measure(|| Packer::new().effort(Effort::Best).to_vec(value)));
        peak("Read `pack` output", allocations::measure(|| serde_packed::from_slice::<T>(&fast)));
        peak("Read with serde_cbor_2", allocations::measure(|| serde_cbor_2::from_slice::<T>(&plain)));
        Encodings { name, plain, fast, best }
    }

    fn borrowing<'a, T: Deserialize<'a> + PartialEq + Clone>(&mut self, bytes: &'a Encodings) {
        let value: &T = &serde_cbor_2::from_slice(&bytes.plain).expect("the document fits its type");
        let mut race = Race::default();
        reader!(race, BASELINE, value, serde_cbor_2::from_slice::<T>(&bytes.plain));
        reader!(race, "plain", value, serde_packed::from_slice::<T>(&bytes.plain));
        reader!(race, "pack", value, serde_packed::from_slice::<T>(&bytes.fast));
        self.races.run((2, "borrow"), "Read borrowing structs", bytes.name, race);
        let mut calls = |row: &str, usage: allocations::Usage| self.calls.set(row, bytes.name, usage.calls as f64);
        calls(BASELINE, allocations::measure(|| serde_cbor_2::from_slice::<T>(&bytes.plain)));
        calls("plain", allocations::measure(|| serde_packed::from_slice::<T>(&bytes.plain)));
        calls("pack", allocations::measure(|| serde_packed::from_slice::<T>(&bytes.fast)));
    }

    fn values(&mut self, bytes: &Encodings) {
        let theirs: &serde_cbor_2::Value = &serde_cbor_2::from_slice(&bytes.plain).expect("any document is a value");
        let ours = &serde_packed::value::to_value(theirs).expect("their value is one of ours");
        let mut race = Race::default();
        reader!(race, BASELINE, theirs, serde_cbor_2::from_slice::<serde_cbor_2::Value>(&bytes.plain));
        reader!(race, "plain", ours, serde_packed::from_slice::<serde_packed::Value>(&bytes.plain));
        reader!(race, "pack", ours, serde_packed::from_slice::<serde_packed::Value>(&bytes.fast));
        reader!(race, "best", ours, serde_packed::from_slice::<serde_packed::Value>(&bytes.best));
        self.races.run((3, "value"), "Read `Value`", bytes.name, race);
    }
}

macro_rules! document {
    ($report:ident, $name:expr, $cbor:expr, $type:ident $(in $list:ident)?) => {
        if $report.races.wants($name) {
            let bytes = $report.owned::<document!(@ $($list)? [plain::$type]), document!(@ $($list)? [marked::$type])>($name, $cbor);
            $report.borrowing::<document!(@ $($list)? [plain::$type<&str>])>(&bytes);
            $report.values(&bytes);
        }
    };
    (@ [$type:ty]) => { $type };
    (@ $list:ident [$type:ty]) => { $list<$type> };
}

fn main() {
    let mut report = Report {
        races: Races::from_environment(),
        memory: Table::new("Peak memory, plain size = 1", 1),
        calls: Table::new("Allocations, reading borrowing structs", 0),
    };
    if let Some(corpus) = corpus() {
        let load = |name: &str| documents::load(&corpus, name);
        document!(report, "twitter", &load("twitter"), Twitter);
        document!(report, "citm_catalog", &load("citm_catalog"), Catalog);
        document!(report, "canada", &load("canada"), Canada);
        document!(report, "apache_builds", &load("apache_builds"), Builds);
        document!(report, "instruments", &load("instruments"), Module);
        document!(report, "cellphones", &load("cellphones"), Phone in Vec);
    }
    document!(report, "thing", &figures()[1].1, Thing);
    document!(report, "requests", &generated()[0].1, Request in Vec);
    document!(report, "orders", &generated()[1].1, Order in Vec);
    report.races.print(&[report.calls, report.memory]);
}
