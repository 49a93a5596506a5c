#[serde_packed::keyed]
#[derive(serde::Serialize)]
struct Key {
    #[keyed(9223372036854775808)]
    kty: u8,
}

fn main() {}
