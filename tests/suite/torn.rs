//! Input that fails or ends inside an item. What follows must never pass for an item.

use crate::common::notation::hex;
use serde::Deserialize;
use serde_packed::de::ItemReader;
use serde_packed::{Deserializer, Value};
use std::io;

/// Times out once, after `before` bytes.
struct Stalling {
    bytes: io::Cursor<Vec<u8>>,
    before: Option<u64>,
}

impl io::Read for Stalling {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.before.take_if(|before| *before == self.bytes.position()).is_some() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.bytes.read(&mut buffer[..1])
    }
}

/// `0`, then a plain or a packed `[1, 2]`, then `[3, 4]`.
const INPUTS: [&str; 2] = ["00820102820304", "00d87182810182e002820304"];

fn stalling(input: &str, before: usize) -> Stalling {
    Stalling { bytes: io::Cursor::new(hex(input)), before: Some(before as u64) }
}

/// Each input, with each place inside its second item.
fn tears() -> impl Iterator<Item = (&'static str, usize)> {
    INPUTS.into_iter().flat_map(|input| (2..input.len() / 2 - 3).map(move |before| (input, before)))
}

#[test]
fn after_a_timeout_inside_an_item_every_call_is_an_error() {
    for (input, before) in tears() {
        let mut de = Deserializer::from_reader(stalling(input, before));
        assert_eq!(u8::deserialize(&mut de).unwrap(), 0);
        assert!(Value::deserialize(&mut de).unwrap_err().is_timeout());
        for error in [Value::deserialize(&mut de).unwrap_err(), de.end().unwrap_err()] {
            assert!(!error.is_timeout() && error.to_string().contains("ItemReader"), "{error}");
        }
        assert_eq!(de.byte_offset(), 1);

        let mut items = Deserializer::from_reader(stalling(input, before)).into_iter::<Value>();
        assert!(items.next().unwrap().is_ok());
        assert!(items.next().unwrap().unwrap_err().is_timeout());
        assert!((0..3).all(|_| items.next().unwrap().unwrap_err().to_string().contains("ItemReader")));
        assert_eq!(items.byte_offset(), 1);
    }
}

#[test]
fn an_item_reader_goes_on_after_it() {
    for (input, before) in tears() {
        let mut items = ItemReader::new(stalling(input, before));
        assert_eq!(items.next_item().unwrap().unwrap(), [0]);
        assert!(items.next_item().unwrap_err().is_timeout());
        assert_eq!(items.offset(), 1);
        assert_eq!(serde_packed::from_slice::<[u8; 2]>(items.next_item().unwrap().unwrap()).unwrap(), [1, 2]);
    }
}

#[test]
fn a_timeout_between_items_loses_nothing() {
    let mut de = Deserializer::from_reader(stalling(INPUTS[0], 1));
    assert_eq!(u8::deserialize(&mut de).unwrap(), 0);
    assert!(Value::deserialize(&mut de).unwrap_err().is_timeout());
    assert_eq!(<[u8; 2]>::deserialize(&mut de).unwrap(), [1, 2]);
}

#[test]
fn a_target_cannot_hide_a_timeout() {
    struct Lenient;
    impl<'de> Deserialize<'de> for Lenient {
        fn deserialize<D: serde::Deserializer<'de>>(de: D) -> Result<Self, D::Error> {
            Ok(u8::deserialize(de).map_or(Lenient, |_| Lenient))
        }
    }
    let mut de = Deserializer::from_reader(stalling(INPUTS[0], 2));
    assert_eq!(u8::deserialize(&mut de).unwrap(), 0);
    assert!(<[Lenient; 2]>::deserialize(&mut de).is_err());

    let mut de = Deserializer::from_reader(stalling("820102820304", 2));
    assert!(erased_serde::deserialize::<Value>(&mut <dyn erased_serde::Deserializer>::erase(&mut de)).is_err());
    assert!(Value::deserialize(&mut de).unwrap_err().to_string().contains("ItemReader"));
}

#[test]
fn input_that_ends_inside_an_item_has_the_offset_of_that_item() {
    macro_rules! check {
        ($de:expr) => {
            let mut items = $de.into_iter::<Value>();
            assert!(items.next().unwrap().is_ok() && items.next().unwrap().unwrap_err().is_eof());
            assert_eq!((items.next().is_none(), items.byte_offset()), (true, 1));
        };
    }
    for (input, before) in tears() {
        let bytes = &mut hex(input)[..before];
        let scratch = &mut [0; 16];
        check!(Deserializer::from_slice(bytes));
        check!(Deserializer::from_reader(&*bytes));
        check!(Deserializer::from_slice_with_scratch(bytes, scratch));
        check!(Deserializer::from_mut_slice(bytes));
    }
}
