//! Prints the speed of reading a part, as ratios to serde_cbor_2 on the plain encoding.
//!
//! The first argument is the corpus folder. See `races` for profiling.

use serde::Deserialize;
use serde_packed::{from_slice_at, Effort, Packer, Value, View};
use serde_packed_bench::partial::{Builds, Catalog, Phone, Twitter};
use serde_packed_bench::races::{Races, BASELINE};
use serde_packed_bench::{corpus, documents, lz4, reader, timing::Race};

/// `pointer` leads into one of the middle records.
fn run<T: for<'de> Deserialize<'de> + PartialEq>(races: &mut Races, name: &str, plain: &[u8], pointer: &str) {
    if !races.wants(name) {
        return;
    }
    let [fast, best] = [Effort::Fast, Effort::Best]
        .map(|effort| Packer::new().effort(effort).pack_bytes(plain).expect("the document can be packed"));
    let value: &T = &serde_cbor_2::from_slice(plain).expect("the document fits its type");
    let in_lz4 = lz4(plain);
    let from_lz4 = || lz4::block::decompress(&in_lz4, Some(plain.len() as i32)).expect("LZ4 reads its own");
    let whole: Value = serde_packed::from_slice(plain).expect("any document is a value");
    let part = &whole.pointer(pointer).cloned();
    assert!(part.is_some(), "{name} has nothing at {pointer}");
    let view = View::new(&fast).expect("it is one item");

    let mut race = Race::default();
    reader!(race, BASELINE, value, serde_cbor_2::from_slice::<T>(plain));
    reader!(race, "plain", value, serde_packed::from_slice::<T>(plain));
    reader!(race, "pack", value, serde_packed::from_slice::<T>(&fast));
    reader!(race, "best", value, serde_packed::from_slice::<T>(&best));
    reader!(race, "LZ4, then plain", value, serde_packed::from_slice::<T>(&from_lz4()));
    reader!(race, "One path in `pack` output: `from_slice_at`", part, from_slice_at::<Value>(&fast, pointer));
    reader!(race, "The same in an open `View`", part, view.read_at::<Value>(pointer));
    races.run((0, "part"), "Read a field or two of each record", name, race);
}

fn main() {
    let corpus = corpus().expect("give the corpus folder");
    let (mut races, load) = (Races::from_environment(), |name: &str| documents::load(&corpus, name));
    run::<Twitter>(&mut races, "twitter", &load("twitter"), "/statuses/57/user/name");
    run::<Catalog>(&mut races, "citm_catalog", &load("citm_catalog"), "/performances/120/start");
    run::<Builds>(&mut races, "apache_builds", &load("apache_builds"), "/jobs/440/color");
    run::<Vec<Phone>>(&mut races, "cellphones", &load("cellphones"), "/400/rating");
    races.print(&[]);
}
