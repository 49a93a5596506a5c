#[serde_packed::keyed]
#[derive(serde::Serialize)]
struct Key {
    #[keyed]
    kty: u8,
}

fn main() {}
