//! The error for a pointer that leads to nothing, with the paths that may have been meant.

use crate::error::{Error, ErrorKind};
use crate::sorting::sort_by_key;
use alloc::{collections::BTreeSet, string::String, vec::Vec};

const MOST_SHOWN: usize = 5;
/// Only so many bytes of a path are compared.
const LONGEST: usize = 128;

pub fn no_match(pointer: &str, paths: &BTreeSet<String>) -> Error {
    let last_key = |path: &str| path.rsplit('/').next().map(str::to_lowercase);
    // A path that ends with the same key is nearer than any other.
    let rank = |path: &str| (last_key(pointer) != last_key(path), distance(pointer, path));
    let mut ranked: Vec<_> =
        paths.iter().filter(|path| !path.is_empty()).map(|path| (rank(path), path.as_str())).collect();
    sort_by_key(&mut ranked, |&(rank, _)| rank);
    let nearest: Vec<&str> = ranked.iter().take(MOST_SHOWN).map(|&(_, path)| path).collect();
    let error =
        Error::new(ErrorKind::Pointer, "nothing in the samples or the types is at ").detail(format_args!("{pointer}"));
    match nearest.is_empty() {
        true => error,
        false => error.detail(format_args!("; the nearest paths are {}", nearest.join(", "))),
    }
}

/// How many bytes have to be changed, added or removed to turn one text into the other, in any case.
fn distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len().min(LONGEST)).collect();
    for (done, a) in from.bytes().take(LONGEST).enumerate() {
        let mut diagonal = core::mem::replace(&mut row[0], done + 1);
        for (place, b) in to.bytes().take(LONGEST).enumerate() {
            let least = (diagonal + usize::from(!a.eq_ignore_ascii_case(&b))).min(row[place].min(row[place + 1]) + 1);
            diagonal = core::mem::replace(&mut row[place + 1], least);
        }
    }
    row[row.len() - 1]
}
