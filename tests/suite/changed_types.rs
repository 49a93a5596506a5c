//! A struct that has changed, with a dictionary that has not.

use crate::common::changes::{changes, AsStruct, Change};
use crate::common::notation::cbor;
use crate::common::{eager, item::Item};
use serde::{Deserialize, Serialize};
use serde_packed::{Codec, Dialect, Dictionary, StaticDictionary, Trainer, Unpacker};

fn pair(key: &str, value: Item) -> (Item, Item) {
    (Item::Text(key.into()), value)
}

/// A struct with so many fields. If `has_runs`, most of its values are the same in each message.
fn message(width: usize, number: usize, has_runs: bool) -> Item {
    let value = |field: usize| match field % 7 {
        _ if !has_runs => Item::Integer((100_000 + number * 1009 + field) as i128),
        0 => Item::Integer((100_000 + number) as i128),
        1 | 4 => Item::Text(format!("the same text, number {field}")),
        2 => Item::Array(vec![Item::Integer(7000), Item::Text("north by north-west".into())]),
        _ => Item::Integer(50_000 + field as i128),
    };
    Item::Map((0..width).map(|field| pair(&format!("field_number_{field}"), value(field))).collect())
}

#[track_caller]
fn has_the_fields(bytes: &[u8], file: &[u8], message: &Item) {
    assert_eq!(eager::unpack(bytes, Dialect::Draft19, Some(file)).unordered(), message.clone().unordered());
}

/// Trains on messages with the first 60 numbers, and changes another one in each way.
fn check_each_change(trainer: Trainer, message: impl Fn(usize) -> Item, allowance: impl Fn(&Change) -> usize) {
    let samples: Vec<Item> = (0..60).map(&message).collect();
    let dictionary = trainer.train(samples.iter().map(AsStruct)).unwrap();
    let (file, codec, old) = (dictionary.to_vec(), Codec::new(dictionary), message(777));
    let before = codec.to_vec(&AsStruct(&old)).unwrap().len();
    for change in changes(&old) {
        let bytes = codec.to_vec(&AsStruct(&change.message)).unwrap();
        let most = before + change.field_len + allowance(&change);
        assert!(bytes.len() <= most, "{} from {before}: {change:?}", bytes.len());
        has_the_fields(&bytes, &file, &change.message);
    }
}

#[test]
fn a_change_costs_the_fields_plain_bytes_and_eight_more() {
    for (width, has_runs) in [(2, false), (5, false), (30, false), (6, true), (26, true)] {
        check_each_change(Trainer::new(), |number| message(width, number, has_runs), |_| 8);
    }
}

/// A struct that is the same in each message would best be one entry together with all that is around it.
#[test]
fn a_change_costs_no_more_in_a_struct_that_is_constant() {
    let site = "{'latitude': 45.19, 'longitude': 5.76, 'altitude': 242, 'owner': 'the harbour office'}";
    let surroundings = [
        "{'serial': NUMBER, 'site': SITE}",
        "{'serial': NUMBER, 'gateway': 'north tower', 'band': 868100, 'site': SITE, 'model': 'mark two', 'rate': 70000}",
        "{'serial': NUMBER, 'gateway': {'name': 'north tower', 'band': 868100, 'site': SITE, 'model': 'mark two'}}",
        "{'serial': NUMBER, 'route': ['first stop', 123456, SITE, 'second stop', 654321]}",
        "{'serial': NUMBER, 'band': 868100, 'power': {'milliwatts': 2500}, 'model': 'mark two', 'rate': 70000}",
    ];
    for notation in surroundings.map(|notation| notation.replace("SITE", site)) {
        let message = |number: usize| Item::decode(&cbor(&notation.replace("NUMBER", &(1000 + number).to_string())));
        check_each_change(Trainer::new(), message, |_| 8);
        check_each_change(Trainer::new().for_devices(0), message, |change| 8 + 2 * change.old_fields);
    }
}

#[test]
fn on_a_device_it_costs_two_more_for_each_old_field() {
    for width in [2, 5, 30] {
        // These values would take all the short references.
        let others = (0..3000).map(|number| Item::Text(format!("frequent {}", number % 100)));
        let samples: Vec<Item> = others.chain((0..60).map(|number| message(width, number, false))).collect();
        let dictionary = Trainer::new().for_devices(0).train(samples.iter().map(AsStruct)).unwrap();
        assert!(dictionary.shared_len() > 100);
        let (file, device) = (dictionary.to_vec(), StaticDictionary::new(dictionary.compile().leak()));
        let (codec, old) = (Codec::new(dictionary), message(width, 777, false));
        let write = |message: &Item| {
            let mut buffer = vec![0; 1000];
            let len = device.to_slice(&AsStruct(message), &mut buffer).unwrap();
            [buffer[..len].to_vec(), codec.to_vec(&AsStruct(message)).unwrap()]
        };
        for change in changes(&old) {
            for (bytes, before) in write(&change.message).into_iter().zip(write(&old)) {
                let most = before.len() + change.field_len + 2 * width;
                assert!(bytes.len() <= most, "{} from {}", bytes.len(), before.len());
                has_the_fields(&bytes, &file, &change.message);
                device.from_slice::<serde_packed::Value>(&bytes, &mut []).unwrap();
            }
        }
    }
}

#[test]
fn a_map_keeps_its_order_and_its_duplicates() {
    let file = "{'shared': [{'alpha': 1, 'bravo': 1}], 'arguments': [114(['alpha', 'bravo', 'delta']), 106({})]}";
    let dictionary = Dictionary::from_slice(&cbor(file)).unwrap();
    for (plain, packed) in [
        ("{'alpha': 1, 'bravo': 2, 'delta': 3, 'x': 4}", "129([128([1, 2, 3]), {'x': 4}])"),
        ("{'x': 4, 'alpha': 1, 'bravo': 2, 'y': 5}", "129([{'x': 4}, 128([1, 2]), {'y': 5}])"),
        ("{'alpha': 1, 'bravo': 2, 'x': 4, 'delta': 3}", "129([128([1, 2]), {'x': 4, 'delta': 3}])"),
        ("{'alpha': 1, 'bravo': 1, 'x': 4}", "129([simple(0), {'x': 4}])"),
        ("{'alpha': 1, 'bravo': 2, 'alpha': 3}", "{'alpha': 1, 'bravo': 2, 'alpha': 3}"),
        ("{'x': 1, 'alpha': 1, 'bravo': 2, 'x': 3}", "{'x': 1, 'alpha': 1, 'bravo': 2, 'x': 3}"),
        ("{'alpha': 1, 'bravo': 2, 'x': undefined}", "{'alpha': 1, 'bravo': 2, 'x': undefined}"),
    ] {
        let plain = cbor(plain);
        let value: serde_packed::RawValue = serde_packed::from_slice(&plain).unwrap();
        let bytes = Codec::new(dictionary.clone()).to_vec(&value).unwrap();
        assert_eq!(bytes, cbor(packed), "{packed}");
        assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&bytes).unwrap(), plain);
    }
}

#[test]
fn a_record_that_has_a_key_twice_loses_no_pair() {
    let file = "{'shared': [], 'arguments': [114(['alphabetical', 'bravo', 'alphabetical']), 106({})]}";
    let dictionary = Dictionary::from_slice(&cbor(file)).unwrap();
    let codec = Codec::new(dictionary.clone());
    for plain in [
        "{'alphabetical': 1, 'bravo': 2, 'alphabetical': 3}",
        "{'x': 0, 'alphabetical': 1, 'bravo': 2, 'alphabetical': 3}",
        "{'alphabetical': 1, 'bravo': 2, 'alphabetical': 3, 'x': 4}",
        "{'alphabetical': 1, 'bravo': 2, 'x': 4, 'alphabetical': 3}",
    ] {
        let bytes = cbor(plain);
        let packed = codec.to_vec(&serde_packed::from_slice::<serde_packed::RawValue>(&bytes).unwrap()).unwrap();
        assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&packed).unwrap(), bytes, "{plain}");
    }
}

#[test]
fn an_optional_field_that_no_sample_had_keeps_its_place() {
    #[derive(Serialize)]
    struct Payload {
        version: u32,
        #[serde(skip_serializing_if = "Option::is_none")]
        margin: Option<u32>,
        listens: u32,
        #[serde(skip_serializing_if = "Option::is_none")]
        light: Option<u32>,
        battery: u32,
        temperature: u32,
    }
    let payload = |n: u32, margin, light| Payload {
        version: n,
        margin,
        listens: n + 1,
        light,
        battery: n + 2,
        temperature: n + 3,
    };
    for trainer in [Trainer::new(), Trainer::new().for_devices(0)] {
        let samples = (0..60).map(|n| payload(1000 * n, (n % 2 == 0).then_some(n), None));
        let dictionary = trainer.implicit(true).train(samples).unwrap();
        let (file, codec) = (dictionary.to_vec(), Codec::new(dictionary));
        for message in [payload(100, None, Some(7)), payload(100, Some(8), Some(7))] {
            let (bytes, plain) = (codec.to_vec(&message).unwrap(), serde_packed::to_vec(&message).unwrap());
            assert_eq!(eager::unpack(&bytes, Dialect::Draft19, Some(&file)), Item::decode(&plain));
            assert_eq!(bytes.len(), 13);
        }
    }
}

#[test]
fn a_recursive_type_that_has_changed_reads_at_any_depth() {
    #[derive(Deserialize)]
    #[allow(dead_code)]
    struct Old {
        weight: u8,
        successor: Option<Box<Old>>,
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct New {
        weight: u8,
        colour: u8,
        successor: Option<Box<New>>,
    }
    let codec = Codec::new(Trainer::new().of::<Old>().train([(); 0]).unwrap());
    let chain = (0..127).fold(None, |successor, n| Some(Box::new(New { weight: n, colour: n, successor })));
    let bytes = codec.to_vec(&chain).unwrap();
    assert_eq!(codec.from_slice::<Option<Box<New>>>(&bytes).unwrap(), chain);
    codec.from_slice::<Old>(&bytes).unwrap();
}
