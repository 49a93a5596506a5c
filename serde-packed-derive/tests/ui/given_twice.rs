#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(share, share)]
    unit: String,
}

fn main() {}
