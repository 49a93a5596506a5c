//! Making the exception `serde_packed.Error`.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use serde_packed::ErrorKind;

/// The module with the classes and the rare conversions.
pub const VALUES: &str = "serde_packed._values";

pub fn failure(message: &str, kind: ErrorKind, offset: u64, path: Option<&str>) -> PyErr {
    Python::attach(|py| {
        let arguments = (message, format!("{kind:?}"), offset, path);
        py.import(VALUES)
            .and_then(|values| values.call_method1("Error", arguments))
            .map_or_else(|error| error, PyErr::from_value)
    })
}

/// The exception for an error of the library.
pub fn raise(error: serde_packed::Error) -> PyErr {
    failure(&message_of(&error), error.kind(), error.offset(), error.path())
}

/// The cause of an error, and what a Python program can do about its kind.
pub fn message_of(error: &serde_packed::Error) -> String {
    let remedy = match error.kind() {
        ErrorKind::DepthLimit => " (raise the limit with `max_depth`)",
        ErrorKind::ChainLimit => " (raise the limit with `max_chain`)",
        ErrorKind::SizeLimit => " (the limits are `max_size`, `max_len` for `items`, and `budget` for `train`)",
        ErrorKind::Unpopulated => " (read it with a `Codec` that has its dictionary)",
        _ => "",
    };
    format!("{}{remedy}", error.summary())
}

/// A failure to write, on its way out through the containers around it, which each add their step to its path.
pub struct Fault {
    message: String,
    kind: ErrorKind,
    path: String,
    cause: Option<PyErr>,
}

impl Fault {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Box<Fault> {
        Box::new(Fault { message: message.into(), kind, path: String::new(), cause: None })
    }

    pub fn in_element(mut self: Box<Fault>, index: usize) -> Box<Fault> {
        self.path.insert_str(0, &format!("[{index}]"));
        self
    }

    pub fn in_value(mut self: Box<Fault>, key: &Bound<'_, PyAny>) -> Box<Fault> {
        let name: String = key.str().map_or("?".into(), |name| name.to_string_lossy().chars().take(40).collect());
        self.path.insert_str(0, &format!(".{name}"));
        self
    }

    pub fn into_exception(self, py: Python<'_>) -> PyErr {
        match self.cause {
            // An interrupt is not about the data.
            Some(cause) if !cause.is_instance_of::<PyException>(py) => cause,
            cause => {
                let path = Some(self.path.strip_prefix('.').unwrap_or(&self.path)).filter(|path| !path.is_empty());
                let error = failure(&self.message, self.kind, 0, path);
                error.set_cause(py, cause);
                error
            }
        }
    }
}

impl From<PyErr> for Box<Fault> {
    fn from(cause: PyErr) -> Box<Fault> {
        let mut fault = Fault::new(ErrorKind::Data, Python::attach(|py| cause.value(py).to_string()));
        fault.cause = Some(cause);
        fault
    }
}
