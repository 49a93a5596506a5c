#[serde_packed::packed]
#[derive(serde::Serialize)]
struct Nothing;

fn main() {}
