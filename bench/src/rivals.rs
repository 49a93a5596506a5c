//! The compressors that small messages are measured against, each with a dictionary and a reused context.

use std::ffi::{c_char, c_int, c_void};
use zstd::zstd_safe::{CParameter, DParameter, FrameFormat};

/// Level 3, with no magic number and no checksum.
pub struct Zstd {
    compressor: zstd::bulk::Compressor<'static>,
    decompressor: zstd::bulk::Decompressor<'static>,
    buffer: Vec<u8>,
}

/// No message is longer.
const LONGEST: usize = 1 << 20;

impl Zstd {
    pub fn new(dictionary: &[u8], names_it: bool) -> Zstd {
        let new = || {
            let mut compressor = zstd::bulk::Compressor::with_dictionary(3, dictionary)?;
            let mut decompressor = zstd::bulk::Decompressor::with_dictionary(dictionary)?;
            compressor.set_parameter(CParameter::Format(FrameFormat::Magicless))?;
            compressor.set_parameter(CParameter::DictIdFlag(names_it))?;
            decompressor.set_parameter(DParameter::Format(FrameFormat::Magicless))?;
            std::io::Result::Ok(Zstd { compressor, decompressor, buffer: vec![0; LONGEST] })
        };
        new().expect("zstd takes its own dictionary")
    }

    pub fn compress(&mut self, plain: &[u8]) -> Vec<u8> {
        self.compressor.compress(plain).expect("zstd compresses anything")
    }

    pub fn decompress(&mut self, frame: &[u8]) -> &[u8] {
        let len =
            self.decompressor.decompress_to_buffer(frame, &mut self.buffer[..]).expect("zstd reads its own frames");
        &self.buffer[..len]
    }
}

// The crate `lz4` links these, and has no wrapper for them.
extern "C" {
    fn LZ4_createStream() -> *mut c_void;
    fn LZ4_freeStream(stream: *mut c_void) -> c_int;
    fn LZ4_loadDict(stream: *mut c_void, dictionary: *const c_char, len: c_int) -> c_int;
    fn LZ4_resetStream_fast(stream: *mut c_void);
    fn LZ4_attach_dictionary(stream: *mut c_void, loaded: *const c_void);
    fn LZ4_compress_fast_continue(
        stream: *mut c_void,
        from: *const c_char,
        to: *mut c_char,
        len: c_int,
        room: c_int,
        speed: c_int,
    ) -> c_int;
    fn LZ4_decompress_safe_usingDict(
        from: *const c_char,
        to: *mut c_char,
        len: c_int,
        room: c_int,
        dictionary: *const c_char,
        dictionary_len: c_int,
    ) -> c_int;
}

/// Bare blocks, which have no field for a dictionary's id.
pub struct Lz4<'d> {
    dictionary: &'d [u8],
    loaded: *mut c_void,
    working: *mut c_void,
    buffer: Vec<u8>,
}

impl<'d> Lz4<'d> {
    pub fn new(dictionary: &'d [u8]) -> Lz4<'d> {
        // SAFETY: the stream is new, and the dictionary outlives it.
        unsafe {
            let (loaded, working) = (LZ4_createStream(), LZ4_createStream());
            assert!(!loaded.is_null() && !working.is_null());
            LZ4_loadDict(loaded, dictionary.as_ptr().cast(), dictionary.len() as c_int);
            Lz4 { dictionary, loaded, working, buffer: vec![0; LONGEST] }
        }
    }

    pub fn compress(&mut self, plain: &[u8]) -> Vec<u8> {
        let (to, room) = (self.buffer.as_mut_ptr().cast(), LONGEST as c_int);
        // SAFETY: both streams are live, and each pointer comes with the length of its buffer.
        let len = unsafe {
            LZ4_resetStream_fast(self.working);
            LZ4_attach_dictionary(self.working, self.loaded);
            LZ4_compress_fast_continue(self.working, plain.as_ptr().cast(), to, plain.len() as c_int, room, 1)
        };
        self.buffer[..len as usize].to_vec()
    }

    pub fn decompress(&mut self, block: &[u8]) -> &[u8] {
        let (to, room, dictionary) = (self.buffer.as_mut_ptr().cast(), LONGEST as c_int, self.dictionary);
        // SAFETY: each pointer comes with the length of its buffer.
        let len = unsafe {
            LZ4_decompress_safe_usingDict(
                block.as_ptr().cast(),
                to,
                block.len() as c_int,
                room,
                dictionary.as_ptr().cast(),
                dictionary.len() as c_int,
            )
        };
        &self.buffer[..len as usize]
    }
}

impl Drop for Lz4<'_> {
    fn drop(&mut self) {
        // SAFETY: each stream is freed once, and not used again.
        unsafe {
            LZ4_freeStream(self.loaded);
            LZ4_freeStream(self.working);
        }
    }
}
