//! Types for the real messages in the corpus, and for made-up log lines.

use serde::{de::DeserializeOwned, Deserialize, Serialize};
use std::path::Path;

pub const FOUR: [&str; 4] = ["lora_sensor", "lorawan_uplinks", "weather_station", "earthquakes"];

/// The messages of a set, in the order in which they were sent.
pub fn load<T: DeserializeOwned>(corpus: &Path, name: &str) -> Vec<T> {
    let path = corpus.join(if FOUR.contains(&name) { "messages" } else { "" }).join(format!("{name}.jsonl"));
    let lines = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    lines.lines().map(|line| serde_json::from_str(line).expect("a message fits its type")).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sensor {
    pub dev_eui: String,
    pub fcnt: u32,
    pub reported_at: u64,
    #[serde(rename = "accMotion", skip_serializing_if = "Option::is_none")]
    pub acc_motion: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digital: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub humidity: Option<u8>,
    #[serde(rename = "pulseAbs", skip_serializing_if = "Option::is_none")]
    pub pulse_abs: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vdd: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waterleak: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<i8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<i8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<i8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Uplink {
    pub device_name: String,
    #[serde(rename = "devEUI")]
    pub dev_eui: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rx_info: Option<Vec<Reception>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tx_info: Option<Transmission>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adr: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f_cnt: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f_port: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<Payload>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_power_source: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery_level: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery_level_unavailable: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Reception {
    #[serde(rename = "gatewayID")]
    pub gateway_id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    pub location: Location,
    pub rssi: i32,
    #[serde(rename = "loRaSNR")]
    pub snr: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Location {
    pub latitude: f64,
    pub longitude: f64,
    pub altitude: i32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transmission {
    pub frequency: u32,
    pub dr: u8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Payload {
    pub payload_version: u8,
    pub will_listen: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub light: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weather {
    pub time: String,
    pub ambient_temperature: Option<f64>,
    pub barometric_pressure: Option<f64>,
    pub diffuse_horizontal: Option<f64>,
    pub direct_normal: Option<f64>,
    pub global_horizontal: Option<f64>,
    pub global_normal: Option<f64>,
    pub plane_of_array: Option<f64>,
    pub relative_humidity: Option<f64>,
    pub uv_a: Option<f64>,
    pub uv_b: Option<f64>,
    pub wind_direction: Option<f64>,
    pub wind_speed: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Earthquake {
    #[serde(rename = "type")]
    pub kind: String,
    pub properties: Properties,
    pub geometry: Geometry,
    pub id: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Properties {
    pub mag: f64,
    pub place: String,
    pub time: u64,
    pub updated: u64,
    pub tz: i32,
    pub url: String,
    pub detail: String,
    pub felt: Option<u32>,
    pub cdi: Option<f64>,
    pub mmi: Option<f64>,
    pub alert: Option<String>,
    pub status: String,
    pub tsunami: u8,
    pub sig: u32,
    pub net: String,
    pub code: String,
    pub ids: String,
    pub sources: String,
    pub types: String,
    pub nst: Option<u32>,
    pub dmin: Option<f64>,
    pub rms: Option<f64>,
    pub gap: Option<f64>,
    #[serde(rename = "magType")]
    pub mag_type: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub title: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    #[serde(rename = "type")]
    pub kind: String,
    pub coordinates: [f64; 3],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LogLine {
    pub time: String,
    pub level: String,
    pub target: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request: Option<String>,
    pub message: String,
}

/// A line of Zeek's log of syslog traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Syslog {
    #[serde(rename = "_path")]
    pub path: String,
    #[serde(rename = "_write_ts")]
    pub written: String,
    pub ts: String,
    pub uid: String,
    #[serde(rename = "id.orig_h")]
    pub from_host: String,
    #[serde(rename = "id.orig_p")]
    pub from_port: u16,
    #[serde(rename = "id.resp_h")]
    pub to_host: String,
    #[serde(rename = "id.resp_p")]
    pub to_port: u16,
    pub proto: String,
    pub facility: String,
    pub severity: String,
    pub message: String,
}
