//! Integer keys.

use crate::common::notation::{cbor, hex};
use crate::common::rfc8392;
use crate::common::writers::by_both;
use crate::wrong_data::each_form;
use crate::{error, occurrences, read};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use serde_packed::tags::Required;
use serde_packed::{from_slice, keyed, packed, to_vec, unpack, Unpacker};
use std::borrow::Cow;

#[keyed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Claims<'a> {
    #[keyed(1)]
    issuer: &'a str,
    #[keyed(2)]
    subject: Option<&'a str>,
    #[keyed(3)]
    #[serde(borrow)]
    audience: Cow<'a, str>,
    #[keyed(4)]
    expires: u64,
    #[keyed(5)]
    not_before: u64,
    #[keyed(6)]
    issued: u64,
    #[keyed(7)]
    #[serde(with = "serde_bytes")]
    id: &'a [u8],
}

#[keyed]
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Header {
    #[keyed(1)]
    #[serde(skip_serializing_if = "Self::is_unset")]
    algorithm: i8,
    #[keyed(4)]
    #[serde(skip_serializing_if = "Option::is_none")]
    key_id: Option<ByteBuf>,
}

impl Header {
    fn is_unset(algorithm: &i8) -> bool {
        *algorithm == 0
    }
}

#[test]
fn the_signed_token_of_rfc_8392_is_read_and_written() {
    let bytes = hex(&rfc8392::signed());
    let token: Required<18, (ByteBuf, Header, ByteBuf, ByteBuf)> =
        Unpacker::new().strict(true).from_slice(&bytes).unwrap();
    assert_eq!(to_vec(&token).unwrap(), bytes);

    let (protected, unprotected, payload, _) = token.0;
    assert_eq!(from_slice::<Header>(&protected).unwrap(), Header { algorithm: -7, key_id: None });
    assert_eq!(unprotected.key_id.unwrap(), b"AsymmetricECDSA256");
    let claims: Claims = from_slice(&payload).unwrap();
    assert_eq!((claims.issuer, claims.subject), ("coap://as.example.com", Some("erikw")));
    assert_eq!((claims.expires, claims.issued, claims.id), (1444064944, 1443944944, &[0x0b, 0x71][..]));
    assert!(matches!(claims.audience, Cow::Borrowed("coap://light.example.com")));
    assert_eq!(to_vec(&claims).unwrap(), hex(rfc8392::CLAIMS));
}

#[test]
fn the_cose_key_of_rfc_8392_is_read_and_written() {
    #[keyed]
    #[derive(Debug, Serialize, Deserialize)]
    struct CoseKey {
        #[keyed(-4)]
        d: ByteBuf,
        #[keyed(-3)]
        y: ByteBuf,
        #[keyed(-2)]
        x: ByteBuf,
        #[keyed(-1)]
        crv: u8,
        #[keyed(1)]
        kty: u8,
        #[keyed(2)]
        kid: ByteBuf,
        #[keyed(3)]
        alg: i8,
    }
    let key: CoseKey = each_form(&Unpacker::new(), &hex(rfc8392::KEY)).unwrap();
    assert_eq!((key.kty, key.crv, key.alg, key.d[0], key.x[0], key.y[0]), (2, 1, -7, 0x6c, 0x14, 0x60));
    assert_eq!(to_vec(&key).unwrap(), hex(rfc8392::KEY));
}

#[keyed]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Key {
    #[keyed(1)]
    kty: u8,
    #[keyed(-1)]
    crv: Option<u8>,
    #[keyed(3)]
    alg: Option<i8>,
}

const KEY: Key = Key { kty: 2, crv: Some(1), alg: Some(-7) };

#[test]
fn an_unknown_key_is_never_a_position() {
    let only_kty = Key { kty: 2, crv: None, alg: None };
    assert_eq!(read::<Key>("{0: 9, 1: 2, 2: 9, -2: [], 18446744073709551615: 9, -18446744073709551616: 9}"), only_kty);
    assert!(error::<Key>("{0: 2}").to_string().contains("missing field `kty`"));
    assert!(error::<Key>("{1: 2, 1: 2}").to_string().contains("duplicate field `kty`"));
    assert!(error::<Key>("[2, 1, -7]").to_string().contains("expected struct Key"));
    assert_eq!(Key::deserialize(&mut serde_packed::Deserializer::from_slice(&cbor("{1: 2, 2: 9}"))).unwrap(), only_kty);

    #[keyed]
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Closed {
        #[keyed(1)]
        kty: u8,
    }
    assert_eq!(read::<Closed>("{1: 2}"), Closed { kty: 2 });
    assert!(error::<Closed>("{1: 2, 0: 1}").to_string().contains("unknown key 0"));
    assert!(error::<Closed>("{1: 2, -5: 1}").to_string().contains("unknown key -5"));
}

#[track_caller]
fn is_written_as<T: Serialize + for<'de> Deserialize<'de> + PartialEq + std::fmt::Debug>(value: T, notation: &str) {
    assert_eq!(to_vec(&value).unwrap(), cbor(notation));
    assert_eq!(read::<T>(notation), value);
}

#[test]
fn keys_hold_in_serdes_buffer() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Text(String),
        Key(Key),
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "type")]
    enum Internal {
        Key(Key),
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Outer {
        name: u8,
        #[serde(flatten)]
        key: Key,
    }
    is_written_as(Untagged::Key(KEY), "{1: 2, -1: 1, 3: -7}");
    is_written_as(Internal::Key(KEY), "{'type': 'Key', 1: 2, -1: 1, 3: -7}");
    assert_eq!(read::<Outer>("{1: 2, 0: 9, -1: 1, 'name': 5, 3: -7}"), Outer { name: 5, key: KEY });
    assert!(to_vec(&Outer { name: 5, key: KEY }).unwrap().ends_with(&hex("010220010326ff")));
}

#[test]
fn serdes_attributes_keep_their_meaning() {
    fn seven() -> u8 {
        7
    }
    #[keyed]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(rename_all = "UPPERCASE")]
    struct Mixed<T, const N: usize> {
        #[serde(skip)]
        cache: u8,
        #[cfg(any())]
        #[keyed(1)]
        absent: u8,
        #[keyed(9)]
        #[serde(skip_serializing, default = "seven")]
        only_read: u8,
        #[serde(alias = "other")]
        named: u8,
        #[cfg_attr(test, keyed(1))]
        #[serde(default)]
        first: T,
        #[keyed(-9223372036854775808)]
        #[serde(skip_serializing_if = "Option::is_none")]
        next: Option<Box<Self>>,
    }
    let inner = Mixed::<u8, 0> { cache: 0, only_read: 7, named: 1, first: 2, next: None };
    let outer = Mixed { next: Some(Box::new(inner)), cache: 0, only_read: 7, named: 3, first: 4 };
    is_written_as(outer, "{'NAMED': 3, 1: 4, -9223372036854775808: {'NAMED': 1, 1: 2}}");
    assert_eq!(
        read::<Mixed<u8, 0>>("{9: 8, 'other': 1}"),
        Mixed { cache: 0, only_read: 8, named: 1, first: 0, next: None }
    );
}

#[test]
fn other_formats_keep_the_names() {
    let json = r#"{"kty":2,"crv":1,"alg":-7}"#;
    assert_eq!(serde_json::to_string(&KEY).unwrap(), json);
    assert_eq!(serde_json::from_str::<Key>(json).unwrap(), KEY);
    assert_eq!(postcard::from_bytes::<Key>(&postcard::to_allocvec(&KEY).unwrap()).unwrap(), KEY);
    assert_eq!(read::<Key>("{'kty': 2, 'crv': 1, 'alg': -7}"), KEY);
    assert_eq!(serde_packed::ser::to_vec_packed(&KEY).unwrap(), cbor("{1: 2, -1: 1, 3: -7}"));
}

#[test]
fn it_packs_only_with_marks_in_either_order() {
    macro_rules! check {
        ($(#[$attribute:meta])*; $($mark:meta)?; $times:literal) => {{
            $(#[$attribute])*
            #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
            struct Record {
                #[keyed(-2)]
                $(#[$mark])?
                name: String,
                #[keyed(2)]
                value: u8,
            }
            let records: Vec<_> = (0..20).map(|value| Record { name: "urn:dev:ow:10e2073a".into(), value }).collect();
            let bytes = to_vec(&records).unwrap();
            assert_eq!(occurrences(&bytes, "urn:dev"), $times);
            assert!(unpack(&bytes).unwrap().ends_with(&cbor("{-2: 'urn:dev:ow:10e2073a', 2: 19}")));
            assert_eq!(from_slice::<Vec<Record>>(&bytes).unwrap(), records);
        }};
    }
    check!(#[keyed]; ; 20);
    check!(#[keyed] #[packed]; packed(share); 1);
    check!(#[packed] #[keyed]; packed(share); 1);
    check!(#[serde_packed::keyed] #[serde_packed::packed(share)]; ; 1);

    let keys: Vec<_> = (0..40).map(|kty| Key { kty, ..KEY }).collect();
    let dictionary = serde_packed::Trainer::new().train(&keys).unwrap();
    for bytes in by_both(&dictionary, &keys) {
        assert_eq!(Unpacker::new().dictionary(&dictionary).from_slice::<Vec<Key>>(&bytes).unwrap(), keys);
    }
}

#[test]
fn the_path_to_the_library_can_be_given() {
    mod wrapper {
        pub use serde_packed as cbor;
    }
    #[wrapper::cbor::keyed(crate = wrapper::cbor)]
    #[derive(Serialize)]
    struct Ping {
        #[keyed(1)]
        count: u8,
    }
    assert_eq!(to_vec(&Ping { count: 2 }).unwrap(), cbor("{1: 2}"));
}
