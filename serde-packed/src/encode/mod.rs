//! Turning a value into plain CBOR, and noting its marks on the way.

mod compound;
#[cfg(feature = "alloc")]
mod notes;
mod serialize;
mod write;

pub use compound::Compound;
#[cfg(feature = "alloc")]
pub use notes::{Mark, Notes};
#[cfg(feature = "std")]
pub use write::IoWrite;
pub use write::{SliceWrite, Write};

use crate::error::Result;
use crate::names;
use crate::wire::{Head, TAG};
#[cfg(feature = "alloc")]
use {crate::wire, alloc::vec::Vec};

/// An item whose first mark comes after this many bytes stays plain. The table has to go in front,
/// so a writer holds back this much in case a mark comes, and no more.
#[cfg(feature = "alloc")]
pub const CUT_OFF: usize = 512 << 10;
/// How much a writer collects once no mark can count any more.
#[cfg(feature = "alloc")]
const BLOCK: usize = 32 << 10;

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// serde_cbor's `packed_format`.
    pub integer_keys: bool,
    pub legacy_enums: bool,
    pub human_readable: bool,
    /// The item is to be sorted once it is whole.
    #[cfg(feature = "alloc")]
    pub deterministic: bool,
}

/// With an allocator it collects bytes in `buf`, and passes them on to the writer only if it
/// `STREAMS`. With none, it writes them at once.
#[derive(Debug)]
pub struct Encoder<W, const STREAMS: bool> {
    pub writer: W,
    pub style: Style,
    /// The digits of a tag number so far.
    tag: u64,
    /// The next `u8` is a simple value.
    simple: bool,
    #[cfg(feature = "alloc")]
    pub buf: Vec<u8>,
    #[cfg(feature = "alloc")]
    pub notes: Notes,
    /// A first mark counts while the buffer is shorter than this.
    #[cfg(feature = "alloc")]
    pub marks_before: usize,
    /// The buffer is passed on once it is this long.
    #[cfg(feature = "alloc")]
    pub spill_at: usize,
}

/// An encoder that keeps the whole item.
#[cfg(feature = "alloc")]
pub type Collector = Encoder<Vec<u8>, false>;

#[cfg(feature = "alloc")]
impl Collector {
    #[inline]
    pub fn collecting(buf: Vec<u8>, style: Style, marks_before: usize) -> Self {
        Encoder { buf, style, marks_before, ..Encoder::new(Vec::new()) }
    }
}

impl<W: Write, const STREAMS: bool> Encoder<W, STREAMS> {
    #[inline]
    pub fn new(writer: W) -> Self {
        Encoder {
            writer,
            style: Style::default(),
            tag: 0,
            simple: false,
            #[cfg(feature = "alloc")]
            buf: Vec::new(),
            #[cfg(feature = "alloc")]
            notes: Notes::default(),
            #[cfg(feature = "alloc")]
            marks_before: CUT_OFF,
            #[cfg(feature = "alloc")]
            spill_at: CUT_OFF,
        }
    }

    /// Forgets the current item.
    pub fn reset(&mut self) {
        (self.tag, self.simple) = (0, false);
        #[cfg(feature = "alloc")]
        {
            self.buf.clear();
            self.notes = Notes::default();
        }
    }

    /// Writes a head exactly as it is.
    fn exact_head(&mut self, head: Head) -> Result<()> {
        self.put(&head.bytes()[..head.len()])
    }

    /// Acts on a newtype's name if it is one of ours.
    #[inline(always)]
    fn newtype(&mut self, name: &'static str) -> Result<()> {
        #[cfg(feature = "alloc")]
        if name.starts_with(names::KEYS) || self.notes.awaiting.is_some() {
            self.mark(name);
            return Ok(());
        }
        if name == names::SIMPLE {
            self.simple = true;
        } else if name.starts_with('\0') {
            if let Some(tag) = names::read_tag_digit(name, &mut self.tag) {
                return self.head(TAG, tag);
            }
        }
        Ok(())
    }
}

#[cfg(feature = "alloc")]
impl<W: Write, const STREAMS: bool> Encoder<W, STREAMS> {
    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.buf.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    fn head(&mut self, major: u8, arg: u64) -> Result<()> {
        wire::put_head(&mut self.buf, major, arg);
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.head(major, bytes.len() as u64)?;
        if STREAMS && self.buf.len() + bytes.len() >= self.spill_at {
            self.spill()?;
            return self.writer.write_all(bytes).map_err(Into::into);
        }
        self.put(bytes)
    }

    /// Passes the buffer on if it has grown long.
    #[inline(always)]
    fn after_member(&mut self) -> Result<()> {
        if STREAMS && self.buf.len() >= self.spill_at {
            return self.spill();
        }
        Ok(())
    }

    /// Passes the buffer on, which settles that the item stays plain.
    #[cold]
    #[inline(never)]
    pub fn spill(&mut self) -> Result<()> {
        (self.marks_before, self.spill_at) = (0, self.spill_at.min(BLOCK));
        let result = self.writer.write_all(&self.buf).map_err(Into::into);
        self.buf.clear();
        result
    }

    #[inline(always)]
    fn mark(&mut self, name: &'static str) {
        if self.buf.len() < self.marks_before {
            (self.notes.marked, self.marks_before, self.spill_at) = (true, usize::MAX, usize::MAX);
            if let Some(code) = self.notes.code(name) {
                self.buf.extend_from_slice(&[wire::NOTE, code]);
                self.notes.count += 1;
            }
        }
    }

    /// Acts on the name of an enum or struct, which is where the macro marks enums.
    #[inline(always)]
    fn type_name(&mut self, name: &'static str) {
        if name.ends_with(names::KEYS) {
            self.mark(names::KEYS);
        }
    }
}

#[cfg(not(feature = "alloc"))]
impl<W: Write, const STREAMS: bool> Encoder<W, STREAMS> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Into::into)
    }

    fn head(&mut self, major: u8, arg: u64) -> Result<()> {
        self.exact_head(Head::new(major, arg))
    }

    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.head(major, bytes.len() as u64)?;
        self.put(bytes)
    }

    fn after_member(&mut self) -> Result<()> {
        Ok(())
    }

    fn type_name(&mut self, _: &'static str) {}
}
