#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(share = "x")]
    unit: String,
}

fn main() {}
