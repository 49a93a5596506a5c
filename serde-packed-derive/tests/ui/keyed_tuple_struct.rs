#[serde_packed::keyed]
#[derive(serde::Serialize)]
struct Key(#[keyed(1)] u8);

fn main() {}
