//! Version 2 of the messages between the sensor and its gateway. Each direction has a new field and a new variant.
//!
//! The sensor first sends its dictionary's fingerprint. It then sends reports, and gets a command after each.

use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize)]
pub enum Report {
    Reading {
        sequence: u32,
        quantity: Quantity,
        value: i32,
        #[serde(skip_serializing_if = "Option::is_none")]
        millivolts: Option<u16>,
    },
    /// The last command could not be read.
    Refused(Refusal),
    BatteryLow,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Quantity {
    Pressure,
    Temperature,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Refusal {
    UnknownDictionary,
    UnknownCommand,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Command {
    Continue,
    Calibrate {
        offset: i32,
        is_permanent: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        operator: Option<u16>,
    },
    Sleep,
    Blink,
}

#[derive(Default)]
pub struct Sensor {
    sequence: u32,
    offset: i32,
}

impl Sensor {
    /// Obeys a command, and gives the next report. `None` if it is to sleep.
    pub fn obey(&mut self, command: Command) -> Option<Report> {
        match command {
            Command::Continue => {}
            Command::Calibrate { offset, .. } => self.offset = offset,
            Command::Sleep => return None,
            Command::Blink => {}
        }
        self.sequence += 1;
        let is_even = self.sequence % 2 == 0;
        let (quantity, usual) = if is_even { (Quantity::Pressure, 1013) } else { (Quantity::Temperature, 21) };
        if self.sequence == 4 {
            return Some(Report::BatteryLow);
        }
        let millivolts = (self.sequence == 2).then_some(3300);
        Some(Report::Reading { sequence: self.sequence, quantity, value: usual + self.offset, millivolts })
    }
}
