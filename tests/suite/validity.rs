//! Tag validity by the equivalence principle, typed arrays, and the types that keep tags.

use crate::common::notation::cbor;
use crate::{error, read};
use serde::de::IgnoredAny;
use serde_packed::tags::{Required, Tagged};
use serde_packed::{ErrorKind, StandIn, TagRules, Unpacker, Value};

fn verdict(unpacker: &Unpacker, notation: &str) -> Result<(), String> {
    let bytes = cbor(notation);
    let outcomes = [unpacker.unpack(&bytes).map(drop), unpacker.from_reader::<IgnoredAny, _>(&bytes[..]).map(drop)];
    let [unpacked, ignored] = outcomes.map(|outcome| outcome.map_err(|error| (error.kind(), error.to_string())));
    assert_eq!(unpacked, ignored);
    unpacked.map_err(|(kind, message)| {
        assert_eq!(kind, ErrorKind::InvalidTag, "{message}");
        message
    })
}

#[test]
fn the_built_in_rules_judge_content_as_written_and_by_reference() {
    let rules: [(u64, &[&str], &[&str]); 17] = [
        (
            0,
            &[
                "'2024-02-29T23:59:59.25+01:30'",
                "'2016-12-31T23:59:60Z'",
                "'1990-12-31T15:59:60-08:00'",
                "'2017-01-01T08:59:60.5+09:00'",
            ],
            &[
                "'2013-03-21T20:04:60Z'",
                "'2016-12-30T23:59:60Z'",
                "'2016-12-31T23:59:60+01:00'",
                "1",
                "'2023-02-29T00:00:00Z'",
                "'2024-01-01t00:00:00z'",
                "'2024-01-01T00:00:00.Z'",
                "'2024-01-01T00:00:00'",
            ],
        ),
        (1, &["-1", "1.5", "55799(1)"], &["'1'", "2(h'01')", "null"]),
        (2, &["h''"], &["''"]),
        (3, &["h'01'"], &["1"]),
        (
            4,
            &["[-2, 27315]", "[_ 1, 2(h'01')]", "72(h'fe05')"],
            &["[1]", "[1, 2, 3]", "[1.5, 1]", "[2(h'01'), 1]", "80(h'00000000')"],
        ),
        (5, &["[1, -1]"], &["[1, 'x']"]),
        (21, &["[h'01']", "1"], &[]),
        (24, &["h'820102'"], &["h'8201'", "h'0101'", "h''", "'a'"]),
        (
            32,
            &["'http://u@[::1]:80/a%20b?q#f'", "''", "'../x'", "'urn:a:b'", "'//[::ffff:192.0.2.1]'", "'//[v1.a:b]'"],
            &[
                "'a b'",
                "'%zz'",
                "'1a:b'",
                "'//h:x'",
                "'//[::1'",
                "'a#b#c'",
                "'http://[zz]/'",
                "'//[1:2]'",
                "'//[::1::]'",
                "'//[192.0.2.1]'",
                "'//[v.a]'",
                "'//[v1.%41]'",
                "'é'",
            ],
        ),
        (33, &["'-_8'", "''"], &["'-_8='", "'-_9'", "'a'", "'+/8'"]),
        (34, &["'+/8='", "'YQ=='"], &["'+/8'", "'YR=='", "'===='"]),
        (35, &["'a+'"], &["h''"]),
        (37, &["h'00112233445566778899aabbccddeeff'"], &["h'00'"]),
        (
            40,
            &["[[2, 1], [1, 2]]", "[[2], 65(h'00010002')]", "[64(h'02'), 41([1, 2])]"],
            &["[[2, 2], [1]]", "[[0], []]", "[[1], h'00']"],
        ),
        (66, &["h'00000001'"], &["h'0001'", "[1]"]),
        (76, &[], &["h''"]),
        (258, &["[1, 1.0, '1']", "64(h'0102')"], &["[1, 1]", "[{1: 2, 3: 4}, {_ 3: 4, 1: 2}]", "64(h'0101')", "1"]),
    ];
    let unpacker = Unpacker::new().validate_tags(true);
    for (tag, valid, invalid) in rules {
        for (content, is_valid) in valid.iter().map(|c| (c, true)).chain(invalid.iter().map(|c| (c, false))) {
            for item in [format!("{tag}({content})"), format!("113([[{content}], {{'deep': [{tag}(simple(0))]}}])")] {
                let verdict = verdict(&unpacker, &item);
                assert_eq!(verdict.is_ok(), is_valid, "{item}");
                assert!(verdict.err().is_none_or(|message| message.contains(&format!("tag {tag}: expected"))));
                assert!(serde_packed::unpack(&cbor(&item)).is_ok());
            }
        }
    }
    assert_eq!(verdict(&unpacker, "113([['2013-03-21T20:04:'], 0(128('00Z'))])"), Ok(()));
    assert!(verdict(&unpacker, "113([['2013-03-21T20:04:'], {'at': 0(128('Z'))}])").unwrap_err().ends_with(" in `at`"));
    assert_eq!(verdict(&unpacker, "113([[0(1)], 'an unused entry is not judged'])"), Ok(()));
}

#[test]
fn applications_add_rules_and_equivalences() {
    let rules = TagRules::new()
        .rule(7000, "an array of two", |content| matches!(content, Value::Array(items) if items.len() == 2))
        .rule(1, "a recent time", |content| *content > Value::from(1000))
        .equivalent(7001, "a count", |content| match content {
            Value::Integer(count @ 0..10) => Some(Value::Array((0..count).map(Value::Integer).collect())),
            _ => None,
        });
    let unpacker = Unpacker::new().tag_rules(rules).stand_ins(&[StandIn::Base64Url]);
    for valid in [
        "7000([1, 2])",
        "7000(7001(2))",
        "7000(69(h'01000200'))",
        "4(7001(2))",
        "1(2000)",
        "33(21(h'fbff'))",
        "113([[2], 7000(7001(simple(0)))])",
    ] {
        assert_eq!(verdict(&unpacker, valid), Ok(()));
    }
    for (invalid, expected) in [
        ("7000(7001(3))", "7000: expected an array of two"),
        ("7001('x')", "7001: expected a count"),
        ("1(5)", "a recent time"),
    ] {
        assert!(verdict(&unpacker, invalid).unwrap_err().contains(expected));
    }
    assert_eq!(unpacker.unpack(&cbor("7000(7001(2))")).unwrap(), cbor("7000(7001(2))"));
}

#[test]
fn typed_arrays_read_with_their_width_and_byte_order() {
    assert_eq!(read::<[u16; 2]>("65(h'00010100')"), [1, 256]);
    assert_eq!(read::<Vec<u16>>("69(h'00010100')"), [256, 1]);
    assert_eq!(read::<Vec<u8>>("68(h'01ff')"), [1, 255]);
    assert_eq!(read::<Vec<i8>>("72(h'01ff')"), [1, -1]);
    assert_eq!(read::<Vec<i64>>("78(h'feffffff')"), [-2]);
    assert_eq!(read::<Vec<u64>>("67(h'ffffffffffffffff')"), [u64::MAX]);
    assert_eq!(read::<Vec<f32>>("80(h'3e00')"), [1.5]);
    assert_eq!(read::<Vec<Option<f32>>>("85(h'0000c03f')"), [Some(1.5)]);
    assert_eq!(read::<Vec<f64>>("82(h'3ff199999999999a')"), [1.1]);
    assert_eq!(
        read::<Vec<f64>>("83(h'bfff199999999999999999999999999a3bcd0000000000000000000000000000')"),
        [-1.1, 5e-324]
    );
    assert_eq!(read::<(Vec<u16>, u8)>("113([[h'0001', 9], [65(128(h'0002')), simple(1)]])"), (vec![1, 2], 9));
    assert_eq!(read::<Vec<u16>>("65(113([[h'0001'], simple(0)]))"), [1]);
    assert_eq!(read::<serde_bytes::ByteBuf>("65(h'0001')"), [0, 1]);
    assert!(error::<Vec<u16>>("65(h'000100')").is_data() && error::<Vec<u8>>("65(h'0100')").is_data());
    assert_eq!(error::<[u16; 1]>("65(h'00010002')").kind(), ErrorKind::TrailingData);
}

#[test]
fn a_required_tag_is_seen_through_references() {
    type Uri = Required<32, String>;
    for item in ["32('ab')", "55799(32('ab'))", "113([[32('ab')], simple(0)])", "113([['a'], 32(128('b'))])"] {
        assert_eq!(read::<Uri>(item).0, "ab");
    }
    assert!(error::<Uri>("33('ab')").to_string().contains("expected tag 32, found tag 33"));
    assert!(error::<Uri>("113([['a'], 128('b')])").to_string().contains("found no tag"));
    assert_eq!(serde_packed::to_vec(&Required::<32, _>("ab")).unwrap(), cbor("32('ab')"));
}

#[test]
fn tagged_keeps_its_tag_whatever_the_features() {
    for tag in [None, Some(0), Some(15), Some(16), Some(70_000), Some(u64::MAX)] {
        let value = Tagged::new(Some(9), Tagged::new(tag, 1u8));
        let bytes = serde_packed::to_vec(&value).unwrap();
        assert_eq!(bytes, cbor(&tag.map_or("9(1)".into(), |tag| format!("9({tag}(1))"))));
        assert_eq!(serde_packed::from_slice::<Tagged<Tagged<u8>>>(&bytes).unwrap(), value);
        assert_eq!(serde_json::to_string(&value).unwrap(), "1");
    }
    assert_eq!(serde_json::from_str::<Tagged<u8>>("1").unwrap(), Tagged::new(None, 1));
    assert_eq!(read::<Option<Tagged<()>>>("9(null)"), Some(Tagged::new(Some(9), ())));
    assert_eq!(read::<Option<Box<Tagged<()>>>>("113([[9(null)], simple(0)])"), Some(Tagged::new(Some(9), ()).into()));
}
