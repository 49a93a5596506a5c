#[serde_packed::packed]
#[derive(serde::Serialize)]
enum Event {
    #[serde(skip)]
    Named(#[packed(share)] String),
}

fn main() {}
