//! Converts a record with the standard tags from CBOR to JSON, or with `--to-cbor` from JSON to CBOR.

use serde::{Deserialize, Serialize};
use serde_packed::{with, Unpacker};
use std::io::{stdin, stdout};

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct Record {
    #[serde(with = "with::epoch", skip_serializing_if = "Option::is_none")]
    time: Option<chrono::DateTime<chrono::Utc>>,
    #[serde(with = "with::decimal", skip_serializing_if = "Option::is_none")]
    decimal: Option<bigdecimal::BigDecimal>,
    #[serde(with = "with::ip", skip_serializing_if = "Option::is_none")]
    ip: Option<std::net::IpAddr>,
    #[serde(with = "with::uuid", skip_serializing_if = "Option::is_none")]
    uuid: Option<uuid::Uuid>,
    #[serde(with = "with::bytes", skip_serializing_if = "Option::is_none")]
    bytes: Option<Vec<u8>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    integer: Option<i64>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if std::env::args().any(|argument| argument == "--to-cbor") {
        return Ok(serde_packed::to_writer(stdout(), &serde_json::from_reader::<_, Record>(stdin())?)?);
    }
    let record: Record = Unpacker::new().integral_floats(true).from_reader(stdin())?;
    Ok(serde_json::to_writer(stdout(), &record)?)
}
