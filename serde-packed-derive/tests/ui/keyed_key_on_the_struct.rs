#[serde_packed::keyed(1)]
#[derive(serde::Serialize)]
struct Key {
    #[keyed(1)]
    kty: u8,
}

fn main() {}
