#[derive(serde::Serialize)]
#[serde_packed::keyed]
struct Key {
    #[keyed(1)]
    kty: u8,
}

fn main() {}
