//! The library's errors as the exceptions that Python's `gzip` raises for the like.

use std::io;

use pyo3::exceptions::{PyEOFError, PyMemoryError, PyValueError};
use pyo3::{PyErr, import_exception};

use crate::Error;

import_exception!(gz_like._errors, BadArchive);
import_exception!(gz_like._errors, OutputTooLarge);

pub fn too_large(max_size: u64) -> PyErr {
    OutputTooLarge::new_err(max_size)
}

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        // An exception of the file object comes out again as itself.
        Error::Read(cause) | Error::Write(cause) => cause.into(),
        Error::Options(_) | Error::BadDictionary(_) | Error::TooFewSamples { .. } => {
            PyValueError::new_err(message)
        }
        Error::Truncated => PyEOFError::new_err(message),
        Error::Memory { .. } => PyMemoryError::new_err(message),
        _ => BadArchive::new_err(message),
    }
}

pub fn stream_exception(error: io::Error) -> PyErr {
    error.downcast().map_or_else(PyErr::from, exception)
}
