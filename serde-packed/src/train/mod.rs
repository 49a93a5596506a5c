//! Making a dictionary from sample messages.
//!
//! Training runs the one-pass writer over the samples, and looks at what it wrote. Each entry earns the
//! bytes that it saved, and each candidate for an entry earns the bytes that it would have saved. The
//! best of both are the dictionary for the next round. So phrases and runs grow a step in each round.
//!
//! | Step | Module |
//! |---|---|
//! | Finding the names in a type, and the entries that have to be there | `types`, `required` |
//! | Encoding the samples, and keeping a bounded number | `samples`, `recorder` |
//! | Taking credentials and excluded values out of them | `screen`, `credentials`, `nearest` |
//! | Listing their parts, and when each was first seen | `corpus`, `search` |
//! | Comparing a sample with what was written for it | `walk`, `phrases` |
//! | Adding up what entries and candidates earn | `ledger` |
//! | Choosing the next round's entries | `rounds`, `admission` |
//! | Keeping what a struct that changes will need | `held_structs`, `required` |
//! | Writing the tables within the budget | `tables` |

mod admission;
mod corpus;
mod credentials;
mod held_structs;
mod ledger;
mod nearest;
mod phrases;
mod recorder;
mod required;
mod rounds;
mod samples;
mod screen;
mod search;
mod tables;
mod types;
mod walk;

#[cfg(feature = "derive")]
pub use types::Stop;

use crate::dictionary::{Dictionary, Settings};
use crate::encode::lookup::{template, Techniques};
use crate::error::{Error, ErrorKind, Result};
use crate::image::Table;
use crate::wire::{ARRAY, TEXT};
use alloc::{collections::BTreeSet, string::String, vec::Vec};
use corpus::Corpus;
use rounds::{Stage, Training};
use samples::Samples;
use screen::{screen, Listing, Rule, Treatment};
use serde::{Deserialize, Serialize};
use tables::Budget;

const MIN_SAMPLES: usize = 3;

/// Makes a [`Dictionary`] from sample messages, for a [`Codec`](crate::Codec).
///
/// Give the samples in the order in which they were sent. An entry is judged by what it saves on later
/// samples, which keeps out the ids and times of one burst. Equal samples give an equal dictionary.
/// Of very many samples, an even share of a few megabytes is used.
///
/// **A dictionary holds parts of its samples**: the names of fields and variants, and the keys and values that
/// [enough samples](Self::min_samples) have. What looks like a credential is [left out](Self::include).
/// [Exclude](Self::exclude) anything else that its readers must not see.
///
/// ```
/// use serde_packed::{Codec, Trainer};
/// use std::collections::BTreeMap;
///
/// let login = |n: u32| BTreeMap::from([("event", "logged in".to_string()), ("user", format!("customer{}", n % 5))]);
/// let dictionary = Trainer::new().budget(4096).implicit(true).exclude("/user").train((0..100).map(login))?;
/// assert!(!String::from_utf8_lossy(&dictionary.to_vec()).contains("customer"));
/// assert_eq!(Codec::new(dictionary).to_vec(&login(7))?.len(), 14);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Debug)]
pub struct Trainer {
    budget: usize,
    /// Whether messages leave the dictionary unnamed. `None` if that has not been set.
    is_implicit: Option<bool>,
    is_borrowable: Option<bool>,
    scratch: Option<usize>,
    min_samples: Option<usize>,
    excluded: Vec<String>,
    included: Vec<String>,
    old: Option<Dictionary>,
    /// The names in the types that have been given to `of`. `None` if there are none.
    names: Option<types::TypeNames>,
}

/// The writer that a dictionary is trained for.
#[derive(Clone, Copy)]
struct Target {
    techniques: Techniques,
    /// A text that is longer than this is not taken apart.
    longest_cut: usize,
}

impl Default for Trainer {
    fn default() -> Trainer {
        Trainer {
            budget: 16 << 10,
            is_implicit: None,
            is_borrowable: None,
            scratch: None,
            min_samples: None,
            excluded: Vec::new(),
            included: Vec::new(),
            old: None,
            names: None,
        }
    }
}

impl Trainer {
    /// A trainer for a dictionary of 16 KiB, which each message names by its fingerprint.
    pub fn new() -> Trainer {
        Trainer::default()
    }

    /// Sets the most bytes that the dictionary's [file](Dictionary::to_vec) may take.
    #[must_use]
    pub fn budget(mut self, bytes: usize) -> Trainer {
        self.budget = bytes;
        self
    }

    /// With `true`, messages do not name the dictionary, which saves 10 to 12 bytes in each.
    ///
    /// A reader with another dictionary then gets wrong data and no error. So both sides must agree in
    /// some other way, such as by comparing [fingerprints](Dictionary::fingerprint) when they connect.
    #[must_use]
    pub fn implicit(mut self, on: bool) -> Trainer {
        self.is_implicit = Some(on);
        self
    }

    /// With `true`, the dictionary has nothing that takes a string apart, so `&str` fields can be read.
    #[must_use]
    pub fn borrowable(mut self, on: bool) -> Trainer {
        self.is_borrowable = Some(on);
        self
    }

    /// Trains for a [`StaticDictionary`](crate::StaticDictionary) with a scratch buffer of this many bytes.
    ///
    /// A codec then writes only what that reads, and the budget is that of the [image](Dictionary::compile).
    #[must_use]
    pub fn for_devices(mut self, scratch: usize) -> Trainer {
        self.scratch = Some(scratch);
        self
    }

    /// Sets how many samples must have a key, a value or a part of a text, for it to be taken. The default is 3.
    ///
    /// The names of a type's fields and variants need only one.
    #[must_use]
    pub fn min_samples(mut self, count: usize) -> Trainer {
        self.min_samples = Some(count);
        self
    }

    /// Takes nothing from the values at a JSON pointer, in which `*` is any key or index. It can be
    /// called many times.
    ///
    /// A pointer that ends in `*` excludes a map's keys too. Training fails if a pointer leads to nothing in the samples
    /// or the [types](Self::of).
    #[must_use]
    pub fn exclude(mut self, pointer: &str) -> Trainer {
        self.excluded.push(pointer.into());
        self
    }

    /// Learns from the values at a JSON pointer and from all inside them, even if they look like credentials. It can be
    /// called many times, and [`exclude`](Self::exclude) overrides it.
    ///
    /// By default, nothing is taken from under a key such as `password`, `token` or `session`, nor from a text that has
    /// a JWT, a bearer token or the like. The manual has [the rules](crate::manual::dictionaries#secrets).
    #[must_use]
    pub fn include(mut self, pointer: &str) -> Trainer {
        self.included.push(pointer.into());
        self
    }

    /// The pointers at which these items of plain CBOR have what training leaves out as a credential.
    ///
    /// ```
    /// let sample = serde_packed::to_vec(&serde_packed::cbor!({"page": {"next_token": "b2"}}))?;
    /// assert_eq!(serde_packed::Trainer::new().credentials_in([sample])?, ["/page/next_token"]);
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    pub fn credentials_in<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I) -> Result<Vec<String>> {
        let (settings, mut paths) = (self.settings(), BTreeSet::new());
        let mut rules = self.rules(&settings)?;
        for sample in samples {
            crate::wire::skip(sample.as_ref(), 0, crate::wire::MAX_DEPTH)?;
            screen(sample.as_ref(), &[], &mut rules, Listing::Credentials(&mut paths))?;
        }
        Ok(paths.into_iter().collect())
    }

    /// Puts in every name of a field or a variant that `T` can have, and a record for each struct. It can be called
    /// for many types.
    ///
    /// Training then needs no samples. With samples, this makes sure that rare variants are there too.
    ///
    /// ```
    /// use serde_packed::{Codec, Trainer};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// enum Command {
    ///     Sleep,
    ///     Calibrate { offset: i8, is_permanent: bool },
    /// }
    ///
    /// let codec = Codec::new(Trainer::new().implicit(true).of::<Command>().train([(); 0])?);
    /// assert_eq!(codec.to_vec(&Command::Sleep)?.len(), 1);
    /// assert_eq!(codec.to_vec(&Command::Calibrate { offset: -2, is_permanent: true })?.len(), 7);
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    ///
    /// Serde hides what is inside an enum with `untagged` or `tag`, and inside a struct with `flatten`. Samples cover
    /// those. If there are none, training fails with an error that names each such type. The names are those that `T`
    /// reads, so samples are also needed for one that it only writes.
    #[must_use]
    pub fn of<'de, T: Deserialize<'de>>(mut self) -> Trainer {
        self.names.get_or_insert_with(Default::default).add::<T>();
        self
    }

    /// Appends to this dictionary, so that the new one reads all messages that were written with it.
    ///
    /// The budget is for the whole. The new one is named as the old one is. The old one's other options
    /// hold unless they are set again, and its pointers come on top of this trainer's.
    #[must_use]
    pub fn extending(mut self, old: &Dictionary) -> Trainer {
        self.old = Some(old.clone());
        self
    }

    /// Makes the dictionary.
    ///
    /// A sample that cannot be packed is passed over: one that nests too deeply, or has a tag that
    /// packing uses. It is an error if no sample is left, unless there were none and
    /// [a type](Self::of) has been given.
    pub fn train<I: IntoIterator<Item: Serialize>>(&self, samples: I) -> Result<Dictionary> {
        let settings = self.settings();
        let mut kept = Samples::new(self.budget, self.rules(&settings)?);
        samples.into_iter().try_for_each(|sample| kept.add_value(&sample))?;
        self.finish(kept, &settings)
    }

    /// Makes the dictionary from samples that are each one item of CBOR.
    ///
    /// They may be packed, with tables of their own or with the dictionary that is being extended.
    pub fn train_bytes<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I) -> Result<Dictionary> {
        let settings = self.settings();
        let mut kept = Samples::new(self.budget, self.rules(&settings)?);
        samples.into_iter().try_for_each(|sample| kept.add_bytes(sample.as_ref(), self.old.as_ref()))?;
        self.finish(kept, &settings)
    }

    /// The options of this trainer, on top of those of the dictionary that it extends.
    fn settings(&self) -> Settings {
        let mut settings = self.old.as_ref().map(Dictionary::settings).cloned().unwrap_or_default();
        if let Some(scratch) = self.scratch {
            settings.change_scratch(
                scratch,
                self.old.as_ref().map_or([0, 0], |old| [old.shared_len(), old.arguments_len()]),
            );
        }
        settings.is_borrowable = self.is_borrowable.unwrap_or(settings.is_borrowable);
        settings.min_samples = self.min_samples.or(settings.min_samples);
        for (all, own) in [(&mut settings.excluded, &self.excluded), (&mut settings.included, &self.included)] {
            *all = all.iter().chain(own).cloned().collect::<BTreeSet<String>>().into_iter().collect();
        }
        settings
    }

    fn rules<'s>(&self, settings: &'s Settings) -> Result<Vec<Rule<'s>>> {
        let old = self.old.as_ref().map(Dictionary::settings);
        let excluded = settings.excluded.iter().map(|text| (text, Treatment::Excluded));
        let included = settings.included.iter().map(|text| (text, Treatment::Included));
        let rule = |(text, treatment): (&'s String, Treatment)| {
            let mut rule = Rule::new(text, treatment)?;
            // The old dictionary's pointers have been checked, and the new samples may well lack their values.
            rule.has_matched = old.is_some_and(|old| old.excluded.contains(text) || old.included.contains(text));
            Ok(rule)
        };
        excluded.chain(included).map(rule).collect()
    }

    fn finish(&self, samples: Samples<'_>, settings: &Settings) -> Result<Dictionary> {
        match &self.names {
            Some(names) if samples.is_empty() => names.expect_none_hidden()?,
            _ => samples.expect_some()?,
        }
        samples.expect_matches(self.names.as_ref())?;
        let (old, scratch) = (self.start()?.with_settings(settings.clone()), settings.scratch);
        // A tolerant reader that has only `old` takes an entry that it lacks for one value. If that were a run,
        // the values after it would go to other keys. A new fingerprint keeps such a reader from trying.
        let runs = scratch.is_none() && (old.is_named_by_fingerprint() || old.shared_len() + old.arguments_len() == 0);
        let cuts = !settings.is_borrowable;
        let techniques = Techniques { runs, cuts, templates: scratch.is_none() && cuts, ..Techniques::NONE };
        let target = Target { techniques, longest_cut: scratch.unwrap_or(usize::MAX) };

        let mut corpus = Corpus::new(samples, settings.min_samples.unwrap_or(MIN_SAMPLES));
        corpus.fields.extend(self.names.iter().flat_map(|names| &names.structs).flatten().cloned());
        let mut training = Training::new(&corpus, &old, Budget::new(self.budget, &old)?, target);
        if let Some(names) = &self.names {
            training.require(required::for_names(names, &old))?;
        }
        training.run(Stage::Main, target)?;
        if cuts {
            training.run(Stage::Filling, Target { techniques: Techniques { runs: false, ..techniques }, ..target })?;
        }
        training.run(Stage::Filling, Target { techniques: Techniques::NONE, ..target })?;
        training.finish()
    }

    /// The dictionary to append to, which is empty unless one is being extended.
    fn start(&self) -> Result<Dictionary> {
        let Some(old) = &self.old else {
            let empty = Dictionary::from_tables(&[ARRAY], &[ARRAY])?;
            return Ok(if self.is_implicit == Some(true) { empty } else { empty.with_fingerprint() });
        };
        if self.is_implicit.is_some_and(|is_implicit| is_implicit != old.source_key().is_none()) {
            return Err(Error::new(
                ErrorKind::Setup,
                "an extension is implicit if the dictionary that it extends is, and only then",
            ));
        }
        let image = old.image();
        let is_text = |index: usize| {
            image
                .entry(Table::Arguments, index)
                .is_some_and(|entry| entry[0] & 0xe0 == TEXT || template(entry).is_some())
        };
        if self.is_borrowable == Some(true) && (0..old.arguments_len()).any(is_text) {
            return Err(Error::new(
                ErrorKind::Setup,
                "the dictionary to extend takes strings apart, so no extension of it is borrowable",
            ));
        }
        Ok(old.clone())
    }
}
