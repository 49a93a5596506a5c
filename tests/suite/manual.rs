//! The listings of the manual's page on the format.

use crate::common::notation::{cbor, hex};
use serde_packed::{Dictionary, Unpacker};

const PAGE: &str = include_str!("../../docs/format.md");

fn blocks(language: &str) -> Vec<&'static str> {
    PAGE.split("```").filter_map(|block| block.strip_prefix(language)).map(str::trim).collect()
}

#[test]
fn each_listing_is_the_message_and_has_the_size_that_the_page_says() {
    let [message, file] =
        blocks("text").iter().map(|text| cbor(&text.replace('"', "'"))).collect::<Vec<_>>().try_into().unwrap();
    let implicit = Dictionary::from_slice(&file).unwrap();
    let named = implicit.clone().with_source("lab:1");
    let digits = |listing: &&str| {
        listing.lines().map(|line| line.split('#').next().unwrap().replace(' ', "")).collect::<String>()
    };
    let listings: Vec<Vec<u8>> = blocks("hex").iter().map(|listing| hex(&digits(listing))).collect();
    assert_eq!(listings.iter().map(Vec::len).collect::<Vec<_>>(), [55, 52, 53, 57, 17, 23]);
    for (number, listing) in listings.iter().enumerate() {
        let unpacker = Unpacker::new().dictionary(if number == 4 { &implicit } else { &named });
        assert_eq!(unpacker.unpack(listing).unwrap(), message, "{number}");
    }
}
