//! Text as people save it: UTF-8, or UTF-16 with a byte-order mark.

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use std::io::{self, Read};

/// Whether more bytes cannot turn the first ones into a byte-order mark.
pub fn is_settled(first: &[u8]) -> bool {
    first.len() >= 3 || first.first().is_some_and(|&byte| byte < 0xef)
}

/// The input that begins with `first` as UTF-8. If it is that already, it is not checked.
pub fn utf8<'a>(first: Vec<u8>, rest: impl Read + 'a) -> Box<dyn Read + 'a> {
    let (encoding, mark) = Encoding::for_bom(&first).unwrap_or((UTF_8, 0));
    let reader = io::Cursor::new(first[mark..].to_vec()).chain(rest);
    if encoding == UTF_8 {
        return Box::new(reader);
    }
    Box::new(Utf16 { reader, decoder: Some(encoding.new_decoder_without_bom_handling()), text: io::Cursor::default() })
}

/// The reader of encoding_rs_io would put U+FFFD for half a surrogate pair, with no error.
struct Utf16<R> {
    reader: R,
    /// It is `None` once the input has ended.
    decoder: Option<Decoder>,
    text: io::Cursor<String>,
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let got = self.text.read(buffer)?;
            let (0, Some(decoder)) = (got, &mut self.decoder) else { return Ok(got) };
            let got = self.reader.read(buffer)?;
            let mut text = String::with_capacity(2 * got + 16);
            if decoder.decode_to_string_without_replacement(&buffer[..got], &mut text, got == 0).0
                != DecoderResult::InputEmpty
            {
                return Err(io::Error::other("it is not valid UTF-16"));
            }
            self.decoder.take_if(|_| got == 0);
            self.text = io::Cursor::new(text);
        }
    }
}
