//! `Codec`: what it writes with each kind of entry, and its ways in and out.

use crate::common::notation::cbor;
use crate::documents::{generate, sets::LogLine};
use crate::occurrences;
use serde::{ser::Error as _, Deserialize, Serialize};
use serde_packed::{Codec, Dictionary, ErrorKind, RawValue, Trainer, Unpacker};
use std::collections::BTreeMap;

fn codec(file: &str) -> Codec {
    Codec::new(Dictionary::from_slice(&cbor(file)).unwrap())
}

#[track_caller]
fn writes(file: &str, cases: &[(&str, &str)]) {
    let dictionary = Dictionary::from_slice(&cbor(file)).unwrap();
    for (plain, packed) in cases {
        let (plain, codec) = (cbor(plain), codec(file));
        let written = codec.to_vec(&serde_packed::from_slice::<RawValue>(&plain).unwrap()).unwrap();
        assert_eq!(written, cbor(packed), "{packed}");
        assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&written).unwrap(), plain);
    }
}

#[test]
fn neighbours_become_a_splice_in_arrays_and_records() {
    let file = "{'shared': [1115([1, 2]), 1115([1, 2, 'three', 4])], 'arguments': [114(['a', 'b', 'c'])]}";
    writes(
        file,
        &[
            ("[0, 1, 2, 1, 2, 'three', 4, 1]", "[0, simple(0), simple(1), 1]"),
            ("[1, 2, 'three', 5]", "[simple(0), 'three', 5]"),
            ("[[1], 2, 1, [2]]", "[[1], 2, 1, [2]]"),
            ("{'a': 1, 'b': 2, 'c': 3}", "128([simple(0), 3])"),
            ("{'a': 1, 'c': 2}", "128([1, undefined, 2])"),
            ("{'a': 1, 'b': 2, 'd': 3}", "{'a': 1, 'b': 2, 'd': 3}"),
            ("{1: 2, 2: 1}", "{1: 2, 2: 1}"),
        ],
    );
}

#[test]
fn a_subtree_becomes_one_reference() {
    let file = "{'shared': ['north', {'side': 'north', 'at': [1, 2]}, [1, 2], 1(1000), {'Move': [7, 7]}]}";
    writes(
        file,
        &[
            ("[{'side': 'north', 'at': [1, 2]}, 1(1000), {'Move': [7, 7]}]", "[simple(1), simple(3), simple(4)]"),
            ("{'side': 'north', 'to': [1, 2]}", "{'side': simple(0), 'to': simple(2)}"),
            ("[2(1000), [1, 2, 3], {'Turn': [7, 7]}]", "[2(1000), [1, 2, 3], {'Turn': [7, 7]}]"),
        ],
    );
}

#[test]
fn text_is_written_with_affixes_phrases_and_templates() {
    let file = "{'shared': [' was moved to '], 'arguments': ['', 'https://', '.example', 105(['user ', ' left'])]}";
    writes(
        file,
        &[
            ("'https://é.example'", "129(138('é'))"),
            ("'a was moved to b'", "128(['a', simple(0), 'b'])"),
            ("'https://a was moved to b.example'", "129(138(128(['a', simple(0), 'b'])))"),
            ("'user https://7 left'", "131(129('7'))"),
            ("'user left'", "'user left'"),
            ("{'https://a.example': 1}", "{'https://a.example': 1}"),
        ],
    );
}

#[test]
fn what_a_message_repeats_goes_into_a_table_of_its_own() {
    let (codec, id) = (codec("{'shared': ['known'], 'arguments': ['']}"), "5f3a9c0e-77b1-4d2a-9e61-0c8f2b7d4a19");
    let value = ["known".to_string(), id.into(), format!("see /{id}"), format!("or {id}")];
    let bytes = codec.to_vec(&value).unwrap();
    assert_eq!((occurrences(&bytes, id), occurrences(&bytes, "known")), (1, 0));
    assert_eq!(codec.from_slice::<[String; 4]>(&bytes).unwrap(), value);
    let rows = vec![vec![1.1, 2.2, 3.3]; 20];
    assert!(codec.to_vec(&rows).unwrap().len() < 60);
}

#[test]
fn every_form_of_map_and_enum_finds_its_record() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Point {
        latitude: u8,
        longitude: u8,
    }
    #[serde_packed::keyed]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Keyed {
        #[keyed(1000)]
        first: u8,
        #[keyed(-2000)]
        second: u8,
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind_of_it")]
    enum Internal {
        Started { counter: u8 },
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "the_tag", content = "the_content")]
    enum Adjacent {
        Stopped(u8),
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Form {
        UnitVariant,
        Newtype(Keyed),
        Tuple(Internal, Adjacent),
        Flattened {
            before: u8,
            #[serde(flatten)]
            point: Point,
        },
        Map(BTreeMap<String, u8>),
        Json(serde_json::Value),
    }
    let forms = |n: u8| {
        [
            Form::UnitVariant,
            Form::Newtype(Keyed { first: n, second: n / 2 }),
            Form::Tuple(Internal::Started { counter: n }, Adjacent::Stopped(n)),
            Form::Flattened { before: n, point: Point { latitude: n, longitude: n } },
            Form::Map([("alpha".into(), n), ("omega".into(), n)].into()),
            Form::Json(serde_json::json!({"pressure": n, "humidity": n})),
        ]
    };
    let codec = Codec::new(Trainer::new().implicit(true).train((0..20).flat_map(forms)).unwrap());
    for (form, most) in forms(23).iter().zip([1, 7, 13, 9, 7, 7]) {
        let bytes = codec.to_vec(form).unwrap();
        assert!(bytes.len() <= most, "{form:?}: {bytes:02x?}");
        assert_eq!(&codec.from_slice::<Form>(&bytes).unwrap(), form);
    }
}

#[test]
fn log_lines_lose_two_thirds_and_read_back_in_each_way() {
    let lines = generate::log_lines(1200);
    let (samples, messages) = lines.split_at(1000);
    let (codec, mut sequence, mut written) =
        (Codec::new(Trainer::new().implicit(true).train(samples).unwrap()), Vec::new(), Vec::new());
    for line in messages {
        codec.append_to(&mut sequence, line).unwrap();
        codec.to_writer(&mut written, line).unwrap();
    }
    assert!(sequence == written && 3 * sequence.len() < serde_packed::to_vec(messages).unwrap().len());
    let mut rest = &sequence[..];
    for line in messages {
        let read: LogLine;
        (read, rest) = codec.take_from_slice(rest).unwrap();
        assert_eq!(&read, line);
    }
    assert!(rest.is_empty());
    assert_eq!(codec.from_slice::<LogLine>(&serde_packed::to_vec(&lines[0]).unwrap()).unwrap(), lines[0]);
}

#[test]
fn after_an_error_the_buffer_is_as_it_was() {
    struct Failing;
    impl Serialize for Failing {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(S::Error::custom("no"))
        }
    }
    let (codec, mut buffer) = (codec("{'shared': ['known'], 'source': 'a:b'}"), vec![1, 2, 3]);
    assert!(codec.append_to(&mut buffer, &("known", "x".repeat(500), Failing)).is_err());
    let reserved = serde_packed::tags::Tagged::new(Some(6), 0);
    assert_eq!(codec.append_to(&mut buffer, &("known", reserved)).unwrap_err().kind(), ErrorKind::Unpackable);
    assert_eq!(buffer, [1, 2, 3]);
    assert_eq!(codec.to_vec("known").unwrap(), cbor("213([1, 'a:b', simple(0)])"));
}

#[test]
fn its_limits_hold_for_reading() {
    fn is_shareable<T: Clone + Send + Sync + 'static>(codec: T) -> T {
        codec
    }
    let (codec, bytes) = (is_shareable(codec("{'shared': ['known']}")), cbor("[[simple(0)]]"));
    let kind = |codec: Codec| codec.from_slice::<[[String; 1]; 1]>(&bytes).map_err(|error| error.kind()).err();
    assert_eq!(kind(codec.clone()), None);
    assert_eq!(kind(codec.clone().max_depth(2)), Some(ErrorKind::DepthLimit));
    assert_eq!(kind(codec.clone().max_size(2)), Some(ErrorKind::SizeLimit));
    assert_eq!(kind(codec.max_chain(0)), Some(ErrorKind::ChainLimit));
}

/// With quadratic time, each of these would take hours.
#[test]
fn long_runs_against_a_dictionary_of_runs_are_written_and_read() {
    let runs = |end: &str| (4..600).map(|len| "a".repeat(len) + end).collect::<Vec<_>>();
    for dictionary in
        [Dictionary::new(runs("b"), [""]), Dictionary::new(runs(""), [vec![String::new()], runs("c")].concat())]
    {
        let (codec, text) = (Codec::new(dictionary.unwrap()), "a".repeat(400_000));
        assert!(codec.from_slice::<String>(&codec.to_vec(&text).unwrap()).unwrap() == text);
    }
    let (codec, zeros) = (Codec::new(Trainer::new().train(vec![vec![0u8; 500]; 20]).unwrap()), vec![0u8; 400_000]);
    assert!(codec.from_slice::<Vec<u8>>(&codec.to_vec(&zeros).unwrap()).unwrap() == zeros);
}

#[test]
fn a_message_that_stands_for_very_much_stays_within_the_default_limit() {
    let row: Vec<f64> = (0..500).map(|n| f64::from(n) + 0.1).collect();
    let (codec, rows) = (Codec::new(Dictionary::new([&row], [""; 0]).unwrap()), vec![&row; 2000]);
    let bytes = codec.to_vec(&rows).unwrap();
    assert!(bytes.len() < 100_000);
    codec.from_slice::<serde::de::IgnoredAny>(&bytes).unwrap();
}

#[test]
fn a_dictionarys_splices_read_in_every_place_and_at_one_cost() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        Time(serde_packed::tags::Tagged<u8>),
    }
    let file = "'shared': [1115([1, 2]), 1115([]), 1115([_ 3, undefined]), 1115([1(5), 'Time']), 1115(7), [8, 9], 1115([[1]])], \
                'arguments': [114(['a', 'b', 'c', 'd']), 114(['c', 't']), '']";
    for (source, before, after) in [("", "", ""), (", 'source': 'a:b'", "213([9, 'a:b', ", "])")] {
        let dictionary = Dictionary::from_slice(&cbor(&format!("{{{file}{source}}}"))).unwrap();
        let (unpacker, item) =
            (Unpacker::new().dictionary(&dictionary), |rump: &str| cbor(&format!("{before}{rump}{after}")));
        for (rump, plain) in [
            ("[simple(0), simple(1), 0, simple(0)]", "[1, 2, 0, 1, 2]"),
            ("[_ simple(1), simple(5), [simple(0)], simple(6), 1(0), simple(0)]", "[[8, 9], [1, 2], [1], 1(0), 1, 2]"),
            ("128([simple(0), undefined, [simple(1)]])", "{'a': 1, 'b': 2, 'd': []}"),
            ("128([_ simple(2), simple(0)])", "{'a': 3, 'c': 1, 'd': 2}"),
            ("[128([128([simple(0)]), simple(6)]), 4]", "[{'a': {'a': 1, 'b': 2}, 'b': [1]}, 4]"),
            ("113([[simple(2), 'x'], 130([simple(0), simple(1)])])", "{'a': 1, 'b': 2, 'c': 'x'}"),
        ] {
            let read = |unpacker: &Unpacker, bytes: &[u8]| unpacker.from_slice::<serde_packed::Value>(bytes).unwrap();
            assert_eq!(read(&unpacker, &item(rump)), read(&Unpacker::new(), &cbor(plain)), "{rump}");
            crate::common::costs::same_verdict_under(&unpacker, &item(rump));
        }
        assert_eq!(unpacker.from_slice::<(u8, u8, u8)>(&item("[simple(0), 3]")).unwrap(), (1, 2, 3));
        assert_eq!(
            unpacker.from_slice::<Adjacent>(&item("129([simple(3)])")).unwrap(),
            Adjacent::Time(serde_packed::tags::Tagged::new(Some(1), 5))
        );
        assert!(unpacker.from_slice::<(u8, u8)>(&item("[simple(0), 3]")).is_err());
        assert!(unpacker.from_slice::<[u8; 1]>(&item("[simple(0)]")).is_err());
        for wrong in ["[simple(4)]", "{1: simple(0)}", "128([0, simple(0), simple(0)])", "simple(0)"] {
            assert!(unpacker.from_slice::<serde_packed::Value>(&item(wrong)).is_err(), "{wrong}");
        }
    }
}

#[test]
fn a_codec_reads_with_any_options_and_writes_for_them() {
    use serde_packed::{Dialect, ErrorKind, Unpacker};
    let codec = Codec::new(Trainer::new().train(["pressure"; 9]).unwrap());
    let message = codec.to_vec("pressure").unwrap();
    let checking = codec.clone().max_depth(3).reading(Unpacker::new().refuse_duplicate_keys(true));
    assert_eq!(checking.from_slice::<&str>(&message).unwrap(), "pressure");
    assert_eq!(checking.unpacker().unpack(&message).unwrap(), cbor("'pressure'"));
    for (notation, kind) in [("{1: 0, 1: 0}", ErrorKind::DuplicateKey), ("[[[0]]]", ErrorKind::DepthLimit)] {
        assert_eq!(checking.from_slice::<serde_packed::Value>(&cbor(notation)).unwrap_err().kind(), kind);
    }

    let value = (["pressure"; 3], std::net::Ipv4Addr::LOCALHOST);
    for options in [
        Unpacker::new().dialect(Dialect::Draft12),
        Unpacker::new().strict(true),
        Unpacker::new().max_size(0),
        Unpacker::new().max_chain(0),
        Unpacker::new().human_readable(true),
    ] {
        let codec = codec.clone().reading(options).also_reading(Trainer::new().train(["other"; 9]).unwrap()).unwrap();
        assert_eq!(codec.from_slice::<([&str; 3], std::net::Ipv4Addr)>(&codec.to_vec(&value).unwrap()).unwrap(), value);
    }
}
