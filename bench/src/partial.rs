//! Types that take a field or two of each record of a document, and ignore the rest.

use serde::Deserialize;

macro_rules! structs {
    ($($name:ident { $($field:ident: $type:ty),* })*) => {$(
        #[derive(Deserialize, PartialEq)]
        pub struct $name { $($field: $type),* }
    )*};
}

structs! {
    Twitter { statuses: Vec<Status> }
    Status { id: u64, retweet_count: u32 }
    Catalog { performances: Vec<Performance> }
    Performance { id: u32, start: u64 }
    Builds { jobs: Vec<Job> }
    Job { color: Color }
    Phone { rating: f64 }
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Color {
    Blue,
    Red,
    #[serde(other)]
    Other,
}
