//! Writing against a dictionary on a device: `StaticDictionary::to_slice`.

use crate::common::notation::cbor;
use crate::common::writers::{by_codec, by_device};
use crate::documents::{generate, marked};
use serde::Serialize;
use serde_packed::tags::{Simple, Tagged};
use serde_packed::{Dictionary, ErrorKind, StaticDictionary, Trainer, Unpacker};
use std::collections::BTreeMap;

const TABLES: &str = "'shared': ['hPa', 1013, 'Open', 'colour', 2.5],
    'arguments': [114(['unit', 'value', 'note', 'ok']), 'coap://', '.example', 114(['unit', 'scale'])]";

fn dictionary(fields: &str) -> Dictionary {
    Dictionary::from_slice(&cbor(&format!("{{{fields}}}"))).unwrap()
}

/// What the device writes, which must read back as the value.
#[track_caller]
fn write(dictionary: &Dictionary, value: &impl Serialize) -> Vec<u8> {
    let bytes = by_device(dictionary, value).unwrap();
    let plain = by_device(&self::dictionary(""), value).unwrap();
    assert!(Unpacker::new().dictionary(dictionary).unpack(&bytes).unwrap() == plain);
    bytes
}

#[track_caller]
fn assert_writes(value: &impl Serialize, expected: &str) {
    assert_eq!(write(&dictionary(TABLES), value), cbor(expected));
}

/// Asserts what a struct with these fields is written as.
macro_rules! fields {
    ($($name:ident: $type:ty = $value:expr),* => $expected:expr) => {{
        #[derive(Serialize)]
        struct Fields {
            $($name: $type,)*
        }
        assert_writes(&Fields { $($name: $value,)* }, $expected);
    }};
}

#[test]
fn a_struct_is_a_record_with_or_without_some_fields() {
    #[derive(Serialize)]
    struct Reading {
        #[serde(skip_serializing_if = "Option::is_none")]
        unit: Option<&'static str>,
        value: u32,
        #[serde(skip_serializing_if = "Option::is_none")]
        note: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        ok: Option<bool>,
    }
    let whole = Reading { unit: Some("hPa"), value: 1013, note: Some(2.5), ok: Some(true) };
    assert_writes(&whole, "128([simple(0), simple(1), simple(4), true])");
    assert_writes(&Reading { note: None, ..whole }, "128([simple(0), simple(1), undefined, true])");
    assert_writes(&Reading { note: None, ok: None, ..whole }, "128([simple(0), simple(1)])");
    assert_writes(&Reading { unit: None, value: 7, ..whole }, "128([undefined, 7, simple(4), true])");
}

#[test]
fn it_changes_to_another_record_with_the_same_keys_so_far() {
    fields!(unit: u8 = 1, scale: u8 = 2 => "131([1, 2])");
    fields!(unit: u8 = 1, value: u8 = 2 => "128([1, 2])");
}

#[test]
fn what_the_dictionary_lacks_is_written_plain() {
    fields!(unit: &'static str = "hPa", note: [u8; 1] = [1], colour: u8 = 2 => "{'unit': simple(0), 'note': [1], simple(3): 2}");
    fields!(value: u8 = 1, unit: u8 = 2 => "{'value': 1, 'unit': 2}");
    assert_writes(&BTreeMap::from([("colour", 1013), ("unit", 1)]), "{simple(3): simple(1), 'unit': 1}");

    #[derive(Serialize)]
    struct Flat {
        unit: &'static str,
        #[serde(flatten)]
        rest: BTreeMap<&'static str, u8>,
    }
    assert_writes(&Flat { unit: "hPa", rest: [("value", 1)].into() }, "{_ 'unit': simple(0), 'value': 1}");
}

#[test]
fn variant_names_and_formatted_text_are_looked_up() {
    #[derive(Serialize)]
    enum Valve {
        Open,
        #[serde(rename = "colour")]
        Painted {
            unit: u8,
            scale: u8,
        },
    }
    assert_writes(&[Valve::Open, Valve::Painted { unit: 1, scale: 2 }], "[simple(2), {simple(3): 131([1, 2])}]");
    let (letter, long) = (std::hint::black_box('P'), "x".repeat(90));
    assert_writes(&format_args!("h{letter}a"), "simple(0)");
    assert_writes(&format_args!("{long}{letter}{long}"), &format!("'{long}P{long}'"));
}

#[test]
fn affixes_are_used_only_under_their_mark() {
    #[serde_packed::packed]
    #[derive(Serialize)]
    struct Links {
        #[packed(prefix)]
        a: BTreeMap<&'static str, &'static str>,
        #[packed(suffix)]
        b: &'static str,
        #[packed(prefix, suffix)]
        c: &'static str,
        d: &'static str,
    }
    const URL: &str = "coap://x.example";
    assert_writes(
        &Links { a: [(URL, URL)].into(), b: URL, c: URL, d: URL },
        &format!("{{'a': {{'{URL}': 129('x.example')}}, 'b': 138('coap://x'), 'c': 129(138('x')), 'd': '{URL}'}}"),
    );
}

#[test]
fn undefined_and_reserved_data_keep_their_meaning() {
    fields!(unit: u8 = 1, note: Simple = Simple(23), ok: u8 = 2 => "{'unit': 1, 'note': undefined, 'ok': 2}");
    fields!(unit: u8 = 1, scale: [Simple; 1] = [Simple(23)] => "131([1, [undefined]])");
    let dictionary = dictionary(TABLES);
    for value in [6, 113, 128, 224, 1115]
        .map(|tag| Tagged::new(Some(tag), Simple(20)))
        .into_iter()
        .chain([Tagged::new(None, Simple(0))])
    {
        assert_eq!(by_codec(&dictionary, &value).unwrap_err().kind(), ErrorKind::Unpackable);
        assert_eq!(by_device(&dictionary, &value).unwrap_err().kind(), ErrorKind::Unpackable);
    }
}

#[test]
fn a_dictionary_with_a_source_is_named_if_it_is_used() {
    let named = dictionary(&format!("{TABLES}, 'source': 'a:'"));
    assert_eq!(write(&named, &("Open", 1)), cbor("213([5, 'a:', [simple(2), 1]])"));
    assert_eq!(write(&named, &("Shut", 1)), cbor("['Shut', 1]"));
}

#[test]
fn it_stays_within_the_readers_size_limit() {
    let text = "x".repeat(20_000);
    let (dictionary, many) = (Dictionary::new([&text], [""; 0]).unwrap(), vec![&text; 400]);
    assert!(write(&dictionary, &many).len() < 50_000);
}

#[test]
fn a_dictionary_for_devices_serves_their_own_writer() {
    let orders = generate::orders(400);
    let (samples, others) = orders.split_at(200);
    let dictionary = Trainer::new().for_devices(64).implicit(true).train(samples).unwrap();
    let unmarked: usize = others.iter().map(|order| write(&dictionary, order).len()).sum();
    assert!(2 * unmarked < serde_packed::to_vec(others).unwrap().len());

    // Marks say where affixes are of use.
    let with_marks: Vec<marked::Order> = serde_packed::from_slice(&serde_packed::to_vec(others).unwrap()).unwrap();
    let shorter: usize = with_marks.iter().map(|order| write(&dictionary, order).len()).sum();
    assert!(10 * shorter < 9 * unmarked, "{shorter} and {unmarked}");
}

#[test]
fn an_image_with_no_index_is_written_against_as_if_it_were_empty() {
    let book = StaticDictionary::new(include_bytes!("../golden/0.2/implicit.image"));
    let (order, mut buffer) = (&generate::orders(1)[0], [0; 512]);
    let len = book.to_slice(order, &mut buffer).unwrap();
    assert_eq!(buffer[..len], serde_packed::to_vec(order).unwrap());
}
