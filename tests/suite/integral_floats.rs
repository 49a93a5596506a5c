//! Floats that are whole numbers, as JavaScript writes them.

use crate::common::notation::hex;
use crate::wrong_data::each_form;
use serde::de::DeserializeOwned;
use serde_packed::{error::Reason, to_vec, Unpacker};
use std::{collections::BTreeMap, fmt::Debug};

fn read<T: DeserializeOwned + Debug>(value: f64) -> Result<T, Option<Reason>> {
    each_form(&Unpacker::new().integral_floats(true), &to_vec(&value).unwrap()).map_err(|error| error.reason())
}

#[test]
fn a_whole_float_of_any_width_is_an_integer() {
    assert_eq!(read(1_700_000_000_123.0), Ok(1_700_000_000_123u64));
    assert_eq!(
        (read(255.0), read(-128.0), read(-0.0), read(100_000.0)),
        (Ok(255u8), Ok(-128i8), Ok(0u16), Ok(Some(100_000u32)))
    );
    assert_eq!(read(i64::MIN as f64), Ok(i64::MIN));
    assert_eq!((read(2f64.powi(127)), read(-(2f64.powi(127)))), (Ok(1u128 << 127), Ok(i128::MIN)));
    let keys: BTreeMap<u8, u8> = each_form(&Unpacker::new().integral_floats(true), &hex("a1f93c00f94000")).unwrap();
    assert_eq!(keys, [(1, 2)].into());
}

#[test]
fn any_other_float_is_an_error() {
    for value in [0.5, -1e-300, 4503599627370495.5, f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(read::<i64>(value), Err(Some(Reason::WrongType)), "{value}");
    }
    for value in [256.0, -1.0, 1e300] {
        assert_eq!(read::<u8>(value), Err(Some(Reason::OutOfRange)), "{value}");
    }
    assert!(
        read::<u64>(u64::MAX as f64).is_err()
            && read::<i64>(i64::MAX as f64).is_err()
            && read::<u128>(u128::MAX as f64).is_err()
    );
}

#[test]
fn it_changes_nothing_else() {
    assert_eq!((read(2.0), read(2.0)), (Ok(2f32), Ok(serde_packed::Value::Float(2.0))));
    for unpacker in [Unpacker::new(), Unpacker::new().integral_floats(true).strict(true)] {
        assert!(unpacker.from_slice::<u8>(&hex("f93c00")).is_err());
    }
}
