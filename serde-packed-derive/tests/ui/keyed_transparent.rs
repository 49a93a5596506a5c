#[serde_packed::keyed]
#[derive(serde::Serialize)]
#[serde(transparent)]
struct Key {
    #[keyed(1)]
    kty: u8,
}

fn main() {}
