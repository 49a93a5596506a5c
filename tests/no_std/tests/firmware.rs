//! What firmware needs beyond reading and writing one whole message.

use serde::{Deserialize, Serialize};
use serde_cbor::de::{item_len, Framer};
use serde_cbor::{error::Reason, from_slice, to_slice, Error, ErrorKind, StaticDictionary};

static BOOK: StaticDictionary = StaticDictionary::new(include_bytes!("../../golden/0.2/implicit.image"));

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Setting {
    #[allow(dead_code)]
    a: u8,
}

#[serde_cbor::keyed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Mode {
    #[keyed(1)]
    Off,
    Auto,
}

#[track_caller]
fn is_refused<'de, T: Deserialize<'de> + std::fmt::Debug>(bytes: &'de [u8], reason: Reason) {
    for error in [BOOK.from_slice::<T>(bytes, &mut [0; 16]).unwrap_err(), from_slice::<T>(bytes).unwrap_err()] {
        assert_eq!((error.kind(), error.reason()), (ErrorKind::Data, Some(reason)), "{bytes:x?}");
        assert!(!error.to_string().contains("does not fit"), "{error}");
    }
}

#[test]
fn an_error_tells_why_a_type_has_refused() {
    is_refused::<Setting>(b"\xa0", Reason::MissingField);
    is_refused::<Setting>(b"\xa1\x61b\x00", Reason::UnknownField);
    is_refused::<Setting>(b"\xa2\x61a\x00\x61a\x00", Reason::DuplicateField);
    is_refused::<Mode>(b"\x62On", Reason::UnknownVariant);
    is_refused::<Mode>(b"\x00", Reason::UnknownVariant);
    is_refused::<Result<u8, u8>>(b"\x62On", Reason::UnknownVariant);
    is_refused::<[u8; 2]>(b"\x81\x00", Reason::WrongLength);
    for bytes in [&b"\x61a"[..], b"\xf5", b"\x80", b"\xf9\x3c\x00", b"\xf6"] {
        is_refused::<u8>(bytes, Reason::WrongType);
    }
    is_refused::<&str>(b"\x00", Reason::WrongType);
    for bytes in [&b"\x19\x01\x00"[..], b"\x20"] {
        is_refused::<u8>(bytes, Reason::OutOfRange);
    }
    for bytes in [&b"\x3b\xff\xff\xff\xff\xff\xff\xff\xff"[..], b"\xc2\x49\x01\0\0\0\0\0\0\0\0"] {
        is_refused::<i64>(bytes, Reason::OutOfRange);
    }
}

#[test]
fn a_full_output_does_not_speak_of_scratch() {
    for error in
        [to_slice("a long text", &mut [0; 4]).unwrap_err(), BOOK.to_slice("a long text", &mut [0; 4]).unwrap_err()]
    {
        assert!(error.is_scratch_too_small() && error.reason() == Some(Reason::OutputFull));
        assert!(!format!("{error} {error:?}").to_lowercase().contains("scratch"));
    }
}

#[test]
fn messages_are_sized_written_found_and_taken_one_after_another() {
    let mut buffer = [0; 16];
    let first = BOOK.to_slice(&(Mode::Auto, 1000), &mut buffer).unwrap();
    let end = first + to_slice(&Mode::Off, &mut buffer[first..]).unwrap();
    assert_eq!(BOOK.serialized_size(&(Mode::Auto, 1000)).unwrap(), first);
    assert_eq!((item_len(&buffer[..first - 1]).unwrap(), item_len(&buffer).unwrap()), (None, Some(first)));
    assert_eq!(BOOK.take_from_slice(&buffer[..end], &mut []).unwrap(), ((Mode::Auto, 1000), &[1][..]));
}

#[test]
fn a_framer_needs_an_allocator_only_past_eight_indefinite_lengths() {
    let nested = |levels| [vec![0x9f; levels], vec![0xff; levels]].concat();
    assert_eq!(Framer::new().item_len(&nested(8)).unwrap(), Some(16));
    let expected = if cfg!(feature = "alloc") { Ok(Some(18)) } else { Err(ErrorKind::NeedsAlloc) };
    assert_eq!(Framer::new().item_len(&nested(9)).map_err(|error| error.kind()), expected);
}

#[test]
fn defmt_logs_the_cause_and_the_offset() {
    let logged = |error: Error| {
        defmt::println!("{}", error);
        defmt::export::fetch_bytes()
    };
    let [range, wrong_type, later] = [&b"\x82\x20\x00"[..], b"\x82\xf5\x00", b"\x82\x00\xf5"].map(|bytes| {
        // Strings get their numbers as they are logged, so each error has a thread of its own.
        std::thread::spawn(move || logged(BOOK.from_slice::<[u8; 2]>(bytes, &mut []).unwrap_err())).join().unwrap()
    });
    assert!(range != wrong_type && wrong_type != later);
}
