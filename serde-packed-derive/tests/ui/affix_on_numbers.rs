#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Reading {
    id: u8,
    #[packed(suffix)]
    unit: Option<Vec<u32>>,
}

fn main() {}
