//! The output that needs no allocator. It writes at once, and ignores marks.

use super::Write;
use crate::encode::Output;
use crate::error::Result;

#[derive(Debug)]
pub struct Direct<W> {
    pub writer: W,
}

impl<W> Direct<W> {
    pub fn new(writer: W) -> Self {
        Direct { writer }
    }
}

impl<W: Write> Output for Direct<W> {
    type Fields = ();

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Into::into)
    }
}
