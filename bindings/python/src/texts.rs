//! A cache of short texts as Python strings. One that comes again need not be made, nor hashed as a dict's key.

use pyo3::prelude::*;
use pyo3::types::PyString;
use std::hash::BuildHasher;
use std::sync::Mutex;

const SLOTS: usize = 4096;
const LONGEST: usize = 64;

static SHARED: Mutex<Texts> = Mutex::new(Texts(Vec::new()));

/// Each slot has the last text with its hash. With no slots, nothing is kept.
pub struct Texts(Vec<Option<(String, Py<PyString>)>>);

impl Texts {
    /// Lends the cache. A thread that finds it in use does without.
    pub fn with<T>(work: impl FnOnce(&mut Texts) -> T) -> T {
        let Ok(mut texts) = SHARED.try_lock() else { return work(&mut Texts(Vec::new())) };
        if texts.0.is_empty() {
            texts.0.resize_with(SLOTS, || None);
        }
        work(&mut texts)
    }

    pub fn get<'py>(&mut self, py: Python<'py>, text: &str) -> Bound<'py, PyString> {
        let place =
            (text.len() <= LONGEST).then(|| foldhash::fast::FixedState::default().hash_one(text) as usize % SLOTS);
        let Some(slot) = place.and_then(|place| self.0.get_mut(place)) else { return PyString::new(py, text) };
        if let Some((_, string)) = slot.as_ref().filter(|(known, _)| known == text) {
            return string.bind(py).clone();
        }
        let (mut known, string) = (slot.take().map(|(known, _)| known).unwrap_or_default(), PyString::new(py, text));
        text.clone_into(&mut known);
        *slot = Some((known, string.clone().unbind()));
        string
    }
}
