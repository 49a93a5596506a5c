//! Cutting a sequence into items: `Framer`, `item_len`, and `Framing` for tokio.

use crate::common::notation::{cbor, hex};
use serde_packed::de::{item_len, Framer};
use serde_packed::{error::Reason, Codec, ErrorKind, Framing, Trainer, Unpacker};
use tokio_util::bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

#[test]
fn an_item_is_found_as_soon_as_its_last_byte_is_there() {
    for digits in ["00", "1b0000000000000001", "d8718280a1016161", "9f7f6161ff80bf0102ffff", "5803010203"] {
        let (bytes, mut framer) = (hex(&format!("{digits}01")), Framer::new());
        let len = bytes.len() - 1;
        for end in 0..len {
            assert_eq!((item_len(&bytes[..end]).unwrap(), framer.item_len(&bytes[..end]).unwrap()), (None, None));
        }
        assert_eq!((item_len(&bytes[..len]).unwrap(), item_len(&bytes).unwrap()), (Some(len), Some(len)));
        assert_eq!((framer.item_len(&bytes).unwrap(), framer.offset()), (Some(len), len as u64));
    }
    assert_eq!(item_len(&hex("81ff")).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn no_byte_is_looked_at_twice() {
    let (item, mut framer) = (serde_packed::to_vec(&vec!["abc"; 1000]).unwrap(), Framer::new());
    // What has been seen is overwritten with bytes that are no CBOR.
    let lens: Vec<_> = (0..item.len())
        .map(|pos| framer.item_len(&[&vec![0x1c; pos][..], &item[pos..=pos]].concat()).unwrap())
        .collect();
    assert_eq!(lens.iter().position(Option::is_some), Some(item.len() - 1));
}

#[test]
fn an_item_of_the_wrong_type_does_not_end_the_stream() {
    let codec = Codec::new(Trainer::new().implicit(true).train(["pressure"; 9]).unwrap());
    let (mut framing, mut wire) = (Framing::<String>::new(codec), BytesMut::new());
    framing.encode("pressure", &mut wire).unwrap();
    framing.encode([7], &mut wire).unwrap();
    framing.encode(&String::from("new"), &mut wire).unwrap();
    assert_eq!(wire, cbor("[simple(0), [7], 'new']")[1..]);
    assert_eq!(framing.decode(&mut wire).unwrap().unwrap().unwrap(), "pressure");
    let error = framing.decode(&mut wire).unwrap().unwrap().unwrap_err();
    assert!(error.reason() == Some(Reason::WrongType) && (1..=3).contains(&error.offset()), "{error}");
    assert_eq!(framing.decode_eof(&mut wire).unwrap().unwrap().unwrap(), "new");
    assert!(framing.decode_eof(&mut wire).unwrap().is_none());
}

#[test]
fn what_leaves_no_next_item_ends_it() {
    for (digits, kind, offset) in [
        ("015b7fffffffffffffff", ErrorKind::SizeLimit, 1),
        ("01811c", ErrorKind::Malformed, 3),
        ("018201", ErrorKind::Eof, 3),
    ] {
        let (mut framing, mut wire) = (Framing::<u8>::plain().max_len(100), BytesMut::from(&hex(digits)[..]));
        assert_eq!(framing.decode(&mut wire).unwrap().unwrap().unwrap(), 1);
        assert!(!matches!(framing.decode(&mut wire), Ok(Some(_))));
        let error = framing.decode_eof(&mut wire).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, offset));
    }
}

#[test]
fn the_limit_is_exact_in_both_directions() {
    let (mut framing, mut wire) = (Framing::<String>::plain().max_len(4), BytesMut::new());
    assert_eq!(framing.encode("four", &mut wire).unwrap_err().kind(), ErrorKind::SizeLimit);
    framing.encode("one", &mut wire).unwrap();
    assert_eq!(framing.decode(&mut wire).unwrap().unwrap().unwrap(), "one");
    assert!(framing.clone().decode(&mut cbor("'four'")[..].into()).is_err());
}

#[test]
fn it_reads_with_the_options_of_its_codec() {
    let codec = Codec::new(Trainer::new().train(["pressure"; 9]).unwrap());
    let mut framing = Framing::<u8>::new(codec.reading(Unpacker::new().integral_floats(true)));
    assert_eq!(framing.decode(&mut hex("f93c00")[..].into()).unwrap().unwrap().unwrap(), 1);
}

/// `UdpFramed` calls `decode_eof` until that has emptied the buffer, and only then receives the next datagram.
#[test]
fn a_bad_datagram_is_one_error() {
    let mut framing = Framing::<u8>::plain().max_len(100);
    for bad in ["8201", "ff", "9f9f", "5a00ffffff"] {
        let mut buffer = BytesMut::from(&hex(&format!("07{bad}"))[..]);
        assert!(matches!(framing.decode_eof(&mut buffer), Ok(Some(Ok(7)))));
        assert!(framing.decode_eof(&mut buffer).is_err());
        assert!(matches!(framing.decode_eof(&mut buffer), Ok(None)));
    }
}

#[test]
fn open_indefinite_lengths_end_at_the_nesting_limit() {
    let deep = [vec![0x9f; 5000], vec![0xff; 5000]].concat();
    assert_eq!(Framer::new().item_len(&deep[..5000]).unwrap_err().kind(), ErrorKind::DepthLimit);
    assert_eq!(serde_packed::de::ItemReader::new(&deep[..]).next_item().unwrap_err().kind(), ErrorKind::DepthLimit);
    assert_eq!(Framer::new().max_depth(5001).item_len(&deep).unwrap(), Some(deep.len()));
    // A packed item in a stream is collected before it is read.
    let endless = std::io::Read::chain(&[0xd8, 0x71, 0x82, 0x80][..], std::io::repeat(0x9f));
    assert_eq!(serde_packed::from_reader::<serde_packed::Value, _>(endless).unwrap_err().kind(), ErrorKind::DepthLimit);
}
