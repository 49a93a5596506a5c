//! Hostile input, and data that would pass a reader's limits if it were packed in full.

use crate::common::item::{tag, Item};
use crate::common::packings::{argument, shared};
use crate::common::writers::by_codec;
use crate::common::{bombs, notation::cbor};
use serde::{Deserialize, Serialize};
use serde_packed::{from_slice, unpack, Dictionary, Effort, ErrorKind, Packer, Unpacker, Value};

fn setup(entries: Vec<Item>, rump: Item) -> Vec<u8> {
    tag(113, Item::Array(vec![Item::Array(entries), rump])).encode()
}

#[test]
fn every_kind_of_bomb_ends_at_the_size_limit() {
    // A smaller limit shows the same, and keeps a debug build quick. The benchmark uses the default.
    let unpacker = Unpacker::new().max_size(1 << 20);
    for (name, bomb) in bombs::all() {
        assert!(bomb.len() <= bombs::SIZE);
        for error in [unpacker.unpack(&bomb).unwrap_err(), unpacker.from_slice::<Value>(&bomb).unwrap_err()] {
            assert!(error.kind() == ErrorKind::SizeLimit && error.to_string().contains("max_size"), "{name}: {error}");
        }
    }
}

#[test]
fn the_default_size_is_4_mib_and_256_times_the_input() {
    let copies = |count: usize| setup(vec![Item::Text("x".repeat(9997))], Item::Array(vec![shared(0); count]));
    // 10,007 + 3n bytes allow (4 MiB + 256 times that) / 10,000 copies, which is 693.
    assert_eq!(from_slice::<Vec<&str>>(&copies(690)).unwrap().len(), 690);
    assert!(unpack(&copies(690)).is_ok() && serde_packed::from_reader::<Value, _>(&copies(690)[..]).is_ok());
    assert_eq!(from_slice::<Vec<&str>>(&copies(700)).unwrap_err().kind(), ErrorKind::SizeLimit);
    assert!(Unpacker::new().max_size(8 << 20).unpack(&copies(700)).is_ok());

    // The packed parts of one streamed item have one budget between them.
    let many = [&[0x98, 30][..], &copies(400).repeat(30)].concat();
    assert_eq!(serde_packed::from_reader::<Value, _>(&many[..]).unwrap_err().kind(), ErrorKind::SizeLimit);
}

#[test]
fn dictionary_entries_count_too() {
    let dictionary = Dictionary::new(["x".repeat(100_000)], ["x".repeat(100_000)]).unwrap();
    let unpacker = Unpacker::new().dictionary(&dictionary);
    for reference in [shared(0), argument(0, false, Item::Text("y".into()))] {
        let bomb = Item::Array(vec![reference; 100]).encode();
        assert_eq!(unpacker.from_slice::<Value>(&bomb).unwrap_err().kind(), ErrorKind::SizeLimit);
    }
    assert!(unpacker.unpack(&cbor("simple(0)")).is_ok());
    let packed = by_codec(&dictionary, &vec!["x".repeat(100_000); 100]).unwrap();
    assert!(packed.len() < 500_000 && unpacker.unpack(&packed).is_ok());
}

#[test]
fn a_chain_may_have_40_references() {
    let links: [fn(usize) -> Item; 2] = [shared, |below| argument(below, false, Item::Text("x".into()))];
    for link in links {
        // Each entry is read in turn, so that what has been kept of the earlier ones is used too.
        let chain = |len: usize| {
            setup(
                [Item::Text("x".into())].into_iter().chain((0..len - 1).map(link)).collect(),
                Item::Array((0..len).map(shared).collect()),
            )
        };
        assert!(unpack(&chain(40)).is_ok() && from_slice::<Vec<String>>(&chain(40)).is_ok());
        for error in [unpack(&chain(41)).unwrap_err(), from_slice::<Vec<String>>(&chain(41)).unwrap_err()] {
            assert!(error.kind() == ErrorKind::ChainLimit && error.to_string().contains("max_chain"), "{error}");
        }
        assert!(Unpacker::new().max_chain(41).unpack(&chain(41)).is_ok());
    }
}

#[test]
fn two_mib_of_stack_is_enough_at_the_default_limits() {
    #[derive(Deserialize)]
    struct Nest {
        #[allow(dead_code)]
        next: Option<Box<Nest>>,
    }
    #[derive(Debug, Deserialize)]
    struct Endless(#[allow(dead_code)] Option<Box<Endless>>);

    let next = |value: Item| Item::Map(vec![(Item::Text("next".into()), value)]);
    let wraps: [&dyn Fn(Item) -> Item; 5] = [
        &next,
        &|inner| argument(0, false, next(inner)),
        &|inner| argument(1, false, Item::Array(vec![inner])),
        &|inner| argument(0, false, Item::Map(vec![(inner, Item::Integer(0))])),
        &|inner| tag(113, Item::Array(vec![Item::Array(vec![inner]), next(shared(0))])),
    ];
    let mut inputs = Vec::new();
    for (wrap, depth) in wraps.iter().flat_map(|wrap| [(wrap, 126), (wrap, 140)]) {
        let innermost = (0..39).fold(Item::Map(Vec::new()), |inner, _| argument(0, false, inner));
        let entries = vec![Item::Map(Vec::new()), tag(114, Item::Array(vec![Item::Text("next".into())]))];
        inputs.push(setup(entries, (0..depth).fold(innermost, |inner, _| wrap(inner))));
    }
    inputs.extend(
        [&[0x81][..], &[0x9f], &[0xc1], &[0xc6], &[0xd8, 113, 0x82, 0x80], &[0xd8, 113], &[0xd8, 51, 0x84]]
            .map(|head| head.repeat(50_000)),
    );
    let run = move || {
        let strict = Unpacker::new().validate_tags(true).refuse_duplicate_keys(true).tolerant(true);
        assert!(from_slice::<Nest>(&inputs[2]).is_ok() && from_slice::<Nest>(&inputs[3]).is_err());
        for (input, unpacker) in inputs.iter().flat_map(|input| [(input, Unpacker::new()), (input, strict.clone())]) {
            let _ = (unpacker.unpack(input), unpacker.annotate(input), unpacker.from_slice::<Value>(input));
            let _ = (unpacker.from_reader::<Nest, _>(&input[..]), unpacker.from_slice::<serde::de::IgnoredAny>(input));
        }
        assert_eq!(from_slice::<Endless>(&[0]).unwrap_err().kind(), ErrorKind::DepthLimit);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_length_allocates_nothing_before_its_bytes_are_there() {
    let huge = [0x7f, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff];
    for before in [&[][..], &[0xd8, 113, 0x82], &[0xd8, 113, 0x82, 0x81, 0x80, 0xd8, 128]] {
        for head in [0x5b, 0x7b, 0x9b, 0xbb] {
            let bytes = [before, &[head], &huge].concat();
            assert!(from_slice::<Value>(&bytes).is_err() && unpack(&bytes).is_err());
            assert!(serde_packed::from_reader::<Value, _>(&bytes[..]).unwrap_err().is_eof());
        }
    }
}

#[test]
fn the_packer_packs_less_where_a_default_reader_would_refuse() {
    #[serde_packed::packed(share, prefix)]
    #[derive(Clone, Serialize)]
    struct Row {
        text: String,
        #[serde(rename = "a key that is long, so that a record of it saves a great deal each time that it is used")]
        maps: Vec<std::collections::BTreeMap<u8, u8>>,
    }
    let row = |text: String| Row { text, maps: vec![[(0, 0)].into(); 8] };
    let equal_rows = vec![row("x".repeat(2000)); 10_000];
    let rows_of_rows = vec![vec![row(String::new()); 200]; 200];
    let long_prefixes: Vec<Row> = (0..2000).map(|n| row(format!("{}{n}", "x".repeat(5000)))).collect();
    let chained: Vec<Row> = (0..600).map(|n| row(format!("{}{}", "abcdefghijklmnop".repeat(n / 3), n % 3))).collect();
    for value in [vec![equal_rows], rows_of_rows, vec![long_prefixes], vec![chained]] {
        let plain = serde_cbor_2::to_vec(&value).unwrap();
        let best = Packer::new().effort(Effort::Best).pack_bytes(&plain).unwrap();
        for (packed, most) in
            [(serde_packed::to_vec(&value).unwrap(), 10), (best, 10), (serde_packed::pack(&value).unwrap(), 1)]
        {
            assert!(packed.len() * most <= plain.len(), "{} of {}", packed.len(), plain.len());
            assert!(unpack(&packed).unwrap() == plain && from_slice::<Value>(&packed).is_ok());
        }
    }
}

#[test]
fn deep_data_is_packed_up_to_the_limit_and_left_plain_beyond_it() {
    let nested = |depth: usize| [b"\xa2\x64name\x69some text\x64next".repeat(depth), vec![0]].concat();
    for packer in [Packer::new(), Packer::new().effort(Effort::Best)] {
        let packed = packer.pack_bytes(&nested(127)).unwrap();
        assert!(packed.len() < nested(127).len() / 3 && unpack(&packed).unwrap() == nested(127));
        assert!(from_slice::<Value>(&packed).is_ok());
        for deep in [nested(128), nested(100_000), [vec![0x9f; 100_000], vec![0xff; 100_000]].concat()] {
            assert!(packer.pack_bytes(&deep).unwrap() == deep);
            assert!(packer.pack_bytes(&deep[..deep.len() - 1]).unwrap_err().is_eof());
        }
    }
}

#[test]
fn a_target_that_takes_no_array_refuses_splices_before_they_are_collected() {
    // Each splice has six of the next, which is far more than the size limit allows.
    let splices: String =
        (1..16).map(|next| format!("1115([{}]), ", vec![format!("simple({next})"); 6].join(", "))).collect();
    let bomb = crate::cbor(&format!("113([[{splices} 0], [simple(0)]])"));
    let kinds = [
        serde_packed::from_slice::<u8>(&bomb).unwrap_err().kind(),
        serde_packed::from_slice::<bool>(&bomb).unwrap_err().kind(),
        serde_packed::from_slice::<Option<f64>>(&bomb).unwrap_err().kind(),
        serde_packed::from_slice::<String>(&bomb).unwrap_err().kind(),
    ];
    assert_eq!(kinds, [ErrorKind::Data; 4]);
    assert_eq!(serde_packed::from_slice::<Vec<u8>>(&bomb).unwrap_err().kind(), ErrorKind::SizeLimit);
}
