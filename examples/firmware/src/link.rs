//! The messages between the sensor and its gateway. Each goes after one byte that has its length.

use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize)]
pub struct Report<'a> {
    pub sequence: u32,
    pub quantity: &'a str,
    pub unit: &'a str,
    pub value: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<&'a str>,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Reply {
    pub sequence: u32,
    pub command: Command,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Command {
    Continue,
    Calibrate { offset: i32, is_permanent: bool },
    Sleep,
}

/// The sensor's reading with this number, once it has been calibrated by `offset`.
pub fn report(sequence: u32, offset: i32) -> Report<'static> {
    let (quantity, unit, usual) =
        [("pressure", "hectopascal", 1013), ("temperature", "celsius", 21)][sequence as usize % 2];
    let value = usual + (sequence * 7 % 5) as i32 + offset;
    Report { sequence, quantity, unit, value, warning: (value > usual + 3).then_some("above its usual range") }
}
