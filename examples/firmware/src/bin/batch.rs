//! Measures reading 2,000 readings with 499 different units, for the work that a long table takes.
#![no_std]
#![no_main]

use core::fmt;
use cortex_m_semihosting::hprintln;
use firmware::built;
use serde::de::{Deserialize, Deserializer, SeqAccess, Visitor};

#[derive(serde::Deserialize)]
#[allow(dead_code)]
struct Reading<'a> {
    unit: &'a str,
    value: i32,
    ok: bool,
}

/// Counts the readings, since there is no `Vec` to put them in.
struct Count(usize);

impl<'de> Visitor<'de> for Count {
    type Value = Count;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("readings")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut readings: A) -> Result<Count, A::Error> {
        while readings.next_element::<Reading<'de>>()?.is_some() {
            self.0 += 1;
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Count, D::Error> {
        deserializer.deserialize_seq(Count(0))
    }
}

fn read(message: &[u8], scratch: &mut [u8]) -> bool {
    matches!(serde_packed::de::from_slice_with_scratch(message, scratch), Ok(Count(2000)))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let rows: [(&str, &[u8], usize); 4] = [
        ("Plain", built!("batch.plain.cbor"), 64),
        ("`pack`", built!("batch.packed.cbor"), 64),
        ("`pack`", built!("batch.packed.cbor"), 2048),
        ("`without_alloc(64)`", built!("batch.suited.cbor"), 64),
    ];
    for (name, message, scratch) in rows {
        let Some(count) = firmware::instructions(read, message, &mut [0; 2048][..scratch], 1) else {
            firmware::exit(false);
        };
        hprintln!("| {} | {} | {} | {} |", name, message.len(), scratch, count / 2000);
    }
    firmware::exit(true)
}
