//! Python objects from the library's reader, which follows references in place.
//!
//! `Loaded` is the type that is read. It gets hold of Python and of the cache of texts, and passes them down in a
//! `Loader`.

use crate::error::{failure, raise, VALUES};
use crate::texts::Texts;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyDict, PyInt, PyList, PyString, PyTuple};
use pyo3::IntoPyObjectExt;
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};
use serde_packed::{tags::Simple, ErrorKind};
use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;

/// The library's reserved name for an item with its tags and simple values: see its `de::visit::any_item`.
const ANY_ITEM: &str = "\0cbor:any";

/// How much work the dicts of one item may spend on keys with equal hashes. A unit is one value that is compared.
const MOST_COMPARISONS: usize = 1 << 23;

thread_local! {
    /// The kind and the cause of the failure that is on its way out, since serde's error can carry only text.
    static FAILURE: Cell<Option<(ErrorKind, Option<PyErr>)>> = const { Cell::new(None) };
}

pub struct Loaded(Py<PyAny>);

impl<'de> Deserialize<'de> for Loaded {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Loaded, D::Error> {
        Python::attach(|py| {
            Texts::with(|texts| {
                Loader { py, texts, keys: &mut KeyWork::default(), is_in_key: false }
                    .deserialize(deserializer)
                    .map(|value| Loaded(value.unbind()))
            })
        })
    }
}

/// The value that has been read, or the exception.
pub fn finish(py: Python<'_>, result: serde_packed::Result<Loaded>) -> PyResult<Py<PyAny>> {
    result.map(|loaded| loaded.0).map_err(|error| match FAILURE.take() {
        None => raise(error),
        // An interrupt is not about the data.
        Some((_, Some(cause))) if !cause.is_instance_of::<PyException>(py) => cause,
        Some((kind, cause)) => {
            let exception = failure(&crate::error::message_of(&error), kind, error.offset(), error.path());
            exception.set_cause(py, cause);
            exception
        }
    })
}

/// Python gives numbers, and tuples of them, hashes that anyone can foresee. A dict compares a new key with each one
/// that has the same hash, so chosen keys would take quadratic time.
#[derive(Default)]
struct KeyWork {
    /// How many values have been read inside keys.
    values: usize,
    comparisons: usize,
}

struct Loader<'py, 'a> {
    py: Python<'py>,
    texts: &'a mut Texts,
    keys: &'a mut KeyWork,
    /// The value must be hashable.
    is_in_key: bool,
}

impl<'py> Loader<'py, '_> {
    fn member(&mut self, is_key: bool) -> Loader<'py, '_> {
        self.keys.values += usize::from(self.is_in_key || is_key);
        Loader { py: self.py, texts: self.texts, keys: self.keys, is_in_key: self.is_in_key || is_key }
    }

    /// Counts what it takes to add a key that has this many values in it. `hashes` counts the dict's earlier keys.
    #[inline(never)]
    fn count_collisions<E: de::Error>(
        &mut self,
        key: &Bound<'py, PyAny>,
        values: usize,
        hashes: &mut HashMap<isize, usize>,
    ) -> Result<(), E> {
        // Any key but an integer may be compared by Python code, which is slower.
        let weight = if key.is_exact_instance_of::<PyInt>() { 1 } else { 16 * values };
        let earlier = hashes.entry(check(key.hash())?).or_default();
        // A few equal hashes are common: -1 and -2 have the same one.
        self.keys.comparisons += weight * earlier.saturating_sub(4);
        *earlier += 1;
        if self.keys.comparisons > MOST_COMPARISONS {
            return Err(fail(ErrorKind::SizeLimit, "too many keys of a map have the same hash in Python", None));
        }
        Ok(())
    }

    fn object<E: de::Error>(self, value: impl IntoPyObject<'py>) -> Result<Bound<'py, PyAny>, E> {
        check(value.into_bound_py_any(self.py))
    }
}

fn check<T, E: de::Error>(result: PyResult<T>) -> Result<T, E> {
    result.map_err(|cause| fail(ErrorKind::Data, cause.to_string(), Some(cause)))
}

#[cold]
fn fail<E: de::Error>(kind: ErrorKind, message: impl fmt::Display, cause: Option<PyErr>) -> E {
    FAILURE.set(Some((kind, cause)));
    E::custom(message)
}

impl<'de, 'py> DeserializeSeed<'de> for Loader<'py, '_> {
    type Value = Bound<'py, PyAny>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_newtype_struct(ANY_ITEM, self)
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty))*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Self::Value, E> {
            self.object(value)
        }
    )*};
}

impl<'de, 'py> Visitor<'de> for Loader<'py, '_> {
    type Value = Bound<'py, PyAny>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any item")
    }

    scalars!(visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_f64(f64));

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(self.py.None().into_bound(self.py))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(PyString::new(self.py, text).into_any())
    }

    /// Text that is in one piece, as keys and a dictionary's entries are, is likely to come again.
    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(self.texts.get(self.py, text).into_any())
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Self::Value, E> {
        Ok(PyBytes::new(self.py, bytes).into_any())
    }

    /// A simple value.
    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        static SIMPLE_VALUES: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        match Simple::deserialize(deserializer)?.0 {
            number @ (20 | 21) => self.object(number == 21),
            22 => self.visit_unit(),
            number => {
                check(SIMPLE_VALUES.import(self.py, VALUES, "SIMPLE_VALUES").and_then(|all| all.get_item(number)))
            }
        }
    }

    /// A record's key, which the reader has at hand as text.
    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> Result<Self::Value, A::Error> {
        let list = PyList::empty(self.py);
        while let Some(element) = array.next_element_seed(self.member(false))? {
            check(list.append(element))?;
        }
        Ok(if self.is_in_key { check(PyTuple::new(self.py, list))?.into_any() } else { list.into_any() })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
        static FROZEN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let (dict, mut count, mut hashes) = (PyDict::new(self.py), 0, None);
        loop {
            let values_before = self.keys.values;
            let Some(key) = map.next_key_seed(self.member(true))? else { break };
            if !key.is_exact_instance_of::<PyString>() {
                self.count_collisions(&key, self.keys.values - values_before, hashes.get_or_insert_default())?;
            }
            check(dict.set_item(key, map.next_value_seed(self.member(false))?))?;
            count += 1;
        }
        if dict.len() < count {
            let message = "a map has the same key twice, or two that are equal in Python, such as 1 and true";
            return Err(fail(ErrorKind::DuplicateKey, message, None));
        } else if self.is_in_key {
            return check(FROZEN.import(self.py, VALUES, "frozen").and_then(|frozen| frozen.call1((dict,))));
        }
        Ok(dict.into_any())
    }

    /// A tag.
    fn visit_enum<A: EnumAccess<'de>>(self, tag: A) -> Result<Self::Value, A::Error> {
        static FROM_TAG: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let (py, (number, content)) = (self.py, tag.variant::<u64>()?);
        let value =
            check(FROM_TAG.import(py, VALUES, "from_tag"))?.call1((number, content.newtype_variant_seed(self)?));
        value.map_err(|cause| {
            fail(ErrorKind::InvalidTag, format!("tag {number} cannot be read: {}", cause.value(py)), Some(cause))
        })
    }
}
