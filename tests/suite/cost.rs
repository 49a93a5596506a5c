//! Work is paid for even where it yields nothing, and the packer keeps within what a reader allows.

use crate::common::item::{tag, Item};
use crate::common::packings::{argument, shared};
use crate::common::{costs, notation::cbor};
use serde::{Deserialize, Serialize};
use serde_packed::de::IoRead;
use serde_packed::{from_slice, unpack, Dialect, Effort, ErrorKind, Packer, Unpacker, Value};
use std::collections::BTreeMap;

fn setup(entries: Vec<Item>, rump: Item) -> Vec<u8> {
    tag(113, Item::Array(vec![Item::Array(entries), rump])).encode()
}

fn text(text: &str) -> Item {
    Item::Text(text.into())
}

/// An item that release 0.1 wrote, and then refused to read.
fn written_by_0_1(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/0.1/refused-{name}.cbor", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[serde_packed::packed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Link {
    #[packed(prefix)]
    url: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flattened {
    text: String,
    #[serde(flatten)]
    rest: BTreeMap<String, u32>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct ThreeFields {
    text: String,
    a: u32,
    b: u32,
}

#[test]
fn long_strings_with_a_common_prefix_read_back() {
    let urls: Vec<String> =
        (0..4000).map(|n| format!("https://example.com/{}", ["a", "b"][n % 2].repeat(1000))).collect();
    for packed in [Packer::new().effort(Effort::Best).to_vec(&urls).unwrap(), written_by_0_1("best")] {
        assert!(packed.len() < 100_000 && from_slice::<Vec<String>>(&packed).unwrap() == urls);
    }
    let links: Vec<Link> = urls.into_iter().map(|url| Link { url }).collect();
    for packed in [serde_packed::to_vec(&links).unwrap(), written_by_0_1("prefix")] {
        assert!(packed.len() < 100_000 && from_slice::<Vec<Link>>(&packed).unwrap() == links);
    }
}

#[test]
fn many_copies_of_few_structs_read_back_as_any_target() {
    let three = |n: u32| ThreeFields { text: format!("{n:01000}"), a: n, b: n };
    let rows: Vec<Option<ThreeFields>> = (0..10_000).map(|n| Some(three(n % 20))).collect();
    for packed in [Packer::new().dialect(Dialect::Draft12).to_vec(&rows).unwrap(), written_by_0_1("draft-12")] {
        assert!(from_slice::<Vec<Option<ThreeFields>>>(&packed).unwrap() == rows && unpack(&packed).is_ok());
    }
    let flatten = |ThreeFields { text, a, b }| Flattened { text, rest: [("a".into(), a), ("b".into(), b)].into() };
    let rows: Vec<Flattened> = rows.into_iter().flatten().map(flatten).collect();
    for packed in [serde_packed::pack(&rows).unwrap(), written_by_0_1("flatten")] {
        assert!(packed.len() < 1_000_000 && from_slice::<Vec<Flattened>>(&packed).unwrap() == rows);
    }
}

#[test]
fn work_that_yields_nothing_is_paid_for_by_every_reader() {
    let mut pieces = vec![text("b"), text("c")];
    pieces.extend(vec![text(""); 60_000].into_iter().chain([Item::Bytes(Vec::new())]));
    let entries = vec![
        text(""),
        argument(0, false, Item::Array(pieces)),
        argument(0, false, Item::Array(vec![text("a"), shared(1)])),
        Item::Array(vec![shared(2); 1000]),
    ];
    let bomb = setup(entries, Item::Array(vec![shared(3); 1000]));
    assert_eq!(unpack(&bomb).unwrap_err().kind(), ErrorKind::SizeLimit);
    assert_eq!(from_slice::<Value>(&bomb).unwrap_err().kind(), ErrorKind::SizeLimit);
}

#[test]
fn a_string_at_the_end_of_many_chains_is_lent() {
    let mut entries = vec![text(&"x".repeat(30_000))];
    for _ in 0..250 {
        let first = entries.len();
        entries.extend((0..38).map(|link| shared(if link == 0 { 0 } else { first + link - 1 })));
    }
    let packed = setup(entries, Item::Array((1..=250).map(|chain| shared(38 * chain)).collect()));
    let strings: Vec<&str> = Unpacker::new().max_size(8 << 20).from_slice(&packed).unwrap();
    assert!(strings.len() == 250 && strings.iter().all(|string| packed.as_ptr_range().contains(&string.as_ptr())));
}

#[test]
fn plain_data_costs_nothing_even_for_a_tolerant_reader() {
    #[derive(Deserialize)]
    struct Nest {
        next: Option<Box<Nest>>,
        #[serde(default)]
        rows: Vec<BTreeMap<u8, u8>>,
    }
    let rows = Item::Array(vec![Item::Map(vec![(Item::Integer(0), Item::Integer(1))]); 100_000]);
    let plain = (0..16).fold(Item::Map(vec![(text("rows"), rows)]), |inner, _| Item::Map(vec![(text("next"), inner)]));
    for unpacker in [Unpacker::new(), Unpacker::new().max_size(0)] {
        let mut nest: Nest = unpacker.tolerant(true).from_slice(&plain.encode()).unwrap();
        while let Some(next) = nest.next {
            nest = *next;
        }
        assert_eq!(nest.rows.len(), 100_000);
    }
}

#[test]
fn holding_an_item_has_a_limit_of_its_own() {
    let packed = setup(vec![text("word")], Item::Array(vec![shared(0), text(&"x".repeat(10_000))]));
    let streamed = |unpacker: &Unpacker| {
        let item = unpacker.deserializer(IoRead::new(&packed[..])).into_iter::<Value>().next().unwrap();
        [item, unpacker.from_reader(&packed[..])].map(|read| read.map(drop).map_err(|error| error.to_string()))
    };
    let (small_size, small_hold) = (Unpacker::new().max_size(5000), Unpacker::new().max_held(5000));
    assert!(small_size.from_slice::<Value>(&packed).is_ok() && small_hold.from_slice::<Value>(&packed).is_ok());
    assert_eq!(streamed(&small_size), [Ok(()), Ok(())]);
    assert!(streamed(&small_hold).iter().all(|read| read.as_ref().is_err_and(|error| error.contains("max_held"))));
}

#[test]
fn looking_ahead_into_a_setup_does_not_change_the_cost() {
    costs::same_verdict(&cbor("113(113([[21([1])], [[1115([]), 7], simple(0)]]))"));
}

#[test]
fn the_packer_does_not_hold_back_from_what_a_reader_takes() {
    let nested = |n: i128| {
        (0..5).fold(Item::Integer(n), |inner, level| {
            let same = (0..12).map(|field| (text(&format!("field {level}.{field}")), text(&format!("value {field}"))));
            Item::Map(same.chain([(text("inner"), inner)]).collect())
        })
    };
    let plain = Item::Array((0..300).map(nested).collect()).encode();
    let packer = Packer::new().effort(Effort::Best);
    let packed = packer.pack_bytes(&plain).unwrap();
    assert_eq!(packed.len(), packer.max_size(u64::MAX).pack_bytes(&plain).unwrap().len());
    assert!(unpack(&packed).unwrap() == plain);
}

#[test]
fn plain_data_after_a_table_with_a_splice_costs_nothing() {
    let bytes = crate::cbor("[113([[1115([1])], 0]), [1, 2, 3]]");
    let read: (u8, Vec<u8>) = Unpacker::new().max_size(0).from_slice(&bytes).unwrap();
    assert_eq!(read, (0, vec![1, 2, 3]));
    crate::common::costs::same_verdict(&bytes);
}

#[test]
fn a_fault_just_past_the_size_limit_is_an_error_to_every_reader() {
    let (setups, chain) = ("c6c6c686", "c6".repeat(17));
    let bytes = format!("{setups}{chain}46c6c6c600000002{}ff03{}25", "c6".repeat(6), "c6".repeat(32));
    crate::common::costs::same_verdict(&crate::common::notation::hex(&bytes));
}

#[test]
fn a_merge_pays_for_what_it_keeps_however_long_the_value_that_it_overwrites() {
    let small_maps = Item::Array(vec![Item::Map(vec![(Item::Integer(0), Item::Integer(0))]); 100]);
    let defaults = Item::Map(vec![(text("long"), text(&"x".repeat(6000))), (text("kept"), small_maps)]);
    let merge = argument(0, false, Item::Map(vec![(text("long"), Item::Integer(0))]));
    let packed = setup(vec![defaults], Item::Array(vec![merge; 10]));
    // Each of the 1,000 small maps costs 56.
    for (size, verdict) in [(50_000, Err(ErrorKind::SizeLimit)), (70_000, Ok(()))] {
        let unpacker = Unpacker::new().max_size(size);
        assert_eq!(unpacker.unpack(&packed).map(drop).map_err(|error| error.kind()), verdict);
        assert_eq!(costs::outcomes::<Value>(&unpacker, &packed), [verdict; 3]);
    }
}

#[test]
fn nested_merges_that_unpack_within_the_limit_are_read_within_it() {
    let defaults = Item::Map(vec![(text("name"), text("")), (text("next"), Item::Integer(0))]);
    let link = |next| argument(0, false, Item::Map(vec![(text("name"), text(&"x".repeat(200))), (text("next"), next)]));
    let list = (0..100).fold(Item::Integer(0), |next, _| link(next));
    let packed = setup(vec![defaults, list], Item::Array(vec![shared(1); 100]));
    let cost = costs::exact_cost(&Unpacker::new(), &packed, 1 << 26).unwrap();
    let read: Value = Unpacker::new().max_size(cost).from_slice(&packed).unwrap();
    assert_eq!(read, from_slice::<Value>(&Unpacker::new().max_size(cost).unpack(&packed).unwrap()).unwrap());
}

#[test]
fn a_chain_of_aliases_at_each_level_does_not_overflow_the_stack() {
    let entry = |index: usize| if index % 39 == 38 { Item::Array(vec![shared(index + 1)]) } else { shared(index + 1) };
    let packed = setup((0..39 * 120).map(entry).chain([Item::Integer(0)]).collect(), shared(0));
    let read = move || (unpack(&packed).unwrap_err().kind(), from_slice::<Value>(&packed).unwrap_err().kind());
    let kinds = std::thread::Builder::new().stack_size(2 << 20).spawn(read).unwrap().join().unwrap();
    assert_eq!(kinds, (ErrorKind::DepthLimit, ErrorKind::DepthLimit));
}

#[test]
fn a_struct_borrows_from_the_defaults_and_the_changes_of_a_merge() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Row<'a> {
        name: &'a str,
        kind: Option<&'a str>,
    }
    let defaults = Item::Map(vec![(text("name"), text("none")), (text("kind"), text("usual"))]);
    let changes = [vec![(text("name"), text("a"))], vec![(text("name"), text("b")), (text("kind"), Item::Simple(22))]];
    let packed = setup(vec![defaults], Item::Array(changes.map(|pairs| argument(0, false, Item::Map(pairs))).into()));
    let rows = [Row { name: "a", kind: Some("usual") }, Row { name: "b", kind: None }];
    assert_eq!(from_slice::<[Row<'_>; 2]>(&packed).unwrap(), rows);
}

#[test]
fn a_shared_merge_onto_a_record_is_a_chain_of_three() {
    let record = tag(114, Item::Array(vec![text("key")]));
    let (defaults, merge) =
        (argument(0, false, Item::Array(vec![text("value")])), argument(1, false, Item::Map(Vec::new())));
    let packed = setup(vec![record, defaults, merge], shared(2));
    for (chain, verdict) in [(2, Err(ErrorKind::ChainLimit)), (3, Ok(()))] {
        assert_eq!(costs::outcomes::<Value>(&Unpacker::new().max_chain(chain), &packed), [verdict; 3]);
    }
}
