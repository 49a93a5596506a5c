//! The strict reader. `common::strict` compares it with serde_cbor_2 on generated input.

use crate::common::notation::{cbor, hex};
use crate::common::{rfc8392, strict::same_verdicts};
use crate::wrong_data::each_reader;
use serde_bytes::ByteBuf;
use serde_packed::{Dictionary, ErrorKind, Unpacker, Value};

fn strict() -> Unpacker<'static> {
    Unpacker::new().strict(true)
}

#[test]
fn a_signed_message_in_a_table_is_refused() {
    type Signed = (ByteBuf, Value, ByteBuf, ByteBuf);
    let message = &hex(&rfc8392::signed())[1..];
    assert!(each_reader::<Signed>(&strict(), message).is_ok());
    let wrapped = [&hex("d8718280"), message].concat();
    assert!(each_reader::<Signed>(&Unpacker::new(), &wrapped).is_ok());
    assert!(each_reader::<Signed>(&strict(), &wrapped).is_err());
}

#[test]
fn each_leniency_is_gone() {
    for item in [
        "h'0100'",
        "2(h'01ff')",
        "64(h'01ff')",
        "1(null)",
        "undefined",
        "25(1)",
        "128(5)",
        "['Unit']",
        "['Unit', null]",
        "55799({'Unit': null})",
        "1('Unit')",
        "1(['Unit', null])",
        "{'other': simple(16)}",
        "{'other': 113([[], 1])}",
    ] {
        same_verdicts(&cbor(item));
    }
    for digits in ["bf64556e6974f6ff", "b80164556e6974f6", "7f61c361a9ff"] {
        same_verdicts(&hex(digits));
    }
    for (depth, head) in (126..130).flat_map(|depth| [(depth, 0x81), (depth, 0xc1)]) {
        same_verdicts(&[vec![head; depth], vec![0]].concat());
    }
}

#[test]
fn it_overrides_the_options_that_take_more_and_keeps_the_checks() {
    let dictionary = Dictionary::new([5], [""; 0]).unwrap();
    let unpacker =
        strict().unpacking(true).dictionary(&dictionary).foreign_references(true).refuse_duplicate_keys(true);
    assert!(each_reader::<u8>(&unpacker, &cbor("simple(0)")).is_err());
    assert_eq!(unpacker.unpack(&cbor("[28(1), 29(0)]")).unwrap(), cbor("[28(1), 29(0)]"));
    assert_eq!(each_reader::<Value>(&unpacker, &cbor("{1: 1, 1: 2}")).unwrap_err().kind(), ErrorKind::DuplicateKey);
    assert_eq!(each_reader::<u8>(&unpacker.strict(false), &cbor("simple(0)")).unwrap(), 5);
}
