//! The `#[packed]` macro and the functions of `marks`.

use crate::common::notation::cbor;
use crate::occurrences;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_packed::{from_slice, packed, to_vec, Dialect, Effort, Packer};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Debug;

/// Packs ten values, and checks that they read back and that other formats see no marks.
#[track_caller]
fn ten<T: Serialize + DeserializeOwned + PartialEq + Debug>(make: impl Fn(u8) -> T) -> Vec<u8> {
    let values: Vec<T> = (0..10).map(make).collect();
    let bytes = to_vec(&values).unwrap();
    assert_eq!(from_slice::<Vec<T>>(&bytes).unwrap(), values);
    assert_eq!(serde_packed::unpack(&bytes).unwrap(), serde_cbor_2::to_vec(&values).unwrap());
    bytes
}

fn counts<const N: usize>(bytes: &[u8], texts: [&str; N]) -> [usize; N] {
    texts.map(|text| occurrences(bytes, text))
}

#[packed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Reading {
    #[packed(share)]
    unit: String,
    #[packed(prefix)]
    urls: Vec<Option<String>>,
    #[packed(suffix)]
    host: String,
    #[packed(prefix = "urn:sensor:", suffix = ":outdoor")]
    urn: String,
    #[packed(share)]
    place: Option<(u32, String)>,
    unmarked: String,
}

fn reading(n: u8) -> Reading {
    Reading {
        unit: "celsius".into(),
        urls: vec![Some(format!("https://example.com/{n}")), None],
        host: format!("{n}.sensors.test"),
        urn: format!("urn:{}:{n}:outdoor", if n == 0 { "other" } else { "sensor" }),
        place: Some((70_000, "the roof".into())),
        unmarked: "left alone".into(),
    }
}

#[test]
fn each_mark_does_its_part_with_one_table_for_all() {
    let bytes = ten(reading);
    assert_eq!(counts(&bytes, ["celsius", "example", "sensors", "urn:sensor", "outdoor", "roof", "unmarked"]), [1; 7]);
    assert_eq!(occurrences(&bytes, "left alone"), 10);
    assert_eq!(to_vec(&reading(1)).unwrap(), serde_cbor_2::to_vec(&reading(1)).unwrap(), "one alone gains nothing");
}

#[test]
fn a_packer_follows_marks_only_at_that_effort() {
    let readings: Vec<_> = (0..10).map(reading).collect();
    assert_eq!(Packer::new().effort(Effort::Marks).to_vec(&readings).unwrap(), ten(reading));
    assert_eq!(counts(&serde_packed::pack(&readings).unwrap(), ["example", "left alone"]), [10, 1]);
    for dialect in crate::common::checks::DIALECTS {
        let bytes = Packer::new().effort(Effort::Marks).dialect(dialect).deterministic(true).to_vec(&readings).unwrap();
        assert_eq!(counts(&bytes, ["example", "sensors"]), [1, if dialect == Dialect::Bormann00 { 10 } else { 1 }]);
        assert_eq!(
            serde_packed::Unpacker::new().dialect(dialect).from_slice::<Vec<Reading>>(&bytes).unwrap(),
            readings
        );
    }
}

#[test]
fn other_formats_see_no_marks() {
    macro_rules! types {
        ($($mark:meta)?, $($field:meta)?) => {{
            $(#[$mark])?
            #[derive(Serialize)]
            #[serde(rename = "Renamed")]
            enum Event {
                Start,
                Visit { $(#[$field])? url: &'static str },
            }
            let (events, mut cbor) = ([Event::Start, Event::Visit { url: "https://a" }], Vec::new());
            ciborium::into_writer(&events, &mut cbor).unwrap();
            (serde_json::to_string(&events).unwrap(), cbor, postcard::to_allocvec(&events).unwrap())
        }};
    }
    assert_eq!(types!(packed, packed(share, prefix = "https://")), types!(,));
}

#[test]
fn with_no_field_marks_keys_and_variant_names_are_packed() {
    #[packed]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Level {
        Warning,
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Unmarked {
        Elsewhere,
    }
    #[packed]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Line {
        #[serde(skip_serializing_if = "Option::is_none")]
        rare: Option<u8>,
        number: u8,
        place: Unmarked,
    }
    assert_eq!(occurrences(&ten(|_| Level::Warning), "Warning"), 1);
    let bytes = ten(|number| (Unmarked::Elsewhere, Line { rare: None, number, place: Unmarked::Elsewhere }));
    assert_eq!(counts(&bytes, ["number", "Elsewhere"]), [1, 1]);
}

#[test]
fn marks_work_in_every_kind_of_variant_and_from_the_container() {
    macro_rules! check {
        ($($representation:tt)*) => {{
            #[packed(share)]
            #[derive(Debug, PartialEq, Serialize, Deserialize)]
            #[serde($($representation)*)]
            enum Event {
                Fields { label: String, flag: bool },
                #[packed(prefix)]
                Link { address: String },
            }
            let bytes = ten(|n| [Event::Fields { label: "repeated".into(), flag: true }, Event::Link { address: format!("https://example/{n}") }]);
            assert_eq!(counts(&bytes, ["repeated", "label", "example", "address"]), [1; 4]);
        }};
    }
    check!(rename_all = "lowercase");
    check!(tag = "type");
    check!(tag = "type", content = "content");
    check!(untagged);

    #[packed]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[packed(suffix)]
    enum Tuples {
        New(String),
        Pair(u8, String),
    }
    #[packed(share)]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(transparent)]
    struct Name(String);
    let bytes = ten(|n| {
        (Tuples::New(format!("{n}.example")), Tuples::Pair(n, format!("x{n}.example")), Name("somebody".into()))
    });
    assert_eq!(counts(&bytes, ["example", "somebody"]), [1, 1]);
}

#[test]
fn marks_keep_generics_and_their_bounds() {
    trait Family {
        type Member;
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct NotSerialize;
    impl Family for NotSerialize {
        type Member = String;
    }

    #[packed]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Generic<T, F: Family, B, const N: usize, D = u8>
    where
        T: Clone,
    {
        #[packed(share)]
        children: Vec<Self>,
        #[packed(share)]
        #[serde(rename = "renamed")]
        value: Option<T>,
        #[packed(share)]
        member: F::Member,
        #[packed(prefix)]
        #[serde(
            with = "serde_bytes",
            bound(serialize = "B: serde_bytes::Serialize", deserialize = "B: serde_bytes::Deserialize<'de>")
        )]
        blob: B,
        other: D,
    }
    let make = |n: u8| Generic::<_, NotSerialize, _, 1> {
        children: Vec::new(),
        value: Some("generic".to_string()),
        member: "associated".into(),
        blob: format!("leading bytes {n}").into_bytes(),
        other: n,
    };
    let bytes = to_vec(&(0..10).map(make).collect::<Vec<_>>()).unwrap();
    assert_eq!(counts(&bytes, ["generic", "associated", "leading", "renamed"]), [1; 4]);
    assert!(from_slice::<Vec<Generic<String, NotSerialize, Vec<u8>, 1>>>(&bytes).unwrap()[3].blob == make(3).blob);
}

#[test]
fn marks_leave_reading_as_it_was() {
    #[packed]
    #[derive(Serialize, Deserialize)]
    struct Borrower<'a> {
        #[packed(share)]
        #[serde(borrow)]
        text: Cow<'a, str>,
        #[packed(share)]
        missing: Option<&'a str>,
    }
    let bytes = cbor("{'text': 'borrowed'}");
    assert!(matches!(from_slice(&bytes).unwrap(), Borrower { text: Cow::Borrowed("borrowed"), missing: None }));
}

#[test]
fn an_affix_mark_does_not_take_apart_an_equal_string_or_a_key_elsewhere() {
    #[packed]
    #[derive(Serialize, Deserialize)]
    struct Both<'a> {
        #[packed(prefix)]
        #[serde(borrow)]
        marked: BTreeMap<&'a str, String>,
        #[packed(share)]
        whole: &'a str,
    }
    let urls: Vec<String> = (0..10).map(|n| format!("https://example.com/{n}")).collect();
    let bytes = to_vec(
        &urls.iter().map(|url| Both { marked: [(&url[..], url.clone())].into(), whole: url }).collect::<Vec<_>>(),
    )
    .unwrap();
    assert_eq!(occurrences(&bytes, "example"), 11);
    assert_eq!(from_slice::<Vec<Both>>(&bytes).unwrap()[4].whole, urls[4]);
}

#[test]
fn conditions_on_fields_are_followed() {
    fn shouting<S: serde::Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&text.to_uppercase())
    }
    #[cfg_attr(test, packed)]
    #[cfg_attr(test, derive(Serialize))]
    struct Conditional {
        #[cfg(not(test))]
        #[packed(share)]
        absent: NoSuchType,
        #[cfg_attr(test, packed(share), serde(serialize_with = "shouting"))]
        on: &'static str,
        #[cfg_attr(not(test), packed(share), serde(skip))]
        off: &'static str,
    }
    let bytes = to_vec(&[(); 10].map(|()| Conditional { on: "switched on", off: "switched off" })).unwrap();
    assert_eq!(counts(&bytes, ["SWITCHED ON", "switched off"]), [1, 10]);
}

#[test]
fn the_functions_give_the_same_bytes_as_the_macro() {
    use serde_packed::marks;
    fn urn<S: serde::Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        struct Suffixed<'a>(&'a str);
        impl Serialize for Suffixed<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                marks::given_suffix(":outdoor", self.0, serializer)
            }
        }
        marks::given_prefix("urn:sensor:", &Suffixed(text), serializer)
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Plain {
        #[serde(serialize_with = "marks::share")]
        unit: String,
        #[serde(serialize_with = "marks::prefix")]
        urls: Vec<Option<String>>,
        #[serde(serialize_with = "marks::suffix")]
        host: String,
        #[serde(serialize_with = "urn")]
        urn: String,
        #[serde(serialize_with = "marks::share")]
        place: Option<(u32, String)>,
        #[serde(serialize_with = "marks::keys")]
        unmarked: String,
    }
    assert_eq!(ten(|n| from_slice::<Plain>(&to_vec(&reading(n)).unwrap()).unwrap()), ten(reading));
}

#[test]
fn marked_data_with_a_reserved_tag_stays_plain() {
    let value = ((0..10).map(reading).collect::<Vec<_>>(), serde_packed::tags::Tagged::new(Some(224), 1));
    assert_eq!(
        to_vec(&value).unwrap(),
        [&[0x82][..], &serde_cbor_2::to_vec(&value.0).unwrap(), &cbor("224(1)")].concat()
    );
}
