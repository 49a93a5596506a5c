//! A dictionary that is its own source, and the sources of those that it extends.
//!
//! Only the lengths of the earlier dictionaries are kept. Their sources are worked out from the
//! entries, so a file cannot claim one whose messages it would read wrongly.

use crate::error::{Error, ErrorKind, Result};
use crate::image::{fingerprint, Image};
use alloc::vec::Vec;

/// A reader compares the source of each message with all of these.
const MOST_EARLIER: usize = 4096;

#[derive(Default)]
pub struct Lineage {
    /// How many shared items and arguments each earlier dictionary had.
    pub lengths: Vec<[usize; 2]>,
    /// The ancestors' sources, one after another.
    pub sources: Vec<u8>,
    /// The ancestors' lengths, in the form that an image has them.
    pub flat_lengths: Vec<u8>,
    pub fingerprints: Vec<u64>,
}

impl Lineage {
    pub fn new(image: &Image<'_>, lengths: Vec<[usize; 2]>) -> Result<Lineage> {
        if lengths.len() > MOST_EARLIER {
            let text = "a dictionary with a fingerprint for its source can be extended at most 4096 times";
            return Err(Error::new(ErrorKind::SizeLimit, text));
        }
        let ([shared, arguments], mut lineage) = (image.prefix_sums(), Lineage::default());
        for &[shared_len, arguments_len] in &lengths {
            let (Some(&shared), Some(&arguments)) = (shared.get(shared_len), arguments.get(arguments_len)) else {
                return Err(Error::new(ErrorKind::Setup, "the dictionary is shorter than one that it `extends`"));
            };
            let fingerprint = fingerprint::of_sums([shared, arguments]);
            lineage.fingerprints.push(fingerprint);
            lineage.sources.extend(fingerprint::source(fingerprint));
            lineage.flat_lengths.extend((shared_len as u32).to_le_bytes());
            lineage.flat_lengths.extend((arguments_len as u32).to_le_bytes());
        }
        Ok(Lineage { lengths, ..lineage })
    }
}
