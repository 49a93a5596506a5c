//! The library as it is built without `std`: with no allocator, or with the feature `alloc`.

extern crate serde_cbor as serde_packed;

#[path = "../../common"]
mod common {
    #![allow(dead_code)]
    pub mod any;
    pub mod choices;
    pub mod item;
    pub mod notation;
    pub mod packings;
}

use common::{any::Any, choices::Choices, item::Item, notation::cbor, packings};
use serde::Serializer;
use serde_cbor::de::{from_mut_slice, from_slice_with_scratch};
use serde_cbor::{ser::SliceWrite, ErrorKind, StaticDictionary};

fn read(notation: &str) -> Result<Item, ErrorKind> {
    from_slice_with_scratch(&cbor(notation), &mut [0; 16]).map(|Any(item)| item).map_err(|error| error.kind())
}

#[test]
fn it_reads_records_and_shared_items_and_writes_to_a_slice() {
    let (input, mut output) =
        (cbor("113([[114(['unit', 'value']), 'kelvin'], [128([simple(1), 1]), 128([simple(1), 2])]])"), [0; 32]);
    let len = serde_packed_no_std::relay(&input, &mut output).unwrap();
    assert_eq!(output[..len], cbor("{'unit': 'kelvin', 'value': 2}"));
    assert!(serde_packed_no_std::relay(&input, &mut output[..5]).unwrap_err().is_scratch_too_small());
    assert_eq!(from_mut_slice::<[serde_packed_no_std::Reading; 2]>(&mut input.clone()).unwrap()[0].unit, "kelvin");
}

#[test]
fn it_has_integer_keys_and_a_strict_reader() {
    let mut output = [0; 8];
    let len = serde_packed_no_std::relay_key(&cbor("{0: [9], -1: 1, 1: 2}"), &mut output).unwrap();
    assert_eq!(output[..len], cbor("{1: 2, -1: 1}"));
    assert!(serde_packed_no_std::relay_key(&cbor("113([[], {1: 2, -1: 1}])"), &mut output).is_err());
}

#[test]
fn it_reads_a_part_by_its_path() {
    let input = cbor("113([[114(['unit', 'value']), 'kelvin'], [128([simple(1), 1]), 128([simple(1), 2])]])");
    assert_eq!(serde_cbor::from_slice_at(&input, "/1/unit").unwrap(), Some("kelvin"));
    assert_eq!(serde_cbor::from_slice_at::<u8>(&input, "/2/value").unwrap(), None);
}

#[test]
fn strings_are_put_together_in_the_scratch_buffer() {
    assert_eq!(read("113([['<', '>', 106('-')], 128(137(130(['a', 'b'])))])"), Ok(Item::Text("<a-b>".into())));
    assert_eq!(read("113([['ten bytes.'], 128(simple(0))])"), Err(ErrorKind::ScratchTooSmall));
    assert!(from_slice_with_scratch::<&str>(&cbor("113([['a'], 128('b')])"), &mut [0; 9])
        .unwrap_err()
        .to_string()
        .contains("`Cow`"));
    assert_eq!(from_mut_slice::<&str>(&mut b"\x7f\x61a\x61b\xff".clone()).unwrap(), "ab");
    assert_eq!(from_mut_slice::<[u8; 2]>(&mut b"\x5f\x41\x01\x41\x02\xff".clone()).unwrap(), [1, 2]);
}

#[test]
fn the_rest_works_or_says_that_it_needs_alloc() {
    for (notation, meaning) in [
        ("113([[[1]], 128([2])])", "[1, 2]"),
        ("113([[{1: 2}], 128({})])", "{1: 2}"),
        ("113([[1115([1])], [simple(0)]])", "[1]"),
    ] {
        assert_eq!(read(notation), if cfg!(feature = "alloc") { read(meaning) } else { Err(ErrorKind::NeedsAlloc) });
    }
    // With no allocator, nothing notes which entries are open, so a loop through an array only nests too deep.
    let kind = if cfg!(feature = "alloc") { ErrorKind::Loop } else { ErrorKind::DepthLimit };
    assert_eq!(read("113([[[simple(0)]], simple(0)])"), Err(kind));
}

#[test]
fn a_dictionary_in_flash_is_made_at_compile_time() {
    static ORDERS: StaticDictionary = StaticDictionary::new(include_bytes!("../../golden/0.2/named.image"));
    const _: () = assert!(ORDERS.is_valid());
    let Any(orders) = ORDERS.from_slice(include_bytes!("../../golden/0.2/named.device"), &mut [0; 64]).unwrap();
    assert_eq!(orders, Item::decode(include_bytes!("../../golden/0.2/plain.draft-19.cbor")).in_serde());
}

#[test]
fn an_error_advises_only_what_this_build_has() {
    let error = from_slice_with_scratch::<u8>(&cbor("simple(0)"), &mut []).unwrap_err().to_string();
    assert_eq!(error.contains("`Unpacker::dictionary`"), cfg!(feature = "alloc"), "{error}");
}

#[test]
fn every_entry_of_a_large_table_is_found() {
    let table = Item::Array((0..1000).map(Item::Integer).collect());
    let item = common::item::tag(
        113,
        Item::Array(vec![table.clone(), Item::Array((0..1000).map(packings::shared).collect())]),
    );
    assert_eq!(from_slice_with_scratch::<Any>(&item.encode(), &mut []).unwrap().0, table);
}

#[test]
fn any_packing_reads_as_the_original_or_needs_more() {
    let mut state = 8949u64;
    let mut next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as u8
    };
    let mut read = 0;
    for _ in 0..3000 {
        let bytes: Vec<u8> = (0..300).map(|_| next()).collect();
        let choices = &mut Choices::new(&bytes);
        let item = choices.item(2);
        match from_slice_with_scratch::<Any>(&packings::repack(&item, choices).encode(), &mut [0; 1024]) {
            Ok(Any(found)) => {
                assert_eq!(found, Item::decode(&item.encode()).in_serde());
                read += 1;
            }
            Err(error) => assert!(error.kind() == ErrorKind::NeedsAlloc && !cfg!(feature = "alloc"), "{error}"),
        }
        let _ = from_slice_with_scratch::<Any>(&packings::arbitrary(choices, 4).encode(), &mut [0; 64]);
    }
    assert!(read > 1500);
}

#[test]
fn a_splice_that_is_passed_over_still_counts() {
    let packed = cbor("113([[1115([1, 2])], [simple(0), 3]])");
    match from_slice_with_scratch::<(serde::de::IgnoredAny, u8)>(&packed, &mut []) {
        Err(error) => assert_eq!(error.kind() == ErrorKind::NeedsAlloc, !cfg!(feature = "alloc"), "{error}"),
        Ok(pair) => panic!("three items were read as {pair:?}"),
    }
}

#[test]
fn displayed_text_has_its_head() {
    let mut buffer = [0; 8];
    serde_cbor::Serializer::new(SliceWrite::new(&mut buffer)).collect_str(&format_args!("{}-{}", 12, 'é')).unwrap();
    assert_eq!(buffer[..6], cbor("'12-é'"));
    assert!(serde_cbor::Serializer::new(SliceWrite::new(&mut buffer[..3]))
        .collect_str(&12345)
        .unwrap_err()
        .is_scratch_too_small());
}

#[cfg(feature = "alloc")]
#[test]
fn with_alloc_it_packs_trains_and_keeps_tags() {
    let plain = cbor("[32('https://example.com/a'), 32('https://example.com/b')]");
    assert_eq!(serde_cbor::to_vec(&serde_packed_no_std::repack(&plain).unwrap()).unwrap(), plain);
}
