//! Reading and writing through embedded-io.

use embedded_io::{ErrorKind, ErrorType, Read, SliceWriteError};
use serde_packed::embedded::{to_writer, Error, ItemReader};

/// Gives one byte at a time, and times out before each.
struct Port<'a>(&'a [u8], bool);

impl ErrorType for Port<'_> {
    type Error = ErrorKind;
}

impl Read for Port<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        self.1 = !self.1;
        if self.1 {
            return Err(ErrorKind::TimedOut);
        }
        Ok(self.0.read(&mut buffer[..1]).unwrap())
    }
}

/// The items in some bytes, and the error that ends them.
fn items(bytes: &[u8]) -> (Vec<Vec<u8>>, Option<serde_packed::ErrorKind>) {
    let (mut buffer, mut found) = ([0; 4], Vec::new());
    let mut reader = ItemReader::new(Port(bytes, false), &mut buffer);
    loop {
        match reader.next_item() {
            Ok(Some(item)) => found.push(item.to_vec()),
            Ok(None) => return (found, None),
            Err(Error::Io(error)) => assert_eq!(error, ErrorKind::TimedOut),
            Err(Error::Cbor(error)) => return (found, Some(error.kind())),
        }
    }
}

#[test]
fn items_as_long_as_the_buffer_come_through_timeouts() {
    assert_eq!(
        items(b"\x01\x63abc\x9f\x01\x02\xff"),
        (vec![vec![1], b"\x63abc".to_vec(), vec![0x9f, 1, 2, 0xff]], None)
    );
    assert_eq!(items(b"\x01\x64abcd"), (vec![vec![1]], Some(serde_packed::ErrorKind::SizeLimit)));
    assert_eq!(items(b"\x9f\x01\x02\x03\xff"), (vec![], Some(serde_packed::ErrorKind::SizeLimit)));
    assert_eq!(items(b"\x62a"), (vec![], Some(serde_packed::ErrorKind::Eof)));
}

#[test]
fn the_writer_gives_plain_bytes_or_its_own_error() {
    let mut wire = [0; 5];
    to_writer(&mut wire[..], &("ab", 1)).unwrap();
    assert_eq!(wire[..], serde_cbor::to_vec(&("ab", 1)).unwrap());
    assert!(matches!(to_writer(&mut wire[..], "too long"), Err(Error::Io(SliceWriteError::Full))));
}
