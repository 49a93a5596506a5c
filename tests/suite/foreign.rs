//! Other schemes' references. `tests/cbor2` and `tests/cbor_x` check them against the real writers.

use crate::common::notation::{cbor, hex};
use crate::common::writers::{by_codec, raw};
use crate::error;
use crate::wrong_data::each_reader;
use serde::de::IgnoredAny;
use serde_packed::{from_slice, Dictionary, ErrorKind, RawValue, Unpacker, Value};

fn foreign() -> Unpacker<'static> {
    Unpacker::new().foreign_references(true)
}

#[track_caller]
fn stands_for(written: &str, plain: &str) {
    let (written, plain) = (cbor(written), cbor(plain));
    assert_eq!(foreign().unpack(&written).unwrap(), plain);
    assert_eq!(each_reader::<Value>(&foreign(), &written).unwrap(), from_slice::<Value>(&plain).unwrap());
}

#[track_caller]
fn refusal(bytes: &[u8]) -> ErrorKind {
    let kind = foreign().unpack(bytes).unwrap_err().kind();
    assert_eq!(each_reader::<IgnoredAny>(&foreign(), bytes).unwrap_err().kind(), kind);
    kind
}

#[test]
fn strings_are_numbered_by_their_length_and_namespace() {
    stands_for("256(['ab', 'abc', h'010203', 25(1), {25(0): 1}])", "['ab', 'abc', h'010203', h'010203', {'abc': 1}]");
    stands_for("256(['aaa', 256(['bbb', 25(0)]), 'ccc', 25(1)])", "['aaa', ['bbb', 'bbb'], 'ccc', 'ccc']");
    // From the 25th string on, a reference takes a byte more, and so must a string.
    let first: String = (100..124).map(|n| format!("'{n}', ")).collect();
    stands_for(&format!("256([{first}'not', 'next', 25(24)])"), &format!("[{first}'not', 'next', 'next']"));
    // One in chunks has no number.
    assert_eq!(
        foreign().from_slice::<[String; 3]>(&hex("d90100837f63616161ff63626262d81900")).unwrap(),
        ["aaa", "bbb", "bbb"]
    );
}

#[test]
fn values_are_numbered_as_they_begin() {
    stands_for("[28([28({1: 2}), 29(1)]), 29(0), 29(1)]", "[[{1: 2}, {1: 2}], [{1: 2}, {1: 2}], {1: 2}]");
    stands_for("256([28(['abc']), 29(0), 'def', 25(1)])", "[['abc'], ['abc'], 'def', 'def']");
}

#[test]
fn records_are_defined_inline_or_ahead() {
    stands_for(
        "[57343([57344, ['a', 'b'], 1, 57344([2, 3])]), 57344([4])]",
        "[{'a': 1, 'b': {'a': 2, 'b': 3}}, {'a': 4}]",
    );
    stands_for("57342([57344, ['a'], ['b'], [57345([1]), 57344([2])]])", "[{'b': 1}, {'a': 2}]");
    stands_for(
        "[57343([57344, ['a', 'b'], 57343([57344, ['c'], 1]), 2]), 57344([3])]",
        "[{'a': {'c': 1}, 'b': 2}, {'c': 3}]",
    );
    stands_for("256(['abc', 57343([57344, [25(0), 'def'], 25(1), 1])])", "['abc', {'abc': 'def', 'def': 1}]");
}

#[test]
fn packing_around_or_inside_changes_no_number() {
    stands_for("113([['abc'], 256([simple(0), 'def', 25(0)])])", "['abc', 'def', 'abc']");
    stands_for("[256(113([['abc'], [simple(0), 'def', 25(1), simple(0)]]))]", "[['abc', 'def', 'def', 'abc']]");
    let row = "256(['a long string', 'a long string', 'another', 25(2)])";
    let written = cbor(&format!("[{row}, {row}, 'another']"));
    let (plain, dictionary) =
        (foreign().unpack(&written).unwrap(), Dictionary::new(["a long string"], [""; 0]).unwrap());
    let packed = by_codec(&dictionary, &raw(&written)).unwrap();
    assert_eq!(foreign().dictionary(&dictionary).unpack(&packed).unwrap(), plain);
}

#[test]
fn faults_are_errors() {
    for (kind, items) in [
        (ErrorKind::Loop, &["28([29(0)])", "28(29(0))"][..]),
        (
            ErrorKind::Unpopulated,
            &["['abc', 25(0)]", "256(['ab', 25(0)])", "[256('abc'), 25(0)]", "[29(0), 28(1)]", "57344([])"],
        ),
        (
            ErrorKind::Operands,
            &["256(25('a'))", "29(-1)", "57343([57344])", "57343([1, [], 1])", "57343([57344, ['a'], 1, 2])"],
        ),
        (ErrorKind::Operands, &["57342([57599, [], [], 1])", "57343([57344, [57343([57345, []])]])"]),
    ] {
        items.iter().for_each(|item| assert_eq!(refusal(&cbor(item)), kind, "{item}"));
    }
    assert_eq!(refusal(&[hex("d81c").repeat(100_000), vec![0]].concat()), ErrorKind::DepthLimit);
    assert_eq!(foreign().unpack(&cbor("[1, 28([29(0)])]")).unwrap_err().offset(), 5);
}

#[test]
fn the_size_limit_holds() {
    let doubling: String = (0..60).map(|n| format!(", 28([29({n}), 29({n})])")).collect();
    assert_eq!(refusal(&cbor(&format!("[28([]){doubling}]"))), ErrorKind::SizeLimit);
    let small = cbor("256(['a string of some length', 25(0), 25(0)])");
    assert_eq!(foreign().max_size(40).unpack(&small).unwrap_err().kind(), ErrorKind::SizeLimit);
    assert!(foreign().max_size(50).unpack(&small).is_ok());
    // Packing that is left for the reader has only the rest of the limit.
    let both = cbor("256(113([['a string of some length'], [25(0), simple(0)]]))");
    assert_eq!(foreign().max_size(40).from_slice::<Value>(&both).unwrap_err().kind(), ErrorKind::SizeLimit);
}

#[test]
fn every_way_of_reading_has_them_or_says_so() {
    let bytes = cbor("256({'abc': [1], 'other': 25(0)})");
    assert_eq!(foreign().from_slice_at::<String>(&bytes, "/other").unwrap().unwrap(), "abc");
    assert_eq!(foreign().from_slice::<RawValue>(&bytes).unwrap().as_bytes(), cbor("{'abc': [1], 'other': 'abc'}"));
    assert_eq!(foreign().take_from_slice::<Value>(&[&bytes[..], &[7]].concat()).unwrap().1, [7]);
    let twice = bytes.repeat(2);
    assert_eq!(
        foreign().deserializer(serde_packed::de::SliceRead::new(&twice)).into_iter::<Value>().flatten().count(),
        2
    );
    assert!(foreign().view(&bytes).err().unwrap().to_string().contains("Unpacker::unpack"));
    assert_eq!(foreign().from_slice::<&str>(&cbor("'lent'")).unwrap(), "lent");
    let twice = cbor("256({'abc': 1, 25(0): 2})");
    assert_eq!(
        each_reader::<Value>(&foreign().refuse_duplicate_keys(true), &twice).unwrap_err().kind(),
        ErrorKind::DuplicateKey
    );
    for item in ["25(0)", "29(0)", "57343([])"] {
        assert!(error::<u8>(item).to_string().contains("Unpacker::foreign_references(true)"));
    }
}

fn resolved(notation: &str) -> serde_packed::Result<Vec<u8>> {
    Unpacker::new().foreign_references(true).unpack(&cbor(notation))
}

#[test]
fn tag_296_counts_shared_values_afresh() {
    let scopes = "[28('o'), 296([28('a'), 29(0)]), 296([28('b'), 29(0)]), 29(0)]";
    assert_eq!(resolved(scopes).unwrap(), cbor("['o', ['a', 'a'], ['b', 'b'], 'o']"));
    assert!(resolved("[28('o'), 296(29(0))]").is_err());
    assert!(resolved("[296(28('a')), 29(0)]").is_err());
}

#[test]
fn the_definitions_of_tag_57342_end_with_it() {
    let nested = "[57343([57344, ['a'], 1]), 57342([57344, ['b'], 57344([2])]), 57344([3])]";
    assert_eq!(resolved(nested).unwrap(), cbor("[{'a': 1}, {'b': 2}, {'a': 3}]"));
    assert!(resolved("[57342([57344, ['b'], 57344([2])]), 57344([3])]").is_err());
}

#[test]
fn the_keys_of_a_record_may_be_shared() {
    let shared = "[57343([57344, 28(['a']), 1]), 57343([57344, 29(0), 2]), 29(0)]";
    assert_eq!(resolved(shared).unwrap(), cbor("[{'a': 1}, {'a': 2}, ['a']]"));
    assert!(resolved("57343([57344, 28('a'), 1])").is_err());
}

#[test]
fn sorting_never_renumbers_references() {
    let sorted = |notation| serde_packed::Packer::new().deterministic(true).pack_bytes(&cbor(notation));
    for renumbered in [
        "256({'z': 'zzz', 'a': 'aaa', 'zz': 25(0)})",
        "256([2(h'000001'), 'bbb', 25(1)])",
        "[{'z': 28('z'), 'a': 28('a')}, 29(0)]",
        "{'z': 28('z'), 'a': 29(0)}",
        "{'z': 57343([57344, ['k'], 1]), 'a': 57344([2])}",
    ] {
        assert!(sorted(renumbered).unwrap_err().to_string().contains("foreign_references"), "{renumbered}");
    }
    for (given, expected) in [
        ("256({'z': 'zzz', 'a': 'aaa'})", "256({'a': 'aaa', 'z': 'zzz'})"),
        ("[{'z': 28('z'), 'a': 1}, 29(0)]", "[{'a': 1, 'z': 28('z')}, 29(0)]"),
    ] {
        assert_eq!(sorted(given).unwrap(), cbor(expected));
    }
}

#[test]
fn a_part_is_not_cut_from_what_its_references_count() {
    use serde_packed::OwnedRawValue as Raw;
    let second =
        |notation| serde_packed::from_slice::<(serde::de::IgnoredAny, Raw)>(&cbor(notation)).map(|pair| pair.1);
    for open in ["[28('a'), [28('b'), 29(0)]]", "256(['aaa', [25(0)]])", "[57343([57344, ['k'], 1]), 57344([2])]"] {
        assert!(second(open).is_err(), "{open}");
        assert!(Unpacker::new().from_slice_at::<Raw>(&cbor(open), "/1").is_err(), "{open}");
        assert!(serde_packed::View::new(&cbor(open)).and_then(|view| view.get(1)?.unwrap().read::<Raw>()).is_err());
        assert_eq!(serde_packed::from_slice::<Raw>(&cbor(open)).unwrap().as_bytes(), cbor(open));
    }
    for closed in
        ["[0, 296([28('b'), 29(0)])]", "[0, 256(['aaa', 25(0)])]", "[0, [57343([57344, ['k'], 1]), 57344([2])]]"]
    {
        assert_eq!(second(closed).unwrap().as_bytes(), &cbor(closed)[2..]);
    }
}
