//! Dictionaries in flash, and packing for a reader that has no allocator.

use crate::common::notation::cbor;
use crate::documents::{generate, plain};
use serde::Deserialize;
use serde_packed::tags::Tagged;
use serde_packed::{Dialect, Dictionary, Effort, ErrorKind, Packer, RawValue, StaticDictionary, Value};

const TABLES: &str = "'shared': ['hPa', [1, 2]], 'arguments': [114(['unit', 'value']), 'coap://', 106('/')]";

fn image(fields: &str) -> &'static [u8] {
    Dictionary::from_slice(&cbor(&format!("{{{fields}}}"))).unwrap().compile().leak()
}

fn read(reader: &StaticDictionary, notation: &str) -> Result<Value, ErrorKind> {
    reader.from_slice(&cbor(notation), &mut [0; 32]).map_err(|error| error.kind())
}

fn value(notation: &str) -> Result<Value, ErrorKind> {
    Ok(serde_packed::from_slice(&cbor(notation)).unwrap())
}

#[test]
fn it_reads_plain_cbor_and_draft_19() {
    let reader = StaticDictionary::new(image(TABLES));
    for (packed, meaning) in [
        ("{'a': [1, -2, null]}", "{'a': [1, -2, null]}"),
        ("[simple(0), simple(1)]", "['hPa', [1, 2]]"),
        ("128([simple(0), 1013])", "{'unit': 'hPa', 'value': 1013}"),
        ("128([undefined, 1013])", "{'value': 1013}"),
        ("129('host')", "'coap://host'"),
        ("137('see ')", "'see coap://'"),
        ("129(130(['host', simple(0)]))", "'coap://host/hPa'"),
        ("113([['own'], [simple(0), simple(1), 129([simple(0)])]])", "['own', 'hPa', {'unit': 'own'}]"),
    ] {
        assert_eq!(read(&reader, packed), value(meaning), "{packed}");
    }
}

#[test]
fn it_answers_to_its_source_alone() {
    let reader = StaticDictionary::new(image(&format!("{TABLES}, 'source': 'a:'")));
    assert_eq!(read(&reader, "213([2, 'a:', simple(0)])"), value("'hPa'"));
    assert_eq!(read(&reader, "213([2, 32('a:'), 113([[7], [simple(0), simple(1)]])])"), value("[7, 'hPa']"));
    for packed in ["213([2, 'b:', simple(0)])", "213([2, 'a:b', simple(0)])", "simple(0)"] {
        assert_eq!(read(&reader, packed), Err(ErrorKind::Unpopulated), "{packed}");
    }
}

#[test]
fn it_lends_strings_from_the_image_and_from_the_message() {
    let (image, message) = (image(TABLES), cbor("[simple(0), 'own']"));
    let (unit, own): (&str, &str) = StaticDictionary::new(image).from_slice(&message, &mut []).unwrap();
    assert!(image.as_ptr_range().contains(&unit.as_ptr()) && message.as_ptr_range().contains(&own.as_ptr()));
}

#[test]
fn it_refuses_what_it_leaves_out() {
    let reader = StaticDictionary::new(image(TABLES));
    for (packed, kind) in [
        ("51([['a'], [], [], simple(0)])", ErrorKind::Dialect),
        ("113([['a'], 6('b')])", ErrorKind::Dialect),
        ("113([['a', 'b'], 225('b')])", ErrorKind::Dialect),
        ("113([[1], 213([simple(0), 'a:', 0])])", ErrorKind::Dialect),
        ("113([[[1]], 128([2])])", ErrorKind::NeedsAlloc),
        ("113([[1115([1])], [simple(0)]])", ErrorKind::NeedsAlloc),
        ("113([[simple(0)], simple(0)])", ErrorKind::ChainLimit),
        ("129('a rump that is too long for the buffer')", ErrorKind::ScratchTooSmall),
        ("simple(2)", ErrorKind::Unpopulated),
    ] {
        assert_eq!(read(&reader, packed), Err(kind), "{packed}");
    }
    let orders = generate::orders(20);
    for dialect in [Dialect::DRAFT_18, Dialect::Draft12, Dialect::Draft05, Dialect::Bormann00] {
        let packed = Packer::new().effort(Effort::Best).dialect(dialect).to_vec(&orders).unwrap();
        assert!(reader.from_slice::<Vec<plain::Order>>(&packed, &mut [0; 200]).is_err(), "{dialect}");
    }
}

#[test]
fn the_general_engine_takes_over_under_the_same_tables() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        Time(Tagged<u8>),
    }
    type Parts = (RawValue<'static>, Adjacent, ciborium::tag::Captured<String>, ciborium::Value, String);

    let reader = StaticDictionary::new(image(TABLES));
    let inner = "113([['b'], [[simple(0), simple(1), simple(2)], {'c': 1(7), 't': 'Time'}, 32(simple(0)), 4(simple(3)), simple(1)]])";
    let bytes = cbor(&format!("113([['a'], {inner}])")).leak();
    let (raw, adjacent, captured, value, last): Parts = reader.from_slice(bytes, &mut []).unwrap();
    assert_eq!(raw.as_bytes(), cbor("['b', 'a', 'hPa']"));
    assert_eq!(adjacent, Adjacent::Time(Tagged::new(Some(1), 7)));
    assert_eq!(captured, ciborium::tag::Captured(Some(32), "b".into()));
    assert_eq!(value, ciborium::Value::Tag(4, Box::new(ciborium::Value::Array(vec![1.into(), 2.into()]))));
    assert_eq!(last, "a");
}

#[test]
fn its_errors_have_the_path_and_the_offset() {
    #[derive(Debug, Deserialize)]
    #[allow(dead_code)]
    struct Reading {
        unit: String,
        value: u8,
    }
    let (reader, bytes) = (StaticDictionary::new(image(TABLES)), cbor("[128([simple(0), 1]), 128([simple(0), 300])]"));
    let error = reader.from_slice::<Vec<Reading>>(&bytes, &mut []).unwrap_err();
    assert_eq!((error.path(), error.offset()), (Some("[1].value"), bytes.len() as u64 - 3));
    assert!(error.to_string().contains("`300`, expected u8"), "{error}");
}

#[test]
fn any_damage_to_an_image_is_an_error() {
    const _: () = assert!(!StaticDictionary::new(b"not an image at all").is_valid());

    let whole = image(TABLES);
    let flipped = |bit: usize| {
        let mut image = whole.to_vec();
        image[bit / 8] ^= 1 << (bit % 8);
        &*image.leak()
    };
    for damaged in (0..whole.len()).map(|len| &whole[..len]).chain((0..8 * whole.len()).map(flipped)) {
        let error = StaticDictionary::new(damaged).from_slice::<u8>(&[0], &mut []).unwrap_err();
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}

#[test]
fn each_effort_can_be_kept_within_what_a_device_reads() {
    let orders = generate::orders(400);
    let (orders, samples) = orders.split_at(200);
    let plain = serde_packed::to_vec(orders).unwrap();
    for (effort, scratch) in [Some(Effort::Fast), Some(Effort::Best), None]
        .into_iter()
        .flat_map(|effort| [(effort, 0), (effort, 24), (effort, 200)])
    {
        let dictionary = serde_packed::Trainer::new().for_devices(scratch).train(samples).unwrap();
        let reader = StaticDictionary::new(dictionary.compile().leak());
        let packed = match effort {
            Some(effort) => Packer::new().effort(effort).without_alloc(scratch).pack_bytes(&plain).unwrap(),
            None => serde_packed::Codec::new(dictionary).to_vec(orders).unwrap(),
        };
        assert!(packed.len() < plain.len() / 2, "{effort:?}: {}", packed.len());
        assert!(reader.from_slice::<Vec<plain::Order>>(&packed, &mut vec![0; scratch]).unwrap() == orders);
        assert!(scratch > 0 || reader.from_slice::<Vec<plain::Order<&str>>>(&packed, &mut []).is_ok());
    }
}
