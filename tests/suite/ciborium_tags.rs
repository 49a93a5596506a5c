//! Types that use ciborium's tags, or its `Value`.

use crate::common::checks::DIALECTS;
use crate::common::notation::{cbor, hex};
use crate::common::writers::by_both;
use crate::common::{choices::Choices, rfc8392};
use crate::wrong_data::{each_form, each_reader};
use ciborium::tag::{Accepted, Captured, Required};
use ciborium::Value;
use coset::{AsCborValue, CoseSign1, TaggedCborSerializable};
use serde::{de::DeserializeOwned, Deserialize, Serialize};
use serde_packed::{from_slice, to_vec, Effort, Packer, Unpacker};
use std::collections::BTreeMap;
use std::fmt::Debug;

fn theirs(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

fn read<T: DeserializeOwned + Debug>(notation: &str) -> Option<T> {
    each_form(&Unpacker::new(), &cbor(notation)).ok()
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Event {
    time: Required<u64, 1>,
    link: Accepted<String, 32>,
    tagged: Captured<Vec<u8>>,
    untagged: Captured<BTreeMap<Captured<String>, u8>>,
    nothing: Option<Required<(), 1000>>,
    any: Value,
}

fn events() -> Vec<Event> {
    let event = |n: u8| Event {
        time: Required(n.into()),
        link: Accepted("https://example.com/".into()),
        tagged: Captured(Some(u64::MAX), vec![1, 7, n]),
        untagged: Captured(None, [(Captured(None, "a key".into()), n), (Captured(None, "another".into()), 1)].into()),
        nothing: Some(Required(())),
        any: Value::Array(vec![Value::Tag(18, Value::Tag(0, Value::from("text").into()).into()), n.into()]),
    };
    (0..12).map(event).collect()
}

/// Checks that the plain bytes read as the events, however they are packed.
fn reads_as_the_events(plain: &[u8]) {
    assert_eq!(each_form::<Vec<Event>>(&Unpacker::new(), plain).unwrap(), events());
    for (dialect, effort) in DIALECTS.into_iter().flat_map(|dialect| [(dialect, Effort::Fast), (dialect, Effort::Best)])
    {
        let packed = Packer::new().effort(effort).dialect(dialect).pack_bytes(plain).unwrap();
        assert_eq!(each_reader::<Vec<Event>>(&Unpacker::new().dialect(dialect), &packed).unwrap(), events());
    }
}

#[test]
fn tags_are_written_as_ciborium_writes_them_and_read_back() {
    let plain = to_vec(&events()).unwrap();
    assert_eq!(plain, theirs(&events()));
    reads_as_the_events(&plain);
    let dictionary = serde_packed::Trainer::new().implicit(true).min_samples(1).train(events()).unwrap();
    for packed in by_both(&dictionary, &events()) {
        assert!(packed.len() < plain.len());
        assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&packed).unwrap(), plain);
    }
}

#[test]
fn a_tag_is_never_taken_from_its_content() {
    assert_eq!(read("1(5)"), Some(Required::<u8, 1>(5)));
    assert_eq!(read::<Required<u8, 1>>("5"), None);
    assert_eq!(read::<Required<u8, 7>>("18([1, 7, 5])"), None);
    assert_eq!(read("18([1, 7, 5])"), Some(Captured(Some(18), vec![1u8, 7, 5])));
    assert_eq!(read("[1, 7, 5]"), Some(Captured(None, vec![1u8, 7, 5])));
    assert_eq!(read("{'a': 1}"), Some(Accepted::<_, 1>(BTreeMap::from([("a".to_string(), 1u8)]))));
    assert_eq!(read::<Accepted<u8, 1>>("2(5)"), None);

    #[derive(Debug, Deserialize)]
    #[serde(transparent)]
    struct Endless(#[allow(dead_code)] Box<Captured<Endless>>);
    assert!(read::<Endless>("1").is_none());
}

#[test]
fn what_the_first_release_wrote_still_reads() {
    for name in ["plain", "legacy", "fast", "best"] {
        let path = format!("{}/tests/golden/0.1/ciborium-{name}.cbor", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(each_reader::<Vec<Event>>(&Unpacker::new(), &std::fs::read(path).unwrap()).unwrap(), events());
    }
    reads_as_the_events(include_bytes!("../golden/0.1/ciborium-plain.cbor"));
}

#[test]
fn a_value_is_the_one_that_ciborium_reads() {
    let bignums = ["2(h'01')", "3(h'00ff')", "2('text')", "2(1(h'01'))", "55799(2(h'010000000000000000'))"].map(cbor);
    let longest = ["c250", "c350", "c25101"].map(|head| hex(&format!("{head}{}", "7f".repeat(16))));
    let seeds = (0..400u32)
        .map(|seed| (1..200).map(|i| ((seed + 1).wrapping_mul(2654435761).wrapping_mul(i * i) >> 19) as u8).collect());
    let generated = seeds.map(|choices: Vec<u8>| Choices::new(&choices).item(3).encode());
    for bytes in
        generated.filter(|bytes| !bytes.windows(2).any(|pair| pair == [0xc2, 0x5f])).chain(bignums).chain(longest)
    {
        let expected: Value = ciborium::from_reader(&bytes[..]).unwrap();
        assert_eq!(format!("{:?}", each_form::<Value>(&Unpacker::new(), &bytes).unwrap()), format!("{expected:?}"));
        // A NaN loses its payload here, as in serde_cbor.
        assert!(to_vec(&expected).unwrap() == theirs(&expected) || format!("{expected:?}").contains("NaN"));
    }
}

#[test]
fn cosets_messages_go_through_us() {
    let bytes = hex(&rfc8392::signed());
    let message = CoseSign1::from_tagged_slice(&bytes).unwrap();
    let value = Value::Tag(CoseSign1::TAG, message.clone().to_cbor_value().unwrap().into());
    assert_eq!(to_vec(&value).unwrap(), bytes);

    let packed = serde_packed::pack(&[&value; 3]).unwrap();
    assert!(packed.len() < 2 * bytes.len());
    let [.., Required(last)]: [Required<Value, 18>; 3] = from_slice(&packed).unwrap();
    assert_eq!(CoseSign1::from_cbor_value(last).unwrap(), message);
}
