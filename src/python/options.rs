//! Options and dictionaries, as Python holds them.

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;

use super::errors::exception;
use crate::coder::Delta;

/// 0 for an integer that does not fit. That is out of range too, so the library words the complaint.
fn or_zero<T: TryFrom<i64> + Default>(integer: &Bound<PyAny>) -> PyResult<T> {
    match integer.extract::<i64>() {
        Err(error) if error.is_instance_of::<PyOverflowError>(integer.py()) => Ok(T::default()),
        value => Ok(value?.try_into().unwrap_or_default()),
    }
}

/// What small inputs of one kind have in common. `data` is the content of a dictionary's file.
#[pyclass(frozen, module = "gz_like")]
pub struct Dictionary(pub crate::Dictionary);

#[pymethods]
impl Dictionary {
    #[new]
    fn new(py: Python, data: &[u8]) -> PyResult<Self> {
        py.detach(|| crate::Dictionary::new(data))
            .map(Self)
            .map_err(exception)
    }

    /// The number by which archives name it.
    #[getter]
    fn checksum(&self) -> u32 {
        self.0.checksum()
    }

    fn __bytes__(&self) -> &[u8] {
        self.0.as_bytes()
    }

    fn __getnewargs__(&self) -> (&[u8],) {
        (self.0.as_bytes(),)
    }
}

#[pyclass]
pub struct Trainer(crate::Trainer);

#[pymethods]
impl Trainer {
    #[classattr]
    const DEFAULT_SIZE: usize = crate::Trainer::DEFAULT_SIZE;

    #[new]
    fn new(size: &Bound<PyAny>) -> PyResult<Self> {
        crate::Trainer::with_size(or_zero(size)?)
            .map(Self)
            .map_err(exception)
    }

    fn add(&mut self, sample: &[u8]) {
        self.0.add(sample);
    }

    fn train(&self, py: Python) -> PyResult<Dictionary> {
        py.detach(|| self.0.train())
            .map(Dictionary)
            .map_err(exception)
    }
}

/// Checked when they are made, so that no file is opened for options that are wrong.
#[pyclass(frozen)]
pub struct Options(pub crate::Options);

#[pymethods]
impl Options {
    #[new]
    fn new(
        level: &Bound<PyAny>,
        delta: Option<f64>,
        block_size: Option<&Bound<PyAny>>,
        dictionary: Option<&Dictionary>,
    ) -> PyResult<Self> {
        let mut options = crate::Options::new().level(or_zero(level)?);
        if let Some(bytes) = block_size {
            options = options.block_size(or_zero(bytes)?);
        }
        if let Some(bits) = delta {
            let delta = Delta::new(bits).map_err(|why| PyValueError::new_err(why.to_string()));
            options = options.delta(delta?);
        }
        if let Some(dictionary) = dictionary {
            options = options.dictionary(&dictionary.0);
        }
        options.check().map_err(exception)?;
        Ok(Self(options))
    }
}
