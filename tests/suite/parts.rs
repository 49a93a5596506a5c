//! Reading a part in place: paths, views and raw items.

use crate::common::notation::cbor;
use crate::common::writers::{by_both, by_codec, by_device};
use serde::{Deserialize, Serialize};
use serde_packed::de::Kind;
use serde_packed::{from_slice, from_slice_at, to_vec, Dictionary, Effort, ErrorKind, OwnedRawValue, Packer};
use serde_packed::{RawValue, Unpacker, Value, View};
use std::collections::HashMap;

/// What each of the three ways gives at a pointer, which must be the same.
#[track_caller]
fn at(notation: &str, pointer: &str) -> Option<Value> {
    let bytes = cbor(notation);
    let part: Option<Value> = from_slice_at(&bytes, pointer).unwrap();
    assert_eq!(View::new(&bytes).unwrap().read_at::<Value>(pointer).unwrap(), part);
    assert_eq!(from_slice::<Value>(&bytes).unwrap().pointer(pointer), part.as_ref());
    part
}

#[test]
fn pointers_are_those_of_rfc_6901() {
    let item = "{'a/b': 1, 'm~n': 2, '': 3, '~1': 4, 'list': [5, 6], '01': 7}";
    for (pointer, n) in [("/a~1b", 1), ("/m~0n", 2), ("/", 3), ("/~01", 4), ("/list/0", 5), ("/list/1", 6), ("/01", 7)]
    {
        assert_eq!(at(item, pointer), Some(n.into()), "{pointer}");
    }
    for pointer in ["/a/b", "/list/2", "/list/-", "/list/01", "/list/+1", "/list/-0", "/list/", "/list/0/0", "/1"] {
        assert_eq!(at(item, pointer), None, "{pointer}");
    }
    assert!(at(item, "").unwrap().is_map());
    for pointer in ["a", "/~", "/a~2", "#/a"] {
        let error = from_slice_at::<Value>(&cbor(item), pointer).unwrap_err();
        assert!(error.kind() == ErrorKind::Pointer && error.to_string().contains(pointer));
    }
}

#[test]
fn a_number_matches_an_integer_key_if_no_text_key_does() {
    assert_eq!(at("{1: {-7: [0, 9]}}", "/1/-7/1"), Some(9.into()));
    assert_eq!(at("{18446744073709551615: 1}", "/18446744073709551615"), Some(1.into()));
    for item in ["{1: 5, '1': 'text'}", "{'1': 'text', 1: 5}"] {
        assert_eq!(at(item, "/1"), Some("text".into()));
        assert_eq!(from_slice_at(&cbor(item), "/1").unwrap(), Some("text"));
    }
    assert_eq!(at("{'a': {'b': 1}, [1]: 0, 'a': {'c': 2}}", "/a/b"), None);
    assert_eq!(at("1000({'a': 1001([7])})", "/a/0"), Some(7.into()));
}

#[test]
fn nothing_off_the_path_is_unpacked_but_the_item_must_be_whole() {
    let bytes = cbor("113([['word', [simple(1)]], {'loop': simple(1), 'b': simple(0), 'missing': simple(9)}])");
    let word: &str = from_slice_at(&bytes, "/b").unwrap().unwrap();
    assert!(word == "word" && bytes.as_ptr_range().contains(&word.as_ptr()));
    let error = from_slice_at::<u8>(&bytes, "/missing").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Unpopulated, Some("missing")));
    assert_eq!(
        from_slice_at::<Value>(&bytes, &format!("/loop{}", "/0".repeat(500))).unwrap_err().kind(),
        ErrorKind::Loop
    );

    let longer = [&bytes[..], &[0]].concat();
    for (bytes, kind) in [(&bytes[..bytes.len() - 1], ErrorKind::Eof), (&longer, ErrorKind::TrailingData)] {
        assert_eq!(from_slice_at::<&str>(bytes, "/b").unwrap_err().kind(), kind);
        assert_eq!(View::new(bytes).unwrap_err().kind(), kind);
    }
}

#[test]
fn paths_heed_an_unpackers_options() {
    let dictionary = Dictionary::new(["unit", "hectopascal"], [""; 0]).unwrap();
    let (bytes, unpacker) = (cbor("[{simple(0): simple(1), simple(5): 1}]"), Unpacker::new().dictionary(&dictionary));
    let refusal = |unpacker: &Unpacker| {
        let kind = unpacker.from_slice_at::<&str>(&bytes, "/0/unit").unwrap_err().kind();
        assert_eq!(unpacker.view(&bytes).and_then(|view| view.read_at::<&str>("/0/unit")).unwrap_err().kind(), kind);
        kind
    };
    assert_eq!(refusal(&unpacker), ErrorKind::Unpopulated);
    assert_eq!(refusal(&unpacker.clone().max_depth(2)), ErrorKind::DepthLimit);
    assert_eq!(refusal(&unpacker.clone().max_size(3)), ErrorKind::SizeLimit);
    let tolerant = unpacker.tolerant(true);
    assert_eq!(tolerant.from_slice_at(&bytes, "/0/unit").unwrap(), Some("hectopascal"));
    assert_eq!(tolerant.view(&bytes).unwrap().read_at("/0/unit").unwrap(), Some("hectopascal"));

    let (twice, strict) = (cbor("[0, {1: 1, 1: 2}]"), Unpacker::new().refuse_duplicate_keys(true));
    assert_eq!(strict.from_slice_at::<u8>(&twice, "/0").unwrap_err().kind(), ErrorKind::DuplicateKey);
    assert_eq!(strict.view(&twice).unwrap_err().kind(), ErrorKind::DuplicateKey);
}

#[test]
fn views_under_different_tables_can_be_used_in_turn() {
    let bytes =
        cbor("[113([['a'], [simple(0), 113([['c'], [simple(0)]])]]), 51([['b'], [], [], [simple(0)]]), 7(0.5)]");
    let root = View::new(&bytes).unwrap();
    let views = ["/0/0", "/1/0", "/0/1/0"].map(|pointer| root.pointer(pointer).unwrap().unwrap());
    for (index, expected) in [(0, "a"), (1, "b"), (2, "c"), (0, "a"), (2, "c"), (1, "b")] {
        assert!(views[index].read::<u8>().is_err());
        assert_eq!(views[index].read::<&str>().unwrap(), expected);
    }
    let last = root.get(2).unwrap().unwrap();
    assert_eq!((last.kind().unwrap(), last.tag().unwrap(), last.len().unwrap()), (Kind::Float, Some(7), None));
}

#[test]
fn a_view_has_its_limits_anew_for_each_look_up_but_a_walk_of_a_bomb_ends() {
    let (bytes, unpacker) = (cbor("113([['some text'], [simple(0)]])"), Unpacker::new().max_size(20));
    let view = unpacker.view(&bytes).unwrap();
    assert!((0..100).all(|_| view.read_at::<&str>("/0").unwrap() == Some("some text")));

    fn walk(view: &View) -> serde_packed::Result<()> {
        view.elements()?.try_for_each(|element| walk(&element))
    }
    let entries: Vec<String> =
        (1..16).map(|next| format!("[{}]", vec![format!("simple({next})"); 9].join(", "))).collect();
    let bomb = cbor(&format!("113([[{}, 0], simple(0)])", entries.join(", ")));
    assert_eq!(walk(&Unpacker::new().max_size(9999).view(&bomb).unwrap()).unwrap_err().kind(), ErrorKind::SizeLimit);
}

#[derive(Debug, Deserialize, Serialize)]
struct Envelope<'a> {
    #[serde(borrow)]
    body: RawValue<'a>,
    after: u8,
}

/// Heads that are longer than they need be, indefinite lengths, a tag, `undefined` and unsorted keys.
const ODD: &[u8] = b"\xbf\x78\x01z\x18\x01\x61a\x98\x04\xc1\xfa\x3f\x80\x00\x00\xf7\xf8\x63\x7f\x61x\x61y\xff\xff";

fn envelope(body: &[u8]) -> Vec<u8> {
    [b"\xa2\x64body", body, b"\x65after\x07"].concat()
}

#[test]
fn a_raw_item_with_no_references_is_its_exact_bytes() {
    for body in [ODD, b"\xf7", b"\xa1\x61a\x19\x00\x01"] {
        let plain = envelope(body);
        for bytes in [plain.clone(), [b"\xd8\x71\x82\x80", &plain[..]].concat()] {
            let read: Envelope = from_slice(&bytes).unwrap();
            assert!(read.body.as_bytes() == body && bytes.as_ptr_range().contains(&read.body.as_bytes().as_ptr()));
            assert_eq!(to_vec(&read).unwrap(), plain);

            let streamed = Envelope::deserialize(&mut serde_packed::Deserializer::from_reader(&bytes[..])).unwrap();
            let owned: HashMap<String, OwnedRawValue> = serde_packed::from_reader(&bytes[..]).unwrap();
            assert!(streamed.body == read.body.clone().into_owned() && owned["body"].as_bytes() == body);
            let mut written = Vec::new();
            serde_packed::to_writer(&mut written, &streamed).unwrap();
            assert_eq!(written, plain);
        }
    }
    assert_eq!(from_slice::<Envelope>(&envelope(b"\x61\xff")).unwrap_err().kind(), ErrorKind::Utf8);
    assert_eq!(from_slice::<Option<RawValue>>(b"\xc1\xf6").unwrap().unwrap().as_bytes(), b"\xc1\xf6");
}

#[test]
fn a_raw_item_with_references_is_unpacked() {
    let bytes = cbor("113([[114(['body', 'after']), 'ab'], 128([[simple(1), 129('c')], 7])])");
    let read: Envelope = from_slice(&bytes).unwrap();
    assert_eq!((read.body.to_string(), read.after), (r#"["ab", "abc"]"#.into(), 7));
    assert_eq!(read.body.read::<[&str; 2]>().unwrap(), ["ab", "abc"]);
    let pairs: HashMap<RawValue, RawValue> = from_slice(&bytes).unwrap();
    assert_eq!(pairs[&from_slice::<RawValue>(b"\x65after").unwrap()].as_bytes(), [7]);
}

#[test]
fn packing_keeps_a_raw_items_meaning() {
    #[derive(Serialize)]
    struct Marked<'a>(#[serde(serialize_with = "serde_packed::marks::share")] &'a [Envelope<'a>]);

    let dictionary = Dictionary::new(["z", "after"], [serde_packed::tags::Tagged::new(Some(114), ["body", "after"])]);
    let (dictionary, tree) = (dictionary.unwrap(), crate::common::item::Item::decode);
    for body in [ODD, b"\xf7"] {
        let plain = envelope(body);
        let envelopes: Vec<Envelope> = (0..4).map(|_| from_slice(&plain).unwrap()).collect();
        let expected = tree(&to_vec(&envelopes).unwrap());
        assert_eq!(tree(&serde_packed::unpack(&to_vec(&Marked(&envelopes)).unwrap()).unwrap()), expected);
        let own = [Effort::Fast, Effort::Best].map(|effort| Packer::new().effort(effort).to_vec(&envelopes).unwrap());
        for packed in [own, by_both(&dictionary, &envelopes)].concat() {
            assert_eq!(tree(&Unpacker::new().dictionary(&dictionary).unpack(&packed).unwrap()), expected);
        }
    }
    let reserved: RawValue = Unpacker::new().unpacking(false).from_slice(b"\x81\xe0").unwrap();
    for outcome in [serde_packed::pack(&reserved), by_codec(&dictionary, &reserved), by_device(&dictionary, &reserved)]
    {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Unpackable);
    }
}

#[test]
fn a_raw_item_is_an_error_in_serdes_buffer_and_in_other_formats() {
    #[derive(Debug, Deserialize)]
    struct Flattened<'a> {
        #[serde(borrow, flatten)]
        _inner: Envelope<'a>,
    }
    #[derive(Debug, Deserialize)]
    #[serde(untagged)]
    #[allow(dead_code)]
    enum Untagged {
        Raw(OwnedRawValue),
    }
    let bytes = envelope(b"\x41\x01");
    let raw = from_slice::<Envelope>(&bytes).unwrap().body;
    assert!(from_slice::<Untagged>(b"\x41\x01").is_err());
    for message in [
        from_slice::<Flattened>(&bytes).unwrap_err().to_string(),
        serde_cbor_2::from_slice::<Envelope>(&bytes).unwrap_err().to_string(),
        serde_json::from_str::<Envelope>(r#"{"body": [1], "after": 7}"#).unwrap_err().to_string(),
        serde_cbor_2::to_vec(&raw).unwrap_err().to_string(),
        serde_json::to_string(&raw).unwrap_err().to_string(),
    ] {
        assert!(message.contains("`RawValue`"), "{message}");
    }
    assert_eq!(serde_packed::to_value(&raw).unwrap(), b"\x01".into());
}

#[test]
fn a_view_finds_elements_of_a_long_array_in_any_order() {
    let numbers: Vec<u32> = (0..1000).map(|n| n * n).collect();
    let definite = serde_packed::to_vec(&numbers).unwrap();
    let indefinite = [&[0x9f], &definite[3..], &[0xff]].concat();
    let packed = [&[0xd8, 113, 0x82, 0x80], &definite[..]].concat();
    for bytes in [definite, indefinite, packed] {
        let view = serde_packed::View::new(&bytes).unwrap();
        for index in (0..1100).map(|n| n * 389 % 1100) {
            let element = view.get(index).unwrap().map(|element| element.read::<u32>().unwrap());
            assert_eq!(element.as_ref(), numbers.get(index));
        }
    }
}
