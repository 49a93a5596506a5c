#[serde_packed::keyed]
#[derive(serde::Serialize)]
struct Key {
    #[keyed(1)]
    #[serde(skip)]
    kty: u8,
}

fn main() {}
