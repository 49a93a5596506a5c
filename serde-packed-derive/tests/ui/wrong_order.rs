#[derive(serde::Serialize)]
#[serde_packed::packed]
struct Reading {
    unit: String,
}

fn main() {}
