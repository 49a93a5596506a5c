//! Telling the dialects apart: read it right, or fail and name the option.

use crate::common::{checks::DIALECTS, notation::cbor};
use crate::documents::generate;
use crate::{error, read, read_with};
use serde::Deserialize;
use serde_packed::{Dialect, Effort, ErrorKind, Packer, Unpacker, Value};

/// A table of `'p0'`, `'p1'` and so on.
fn table(width: usize) -> String {
    format!("[{}]", (0..width).map(|i| format!("'p{i}'")).collect::<Vec<_>>().join(", "))
}

#[test]
fn what_cannot_be_told_is_an_error_that_names_the_option() {
    for (width, rump) in [
        (2, "[128('x'), 224('x')]"),
        (2, "[6('x'), 128('x')]"),
        (20, "[240('x'), 241('x')]"),
        (40, "[224('x'), 6([1, 'x'])]"),
        (12, "[6([1, 'x']), 225('x')]"),
        (2, "51([['a'], [], [], 0])"),
    ] {
        let error = error::<Value>(&format!("113([{}, {rump}])", table(width)));
        assert!(
            error.kind() == ErrorKind::Dialect && error.to_string().contains("Unpacker::dialect"),
            "{rump}: {error}"
        );
    }
    assert_eq!(read::<Vec<String>>(&format!("113([{}, [240('x'), 224('x')]])", table(20))), ["p16x", "p0x"]);
}

#[test]
fn a_guess_is_not_kept_just_because_the_evidence_is_in_an_ignored_field() {
    #[derive(Debug, Deserialize)]
    struct OnlyB {
        #[allow(dead_code)]
        b: String,
    }
    // In draft-12, which the first decides for, `6([1, 'x'])` joins a number.
    for (rump, kind) in [
        ("{'a': 225('x'), 'b': 6([1, 'x'])}", ErrorKind::Operands),
        ("{'a': [225('x')], 'b': 6([1, 'x'])}", ErrorKind::Dialect),
        ("{'b': 6([1, 'x']), 'a': 225('x')}", ErrorKind::Dialect),
    ] {
        assert_eq!(error::<OnlyB>(&format!("113([{}, {rump}])", table(12))).kind(), kind);
    }
}

#[test]
fn each_packed_item_has_its_own_dialect() {
    let items =
        "[113([['a'], 128('b')]), 113([['a'], 224('c')]), 51([[0], ['', 'a'], [], 225('d')]), 6([6('e'), ['a']])]";
    assert_eq!(read::<Vec<String>>(items), ["ab", "ac", "ad", "ae"]);
}

#[test]
fn with_a_dialect_selected_only_its_tags_are_references() {
    let item = "113([['a'], [128('b'), 224('c')]])";
    assert_eq!(read_with::<Vec<String>>(&Unpacker::new().dialect(Dialect::Draft19), item), ["ab", "c"]);
    assert_eq!(read_with::<Vec<String>>(&Unpacker::new().dialect(Dialect::Draft12), item), ["b", "ac"]);
}

#[test]
fn the_record_tags_of_cbor_x_name_its_option() {
    let error = error::<serde_json::Value>("51([['a'], [], [], 57343([57344, ['k'], 1])])");
    assert!(error.kind() == ErrorKind::Dialect && error.to_string().contains("useRecords: false"), "{error}");
}

#[test]
fn a_default_reader_reads_each_dialect_right_or_fails() {
    let orders = generate::orders(300);
    let plain = serde_packed::to_vec(&orders).unwrap();
    for dialect in DIALECTS {
        let packed = Packer::new().effort(Effort::Best).dialect(dialect).to_vec(&orders).unwrap();
        assert!(packed.len() < plain.len() / 2, "{dialect}");
        assert!(Unpacker::new().dialect(dialect).unpack(&packed).unwrap() == plain, "{dialect}");
        match (dialect, serde_packed::unpack(&packed)) {
            (Dialect::Draft18 { .. }, Err(_)) => {}
            (_, unpacked) => assert!(unpacked.unwrap() == plain, "{dialect}"),
        }
    }
}

#[test]
fn names_parse_and_display() {
    for dialect in DIALECTS {
        assert_eq!(dialect.to_string().parse::<Dialect>().unwrap(), dialect);
    }
    for name in ["draft-17", "draft-18:1,2", "draft-18:21,8,8", "draft-18:16,200,8"] {
        assert_eq!(name.parse::<Dialect>().unwrap_err().kind(), ErrorKind::Dialect);
    }
    let impossible = Dialect::Draft18 { a: 99, b: 255, c: 255 };
    assert_eq!(Packer::new().dialect(impossible).to_vec(&0).unwrap_err().kind(), ErrorKind::Dialect);
    assert_eq!(Unpacker::new().dialect(impossible).unpack(&cbor("9(0)")).unwrap_err().kind(), ErrorKind::Dialect);
    assert_eq!(
        Unpacker::new().dialect(impossible).from_reader::<u8, _>(&cbor("9(0)")[..]).unwrap_err().kind(),
        ErrorKind::Dialect
    );
}

#[test]
fn the_tags_that_draft_12_is_counted_from_in_two_ways_are_not_dropped() {
    let table = "['.0', '.1', '.2', '.3', '.4', '.5', '.6', '.7', '.8']";
    for rump in ["[216('a'), 27647('b')]", "[27655('b'), 216('a')]"] {
        let text = crate::error::<Vec<String>>(&format!("113([{table}, {rump}])")).to_string();
        assert!(text.contains("27647") && text.contains("27656"), "{text}");
    }
    assert_eq!(crate::read::<Vec<String>>(&format!("113([{table}, [216('a'), 27656('b')]])")), ["a.0", "b.8"]);
    assert_eq!(crate::read::<Vec<String>>(&format!("113([{table}, [27647('b'), 136('a')]])")), ["b", "a.0"]);
    assert_eq!(crate::read::<String>("27647('b')"), "b");
    let (_, tagged): (String, serde_packed::tags::Tagged<String>) =
        serde_packed::from_slice(&cbor(&format!("113([{table}, [216('a'), 27647('b')]])"))).unwrap();
    assert_eq!(tagged.tag, Some(27647));
}
