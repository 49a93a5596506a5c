//! Python objects as values that serde can write.

use crate::error::{raise, Fault, VALUES};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde::ser::{Error as _, Serialize, SerializeMap, SerializeSeq, Serializer};
use serde_packed::tags::{Simple, Tagged};
use serde_packed::ErrorKind;
use std::cell::Cell;

/// The level of nesting that a reader refuses by default. A value that contains itself reaches it too.
const TOO_DEEP: usize = 128;

pub struct Object<'a, 'py> {
    value: &'a Bound<'py, PyAny>,
    /// How many containers and tags are around the value.
    depth: usize,
    /// Where a failure is left, since serde's error can carry only text.
    fault: &'a Cell<Option<Box<Fault>>>,
}

/// Lets `write` write a value, and makes an exception of its failure.
pub fn dump(
    value: &Bound<'_, PyAny>,
    write: impl FnOnce(&Object<'_, '_>) -> serde_packed::Result<Vec<u8>>,
) -> PyResult<Vec<u8>> {
    let fault = Cell::new(None);
    let written = write(&Object { value, depth: 0, fault: &fault });
    written.map_err(|error| fault.take().map_or_else(|| raise(error), |fault| fault.into_exception(value.py())))
}

impl Serialize for Object<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = self.value;
        // Only a container of the exact type is read in place, since a subclass may keep its members elsewhere.
        if let Ok(text) = value.cast_exact::<PyString>() {
            serializer.serialize_str(self.check(text.to_str())?)
        } else if let Ok(number) = value.cast_exact::<PyFloat>() {
            serializer.serialize_f64(number.value())
        } else if let Some(number) = value.cast_exact::<PyInt>().ok().and_then(|number| number.extract().ok()) {
            serializer.serialize_i64(number)
        } else if value.is_none() {
            serializer.serialize_unit()
        } else if let Ok(flag) = value.cast_exact::<PyBool>() {
            serializer.serialize_bool(flag.is_true())
        } else if let Ok(dict) = value.cast_exact::<PyDict>() {
            self.map(dict, serializer)
        } else if let Ok(list) = value.cast_exact::<PyList>() {
            self.array(list.iter(), serializer)
        } else {
            self.rare(serializer)
        }
    }
}

impl<'py> Object<'_, 'py> {
    fn fail<E: serde::ser::Error>(&self, fault: Box<Fault>) -> E {
        self.fault.set(Some(fault));
        E::custom("")
    }

    fn check<T, E: serde::ser::Error>(&self, result: PyResult<T>) -> Result<T, E> {
        result.map_err(|cause| self.fail(cause.into()))
    }

    /// Adds a step to the path of the fault that has been left, if there is one.
    fn add_step(&self, step: impl FnOnce(Box<Fault>) -> Box<Fault>) {
        self.fault.set(self.fault.take().map(step));
    }

    /// The depth of what is inside this container or tag.
    fn inner_depth<E: serde::ser::Error>(&self) -> Result<usize, E> {
        if self.depth + 1 >= TOO_DEEP {
            return Err(
                self.fail(Fault::new(ErrorKind::DepthLimit, "the value contains itself, or nests 128 levels deep"))
            );
        }
        Ok(self.depth + 1)
    }

    fn array<S: Serializer>(
        &self,
        elements: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let (depth, mut array) = (self.inner_depth()?, serializer.serialize_seq(Some(elements.len()))?);
        for (index, value) in elements.enumerate() {
            let written = array.serialize_element(&Object { value: &value, depth, fault: self.fault });
            written.inspect_err(|_| self.add_step(|fault| fault.in_element(index)))?;
        }
        array.end()
    }

    fn map<S: Serializer>(&self, dict: &Bound<'py, PyDict>, serializer: S) -> Result<S::Ok, S::Error> {
        let (depth, len) = (self.inner_depth()?, dict.len());
        let mut map = serializer.serialize_map(Some(len))?;
        for (key, value) in dict.iter().take(len) {
            map.serialize_key(&Object { value: &key, depth, fault: self.fault })?;
            let written = map.serialize_value(&Object { value: &value, depth, fault: self.fault });
            written.inspect_err(|_| self.add_step(|fault| fault.in_value(&key)))?;
            // Python code that a value runs may have changed the dict, and then the iterator would panic.
            if dict.len() != len {
                return Err(S::Error::custom("a dict has changed while it was written"));
            }
        }
        map.end()
    }

    #[inline(never)]
    fn rare<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        static CLASSES: [PyOnceLock<Py<PyAny>>; 3] = [const { PyOnceLock::new() }; 3];
        let (value, py) = (self.value, self.value.py());
        let is = |slot: usize, class: &str| {
            self.check(CLASSES[slot].import(py, VALUES, class).and_then(|class| value.is_instance(class)))
        };
        if let Ok(bytes) = value.cast::<PyBytes>() {
            serializer.serialize_bytes(bytes.as_bytes())
        } else if let Ok(tuple) = value.cast_exact::<PyTuple>() {
            self.array(tuple.iter(), serializer)
        } else if let Ok(text) = value.cast::<PyString>() {
            serializer.serialize_str(self.check(text.to_str())?)
        } else if let Ok(number) = value.cast::<PyFloat>() {
            serializer.serialize_f64(number.value())
        } else if let Some(number) = value.cast::<PyInt>().ok().and_then(|number| number.extract().ok()) {
            serializer.serialize_i128(number)
        } else if is(0, "Tag")? {
            let (tag, content) =
                (self.check(value.getattr("tag").and_then(|tag| tag.extract()))?, self.check(value.getattr("value"))?);
            Tagged::new(Some(tag), Object { value: &content, depth: self.inner_depth()?, fault: self.fault })
                .serialize(serializer)
        } else if is(1, "Simple")? {
            Simple(self.check(value.getattr("value").and_then(|number| number.extract()))?).serialize(serializer)
        } else {
            let basic =
                self.check(CLASSES[2].import(py, VALUES, "to_basic").and_then(|to_basic| to_basic.call1((value,))))?;
            Object { value: &basic, ..*self }.serialize(serializer)
        }
    }
}
