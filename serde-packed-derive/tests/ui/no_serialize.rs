#[serde_packed::packed]
#[derive(serde::Deserialize)]
struct Reading {
    #[packed(share)]
    unit: String,
}

fn main() {}
