#[serde_packed::packed]
#[derive(serde::Serialize)]
#[serde(tag = "type")]
enum Event {
    Named(#[packed(share)] std::collections::BTreeMap<String, u8>),
}

fn main() {}
