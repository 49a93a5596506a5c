//! The options that a dictionary was trained with. Its file keeps them, so that they hold for each extension too.

use crate::error::Result;
use alloc::{string::String, vec::Vec};
use serde::{de::DeserializeOwned, Serialize};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The length of the scratch buffer of the devices that it is for, if it is for devices.
    pub scratch: Option<usize>,
    /// For each ancestor that had another `scratch` than its extension: its two lengths, and that value. The oldest is
    /// first.
    pub earlier_scratch: Vec<(usize, usize, Option<usize>)>,
    pub is_borrowable: bool,
    pub min_samples: Option<usize>,
    pub excluded: Vec<String>,
    pub included: Vec<String>,
}

impl Settings {
    /// The keys of a dictionary's file that hold the settings.
    pub const KEYS: [&str; 6] = ["scratch", "earlier_scratch", "borrowable", "min_samples", "exclude", "include"];

    /// Parses the value that the file has for each of `KEYS`.
    pub fn parse(values: &[Option<&[u8]>]) -> Result<Settings> {
        fn field<T: DeserializeOwned + Default>(values: &[Option<&[u8]>], number: usize) -> Result<T> {
            let value = values[number].map_or_else(|| Ok(T::default()), crate::de::from_slice);
            value.map_err(|error| error.unplaced().within(format_args!("{}", Settings::KEYS[number])))
        }
        Ok(Settings {
            scratch: field(values, 0)?,
            earlier_scratch: field(values, 1)?,
            is_borrowable: field(values, 2)?,
            min_samples: field(values, 3)?,
            excluded: field(values, 4)?,
            included: field(values, 5)?,
        })
    }

    /// The value for each of `KEYS`, unless it is the default.
    pub fn encode(&self) -> [Option<Vec<u8>>; 6] {
        fn field<T: Serialize + Default + PartialEq>(value: &T) -> Option<Vec<u8>> {
            crate::encode::plain(value).ok().filter(|_| *value != T::default())
        }
        [
            field(&self.scratch),
            field(&self.earlier_scratch),
            field(&self.is_borrowable),
            field(&self.min_samples),
            field(&self.excluded),
            field(&self.included),
        ]
    }

    /// Sets the scratch buffer for an extension of the dictionary, which has these lengths so far.
    pub fn change_scratch(&mut self, scratch: usize, [shared, arguments]: [usize; 2]) {
        if self.scratch != Some(scratch) && shared + arguments > 0 {
            self.earlier_scratch.push((shared, arguments, self.scratch));
        }
        self.scratch = Some(scratch);
    }

    /// The settings for the ancestor that has these lengths, where the dictionary itself has `own`.
    pub fn of_ancestor(&self, lengths: [usize; 2], own: [usize; 2]) -> Settings {
        let mut versions: Vec<_> = self.earlier_scratch.clone();
        versions.push((own[0], own[1], self.scratch));
        let later =
            versions.split_off(versions.partition_point(|&(shared, arguments, _)| [shared, arguments] < lengths));
        // If an extension has added no entry, devices of two kinds have the same fingerprint. The smaller buffer suits both.
        let same = later.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).next().unwrap_or_default();
        Settings {
            scratch: same.iter().filter_map(|version| version.2).min(),
            earlier_scratch: versions,
            ..self.clone()
        }
    }
}
