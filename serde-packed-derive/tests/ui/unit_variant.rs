#[serde_packed::packed]
#[derive(serde::Serialize)]
enum Event {
    #[packed(share)]
    Start,
}

fn main() {}
