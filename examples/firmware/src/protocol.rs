//! The protocol that flash, stack and time are measured on: a thermostat's six structs and three enums.

use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
pub enum Mode {
    Idle,
    Heating,
    Cooling,
    Defrost,
}

#[derive(Deserialize, Serialize)]
pub enum Fault {
    Stalled,
    OverTemperature(i16),
    Sensor { channel: u8, raw: u16 },
}

#[derive(Deserialize, Serialize)]
pub struct Position {
    pub latitude: f32,
    pub longitude: f32,
    pub satellites: u8,
}

#[derive(Deserialize, Serialize)]
pub struct Telemetry {
    pub uptime: u32,
    pub supply: f32,
    pub battery: u16,
    pub rssi: i8,
    pub mode: Mode,
    pub position: Option<Position>,
}

#[derive(Deserialize, Serialize)]
pub struct Schedule {
    pub start: u16,
    pub minutes: u16,
    pub target: i16,
    pub days: [bool; 7],
}

#[derive(Deserialize, Serialize)]
pub struct Config<'a> {
    pub name: &'a str,
    pub interval: u32,
    pub mode: Mode,
    pub schedule: Option<Schedule>,
    pub locked: bool,
}

#[derive(Deserialize, Serialize)]
pub struct Alarm<'a> {
    pub time: u64,
    pub fault: Fault,
    pub note: Option<&'a str>,
}

#[derive(Deserialize, Serialize)]
pub struct Firmware {
    pub version: (u8, u8, u8),
    pub offset: u32,
    pub crc: u32,
}

#[derive(Deserialize, Serialize)]
pub enum Message<'a> {
    Ping,
    Telemetry(Telemetry),
    #[serde(borrow)]
    Config(Config<'a>),
    Alarm(Alarm<'a>),
    Firmware(Firmware),
}

impl Message<'_> {
    /// The message that has the most values, and nests deepest.
    pub fn largest() -> Message<'static> {
        let schedule =
            Schedule { start: 390, minutes: 120, target: 215, days: [true, true, true, true, true, false, false] };
        let (name, mode) = ("hallway", Mode::Heating);
        Message::Config(Config { name, interval: 900, mode, schedule: Some(schedule), locked: true })
    }

    /// Whether it has a sample of the largest message's values, from each level.
    pub fn is_largest(&self) -> bool {
        let Message::Config(Config { name, interval: 900, mode: Mode::Heating, schedule, locked: true }) = self else {
            return false;
        };
        matches!(name.as_bytes(), b"hallway")
            && matches!(schedule, Some(Schedule { target: 215, days: [.., true, false, false], .. }))
    }
}
