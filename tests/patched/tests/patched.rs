//! `[patch.crates-io]` reaches a published crate, and so does the feature `strict`.

use aws_nitro_enclaves_nsm_api::api::{AttestationDoc, Digest};
use serde::Deserialize;

const IS_STRICT: bool = cfg!(feature = "strict");
/// `113([[], 5])`
const IN_A_TABLE: &[u8] = b"\xd8\x71\x82\x80\x05";

fn document() -> AttestationDoc {
    let registers = (0..8).map(|number| (number, vec![7; 48])).collect();
    AttestationDoc::new("enclave".into(), Digest::SHA384, 1, registers, vec![1], vec![vec![2]], None, None, None)
}

#[test]
fn a_published_crate_reads_packed_input_unless_it_is_strict() {
    let plain = document().to_binary();
    assert_eq!(AttestationDoc::from_binary(&plain).unwrap(), document());

    let packed = serde_packed::pack(&document()).unwrap();
    assert!(packed.len() < plain.len());
    assert_eq!(AttestationDoc::from_binary(&packed).ok(), (!IS_STRICT).then(document));
}

#[test]
fn other_users_of_the_library_are_never_strict() {
    assert_eq!(serde_packed::from_slice::<u8>(IN_A_TABLE).unwrap(), 5);
}

macro_rules! facades {
    ($($facade:ident)*) => {$(
        #[test]
        fn $facade() {
            use ::$facade::de::{from_mut_slice, from_slice_with_scratch, SliceRead};
            use ::$facade::{from_reader, from_slice, value::from_value, Deserializer, StreamDeserializer, Value};
            for (bytes, expected) in [(&b"\x05"[..], Some(5)), (IN_A_TABLE, (!IS_STRICT).then_some(5))] {
                // The error type shows that the patch is in use.
                let results: [serde_packed::Result<u8>; 9] = [
                    from_slice(bytes),
                    from_reader(bytes),
                    from_mut_slice(&mut bytes.to_vec()),
                    from_slice_with_scratch(bytes, &mut []),
                    u8::deserialize(&mut Deserializer::from_slice(bytes).disable_legacy_enums()),
                    u8::deserialize(&mut Deserializer::from_reader(bytes)),
                    u8::deserialize(&mut Deserializer::new(SliceRead::new(bytes))),
                    Deserializer::from_slice(bytes).into_iter().next().unwrap(),
                    StreamDeserializer::new(SliceRead::new(bytes)).next().unwrap(),
                ];
                assert_eq!(results.map(Result::ok), [expected; 9]);
            }
            assert_eq!(from_value::<Vec<u8>>(Value::Bytes(vec![1])).is_err(), IS_STRICT);
            assert_eq!(from_value::<u128>(Value::Integer(1 << 70)).is_err(), IS_STRICT);
            assert_eq!(from_value::<Option<()>>(Value::Tag(1, Value::Null.into())).is_ok_and(|some| some.is_some()), !IS_STRICT);

            let mut items = Deserializer::from_slice(b"\x18\x20\x01").into_iter::<u8>();
            assert_eq!((items.next().unwrap().unwrap(), items.byte_offset()), (32, 2));
            let mut scratch = [0; 4];
            let mut items = Deserializer::from_slice_with_scratch(b"\x18\x20\x01", &mut scratch).into_iter::<u8>();
            assert_eq!((items.next().unwrap().unwrap(), items.byte_offset()), (32, 2));
        }
    )*};
}

facades!(serde_cbor serde_cbor_2);
