//! What the packer writes when there are no marks.

use crate::common::{item::Item, notation::cbor};
use crate::documents::{generate, json_to_cbor, plain};
use crate::occurrences;
use serde_packed::de::Role;
use serde_packed::{pack, unpack, Effort, ErrorKind, Packer, Unpacker};

fn packed(effort: Effort, plain: &[u8]) -> Vec<u8> {
    let packed = Packer::new().effort(effort).pack_bytes(plain).unwrap();
    assert_eq!(unpack(&packed).unwrap(), plain);
    packed
}

fn list(count: usize, item: impl Fn(usize) -> String) -> Vec<u8> {
    cbor(&format!("[{}]", (0..count).map(item).collect::<Vec<_>>().join(", ")))
}

fn has_tag(bytes: &[u8], number: u64) -> bool {
    let found = std::cell::Cell::new(false);
    Item::decode(bytes).map(&|item| {
        found.set(found.get() || matches!(item, Item::Tag(own, _) if own == number));
        item
    });
    found.get()
}

type Rings = Vec<Vec<(f64, f64)>>;

#[test]
fn the_drafts_figures_are_as_small_as_their_targets() {
    for (json, fast, best) in
        [(include_str!("../data/bookstore.json"), 308, 304), (include_str!("../data/thing.json"), 773, 489)]
    {
        let plain = json_to_cbor(json);
        assert!(packed(Effort::Fast, &plain).len() <= fast && packed(Effort::Best, &plain).len() <= best);
    }
}

#[test]
fn the_default_effort_shares_subtrees_and_keeps_strings_whole() {
    let subtree = "{'a subtree': [1.5, 2.5]}";
    assert_eq!(
        packed(Effort::Fast, &list(3, |_| subtree.into())),
        cbor(&format!("113([[{subtree}], [simple(0), simple(0), simple(0)]])"))
    );
    let bytes = pack(&generate::requests(200)).unwrap();
    assert_eq!(occurrences(&bytes, "referrer"), 1);
    assert_eq!(serde_packed::from_slice::<Vec<plain::Request<&str>>>(&bytes).unwrap().len(), 200);
}

#[test]
fn what_cannot_gain_stays_as_it_is() {
    for plain in ["1", "[]", "['ab', 'ab']", "{_ 'a': [_ 1], 'b': 9(undefined)}"].map(cbor) {
        assert_eq!((packed(Effort::Fast, &plain), packed(Effort::Best, &plain)), (plain.clone(), plain));
    }
}

#[test]
fn a_map_with_an_undefined_value_is_no_record() {
    let plain = list(12, |n| {
        format!("{{'first': {n}, 'second': {}, 'third': 0, 'fourth': 0}}", if n == 5 { "undefined" } else { "1" })
    });
    assert!([Effort::Fast, Effort::Best].iter().all(|&effort| packed(effort, &plain).len() < plain.len() / 2));
}

#[test]
fn what_is_reserved_for_packing_is_left_plain_or_refused() {
    let with = |odd: &str| list(9, |n| if n == 4 { odd.into() } else { "'a repeated string'".into() });
    for plain in ["224('x')", "1115([1])", "6('x')", "6([1, 2, 3])", "51(10)", "28672(1)"].map(with) {
        assert_eq!(packed(Effort::Best, &plain), plain);
    }
    for plain in ["simple(3)", "130('x')", "6(1)", "113([[], 1])", "213(1)", "51([[], [], [], 1])"].map(with) {
        assert_eq!(Packer::new().pack_bytes(&plain).unwrap_err().kind(), ErrorKind::Unpackable);
    }
}

#[test]
fn bytes_that_are_not_one_valid_item_are_refused() {
    for (bytes, kind) in [
        (&b"\x01\x02"[..], ErrorKind::TrailingData),
        (b"\x62\xc0\xae", ErrorKind::Utf8),
        (b"\x81\xdc\x00\x00", ErrorKind::Malformed),
    ] {
        assert_eq!(Packer::new().pack_bytes(bytes).unwrap_err().kind(), kind);
    }
}

#[test]
fn a_one_shot_iterator_is_serialized_once() {
    struct Once(std::cell::Cell<Option<std::ops::Range<u32>>>);
    impl serde::Serialize for Once {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(self.0.take().unwrap().map(|n| n % 2 * 100_000))
        }
    }
    let bytes = Packer::new().effort(Effort::Best).to_vec(&Once(Some(0..10).into())).unwrap();
    assert_eq!(serde_packed::from_slice::<Vec<u32>>(&bytes).unwrap(), [0, 100_000].repeat(5));
}

/// Digits with no pattern.
fn noise(n: usize) -> u64 {
    generate::Random(n as u64).below(1_000_000)
}

#[test]
fn the_best_effort_finds_affixes_templates_and_inner_parts() {
    let chained = packed(
        Effort::Best,
        &list(30, |n| format!("'https://example.com/{}/{}'", ["first-branch", "other-limb"][n % 2], noise(n))),
    );
    assert_eq!((occurrences(&chained, "example"), occurrences(&chained, "branch")), (1, 1));
    assert_eq!(occurrences(&packed(Effort::Best, &list(9, |n| format!("'{}@münchen.example'", noise(n)))), "nchen"), 1);
    assert_eq!(
        occurrences(&packed(Effort::Best, &list(9, |n| format!("h'00112233445566778899{n:02}'"))), "\x33\x44"),
        1
    );
    let template = packed(Effort::Best, &list(30, |n| format!("'https://example.com/{}/thumbnail.png'", noise(n))));
    assert!(has_tag(&template, 105) && template.len() < 30 * 9 + 50);
    let inner =
        packed(Effort::Best, &list(30, |n| format!("'{} has the same middle part as {}'", noise(n), noise(n + 99))));
    assert_eq!(occurrences(&inner, "middle"), 1);
}

#[test]
fn the_best_effort_gives_similar_shapes_one_record_and_steady_columns_a_default() {
    let keys = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta"];
    let row = |n: usize| {
        keys.iter()
            .enumerate()
            .filter(|(i, _)| *i != n % 7)
            .map(|(_, key)| format!("'{key}': {n}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let similar = packed(Effort::Best, &list(21, |n| format!("{{{}}}", row(n))));
    assert_eq!(similar.windows(2).filter(|pair| pair == &[0xd8, 114]).count(), 1);

    let row = |n: usize| {
        (0..20)
            .map(|i| format!("'column {i}': {}", if i == n % 20 { n + 1000 } else { i }))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let steady = list(100, |n| format!("{{{}}}", row(n)));
    assert!(packed(Effort::Best, &steady).len() < 100 * 9 + 300 && packed(Effort::Fast, &steady).len() > 100 * 20);
}

#[test]
fn the_setup_is_the_cheaper_one_and_every_entry_is_used_again() {
    assert!(has_tag(&packed(Effort::Best, &json_to_cbor(include_str!("../data/bookstore.json"))), 113));
    for plain in
        [serde_packed::to_vec(&generate::orders(200)).unwrap(), serde_packed::to_vec(&generate::requests(200)).unwrap()]
    {
        let bytes = packed(Effort::Best, &plain);
        assert!(has_tag(&bytes, 1113));
        let found = Unpacker::new().annotate(&bytes).unwrap();
        // The empty joiner is one byte, which a single join can pay for.
        for entry in found.iter().filter(|found| found.role == Role::Entry && bytes[found.offset] != 0x60) {
            assert!(found.iter().filter(|found| found.entry == Some(entry.offset)).count() > 1, "{entry:?}");
        }
    }
}

/// Rings of points that never repeat, with other data among them.
fn shapes(count: usize) -> Vec<(String, Rings)> {
    let point = |n: usize| (n as f64 * 0.1 + 0.01, n as f64 * 0.7 + 0.01);
    let ring = |n: usize| (0..n * n % 700).map(|i| point(1000 * n + i)).collect();
    (0..count).map(|n| (format!("shape number {}", n % 3), vec![ring(n), ring(n / 2)])).collect()
}

#[test]
fn floats_that_are_passed_over_give_the_same_bytes_however_they_come() {
    let shapes = shapes(60);
    let (plain, packer) = (serde_packed::to_vec(&shapes).unwrap(), Packer::new());
    let packed = packer.to_vec(&shapes).unwrap();
    assert!(packed.len() < plain.len() && serde_packed::unpack(&packed).unwrap() == plain);
    assert!(packer.pack_bytes(&plain).unwrap() == packed && packer.to_vec(&shapes).unwrap() == packed);
}

#[test]
fn an_item_that_turns_out_to_stay_plain_has_all_its_bytes() {
    use serde_packed::tags::Tagged;
    use std::collections::BTreeMap;
    let inner = BTreeMap::from([("a", None), ("b", Some(Tagged::new(Some(224), "late"))), ("c", None)]);
    let value = (vec!["repeated text"; 9], shapes(30), Tagged::new(Some(1000), [inner]), "after");
    assert!(serde_packed::pack(&value).unwrap() == serde_packed::to_vec(&value).unwrap());
}
