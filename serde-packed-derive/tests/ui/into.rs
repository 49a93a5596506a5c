#[serde_packed::packed]
#[derive(Clone, serde::Serialize)]
#[serde(into = "String")]
struct Reading(String);

impl From<Reading> for String {
    fn from(reading: Reading) -> String {
        reading.0
    }
}

fn main() {}
