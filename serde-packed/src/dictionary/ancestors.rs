//! A dictionary and those that it extends.
//!
//! An extension only appends entries. So each ancestor is the beginning of the two tables, and can be cut from them.

use super::Dictionary;
use crate::image::Table;
use crate::wire::{self, ARRAY};
use alloc::vec::Vec;

impl Dictionary {
    /// The fingerprints of the dictionaries that this one extends and answers for, the oldest first.
    ///
    /// Only a dictionary that is named by its fingerprint keeps them.
    pub fn ancestors(&self) -> &[u64] {
        self.lineage().map_or(&[], |lineage| &lineage.fingerprints)
    }

    /// The dictionary with this [fingerprint](Self::fingerprint), if it is this one or one that this extends.
    ///
    /// A server writes with it to a device that has only that one. It is named as this one is, and is found even if
    /// that is by a URI or not at all. It is for the devices that it was trained for. Making it takes as long as loading its file, so keep it.
    ///
    /// ```
    /// use serde_packed::Trainer;
    ///
    /// let old = Trainer::new().train(["pressure"; 9])?;
    /// let new = Trainer::new().extending(&old).train(["temperature"; 9])?;
    /// assert_eq!(new.ancestor(old.fingerprint()).unwrap().to_vec(), old.to_vec());
    /// assert!(old.ancestor(new.fingerprint()).is_none());
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    pub fn ancestor(&self, fingerprint: u64) -> Option<Dictionary> {
        let lengths = self.image().lengths_with(fingerprint)?;
        let [shared, arguments] = [Table::Shared, Table::Arguments].map(|table| {
            let (count, mut array) = (lengths[table as usize], Vec::new());
            wire::put_head(&mut array, ARRAY, count as u64);
            wire::elements(self.written(table)).take(count).for_each(|entry| array.extend(entry));
            array
        });
        let is_older =
            |earlier: &[usize; 2]| earlier[0] <= lengths[0] && earlier[1] <= lengths[1] && *earlier != lengths;
        let earlier = self.lineage().into_iter().flat_map(|lineage| &lineage.lengths).copied().filter(is_older);
        // An entry that refers to a later one would be missing now.
        let found = self.with_tables(&shared, &arguments, earlier.collect()).ok()?;
        let settings = self.settings().of_ancestor(lengths, [self.shared_len(), self.arguments_len()]);
        (found.fingerprint() == fingerprint).then(|| found.with_settings(settings))
    }

    /// Whether this dictionary reads every message that was written with `old`, and gives the same data.
    ///
    /// For that it has each of `old`'s entries at the same index, and answers to each of its names.
    pub fn extends(&self, old: &Dictionary) -> bool {
        // No message refers to a dictionary that is empty, or names it.
        if old.shared_len() + old.arguments_len() == 0 {
            return true;
        }
        let (image, old) = (self.image(), old.image());
        let mut names =
            [old.source].into_iter().chain(old.earlier_sources.chunks(crate::image::fingerprint::SOURCE_LEN));
        names.all(|name| name == image.source || image.find_source(|source| source == name).is_some())
            && image.extends(&old)
    }
}
