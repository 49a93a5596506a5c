//! Whatever we write, each of our readers takes with its default options.

use crate::common::{choices::Choices, notation::cbor};
use crate::occurrences;
use crate::properties::holds;
use serde::ser::{Serialize, SerializeMap, SerializeStruct, Serializer};
use serde_packed::de::{item_len, Framer};
use serde_packed::{tags::Simple, Codec, Dictionary, ErrorKind, StaticDictionary, Trainer, Unpacker};

const KEYS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];

/// A part of a message that makes the writer take bytes back.
enum Part {
    /// So many copies of a long entry.
    Copies(usize),
    /// A text of so many phrases.
    Phrases(usize),
    Undefined,
    Struct(Vec<(&'static str, Part)>),
    /// A map with no length, as `flatten` writes.
    Flattened(Vec<(&'static str, Part)>),
    List(Vec<Part>),
}

fn entry() -> String {
    "#".repeat(1000)
}

impl Serialize for Part {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Part::Copies(count) => serializer.collect_seq(std::iter::repeat_n(entry().as_str(), *count)),
            Part::Phrases(count) => serializer.serialize_str(&"wordy.".repeat(*count)),
            Part::Undefined => Simple(23).serialize(serializer),
            Part::List(parts) => serializer.collect_seq(parts),
            Part::Struct(pairs) => {
                let mut fields = serializer.serialize_struct("", pairs.len())?;
                pairs.iter().try_for_each(|(key, value)| fields.serialize_field(key, value))?;
                fields.end()
            }
            Part::Flattened(pairs) => {
                let mut map = serializer.serialize_map(None)?;
                pairs.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
                map.end()
            }
        }
    }
}

impl Part {
    fn choose(choices: &mut Choices<'_>, depth: usize) -> Part {
        match choices.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => Part::Copies(choices.pick(&[0, 0, 3, 400, 3000])),
            2 => Part::Phrases(choices.pick(&[1, 40, 2000])),
            3 if choices.one_in(3) => Part::Undefined,
            3 => Part::Copies(1),
            kind => {
                let mut keys: Vec<_> = KEYS.into_iter().filter(|_| !choices.one_in(4)).collect();
                for new in ["new", "newer"] {
                    if choices.one_in(2) {
                        keys.insert(choices.below(keys.len() + 1), new);
                    }
                }
                if choices.one_in(4) {
                    keys.reverse();
                }
                let pairs = keys.into_iter().map(|key| (key, Part::choose(choices, depth - 1))).collect();
                if kind < 8 {
                    Part::Struct(pairs)
                } else {
                    Part::Flattened(pairs)
                }
            }
        }
    }

    fn copies(&self) -> usize {
        match self {
            Part::Copies(count) => *count,
            Part::Phrases(_) | Part::Undefined => 0,
            Part::Struct(pairs) | Part::Flattened(pairs) => pairs.iter().map(|(_, value)| value.copies()).sum(),
            Part::List(parts) => parts.iter().map(Part::copies).sum(),
        }
    }
}

fn dictionary() -> Dictionary {
    let notation =
        format!("{{'shared': ['{}', 'word', 'first'], 'arguments': [114({KEYS:?}), 106({{}}), '']}}", entry());
    Dictionary::from_slice(&cbor(&notation.replace('"', "'"))).unwrap().with_fingerprint()
}

fn reads_back(dictionary: &Dictionary, message: &Part) {
    let bytes = Codec::new(dictionary.clone()).to_vec(message).unwrap();
    let plain = Unpacker::new().dictionary(dictionary).unpack(&bytes).unwrap();
    assert!(plain.len() > 1000 * message.copies());
    assert!(bytes.len() < 200_000 + plain.len() / 20, "{} of {}", bytes.len(), plain.len());
}

#[test]
fn changed_structs_with_many_long_entries_read_back() {
    for keys in [["first", "second", "new"], ["new", "first", "second"], ["second", "first", "third"]] {
        let pairs = || Vec::from_iter(keys.map(|key| (key, Part::Copies(if key == "first" { 3000 } else { 0 }))));
        reads_back(&dictionary(), &Part::List((0..4).map(|_| Part::Struct(pairs())).collect()));
        reads_back(&dictionary(), &Part::List((0..4).map(|_| Part::Flattened(pairs())).collect()));
    }
}

#[test]
fn a_record_that_becomes_a_map_earns_nothing_with_its_old_form() {
    let notation = format!("{{'shared': ['{0}'], 'arguments': [114(['first', '{0}', 'third'])]}}", entry());
    let dictionary = Dictionary::from_slice(&cbor(&notation)).unwrap();
    for copies in (4000..6000).step_by(97) {
        // The long key has to be paid for while the output has both forms.
        let pairs =
            vec![("first", Part::Copies(copies)), (entry().leak(), Part::Copies(0)), ("third", Part::Undefined)];
        reads_back(&dictionary, &Part::Struct(pairs));
    }
}

/// The size limit grows with a message's length only past its first 4 MiB, which no small value reaches. So each
/// message here begins by spending those.
#[test]
fn a_codec_stays_within_the_limit_that_grows() {
    let dictionary = dictionary();
    holds(60, |choices| {
        let choices = &mut Choices::new(choices);
        let mut parts = vec![Part::Copies(4100 + 4 * choices.below(256))];
        parts.extend((0..=choices.below(3)).map(|_| Part::choose(choices, 2)));
        let message = Part::List(parts);
        reads_back(&dictionary, &message);

        let (device, mut buffer) = (StaticDictionary::new(dictionary.compile().leak()), vec![0; 4 << 20]);
        let len = device.to_slice(&message, &mut buffer).unwrap();
        Unpacker::new().dictionary(&dictionary).unpack(&buffer[..len]).unwrap();
    });
}

#[test]
fn changed_structs_as_deep_as_a_reader_takes_are_found_and_shown() {
    // With eight arguments before them, the record and the merge have their long form, which nests deepest.
    let notation = "{'arguments': [0, 1, 2, 3, 4, 5, 6, 7, 114(['first', 'second']), 106({})]}";
    let dictionary = Dictionary::from_slice(&cbor(notation)).unwrap().with_fingerprint();
    let around = |inner| Part::Struct(vec![("first", Part::Phrases(1)), ("new", Part::Phrases(1)), ("second", inner)]);
    let bytes =
        Codec::new(dictionary.clone()).to_vec(&(0..127).fold(Part::Phrases(1), |inner, _| around(inner))).unwrap();
    assert!(occurrences(&bytes, "second") < 30);

    let (unpacker, mut notation) = (Unpacker::new().dictionary(&dictionary), String::new());
    unpacker.from_slice::<serde_packed::Value>(&bytes).unwrap();
    std::thread::scope(|scope| {
        let show = || unpacker.diagnostic(&bytes, &mut notation).unwrap();
        std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, show).unwrap();
    });
    assert!(notation.matches("\"new\"").count() >= 127);
    assert_eq!(
        (item_len(&bytes).unwrap(), Framer::new().item_len(&bytes).unwrap()),
        (Some(bytes.len()), Some(bytes.len()))
    );
    assert_eq!(serde_packed::source_of(&bytes).unwrap().as_ref(), dictionary.source());
}

#[test]
fn each_ancestor_is_written_for_its_own_devices() {
    let text = |n: u32| format!("{} {n}", "a text that is longer than the first buffer");
    for implicit in [false, true] {
        let first =
            Trainer::new().implicit(implicit).for_devices(16).train((0..50).map(|n| format!("sensor/{n}"))).unwrap();
        let second = Trainer::new().extending(&first).train(["pressure"; 9]).unwrap();
        let third = Trainer::new().extending(&second).for_devices(128).train((0..50).map(text)).unwrap();
        let third = Dictionary::from_slice(&third.to_vec()).unwrap();
        for old in [first, second] {
            let ancestor = third.ancestor(old.fingerprint()).unwrap();
            assert_eq!(ancestor.to_vec(), old.to_vec());
            let message = format!("sensor/{}", text(7));
            let bytes = Codec::new(ancestor).to_vec(&message).unwrap();
            assert_eq!(
                StaticDictionary::new(old.compile().leak()).from_slice::<String>(&bytes, &mut [0; 16]).unwrap(),
                message
            );
        }
        assert_eq!(third.ancestor(third.fingerprint()).unwrap().to_vec(), third.to_vec());
    }
}

#[test]
fn an_extension_of_an_empty_dictionary_extends_it() {
    let empty = Trainer::new().train([1, 2]).unwrap();
    assert_eq!(empty.shared_len() + empty.arguments_len(), 0);
    assert!(Trainer::new().extending(&empty).train(["pressure"; 9]).unwrap().extends(&empty));
}

#[test]
fn a_panic_leaves_the_buffer_as_it_was() {
    struct Panics;
    impl Serialize for Panics {
        fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            panic!("as the test asks")
        }
    }
    let (codec, mut buffer) = (Codec::new(dictionary()), vec![1, 2, 3]);
    let append = std::panic::AssertUnwindSafe(|| codec.append_to(&mut buffer, &("begun", Panics)));
    assert!(std::panic::catch_unwind(append).is_err());
    codec.append_to(&mut buffer, &4).unwrap();
    assert_eq!(buffer, [1, 2, 3, 4]);
}

#[test]
fn a_dictionary_with_splices_cannot_be_read_with_splicing_off() {
    let notation = "{'shared': [1115([1, 2])], 'arguments': [114(['aaa', 'bbb', 'ccc'])]}";
    let implicit = Dictionary::from_slice(&cbor(notation)).unwrap();
    for dictionary in [implicit.clone(), implicit.with_fingerprint()] {
        let bytes = Codec::new(dictionary.clone()).to_vec(&serde_json::json!({"aaa": 1, "bbb": 2, "ccc": 3})).unwrap();
        let unpacker = Unpacker::new().dictionary(&dictionary).splicing(false);
        assert_eq!(unpacker.unpack(&bytes).unwrap_err().kind(), ErrorKind::Splice);
        assert_eq!(unpacker.from_slice::<serde_json::Value>(&bytes).unwrap_err().kind(), ErrorKind::Splice);
    }
}
