#[serde_packed::keyed]
#[derive(serde::Serialize)]
struct Key {
    kty: u8,
}

fn main() {}
