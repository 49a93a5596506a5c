#[serde_packed::packed]
fn reading() {}

fn main() {}
