//! Hex as logs and debuggers print it: in either case, with spaces, commas, colons, brackets,
//! quotes, `0x`, `\x` or `h'…'`, and with comments after `#`.

use std::io::{self, BufRead, BufReader, Read};

/// Gives the bytes of hex digits in UTF-8, a line at a time.
pub struct Digits<R> {
    reader: BufReader<R>,
    line: u64,
    bytes: io::Cursor<Vec<u8>>,
}

impl<R: Read> Digits<R> {
    pub fn new(reader: R) -> Self {
        Digits { reader: BufReader::new(reader), line: 0, bytes: io::Cursor::default() }
    }
}

impl<R: Read> Read for Digits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let got @ 1.. = self.bytes.read(buffer)? {
                return Ok(got);
            }
            let mut line = Vec::new();
            if self.reader.read_until(b'\n', &mut line)? == 0 {
                return Ok(0);
            }
            self.line += 1;
            let bytes = decode_line(&String::from_utf8_lossy(&line));
            self.bytes = io::Cursor::new(bytes.map_err(|why| io::Error::other(format!("line {}: {why}", self.line)))?);
        }
    }
}

/// The bytes of text that is hex as far as it goes.
pub fn decode_start(text: &str) -> Option<Vec<u8>> {
    let decode = |text: &str| text.lines().map(decode_line).collect::<Result<Vec<_>, _>>().ok();
    let without_last_digit = || decode(text.strip_suffix(|c: char| c.is_ascii_hexdigit())?);
    Some(decode(text).or_else(without_last_digit)?.concat())
}

fn decode_line(line: &str) -> Result<Vec<u8>, String> {
    let line = line.split('#').next().unwrap_or(line).replace("\\x", " ").replace("h'", " ");
    // The offsets of a hex dump would pass for data.
    let is_label = |first: &str| first.len() > 3 && first.ends_with(':') && first.matches(':').count() == 1;
    if line.split_whitespace().next().is_some_and(is_label) {
        return Err("it begins with a label or an offset: paste only the bytes".into());
    }
    let mut bytes = Vec::new();
    let groups = line.split(|c: char| c.is_whitespace() || ",:;-[](){}<>'\"".contains(c));
    for group in groups.filter(|group| !group.is_empty()) {
        let unprefixed = group.strip_prefix("0x").or(group.strip_prefix("0X"));
        let digits: Option<Vec<u32>> = unprefixed.unwrap_or(group).chars().map(|c| c.to_digit(16)).collect();
        let shown = || crate::text::shortened(group, 20);
        match digits.as_deref() {
            Some(&[digit]) if unprefixed.is_some() => bytes.push(digit as u8),
            Some(digits) if digits.len() % 2 == 0 => {
                bytes.extend(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8));
            }
            Some(_) => return Err(format!("`{}` has an odd number of hex digits", shown())),
            None => return Err(format!("`{}` is not hex", shown())),
        }
    }
    Ok(bytes)
}
