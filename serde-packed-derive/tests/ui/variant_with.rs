#[serde_packed::packed]
#[derive(serde::Serialize)]
enum Event {
    #[serde(serialize_with = "serde::Serialize::serialize")]
    Named(#[packed(share)] String),
}

fn main() {}
