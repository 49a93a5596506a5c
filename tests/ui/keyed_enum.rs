#[serde_packed::keyed]
#[derive(serde::Serialize)]
enum Key {
    #[keyed(1)]
    Curve,
}

fn main() {}
