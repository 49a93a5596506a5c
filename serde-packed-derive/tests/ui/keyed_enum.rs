#[serde_packed::keyed]
#[derive(serde::Serialize)]
#[serde(untagged)]
enum Untagged {
    #[keyed(1)]
    Curve,
}

#[serde_packed::keyed]
#[derive(serde::Serialize)]
enum Twice {
    #[keyed(1)]
    Curve,
    #[keyed(1)]
    Line,
}

#[serde_packed::keyed]
#[derive(serde::Serialize)]
enum InTuple {
    Point(#[keyed(1)] u8, u8),
}

#[serde_packed::keyed]
#[derive(serde::Serialize)]
enum PartlyUntagged {
    #[keyed(1)]
    Curve,
    #[serde(untagged)]
    Other(u8),
}

fn main() {}
