#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(prefix = "")]
    unit: String,
}

fn main() {}
