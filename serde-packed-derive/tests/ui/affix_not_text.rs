#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(prefix = 5)]
    unit: String,
}

fn main() {}
