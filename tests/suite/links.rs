//! What a link needs: dictionaries that cannot be mixed up, and a sequence that goes on after an error.

use crate::common::writers::{by_both, by_codec, raw};
use crate::common::{checks::Trickle, notation::cbor};
use crate::documents::{generate, plain::Order};
use serde_packed::de::ItemReader;
use serde_packed::{Dictionary, ErrorKind, StaticDictionary, Trainer, Unpacker, Value};
use std::io;

fn samples(orders: &[Order]) -> impl Iterator<Item = Vec<u8>> + '_ {
    orders.iter().map(|order| serde_packed::to_vec(order).unwrap())
}

fn source(dictionary: &Dictionary) -> String {
    serde_packed::from_slice_at(&dictionary.to_vec(), "/source").unwrap().unwrap()
}

fn in_flash(dictionary: &Dictionary) -> StaticDictionary {
    StaticDictionary::new(dictionary.compile().leak())
}

#[test]
fn a_fingerprint_is_of_the_entries_alone() {
    let load = |notation: &str| Dictionary::from_slice(&cbor(notation)).unwrap();
    let dictionary = load("{'shared': ['a', 'ab'], 'arguments': ['a']}");
    let same = load("{'source': 'x:', 'arguments': ['a'], 'shared': ['a', 128('b')]}");
    assert_eq!([same.fingerprint(), in_flash(&dictionary).fingerprint()], [dictionary.fingerprint(); 2]);
    let others = ["{}", "{'shared': ['a']}", "{'arguments': ['a']}", "{'shared': ['ab', 'a'], 'arguments': ['a']}"];
    let all: std::collections::BTreeSet<u64> =
        others.map(load).iter().chain([&dictionary]).map(Dictionary::fingerprint).collect();
    assert_eq!(all.len(), 5);
}

#[test]
fn a_fingerprint_as_the_source_costs_at_most_12_bytes_and_another_dictionary_is_an_error() {
    let orders = generate::orders(160);
    let implicit = Trainer::new().for_devices(256).implicit(true).train_bytes(samples(&orders[..80])).unwrap();
    let ours = Dictionary::from_slice(&implicit.clone().with_fingerprint().to_vec()).unwrap();
    let other = Trainer::new().train_bytes(samples(&orders[80..])).unwrap();
    let (book, other_book) = (in_flash(&ours), in_flash(&other));
    for (order, writer) in orders.iter().zip([0, 1].into_iter().cycle()).take(30) {
        let pack = |dictionary| by_both(dictionary, order)[writer].clone();
        let message = pack(&ours);
        assert!(message.starts_with(&[0xd8, 213]) && message.len() <= pack(&implicit).len() + 12);
        assert_eq!(Unpacker::new().dictionary(&other).dictionary(&ours).from_slice::<Order>(&message).unwrap(), *order);
        assert_eq!(book.from_slice::<Order>(&message, &mut [0; 256]).unwrap(), *order);
        for error in [
            Unpacker::new().dictionary(&other).from_slice::<Order>(&message).unwrap_err(),
            other_book.from_slice::<Order>(&message, &mut [0; 256]).unwrap_err(),
        ] {
            let text = error.to_string();
            assert!(text.contains(&source(&ours)) && text.contains(&source(&other)), "{text}");
        }
    }
}

#[test]
fn an_extended_dictionary_reads_the_messages_of_those_that_it_extends() {
    let words = |n: usize| vec![serde_packed::to_vec(&[format!("the words of round {n}")]).unwrap(); 3];
    let mut line = vec![Trainer::new().borrowable(true).train_bytes(words(0)).unwrap()];
    for n in 1..4 {
        let file = Trainer::new().budget(200).extending(&line[n - 1]).train_bytes(words(n)).unwrap().to_vec();
        assert!(file.len() <= 200);
        line.push(Dictionary::from_slice(&file).unwrap());
    }
    for (written, writer) in line.iter().enumerate() {
        let message = by_codec(writer, &raw(&words(written)[0])).unwrap();
        for (read, reader) in line.iter().enumerate() {
            let expected = (read >= written).then(|| [format!("the words of round {written}")]);
            assert_eq!(Unpacker::new().dictionary(reader).from_slice(&message).ok(), expected);
            assert_eq!(in_flash(reader).from_slice(&message, &mut [0; 64]).ok(), expected);
        }
    }
    // A sibling has the same beginning and the same lengths, but is another dictionary.
    let sibling = Trainer::new().extending(&line[0]).train_bytes(words(9)).unwrap();
    let message = by_codec(&sibling, &raw(&words(9)[0])).unwrap();
    assert!(Unpacker::new().dictionary(&line[3]).from_slice::<Value>(&message).is_err());
}

#[test]
fn a_file_whose_entries_have_changed_under_its_fingerprint_is_refused() {
    let mut file = Dictionary::new(["celsius"], [""; 0]).unwrap().with_fingerprint().to_vec();
    let at = file.iter().position(|&byte| byte == b'c').unwrap();
    file[at] = b'C';
    assert!(Dictionary::from_slice(&file).unwrap_err().to_string().contains("fingerprint"));
    assert_eq!(Dictionary::from_slice(&cbor("{'extends': [[1, 0]]}")).unwrap_err().kind(), ErrorKind::Setup);
}

/// Times out before every read but the interrupted ones.
struct Slow<'a>(Trickle<'a>, bool);

impl io::Read for Slow<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.0.read(buffer)
    }
}

#[test]
fn items_come_whole_whatever_timeouts_fall_inside_them() {
    let long = format!("'{}'", "x".repeat(40_000));
    let sent = ["1", "{_ 'a': [_ 1.5, [_ ]], 'b': 70000(h'00')}", &long, "113([['a'], simple(0)])", "[]"].map(cbor);
    let bytes = sent.concat();
    let (mut items, mut received) = (ItemReader::new(Slow(Trickle(&bytes, 0), false)), Vec::new());
    loop {
        match items.next_item() {
            Ok(Some(item)) => received.push(item.to_vec()),
            Ok(None) => break,
            Err(error) => assert!(error.is_timeout()),
        }
    }
    assert!(received == sent && items.offset() == bytes.len() as u64);
}

#[test]
fn where_the_next_item_cannot_be_found_the_error_stays() {
    for (rest, kind) in [
        (&b"\x82\x01"[..], ErrorKind::Eof),
        (b"\x82\x1c\x01\x01", ErrorKind::Malformed),
        (b"\xff\x01", ErrorKind::Malformed),
        (b"\x5a\xff\xff\xff\xff\x01", ErrorKind::SizeLimit),
    ] {
        let bytes = [&[7], rest].concat();
        let mut items = ItemReader::new(&bytes[..]);
        assert_eq!(items.next_item().unwrap(), Some(&[7][..]));
        assert!((0..3).all(|_| items.next_item().unwrap_err().kind() == kind));
        assert_eq!((items.offset(), items.buffered()), (1, rest));
    }
    let endless = ItemReader::new(io::repeat(0x81)).max_len(1000).next_item().map(drop);
    assert_eq!(endless.unwrap_err().kind(), ErrorKind::SizeLimit);
}
