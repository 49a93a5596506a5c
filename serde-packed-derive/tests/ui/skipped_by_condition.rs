#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(share)]
    #[cfg_attr(all(), serde(skip_serializing))]
    unit: String,
}

fn main() {}
