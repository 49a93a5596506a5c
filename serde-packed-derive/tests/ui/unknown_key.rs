#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(shared)]
    unit: String,
}

fn main() {}
