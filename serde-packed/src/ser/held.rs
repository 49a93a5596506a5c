//! The output of a `Serializer` that has an allocator. It holds bytes back in case a mark comes,
//! and passes them on in blocks once none can count any more.

use super::Write;
use crate::encode::{Affixes, Mark, Output};
use crate::error::Result;
use crate::pack::Buffer;
use crate::wire::Head;

/// An item whose first mark comes after this many bytes stays plain. The table has to go in front,
/// so a writer holds back this much in case a mark comes, and no more.
pub const CUT_OFF: usize = 512 << 10;
/// How much is collected once no mark can count any more.
const BLOCK: usize = 32 << 10;

#[derive(Debug)]
pub struct HeldOutput<W> {
    pub writer: W,
    pub buffer: Buffer,
    /// The bytes are passed on once there are this many.
    pub spill_at: usize,
}

impl<W: Write> HeldOutput<W> {
    pub fn new(writer: W) -> Self {
        HeldOutput { writer, buffer: Buffer::default(), spill_at: CUT_OFF }
    }

    /// Passes the bytes on, which settles that the item stays plain.
    #[cold]
    #[inline(never)]
    pub fn spill(&mut self) -> Result<()> {
        self.buffer.marks_before = 0;
        self.spill_at = self.spill_at.min(BLOCK);
        let result = self.writer.write_all(&self.buffer.bytes).map_err(Into::into);
        self.buffer.bytes.clear();
        result
    }

    /// A string that fills the buffer goes to the writer without a copy.
    #[cold]
    #[inline(never)]
    fn long_string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.buffer.bytes.head(major, bytes.len() as u64)?;
        self.spill()?;
        self.writer.write_all(bytes).map_err(Into::into)
    }
}

macro_rules! same_as_buffer {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        #[inline(always)]
        fn $method(&mut self, $($name: $type),*) -> Result<()> {
            self.buffer.$method($($name),*)
        }
    )*};
}

impl<W: Write> Output for HeldOutput<W> {
    type Fields = ();

    same_as_buffer! {
        put(bytes: &[u8]) constant(byte: u8) integer(major: u8, arg: u64) float(head: Head) simple(value: u8)
        variant(name: &'static str) tag(number: u64) open(major: u8, len: Option<usize>) close()
        field(fields: &mut (), key: &'static str, done: usize)
    }

    #[inline(always)]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        if self.buffer.bytes.len() + bytes.len() >= self.spill_at {
            return self.long_string(major, bytes);
        }
        self.buffer.string(major, bytes)
    }

    #[inline(always)]
    fn after_member(&mut self) -> Result<()> {
        if self.buffer.bytes.len() >= self.spill_at {
            return self.spill();
        }
        Ok(())
    }

    #[inline(always)]
    fn expect_mark(&mut self, mark: Mark) {
        self.buffer.expect_mark(mark);
    }

    #[inline(always)]
    fn mark(&mut self, mark: Mark) -> Affixes {
        let outer = self.buffer.mark(mark);
        if mark != Mark::Whole && self.buffer.is_marked {
            self.spill_at = usize::MAX;
        }
        outer
    }
}
