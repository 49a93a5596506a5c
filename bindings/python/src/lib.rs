//! The native half of the Python package `serde_packed`.
//!
//! `load` makes Python objects as the library's reader goes through an item, and `dump` shows them to its
//! writers. What is rare is left to `_values.py`.

#![forbid(unsafe_code)]

mod dump;
mod error;
mod load;
mod texts;

use error::{failure, raise};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView};
use serde_packed::de::Framer;
use serde_packed::{Dictionary, Effort, ErrorKind, Packer, Trainer, Unpacker};

/// The highest limits that can be asked for. Each level and each reference takes stack, and a thread may have little.
const DEEPEST: usize = 256;
const LONGEST_CHAIN: usize = 100;

/// The argument as `bytes`. A `bytearray` or a `memoryview` is copied, since it could change while it is read.
fn as_bytes<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    if let Ok(bytes) = data.cast::<PyBytes>() {
        return Ok(bytes.clone());
    } else if !data.is_instance_of::<PyByteArray>() && !data.is_instance_of::<PyMemoryView>() {
        return Err(PyTypeError::new_err(format!("expected bytes, not {}", data.get_type().name()?)));
    }
    Ok(data.py().get_type::<PyBytes>().call1((data,))?.cast_into()?)
}

fn unpacker(max_depth: usize, max_chain: usize, max_size: Option<u64>) -> PyResult<Unpacker<'static>> {
    if max_depth > DEEPEST || max_chain > LONGEST_CHAIN {
        return Err(PyValueError::new_err(format!(
            "max_depth may be at most {DEEPEST}, and max_chain {LONGEST_CHAIN}"
        )));
    }
    let unpacker = Unpacker::new().max_depth(max_depth).max_chain(max_chain);
    Ok(max_size.into_iter().fold(unpacker, Unpacker::max_size))
}

fn dictionary_from(file: &Bound<'_, PyAny>) -> PyResult<Dictionary> {
    Dictionary::from_slice(as_bytes(file)?.as_bytes()).map_err(raise)
}

/// Reads one item, plain or packed, that is all of `data`.
#[pyfunction]
#[pyo3(signature = (data, /, *, max_depth = 128, max_chain = 40, max_size = None))]
fn loads(data: &Bound<'_, PyAny>, max_depth: usize, max_chain: usize, max_size: Option<u64>) -> PyResult<Py<PyAny>> {
    load::finish(data.py(), unpacker(max_depth, max_chain, max_size)?.from_slice(as_bytes(data)?.as_bytes()))
}

/// Turns one packed item into plain CBOR, which any library reads.
#[pyfunction]
#[pyo3(signature = (data, /, *, max_depth = 128, max_chain = 40, max_size = None))]
fn unpack(data: &Bound<'_, PyAny>, max_depth: usize, max_chain: usize, max_size: Option<u64>) -> PyResult<Vec<u8>> {
    unpacker(max_depth, max_chain, max_size)?.unpack(as_bytes(data)?.as_bytes()).map_err(raise)
}

/// Writes a value as plain CBOR.
#[pyfunction]
#[pyo3(signature = (value, /))]
fn dumps(value: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    dump::dump(value, |object| serde_packed::to_vec(object))
}

/// Writes a value as Packed CBOR, with a table of its own. With `best`, it takes longer and is smaller.
#[pyfunction]
#[pyo3(signature = (value, /, *, best = false))]
fn pack(value: &Bound<'_, PyAny>, best: bool) -> PyResult<Vec<u8>> {
    dump::dump(value, |object| Packer::new().effort(if best { Effort::Best } else { Effort::Fast }).to_vec(object))
}

/// Makes a dictionary file from samples that are each one item of CBOR. The options are the `Trainer`'s.
#[pyfunction]
#[pyo3(signature = (samples, /, *, budget = None, implicit = false, borrowable = None, for_devices = None, min_samples = None, exclude = Vec::new(), include = Vec::new(), extending = None))]
#[allow(clippy::too_many_arguments)] // They are keywords in Python.
fn train(
    samples: &Bound<'_, PyAny>,
    budget: Option<usize>,
    implicit: bool,
    borrowable: Option<bool>,
    for_devices: Option<usize>,
    min_samples: Option<usize>,
    exclude: Vec<String>,
    include: Vec<String>,
    extending: Option<&Bound<'_, PyAny>>,
) -> PyResult<Vec<u8>> {
    let mut trainer = borrowable.into_iter().fold(Trainer::new(), Trainer::borrowable);
    // Unless it is asked for, an extension keeps the old dictionary's kind of name.
    if implicit {
        trainer = trainer.implicit(true);
    }
    trainer = budget.into_iter().fold(trainer, Trainer::budget);
    trainer = for_devices.into_iter().fold(trainer, Trainer::for_devices);
    trainer = min_samples.into_iter().fold(trainer, Trainer::min_samples);
    trainer = exclude.iter().map(String::as_str).fold(trainer, Trainer::exclude);
    trainer = include.iter().map(String::as_str).fold(trainer, Trainer::include);
    trainer = extending.map(dictionary_from).transpose()?.iter().fold(trainer, Trainer::extending);
    let mut stopped = Ok(());
    let encoded = samples.try_iter()?.map(|sample| sample?.extract::<Vec<u8>>());
    let trained = trainer.train_bytes(encoded.map_while(|sample| sample.map_err(|error| stopped = Err(error)).ok()));
    stopped?;
    Ok(trained.map_err(raise)?.to_vec())
}

#[pyclass(frozen, subclass, module = "serde_packed._native")]
struct Codec(serde_packed::Codec);

#[pymethods]
impl Codec {
    #[new]
    #[pyo3(signature = (dictionary, /, *, also_reading = Vec::new(), max_depth = 128, max_chain = 40, max_size = None))]
    fn new(
        dictionary: &Bound<'_, PyAny>,
        also_reading: Vec<Bound<'_, PyAny>>,
        max_depth: usize,
        max_chain: usize,
        max_size: Option<u64>,
    ) -> PyResult<Codec> {
        let mut codec =
            serde_packed::Codec::new(dictionary_from(dictionary)?).reading(unpacker(max_depth, max_chain, max_size)?);
        for other in &also_reading {
            codec = codec.also_reading(dictionary_from(other)?).map_err(raise)?;
        }
        Ok(Codec(codec))
    }

    /// Reads a message that is all of `data`. It may be plain CBOR too.
    #[pyo3(signature = (data, /))]
    fn loads(&self, data: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        load::finish(data.py(), self.0.from_slice(as_bytes(data)?.as_bytes()))
    }

    /// Turns a message into plain CBOR, which any library reads.
    #[pyo3(signature = (data, /))]
    fn unpack(&self, data: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
        self.0.unpacker().unpack(as_bytes(data)?.as_bytes()).map_err(raise)
    }

    /// Writes a message.
    #[pyo3(signature = (value, /))]
    fn dumps(&self, value: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
        dump::dump(value, |object| self.0.to_vec(object))
    }
}

/// Collects the blocks of a sequence, and gives its items as they become whole.
#[pyclass(module = "serde_packed._native")]
struct Splitter {
    framer: Framer,
    buffer: Vec<u8>,
    /// Where the next item begins in the buffer.
    start: usize,
}

#[pymethods]
impl Splitter {
    #[new]
    fn new(max_len: usize) -> Splitter {
        Splitter { framer: Framer::new().max_len(max_len).max_depth(DEEPEST), buffer: Vec::new(), start: 0 }
    }

    fn feed(&mut self, block: &Bound<'_, PyAny>) -> PyResult<()> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        self.buffer.extend(as_bytes(block)?.as_bytes());
        Ok(())
    }

    fn take(&mut self) -> PyResult<Option<&[u8]>> {
        let Some(len) = self.framer.item_len(&self.buffer[self.start..]).map_err(raise)? else { return Ok(None) };
        self.start += len;
        Ok(Some(&self.buffer[self.start - len..self.start]))
    }

    /// How many more bytes the next item has at the least.
    fn needs(&self) -> usize {
        self.framer.needs()
    }

    /// Fails if the sequence has ended inside an item.
    fn end(&self) -> PyResult<()> {
        match (self.buffer.len() - self.start) as u64 {
            0 => Ok(()),
            left => Err(failure("the file ends inside an item", ErrorKind::Eof, self.framer.offset() + left, None)),
        }
    }
}

// `dump` notices a container that changes only if no other thread runs meanwhile.
#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::{dumps, loads, pack, train, unpack, Codec, Splitter};
}
