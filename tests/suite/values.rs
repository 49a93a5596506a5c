//! `Value`: building one, looking into it, and showing it.

use serde_packed::{cbor, from_value, to_value, Value};
use std::collections::{BTreeMap, HashSet};

#[test]
fn the_macro_takes_literals_expressions_and_any_key() {
    let (name, n) = ("k", 3);
    let value = cbor!({
        "list": [null, true, -1, -n, n + 1, [], {}, (1, "t"), b"\x01", name.len(), 1.5,],
        -7: {name: n * 2, (n - 1): null},
        [0]: Some('c'),
    });
    assert_eq!(
        value.to_string(),
        r#"{-7: {2: null, "k": 6}, "list": [null, true, -1, -3, 4, [], {}, [1, "t"], h'01', 1, 1.5], [0]: "c"}"#
    );
    assert_eq!((cbor!(null), cbor!(-2), cbor!(value)), (Value::default(), Value::Integer(-2), value.clone()));
    assert_eq!(from_value::<Vec<u8>>(to_value([1, 2]).unwrap()).unwrap(), [1, 2]);
}

#[test]
fn parts_are_found_by_key_index_and_pointer() {
    let mut value = cbor!({"a": [1, "b", null], -1: 2.5, "t": (Value::Tag(9, Box::new(cbor!([8]))))});
    assert_eq!((value["a"][1].as_str(), value["a"][0].as_u64(), value[-1].as_f64()), (Some("b"), Some(1), Some(2.5)));
    assert!(value["a"][3].is_null() && value["none"]["deeper"][0].is_null() && value["a"]["0"].is_null());
    assert_eq!((value.get("none"), value.get("-1"), value["a"].get(2)), (None, None, Some(&Value::Null)));
    assert_eq!((value["t"][0].as_i64(), value["t"].as_array(), value["t"].as_tag().unwrap().0), (Some(8), None, 9));
    assert!(cbor!(-1).is_i64() && !cbor!(-1).is_u64() && cbor!(1).as_f64() == Some(1.0) && !cbor!(1).is_float());

    assert_eq!(value["a"].get_mut(1).unwrap().take(), "b".into());
    value["new"]["deep"] = 5.into();
    value["a"][0] = false.into();
    value.as_map_mut().unwrap().remove(&"t".into());
    assert_eq!(value, cbor!({"a": [false, null, null], -1: 2.5, "new": {"deep": 5}}));
}

#[test]
fn conversions_leave_inference_as_it_was() {
    assert_eq!(Value::from(vec![1, 2]), Value::Bytes(vec![1, 2]));
    assert_eq!(Value::from(BTreeMap::new()), cbor!({}));
    assert_eq!(Value::Null, serde_packed::from_slice(b"\xf6").unwrap());
    assert_eq!([Some(1usize), None].into_iter().collect::<Value>(), cbor!([1, null]));
    assert_eq!([("a", ())].into_iter().collect::<Value>(), cbor!({"a": null}));
    for n in [5, u128::MAX >> 1, u128::MAX] {
        assert_eq!(Value::from(n), to_value(n).unwrap());
    }
}

#[test]
fn equal_values_hash_alike() {
    let values = [cbor!(0), cbor!(0.0), cbor!(-0.0), f64::NAN.into(), (-f64::NAN).into(), cbor!([""]), cbor!([b""])];
    let distinct: HashSet<&Value> = values.iter().chain(&values).collect();
    assert_eq!(distinct.len(), values.iter().collect::<std::collections::BTreeSet<_>>().len());
}

#[test]
fn display_is_diagnostic_notation() {
    let value = cbor!(["a\"\\/\n\u{1b}\u{202e}é", f64::NAN, f64::NEG_INFINITY, 1e300, 1.0, u64::MAX]);
    assert_eq!(value.to_string(), r#"["a\"\\/\n\u001b\u202eé", NaN, -Infinity, 1e300, 1.0, 18446744073709551615]"#);
    let long = "x".repeat(40);
    assert_eq!(
        format!("{:#}", cbor!({"a": [1, 2], "b": long})),
        format!("{{\n  \"a\": [1, 2],\n  \"b\": \"{long}\"\n}}")
    );
    let raw: serde_packed::RawValue =
        serde_packed::from_slice(b"\x9f\x7f\x61a\x60\xff\x5f\xff\xbf\xff\xc1\xf7\xf0\xff").unwrap();
    assert_eq!(raw.to_string(), r#"[_ (_ "a", ""), ''_, {_}, 1(undefined), simple(16)]"#);
}

#[test]
fn diagnostic_notation_tells_the_bytes() {
    for (bytes, expected) in [
        ("1801", "1_0"),
        ("390000", "-1_1"),
        ("d8011a00000002", "1_0(2_2)"),
        ("980101", "[_0 1]"),
        ("b90000", "{_1}"),
        ("7b000000000000000161", "\"a\"_3"),
        ("5f580161ff", "(_ h'61'_0)"),
        ("fb3ff8000000000000", "1.5_3"),
        ("fa7f800000", "Infinity_2"),
        ("f97e00", "NaN"),
        ("fa7fc00000", "NaN_2"),
        ("f97e01", "float'7e01'"),
        ("fbfff8000000000000", "float'fff8000000000000'"),
        ("6361ff62", "\"a\" + h'ff' + \"b\""),
        ("62fffe", "\"\" + h'ff' + h'fe'"),
    ] {
        let mut text = String::new();
        let outcome = serde_packed::Unpacker::new().diagnostic(&crate::common::notation::hex(bytes), &mut text);
        assert_eq!(text, expected, "{outcome:?}");
    }
}
