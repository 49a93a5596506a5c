//! Readers, writers and sequences.

use crate::common::{checks::Trickle, notation::cbor};
use crate::documents::{generate, marked, plain};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer as _};
use serde_packed::ser::{IoWrite, SliceWrite};
use serde_packed::{Deserializer, ErrorKind, Packer, Serializer, Value};
use std::cell::Cell;
use std::io::{self, Read, Write};

/// Counts the calls to a reader or writer, and the bytes.
struct Counted<'a, T>(T, &'a Cell<(usize, usize)>);

impl<T> Counted<'_, T> {
    fn count(&self, len: usize) -> usize {
        self.1.set((self.1.get().0 + 1, self.1.get().1 + len));
        len
    }
}

impl<T: Read> Read for Counted<'_, T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map(|len| self.count(len))
    }
}

impl<T: Write> Write for Counted<'_, T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map(|len| self.count(len))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::new(io::ErrorKind::ConnectionReset, "the peer left"))
    }
}

fn sequence() -> [Vec<u8>; 5] {
    ["['a']", "113([['b'], [simple(0)]])", "[_ 'c']", "9(113([_ ['d'], [128('')]]))", "[113([['e'], simple(0)])]"]
        .map(cbor)
}

#[test]
fn a_sequence_mixes_plain_and_packed_items_and_tables_end_with_theirs() {
    let bytes = [sequence().concat(), cbor("[simple(0)]")].concat();
    let from_slice: Vec<_> = Deserializer::from_slice(&bytes).into_iter::<[String; 1]>().collect();
    let from_reader: Vec<_> = Deserializer::from_reader(Trickle(&bytes, 0)).into_iter::<[String; 1]>().collect();
    for mut items in [from_slice, from_reader] {
        let error = items.pop().unwrap().unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Unpopulated, bytes.len() as u64 - 1));
        assert_eq!(items.into_iter().flat_map(Result::unwrap).collect::<String>(), "abcde");
    }
}

#[test]
fn a_reader_is_never_asked_for_a_byte_past_the_item() {
    let (items, all) = (sequence(), sequence().concat());
    let mut rest = &all[..];
    for (i, item) in items.iter().enumerate() {
        let mut deserializer = Deserializer::from_reader(&mut rest);
        Value::deserialize(&mut deserializer).unwrap();
        assert_eq!(deserializer.byte_offset(), item.len());
        assert_eq!(rest, items[i + 1..].concat());
        assert!(Deserializer::from_reader(item.chain(Broken)).into_iter::<Value>().next().unwrap().is_ok());
    }
}

#[test]
fn readers_and_writers_are_used_in_blocks() {
    let (requests, calls) = (generate::requests(3000), Cell::new((0, 0)));
    let mut plain = Vec::new();
    serde_packed::to_writer(Counted(&mut plain, &calls), &requests).unwrap();
    assert!(calls.take().0 < 20);
    for bytes in [&plain, &serde_packed::pack(&requests).unwrap()] {
        assert_eq!(serde_packed::from_reader::<Vec<plain::Request>, _>(Counted(&bytes[..], &calls)).unwrap(), requests);
        assert!(calls.take().0 < 40);
        assert_eq!(
            Vec::<plain::Request>::deserialize(&mut Deserializer::from_reader(Counted(&bytes[..], &calls))).unwrap(),
            requests
        );
        assert!(calls.take().0 < bytes.len() / 100);
    }
}

#[test]
fn plain_data_streams_through() {
    const COUNT: usize = 200_000;
    let written = Cell::new((0, 0));
    let rows = (0..COUNT).map(|done| {
        assert!(done * 11 < written.get().1 + (600 << 10), "the writer holds back too much");
        "ten bytes."
    });
    let mut bytes = Vec::new();
    Serializer::new(IoWrite::new(Counted(&mut bytes, &written))).collect_seq(rows).unwrap();

    thread_local!(static READ: Cell<(usize, usize)> = const { Cell::new((0, 0)) });
    struct ReadSoFar(usize);
    impl<'de> Deserialize<'de> for ReadSoFar {
        fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            String::deserialize(deserializer).map(|_| ReadSoFar(READ.get().1))
        }
    }
    let described = [&[0xd9, 0xd9, 0xf7][..], &bytes].concat();
    let rows: Option<Vec<ReadSoFar>> =
        READ.with(|read| serde_packed::from_reader(Counted(&described[..], read))).unwrap();
    assert!(rows.unwrap().iter().enumerate().all(|(done, row)| row.0 < done * 11 + (64 << 10)));
}

fn all_ways<T: Serialize>(value: &T) -> Vec<u8> {
    let (bytes, mut written, mut buffer) = (serde_packed::to_vec(value).unwrap(), Vec::new(), vec![0; 1 << 20]);
    serde_packed::to_writer(&mut written, value).unwrap();
    let mut serializer = Serializer::new(SliceWrite::new(&mut buffer));
    value.serialize(&mut serializer).unwrap();
    let len = serializer.into_inner().bytes_written();
    assert!(written == bytes && buffer[..len] == bytes);
    bytes
}

#[test]
fn every_writer_gives_the_same_bytes_on_both_sides_of_the_cut_off() {
    let orders: Vec<marked::Order> =
        serde_packed::from_slice(&serde_packed::to_vec(&generate::orders(20)).unwrap()).unwrap();
    let mut outcomes = Vec::new();
    for len in [0, 100_000].into_iter().chain((512 << 10) - 20..(512 << 10) + 4) {
        let value = ("x".repeat(len), &orders);
        let bytes = all_ways(&value);
        assert!(serde_packed::from_slice::<(String, Vec<marked::Order>)>(&bytes).unwrap() == (value.0, orders.clone()));
        outcomes.push(bytes[0] != 0x82);
    }
    assert!(outcomes[0] && outcomes[2] && !outcomes[outcomes.len() - 1]);
}

#[test]
fn an_unbuffered_serializer_writes_each_element_at_once() {
    let written = Cell::new((0, 0));
    let mut serializer = Serializer::new(IoWrite::new(Counted(io::sink(), &written))).unbuffered();
    let mut seq = serializer.serialize_seq(None).unwrap();
    assert_eq!(written.get().1, 1);
    seq.serialize_element(&(1, "a")).unwrap();
    assert_eq!(written.get().1, 5);
}

#[test]
fn a_head_can_be_written_by_itself() {
    let mut serializer = Serializer::new(Vec::new());
    serializer.serialize_seq(Some(2)).map(drop).unwrap();
    for element in [1, 2] {
        element.serialize(&mut serializer).unwrap();
    }
    assert_eq!(serializer.into_inner(), cbor("[1, 2]"));
}

#[test]
fn errors_of_io_and_of_impls_reach_the_caller_intact() {
    use std::error::Error as _;
    for start in [cbor("[1, 2]"), cbor("113([[1], [simple(0), 2]])")] {
        let error = serde_packed::from_reader::<Value, _>(start[..start.len() - 1].chain(Broken)).unwrap_err();
        assert!(error.is_io() && error.to_string().contains("the peer left"));
        assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::ConnectionReset);
    }
    for room in [0, 10, 600_000] {
        let (mut buffer, value) = (vec![0; room], vec!["ten bytes."; 60_000]);
        assert!(serde_packed::to_writer(&mut buffer[..], &value).unwrap_err().is_io());
        assert!(Packer::new().to_writer(&mut buffer[..room / 100], &value).unwrap_err().is_io());
    }

    struct Refuses;
    impl Serialize for Refuses {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(serde::ser::Error::custom("not today"))
        }
    }
    let (packer, mut serializer) = (Packer::new(), Serializer::new(Vec::new()));
    assert_eq!(packer.to_vec(&("left over", Refuses)).unwrap_err().to_string(), "not today");
    assert_eq!(("left over", Refuses).serialize(&mut serializer).unwrap_err().to_string(), "not today");
    5.serialize(&mut serializer).unwrap();
    assert_eq!((packer.to_vec(&5).unwrap(), serializer.into_inner()), (vec![5], vec![5]));
}
