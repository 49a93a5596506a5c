#[serde_packed::packed]
#[derive(serde::Serialize, serde::Deserialize)]
struct Page<'a> {
    #[packed(prefix)]
    url: &'a str,
    #[packed(suffix)]
    #[serde(borrow)]
    editors: Option<Vec<&'a str>>,
}

fn main() {}
