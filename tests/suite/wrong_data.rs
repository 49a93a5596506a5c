//! Inputs that could pass for other data, or make a reader panic: each reads right, or is an error.

use crate::common::item::Item;
use crate::common::notation::{cbor, hex};
use crate::common::writers::implicit;
use crate::common::{any::Any, checks::DIALECTS, eager};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use serde_packed::de::IoRead;
use serde_packed::tags::{Required, Tagged};
use serde_packed::value::from_value;
use serde_packed::{to_vec, unpack, Dialect, Dictionary, Effort, Error, ErrorKind, Packer, Unpacker, Value};
use std::collections::BTreeMap;
use std::fmt::Debug;

/// Reads in each way that there is, and checks that they agree.
#[track_caller]
pub fn each_reader<T: DeserializeOwned + Debug>(unpacker: &Unpacker, bytes: &[u8]) -> Result<T, Error> {
    let first = unpacker.from_slice::<T>(bytes);
    let others = [
        unpacker.from_reader::<T, _>(bytes),
        T::deserialize(&mut unpacker.deserializer(IoRead::new(bytes))),
        T::deserialize(&mut unpacker.deserializer(serde_packed::de::MutSliceRead::new(&mut bytes.to_vec()))),
        T::deserialize(&mut unpacker.deserializer(serde_packed::de::SliceReadFixed::new(bytes, &mut [0; 256]))),
    ];
    let shown = |result: &Result<T, Error>| format!("{:?}", result.as_ref().map_err(Error::kind));
    others.iter().for_each(|other| assert_eq!(shown(other), shown(&first)));
    first
}

/// Reads an item in each way that there is, both as it is and as a shared item, and checks that all agree.
#[track_caller]
pub fn each_form<T: DeserializeOwned + Debug>(unpacker: &Unpacker, plain: &[u8]) -> Result<T, Error> {
    let [plain, shared] =
        [plain, &[&hex("d8718281"), plain, &[0xe0]].concat()].map(|bytes| each_reader(unpacker, bytes));
    let shown = |result: &Result<T, Error>| format!("{:?}", result.as_ref().map_err(Error::kind));
    assert_eq!(shown(&shared), shown(&plain));
    plain
}

#[track_caller]
fn read<T: DeserializeOwned + Debug>(digits: &str) -> Result<T, Error> {
    each_form(&Unpacker::new(), &hex(digits))
}

#[test]
fn a_composed_entry_can_be_the_whole_result() {
    for (digits, text) in [("d87182826161d880e0d889d88180", "aa"), ("d87182836161d8806162d8818160d882e1", "ab")] {
        assert_eq!(unpack(&hex(digits)).unwrap(), to_vec(&text).unwrap());
        assert_eq!(read::<String>(digits).unwrap(), text);
        assert_eq!(each_reader::<String>(&Unpacker::new(), &hex(digits)).unwrap(), text);
        assert_eq!(read::<Value>(digits).unwrap(), Value::Text(text.into()));
        assert_eq!(read::<ByteBuf>(digits).unwrap(), text.as_bytes());
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Child {
    id: u32,
    #[serde(flatten)]
    usual: BTreeMap<String, u32>,
    parent: Option<Box<Child>>,
}

#[test]
fn a_map_of_defaults_does_not_hold_a_map_that_is_merged_onto_it() {
    let fields = |id: u32, parent: Item| {
        let usual = (0..12).map(|n| (Item::Text(format!("field {n}")), Item::Integer(1000 + n)));
        let own = [(Item::Text("id".into()), Item::Integer(id.into())), (Item::Text("parent".into()), parent)];
        Item::Map(usual.chain(own).collect())
    };
    for count in [5, 6, 40] {
        let children = Item::Array((1..=count).map(|id| fields(id, fields(0, Item::Simple(22)))).collect());
        for dialect in DIALECTS {
            let packed = Packer::new().effort(Effort::Best).dialect(dialect).pack_bytes(&children.encode()).unwrap();
            assert_eq!(eager::unpack(&packed, dialect, None), children);
        }
        let Item::Array(samples) = &children else { unreachable!() };
        let file = implicit(samples.iter().map(Item::encode), 2000).unwrap().to_vec();
        assert_eq!(eager::unpack(&[0], Dialect::Draft19, Some(&file)), Item::Integer(0));
    }
}

#[test]
fn an_entry_that_holds_itself_only_where_it_is_overwritten_still_reads() {
    let item = "113([[{'id': 0, 'parent': simple(1)}, 128({'parent': null})], [128({'id': 1}), 128({'id': 2})]])";
    let child = |id, parent: Option<Child>| Child { id, usual: BTreeMap::new(), parent: parent.map(Box::new) };
    let children = [1, 2].map(|id| child(id, Some(child(0, None))));
    assert_eq!(each_reader::<[Child; 2]>(&Unpacker::new(), &cbor(item)).unwrap(), children);
    assert_eq!(serde_cbor_2::from_slice::<[Child; 2]>(&unpack(&cbor(item)).unwrap()).unwrap(), children);
}

#[test]
fn tag_6_under_a_shorter_dictionary_names_the_missing_entry() {
    let dictionary = Dictionary::new([""; 0], [Tagged::new(Some(114), ["id", "name"])]).unwrap();
    let unpacker = Unpacker::new().dictionary(&dictionary);
    for item in ["6([0, [1, 2]])", "6([-1, 'x'])", "[6([_ 0, [1, 2]])]", "1113([[0], [], 6([simple(0), [1, 2]])])"] {
        for error in
            [each_reader::<Value>(&unpacker, &cbor(item)).unwrap_err(), unpacker.unpack(&cbor(item)).unwrap_err()]
        {
            assert!(error.kind() == ErrorKind::Unpopulated && error.to_string().contains("argument 8"), "{error}");
        }
    }
    assert_eq!(unpacker.clone().tolerant(true).unpack(&hex("c68200820102")).unwrap(), cbor("1112(undefined)"));
    let mixed = unpacker.unpack(&cbor("[224([1, 2]), 6([0, [1, 2]])]"));
    assert_eq!(mixed.unwrap_err().kind(), ErrorKind::Dialect);
    let older = unpacker.dialect(Dialect::Draft12).unpack(&hex("c68200820102"));
    assert_eq!(older.unwrap(), cbor("{'id': 0, 'name': [1, 2]}"));
}

#[test]
fn the_references_of_other_schemes_are_never_dropped() {
    #[derive(Debug, Deserialize)]
    #[allow(dead_code)]
    struct Range {
        max: u8,
        min: u8,
    }
    let names = |error: Error, scheme: &str| {
        assert!(error.kind() == ErrorKind::Dialect && error.to_string().contains(scheme), "{error}");
    };
    names(read::<Vec<Range>>("d9010082a2636d696e01636d617802a2d819000ad8190114").unwrap_err(), "string reference");
    names(read::<serde_json::Value>("d81c82d81c820708d81d01").unwrap_err(), "value sharing");
    names(read::<serde_json::Value>("d9dfff8419e00082616161620102").unwrap_err(), "useRecords: false");
    for (tag, scheme) in [(25, "stringref"), (29, "shared"), (57337, "bundle"), (57342, "cbor-x"), (57599, "cbor-x")] {
        let (bytes, default) = (cbor(&format!("{tag}(1)")), Unpacker::new());
        names(each_form::<u8>(&default, &bytes).unwrap_err(), scheme);
        names(each_form::<Option<u8>>(&default, &cbor(&format!("{tag}(null)"))).unwrap_err(), scheme);
        names(each_form::<Tagged<u8>>(&default, &cbor(&format!("256({tag}(1))"))).unwrap_err(), scheme);
        match each_form::<Value>(&default, &bytes) {
            Ok(value) => assert!(cfg!(feature = "tags") && value == Value::Tag(tag, Value::Integer(1).into())),
            Err(error) => names(error, scheme),
        }
        assert_eq!(each_form::<Tagged<u8>>(&default, &bytes).unwrap(), Tagged::new(Some(tag), 1));
        assert!(each_form::<IgnoredAny>(&default, &bytes).is_ok());
        assert_eq!(each_reader::<u8>(&default.unpacking(false), &bytes).unwrap(), 1);
        let many = Item::Array(vec![Item::decode(&cbor(&format!("['some text', {tag}(1)]"))); 5]).encode();
        for dialect in DIALECTS {
            let packed = Packer::new().dialect(dialect).pack_bytes(&many).unwrap();
            assert!(packed.len() < many.len() && Unpacker::new().dialect(dialect).unpack(&packed).unwrap() == many);
        }
    }
    for tag in [24, 26, 28, 256, 57338, 57341, 57600] {
        assert_eq!(each_form::<u8>(&Unpacker::new(), &cbor(&format!("{tag}(1)"))).unwrap(), 1);
    }
}

#[test]
fn a_byte_string_is_a_sequence_only_of_u8() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Colour {
        Red,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Level(u8);
    for digits in ["420000", "40", "5f4100ff", "d818420000"] {
        assert!(read::<Vec<Colour>>(digits).unwrap_err().is_data());
        assert!(read::<Vec<u32>>(digits).is_err() && read::<Vec<i8>>(digits).is_err());
        assert!(read::<Vec<Value>>(digits).is_err() && read::<Vec<Option<u8>>>(digits).is_err());
        assert_eq!(read::<Vec<Level>>(digits).unwrap().len(), read::<Vec<u8>>(digits).unwrap().len());
    }
    assert!(read::<Vec<f32>>("440000c03f").unwrap_err().is_data());
    for bignum in ["c2420100", "c3420100", "c2d9d9f7420100"] {
        assert!(read::<Vec<u32>>(bignum).unwrap_err().is_data() && read::<Vec<u8>>(bignum).unwrap_err().is_data());
    }
}

#[test]
fn a_tag_that_a_wrapper_takes_still_shapes_its_content() {
    assert_eq!(read::<Required<69, Vec<u16>>>("d8454401000200").unwrap().0, [1, 2]);
    assert_eq!(read::<Required<69, Vec<u16>>>("d9d9f7d8454401000200").unwrap().0, [1, 2]);
    assert_eq!(read::<Tagged<Option<[u16; 2]>>>("d8454401000200").unwrap(), Tagged::new(Some(69), Some([1, 2])));
    assert_eq!(read::<Required<2, u64>>("c24101").unwrap().0, 1);
    assert_eq!(read::<Tagged<i8>>("c34101").unwrap(), Tagged::new(Some(3), -2));
    assert_eq!(read::<Tagged<Value>>("c34101").unwrap(), Tagged::new(Some(3), Value::Bytes(vec![1])));
    assert_eq!(read::<Required<2, Vec<u8>>>("c2420100").unwrap().0, [1, 0]);
    assert!(read::<Required<2, Vec<u32>>>("c2420100").is_err());
    // It shapes nothing else: neither what is nested in its content, nor what comes after it.
    assert_eq!(read::<Tagged<Vec<Vec<u8>>>>("d84581420100").unwrap().value, [[1, 0]]);
    assert_eq!(read::<(Tagged<u8>, Tagged<Vec<u8>>, [Vec<u8>; 1])>("83d8450142010081420100").unwrap().2, [[1, 0]]);
    let stand_ins = Unpacker::new().stand_ins(&[serde_packed::StandIn::UpperHex]);
    assert_eq!(each_form::<Tagged<String>>(&stand_ins, &cbor("23(h'ab')")).unwrap().value, "AB");
}

#[test]
fn a_bignum_keeps_its_sign_in_a_value() {
    #[derive(Debug, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        rest: BTreeMap<String, Value>,
    }
    for number in [-1 - (1 << 64), 1 << 64, i128::MIN, i128::MAX] {
        let (value, bytes) = (Value::Integer(number), to_vec(&number).unwrap());
        for read in [each_form::<Value>(&Unpacker::new(), &bytes).unwrap(), from_value(value.clone()).unwrap()] {
            assert!(if cfg!(feature = "tags") { matches!(read, Value::Tag(..)) } else { read == value });
            assert_eq!(from_value::<i128>(read).unwrap(), number);
        }
        // Serde's buffer has no room for 128 bits.
        assert!(each_form::<Flat>(&Unpacker::new(), &[b"\xa1\x61n", &bytes[..]].concat()).is_err());
    }
    assert_eq!(read::<Flat>("a1616ec34101").unwrap().rest["n"], Value::Integer(-2));
    for huge in
        [format!("c250{}", "ff".repeat(16)), format!("c350{}", "ff".repeat(16)), format!("c251{}", "01".repeat(17))]
    {
        assert_eq!(to_vec(&read::<Value>(&huge).unwrap()).unwrap(), hex(&huge));
    }
    assert!(read::<Flat>(&format!("a1616ec351{}", "01".repeat(17))).is_err());
}

#[test]
fn a_merge_is_refused_wherever_an_operand_is() {
    #[derive(Debug, Deserialize)]
    struct Header {
        a: u8,
    }
    let (default, strict) = (Unpacker::new(), Unpacker::new().refuse_duplicate_keys(true));
    for item in [
        "113([[{}], 128({'a': 1, 'a': 2})])",
        "113([[{'a': 0}], 128({'a': 1, 'a': 2})])",
        "113([[{'a': 1, 'a': 2}], 128({})])",
        "113([[{'a': 0, 'a': 1}], 128({'a': 2})])",
        "113([[{'a': 1, 'a': 2}], 136({'a': 0})])",
        "113([[{}, 114(['a', 'a'])], 128(128(129([1, 2])))])",
        "113([[106({})], 128([{'a': 0}, {'b': 0}, {'a': 1, 'a': 2}])])",
        "113([[106({'a': 1, 'a': 2})], 128([{}, {}])])",
    ] {
        let bytes = cbor(item);
        assert!(each_reader::<Header>(&default, &bytes).unwrap_err().to_string().contains("duplicate"), "{item}");
        assert_eq!(each_reader::<IgnoredAny>(&strict, &bytes).unwrap_err().kind(), ErrorKind::DuplicateKey, "{item}");
        assert_eq!(strict.unpack(&unpack(&bytes).unwrap()).unwrap_err().kind(), ErrorKind::DuplicateKey, "{item}");
        assert_eq!(each_reader::<BTreeMap<String, u8>>(&default, &bytes).unwrap()["a"], 2, "{item}");
    }
    let removed = cbor("113([[{}], 128({'a': 1, 'a': undefined})])");
    assert_eq!(each_reader::<Any>(&default, &removed).unwrap_err().kind(), ErrorKind::DuplicateKey);
    let joined = cbor("113([[106({'a': 1})], 128([{'a': 0}, {}, {'a': 2}])])");
    assert_eq!(each_reader::<Header>(&strict, &joined).unwrap().a, 2);
}

#[test]
fn deterministic_encoding_keeps_the_sign_and_payload_of_a_nan() {
    for (digits, shortest) in [
        ("f97e01", "f97e01"),
        ("f9fe00", "f9fe00"),
        ("f97c01", "f97c01"),
        ("fa7fc02000", "f97e01"),
        ("fa7f800001", "fa7f800001"),
        ("fbfff8000000000000", "f9fe00"),
        ("fb7ff0000020000000", "fa7f800001"),
        ("fb7ff0000010000000", "fb7ff0000010000000"),
        ("fb8000000000000000", "f98000"),
    ] {
        assert_eq!(Packer::new().deterministic(true).pack_bytes(&hex(digits)).unwrap(), hex(shortest));
    }
}

#[test]
fn floats_are_the_same_key_by_their_value_or_payload() {
    for (first, second, is_same) in [
        ("f90000", "f98000", true),
        ("81f90000", "81fb8000000000000000", true),
        ("f97c01", "fa7f802000", true),
        ("f97e00", "f9fe00", true),
        ("f97c01", "f97e01", false),
        ("f93c00", "f9bc00", false),
        ("f90000", "00", false),
    ] {
        let map = hex(&format!("a3{first}01f9400003{second}02"));
        let verdicts = [
            each_form::<IgnoredAny>(&Unpacker::new().refuse_duplicate_keys(true), &map).is_err(),
            Packer::new().deterministic(true).pack_bytes(&map).is_err(),
            Unpacker::new().validate_tags(true).unpack(&hex(&format!("d9010282{first}{second}"))).is_err(),
            unpack(&hex(&format!("d8718281a1{first}01d880a1{second}02"))).unwrap()[0] == 0xa1,
        ];
        assert_eq!(verdicts, [is_same; 4], "{first} and {second}");
    }
    assert!(Unpacker::new().validate_tags(true).unpack(&cbor("258(80(h'00008000'))")).is_err());
}

#[test]
fn an_enum_says_that_it_needs_a_map_of_one_pair() {
    #[derive(Debug, Deserialize)]
    #[allow(dead_code)]
    enum Enum {
        N(u8),
    }
    for digits in ["a2614e01614e02", "bf614e01614e02ff", "a0", "bfff", "d8718281d87282614e614dd880820102"] {
        let error = read::<Enum>(digits).unwrap_err();
        assert!(error.is_data() && error.to_string().contains("a map of one pair"), "{error}");
    }
}

#[test]
fn tags_that_are_data_in_the_dialect_stay_plain() {
    let long = format!("'{}'", "x".repeat(5000));
    for (dialect, item) in [
        (Dialect::Draft12, "141(1)".into()),
        (Dialect::Draft05, "[128('a'), 'repeated', 'repeated', 'repeated']".into()),
        (Dialect::Draft19, format!("51([[], {long}, 1, 2])")),
        (Dialect::Draft12, format!("51([[], [{long}], 1, 2])")),
        (Dialect::Draft05, format!("51([[{long}], [], [], 1, 2])")),
        (Dialect::Draft19, format!("6([{long}, 1])")),
        (Dialect::Draft19, format!("6([_ 1, {long}, 2])")),
    ] {
        let plain = cbor(&item);
        assert_eq!(Packer::new().dialect(dialect).pack_bytes(&plain).unwrap(), plain);
        assert_eq!(Unpacker::new().dialect(dialect).unpack(&plain).unwrap(), plain);
    }
    for (dialect, item) in [
        (Dialect::Draft19, format!("51([[{long}], [], [], 1])")),
        (Dialect::Draft12, format!("6([{long}, []])")),
        (Dialect::Bormann00, format!("6([{long}, 1])")),
        (Dialect::Draft05, "113([[], 1])".into()),
    ] {
        assert_eq!(Packer::new().dialect(dialect).pack_bytes(&cbor(&item)).unwrap_err().kind(), ErrorKind::Unpackable);
    }
    let read = each_reader::<u8>(&Unpacker::new(), &hex("d88d01")).unwrap_err();
    for error in [read, Packer::new().pack_bytes(&hex("d88d01")).unwrap_err()] {
        let message = error.to_string();
        assert!(message.contains("::dialect`") && message.contains("`Unpacker::unpacking(false)`"), "{message}");
    }
}
