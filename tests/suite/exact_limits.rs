//! We never write what our own reader refuses, under any option.

use crate::common::any::Any;
use crate::common::choices::Choices;
use crate::common::costs::{exact_cost, no_dictionary, outcomes, AsStructs};
use crate::common::notation::{cbor, hex};
use crate::common::writers::{by_both, by_codec, raw};
use serde::ser::{SerializeStruct, Serializer};
use serde::Serialize;
use serde_packed::tags::Tagged;
use serde_packed::{
    packed, Codec, Dialect, Dictionary, Effort, OwnedRawValue, Packer, StaticDictionary, Trainer, Unpacker, Value, View,
};
use std::collections::BTreeMap;

/// A value whose maps are structs, as the one-pass writer needs for its records.
#[derive(Clone)]
enum Part {
    Number(u64),
    Text(String),
    Uri(String),
    List(Vec<Part>),
    Struct(Vec<(&'static str, Part)>),
}

impl Serialize for Part {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Part::Number(number) => number.serialize(serializer),
            Part::Text(text) => text.serialize(serializer),
            Part::Uri(text) => Tagged::new(Some(32), text).serialize(serializer),
            Part::List(parts) => parts.serialize(serializer),
            Part::Struct(fields) => {
                let mut writer = serializer.serialize_struct("", fields.len())?;
                fields.iter().try_for_each(|(key, value)| writer.serialize_field(key, value))?;
                writer.end()
            }
        }
    }
}

const EFFORTS: [Effort; 3] = [Effort::Marks, Effort::Fast, Effort::Best];
const KEYS: [&str; 7] = ["x", "y", "z", "name", "", "temperature_celsius", "licence_text_of_the_package"];

fn part(choices: &mut Choices, depth: usize) -> Part {
    match choices.below(if depth == 0 { 4 } else { 8 }) {
        0 => Part::Number(choices.pick(&[1, 1000, 1 << 40])),
        1 => Part::Text(choices.pick(&["a", "celsius", "a text that is longer than a head can count"]).into()),
        2 => Part::Text(format!("https://example.com/things/{}/state", choices.below(50))),
        3 => Part::Uri(format!("https://example.com/things/{}", choices.below(3))),
        4 => Part::List(vec![part(choices, depth - 1); choices.below(4)]),
        _ => {
            let keys: Vec<_> = KEYS.into_iter().filter(|_| !choices.one_in(5)).collect();
            Part::Struct(keys.into_iter().map(|key| (key, part(choices, depth - 1))).collect())
        }
    }
}

/// Every reader takes the item under each option.
fn is_read_by_all(unpacker: &Unpacker, packed: &[u8], plain: &[u8]) {
    for unpacker in [
        unpacker.clone(),
        unpacker.clone().refuse_duplicate_keys(true),
        unpacker.clone().validate_tags(true),
        unpacker.clone().tolerant(true),
        unpacker.clone().foreign_references(true),
        unpacker.clone().dialect(Dialect::Draft19),
    ] {
        assert_eq!(unpacker.unpack(packed).unwrap(), plain);
        assert_eq!(outcomes::<Any>(&unpacker, packed), [Ok(()); 3]);
        assert_eq!(outcomes::<Value>(&unpacker, packed), [Ok(()); 3]);
        assert_eq!(outcomes::<AsStructs>(&unpacker, packed), [Ok(()); 3]);
        assert_eq!(outcomes::<Vec<Option<OwnedRawValue>>>(&unpacker, packed), [Ok(()); 3]);
        assert_eq!(outcomes::<ciborium::Value>(&unpacker, packed), [Ok(()); 3]);
        unpacker.from_slice_at::<Value>(packed, "/0").unwrap();
        unpacker.view(packed).and_then(|view: View| view.read::<Value>()).unwrap();
    }
}

fn packed_around_its_cost(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let mut samples: Vec<Part> = (0..4).map(|_| part(choices, 2)).collect();
    let message = Part::List((0..1 + choices.below(4)).map(|_| samples[choices.below(4)].clone()).collect());
    samples.extend([samples.clone(), samples.clone()].concat());
    let plain = serde_packed::to_vec(&message).unwrap();
    let around_its_cost = |unpacker: Unpacker, share: u64, write: &dyn Fn(u64) -> [Vec<u8>; 2]| {
        let [free, _] = write(u64::MAX);
        let cost = exact_cost(&unpacker, &free, 1 << 20).unwrap();
        is_read_by_all(&unpacker.clone().max_size(cost), &free, &plain);
        for size in [cost.saturating_sub(1), cost, cost * share / 100] {
            let [of_value, of_bytes] = write(size);
            is_read_by_all(&unpacker.clone().max_size(size), &of_value, &plain);
            assert_eq!(unpacker.clone().max_size(size).unpack(&of_bytes).unwrap(), plain);
        }
    };
    for packer in EFFORTS.map(|effort| Packer::new().effort(effort)) {
        around_its_cost(Unpacker::new(), choices.below(100) as u64, &|size| {
            let packer = packer.clone().max_size(size);
            [packer.to_vec(&message).unwrap(), packer.pack_bytes(&plain).unwrap()]
        });
        no_dictionary().from_slice::<Any>(&packer.without_alloc(64).to_vec(&message).unwrap(), &mut [0; 64]).unwrap();
    }
    for trainer in [Trainer::new(), Trainer::new().borrowable(true), Trainer::new().for_devices(64)] {
        let samples = samples.iter().map(|sample| serde_packed::to_vec(sample).unwrap());
        let dictionary = trainer.budget(900).implicit(!choices.one_in(3)).train_bytes(samples).unwrap();
        around_its_cost(Unpacker::new().dictionary(&dictionary), choices.below(100) as u64, &|size| {
            let packed = Codec::new(dictionary.clone()).max_size(size).to_vec(&raw(&plain)).unwrap();
            [packed.clone(), packed]
        });
    }
}

#[test]
fn what_is_packed_around_its_exact_cost_is_read_by_all() {
    crate::properties::holds(40, packed_around_its_cost);
}

#[test]
fn a_record_of_short_keys_is_priced_as_it_is_read() {
    let row = |last, value| {
        Part::Struct(["x", "y", "z"].map(|key| (key, Part::Number(1))).into_iter().chain([(last, value)]).collect())
    };
    let long = row("licence_text_of_package", Part::Text("l".repeat(3000)));
    let dictionary = Trainer::new().for_devices(0).train([&long; 3]).unwrap();
    for batch in by_both(&dictionary, &vec![long; 5000]) {
        assert_eq!(outcomes::<AsStructs>(&Unpacker::new().dictionary(&dictionary), &batch), [Ok(()); 3]);
    }

    let short = row("temperature_celsius", Part::Number(1));
    let dictionary = Trainer::new().min_samples(9).train([&short; 3]).unwrap();
    for size in 0..200 {
        let message = Codec::new(dictionary.clone()).max_size(size).to_vec(&short).unwrap();
        Unpacker::new().dictionary(&dictionary).max_size(size).unpack(&message).unwrap();
    }
}

#[test]
fn checks_cost_nothing() {
    let checking = Unpacker::new().refuse_duplicate_keys(true).validate_tags(true);
    for plain in ["{'a': 1, 'b': 2}", "[32('http://a'), 1(5), 55799(1)]"] {
        assert_eq!(outcomes::<Value>(&checking.clone().max_size(0), &cbor(plain)), [Ok(()); 3]);
    }
    let (key, uri) = ("k".repeat(1000), format!("http://{}", "a".repeat(1000)));
    let rows: Vec<_> = (0..10_000)
        .map(|n| BTreeMap::from([(&*key, Tagged::new(Some(32), &*uri)), ("n", Tagged::new(Some(100_000 + n), "a"))]))
        .collect();
    checking.from_slice::<serde::de::IgnoredAny>(&Packer::new().to_vec(&rows).unwrap()).unwrap();
}

#[test]
fn a_device_reads_what_is_packed_for_it_under_a_dictionary_with_a_splice() {
    let prefixes = (0..9).map(|n| format!("https://host-{n}.example.com"));
    let dictionary = Dictionary::new([Tagged::new(Some(1115), [1, 2])], prefixes).unwrap();
    let device = StaticDictionary::new(dictionary.compile().leak());
    let url = "https://host-8.example.com//x";
    for bytes in by_both(&dictionary, url) {
        assert_eq!(device.from_slice::<String>(&bytes, &mut [0; 64]).unwrap(), url);
    }
}

#[test]
fn a_marked_enum_may_be_a_key() {
    #[packed]
    #[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
    enum Colour {
        Red,
    }
    for (effort, dialect) in EFFORTS.into_iter().flat_map(|e| [(e, Dialect::Draft12), (e, Dialect::Draft19)]) {
        for sorts in [false, true] {
            let packer = Packer::new().effort(effort).dialect(dialect).deterministic(sorts);
            assert_eq!(packer.to_vec(&BTreeMap::from([(Colour::Red, 1)])).unwrap(), hex("a16352656401"));
        }
    }
}

#[test]
fn a_long_record_whose_last_key_differs_becomes_a_map() {
    let keys: Vec<String> = (0..20_000).map(|n| format!("k{n:05}")).collect();
    let dictionary = Dictionary::new([0; 0], [Tagged::new(Some(114), &keys)]).unwrap();
    let map: BTreeMap<&str, usize> = keys[..19_999].iter().map(String::as_str).chain(["other"]).zip(0..).collect();
    let plain = serde_packed::to_vec(&map).unwrap();
    assert_eq!(by_codec(&dictionary, &map).unwrap(), plain);
    let device = StaticDictionary::new(dictionary.compile().leak());
    assert_eq!(device.serialized_size(&raw(&plain)).unwrap(), plain.len());
}

#[test]
fn a_message_keeps_at_most_twice_its_length_in_memory() {
    let dictionary = Dictionary::new(["celsius"], ["https://example.com/"]).unwrap();
    for (effort, count) in EFFORTS.into_iter().flat_map(|effort| [0, 1, 20, 500].map(|count| (effort, count))) {
        let value: Vec<_> = (0..count).map(|n| ("celsius", format!("https://example.com/{n}"))).collect();
        let (packer, plain) = (Packer::new().effort(effort), serde_packed::to_vec(&value).unwrap());
        for bytes in
            [packer.to_vec(&value), packer.pack_bytes(&plain), by_codec(&dictionary, &value)].map(Result::unwrap)
        {
            assert!(bytes.capacity() <= 2 * bytes.len(), "{effort:?}");
        }
    }
}

#[test]
fn plain_data_costs_nothing_under_a_dictionary_with_a_splice() {
    let dictionary = Dictionary::new([Tagged::new(Some(1115), [1, 2])], [""; 0]).unwrap();
    let plain = cbor("[[1, [2, {'a': [3]}]], 'b']");
    is_read_by_all(&Unpacker::new().dictionary(&dictionary).max_size(0), &plain, &plain);
}
