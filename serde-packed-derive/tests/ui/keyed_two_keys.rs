#[serde_packed::keyed]
#[derive(serde::Serialize)]
struct Key {
    #[keyed(1)]
    #[keyed(2)]
    kty: u8,
}

fn main() {}
