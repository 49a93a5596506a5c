//! A struct that has changed, with a dictionary that has not.

use crate::common::notation::cbor;
use crate::common::{eager, item::Item, structs::Structs};
use serde::{ser::SerializeStruct, Deserialize, Serialize, Serializer};
use serde_packed::{Codec, Dialect, Dictionary, StaticDictionary, Trainer, Unpacker};

type Pairs = Vec<(Item, Item)>;

/// An item that is written as a struct if it is a map.
struct AsStruct<'a>(&'a Item);

impl Serialize for AsStruct<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Item::Map(pairs) = self.0 else { return Structs(self.0, false).serialize(serializer) };
        let mut fields = serializer.serialize_struct("", pairs.len())?;
        for (key, value) in pairs {
            let Item::Text(key) = key else { panic!("a field has a name") };
            fields.serialize_field(key.clone().leak(), &Structs(value, false))?;
        }
        fields.end()
    }
}

fn pair(key: &str, value: Item) -> (Item, Item) {
    (Item::Text(key.into()), value)
}

/// A struct with so many fields. If `has_runs`, most of its values are the same in each message.
fn message(width: usize, number: usize, has_runs: bool) -> Pairs {
    let value = |field: usize| match field % 7 {
        _ if !has_runs => Item::Integer((100_000 + number * 1009 + field) as i128),
        0 => Item::Integer((100_000 + number) as i128),
        1 | 4 => Item::Text(format!("the same text, number {field}")),
        2 => Item::Array(vec![Item::Integer(7000), Item::Text("north by north-west".into())]),
        _ => Item::Integer(50_000 + field as i128),
    };
    (0..width).map(|field| pair(&format!("field_number_{field}"), value(field))).collect()
}

fn train(trainer: Trainer, width: usize, has_runs: bool) -> Dictionary {
    let samples: Vec<Item> = (0..60).map(|number| Item::Map(message(width, number, has_runs))).collect();
    trainer.train(samples.iter().map(AsStruct)).unwrap()
}

fn plain_len((key, value): &(Item, Item)) -> usize {
    [key, value].iter().map(|part| serde_packed::to_vec(&Structs(part, false)).unwrap().len()).sum()
}

/// Each way to add a field, to move one and to remove one. Each comes with that field's plain bytes.
fn changes(old: &Pairs) -> Vec<(Pairs, usize)> {
    let (mut changes, new) = (Vec::new(), pair("battery", Item::Integer(3300)));
    for place in 0..=old.len() {
        changes.push(([&old[..place], std::slice::from_ref(&new), &old[place..]].concat(), plain_len(&new)));
    }
    for from in 0..old.len() {
        let rest = [&old[..from], &old[from + 1..]].concat();
        for to in 0..old.len() {
            changes.push(([&rest[..to], &old[from..=from], &rest[to..]].concat(), plain_len(&old[from])));
        }
        changes.push((rest, plain_len(&old[from])));
    }
    changes
}

#[track_caller]
fn has_the_pairs(bytes: &[u8], file: &[u8], pairs: &Pairs) {
    let Item::Map(unpacked) = eager::unpack(bytes, Dialect::Draft19, Some(file)) else { panic!("it is no map") };
    assert!(unpacked.len() == pairs.len() && pairs.iter().all(|pair| unpacked.contains(pair)));
}

#[test]
fn a_change_costs_the_fields_plain_bytes_and_eight_more() {
    for (width, has_runs) in [(2, false), (5, false), (30, false), (6, true), (26, true)] {
        let dictionary = train(Trainer::new(), width, has_runs);
        let (file, codec, old) = (dictionary.to_vec(), Codec::new(dictionary), message(width, 777, has_runs));
        let write = |pairs: &Pairs| codec.to_vec(&AsStruct(&Item::Map(pairs.clone()))).unwrap();
        for (changed, plain) in changes(&old) {
            let bytes = write(&changed);
            assert!(
                bytes.len() <= write(&old).len() + plain + 8,
                "{} from {}: {changed:?}",
                bytes.len(),
                write(&old).len()
            );
            has_the_pairs(&bytes, &file, &changed);
        }
    }
}

#[test]
fn on_a_device_it_costs_two_more_for_each_old_field() {
    for width in [2, 5, 30] {
        // These values would take all the short references.
        let others = (0..3000).map(|number| Item::Text(format!("frequent {}", number % 100)));
        let samples: Vec<Item> = others.chain((0..60).map(|number| Item::Map(message(width, number, false)))).collect();
        let dictionary = Trainer::new().for_devices(0).train(samples.iter().map(AsStruct)).unwrap();
        assert!(dictionary.shared_len() > 100);
        let (file, device) = (dictionary.to_vec(), StaticDictionary::new(dictionary.compile().leak()));
        let (codec, old) = (Codec::new(dictionary), message(width, 777, false));
        let write = |pairs: &Pairs| {
            let (item, mut buffer) = (Item::Map(pairs.clone()), vec![0; 1000]);
            let len = device.to_slice(&AsStruct(&item), &mut buffer).unwrap();
            [buffer[..len].to_vec(), codec.to_vec(&AsStruct(&item)).unwrap()]
        };
        for (changed, plain) in changes(&old) {
            for (bytes, before) in write(&changed).into_iter().zip(write(&old)) {
                assert!(bytes.len() <= before.len() + plain + 2 * width, "{} from {}", bytes.len(), before.len());
                has_the_pairs(&bytes, &file, &changed);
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
