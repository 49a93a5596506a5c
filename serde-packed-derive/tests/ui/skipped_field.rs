#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(share)]
    #[serde(skip)]
    unit: String,
}

fn main() {}
