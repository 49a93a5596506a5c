//! The ways to train that came before `Trainer`. Each is a thin layer over it.

use super::samples::{Encoding, Samples};
use super::{Target, Trainer};
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::lookup::Techniques;
use crate::error::Result;
use crate::pack::{Effort, Packer};
use crate::wire::ARRAY;
use serde::Serialize;

impl Dictionary {
    /// Builds an implicit dictionary from sample messages, each one item of CBOR, for [`Effort::Best`].
    ///
    /// Its [file](Self::to_vec) takes at most `budget` bytes. A [`Trainer`] has more options.
    pub fn train<I: IntoIterator<Item: AsRef<[u8]>>>(samples: I, budget: usize) -> Result<Dictionary> {
        Packer::new().effort(Effort::Best).train_bytes(samples, budget)
    }

    /// Like [`train`](Self::train), but appends to this dictionary, so that the messages that were
    /// written with it keep their meaning. The `budget` is for the whole of the new file.
    pub fn extend<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        Packer::new().effort(Effort::Best).dictionary(self).train_bytes(samples, budget)
    }
}

impl Packer<'_> {
    /// Builds an implicit dictionary from sample messages, with only the entries that this packer uses.
    ///
    /// Its [file](Dictionary::to_vec) takes at most `budget` bytes. If the packer has a dictionary,
    /// the new one [extends](Dictionary::extend) that. A sample that cannot be packed is an error.
    ///
    /// ```
    /// use serde_packed::{Effort, Packer};
    ///
    /// #[derive(serde::Serialize)]
    /// struct Reading {
    ///     unit: &'static str,
    ///     value: u8,
    /// }
    ///
    /// let packer = Packer::new().effort(Effort::Lookup);
    /// let dictionary = packer.train((0..20).map(|value| Reading { unit: "celsius", value }), 1024)?;
    /// let bytes = packer.dictionary(&dictionary).to_vec(&Reading { unit: "celsius", value: 21 })?;
    /// assert_eq!(bytes.len(), 5);
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    pub fn train<I: IntoIterator<Item: Serialize>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        self.train_with(budget, |kept| samples.into_iter().try_for_each(|sample| kept.add_value(&sample)))
    }

    /// Like [`train`](Self::train), for samples that are each one item of CBOR. Any map is taken for a struct.
    pub fn train_bytes<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        let old = self.dictionary.as_ref();
        self.train_with(budget, |kept| samples.into_iter().try_for_each(|sample| kept.add_bytes(sample.as_ref(), old)))
    }

    fn train_with(&self, budget: usize, add: impl FnOnce(&mut Samples<'_>) -> Result<()>) -> Result<Dictionary> {
        let (is_lookup, marks) = (self.effort == Effort::Lookup, matches!(self.effort, Effort::Marks | Effort::Lookup));
        let encoding = Encoding {
            style: self.style,
            is_sorted: self.is_deterministic,
            keeps_marks: marks,
            tells_structs: is_lookup,
        };
        let trainer = self.dictionary.iter().fold(Trainer::new().budget(budget), Trainer::extending);
        let settings = trainer.settings();
        let mut samples = Samples::new(budget, trainer.rules(&settings)?, encoding);
        add(&mut samples)?;
        samples.expect_all_usable()?;
        let cuts = self.effort == Effort::Best;
        let runs = cuts && self.recipient.techniques().runs && self.dialect == Dialect::Draft19;
        let techniques = Techniques { runs, cuts, templates: runs, marks, ..Techniques::NONE };
        let target = Target {
            techniques,
            longest_cut: self.recipient.limits().longest_cut,
            has_subtrees: !is_lookup,
            plans_for_changes: false,
        };
        let old = self.dictionary.clone().map_or_else(|| Dictionary::from_tables(&[ARRAY], &[ARRAY]), Ok)?;
        trainer.run(samples, &old, target)
    }
}
