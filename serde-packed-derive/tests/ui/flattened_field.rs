#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(share)]
    #[serde(flatten)]
    unit: std::collections::BTreeMap<String, u8>,
}

fn main() {}
