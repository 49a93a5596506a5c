//! A `no_std` user of the library, under serde_cbor's name.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

use serde::{Deserialize, Serialize};
use serde_cbor::ser::SliceWrite;

#[serde_cbor::packed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading<'a> {
    #[packed(share)]
    pub unit: &'a str,
    pub value: i32,
}

/// Reads two readings, and writes the larger. Returns how many bytes that took.
pub fn relay(input: &[u8], output: &mut [u8]) -> serde_cbor::Result<usize> {
    let [first, second]: [Reading<'_>; 2] = serde_cbor::de::from_slice_with_scratch(input, &mut [0; 32])?;
    let mut serializer = serde_cbor::Serializer::new(SliceWrite::new(output));
    if first.value > second.value { first } else { second }.serialize(&mut serializer)?;
    Ok(serializer.into_inner().bytes_written())
}

#[serde_cbor::keyed]
#[derive(Serialize, Deserialize)]
struct Key {
    #[keyed(1)]
    kty: u8,
    #[keyed(-1)]
    crv: u8,
}

/// Reads a key strictly, and writes the fields that it knows. Returns how many bytes that took.
pub fn relay_key(input: &[u8], output: &mut [u8]) -> serde_cbor::Result<usize> {
    let mut serializer = serde_cbor::Serializer::new(SliceWrite::new(output));
    serde_cbor::Unpacker::new().strict(true).from_slice::<Key>(input)?.serialize(&mut serializer)?;
    Ok(serializer.into_inner().bytes_written())
}

/// Goes through each part of the library that needs an allocator.
#[cfg(feature = "alloc")]
pub fn repack(plain: &[u8]) -> serde_cbor::Result<serde_cbor::Value> {
    use serde_cbor::{Codec, Effort, Packer, RawValue, Trainer, Unpacker};
    let codec = Codec::new(Trainer::new().train_bytes([plain; 3])?).reading(Unpacker::new().validate_tags(true));
    let packed = Packer::new().effort(Effort::Best).pack_bytes(plain)?;
    codec.from_slice(&codec.to_vec(&codec.from_slice::<RawValue<'_>>(&packed)?)?)
}

#[cfg(all(feature = "bare", not(test)))]
mod firmware {
    #[panic_handler]
    fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
        loop {
            core::hint::spin_loop();
        }
    }

    #[no_mangle]
    extern "C" fn handle(input: &[u8; 64], output: &mut [u8; 64]) -> bool {
        #[cfg(feature = "alloc")]
        let _ = core::hint::black_box(super::repack(input));
        super::relay(input, output).is_ok() || super::relay_key(input, output).is_ok()
    }

    /// The image is only built, never run, so its heap may be empty.
    #[cfg(feature = "alloc")]
    #[global_allocator]
    static HEAP: Empty = Empty;

    #[cfg(feature = "alloc")]
    struct Empty;

    // SAFETY: it never hands out memory.
    #[cfg(feature = "alloc")]
    unsafe impl core::alloc::GlobalAlloc for Empty {
        unsafe fn alloc(&self, _: core::alloc::Layout) -> *mut u8 {
            core::ptr::null_mut()
        }

        unsafe fn dealloc(&self, _: *mut u8, _: core::alloc::Layout) {}
    }
}
