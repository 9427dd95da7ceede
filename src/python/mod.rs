//! `gz_like._native`: the library's entry points for the Python package in the folder `gz_like`.
//!
//! All coding runs with the interpreter's lock released.

mod errors;
mod files;
mod streams;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;

    use super::errors::exception;
    use super::files::{File, Interruptible};
    use crate::Pipeline;
    use crate::coder::Delta;

    #[pymodule_export]
    use super::streams::{Decoder, Encoder};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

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
    struct Trainer(crate::Trainer);

    #[pymethods]
    impl Trainer {
        #[classattr]
        const DEFAULT_SIZE: usize = crate::Trainer::DEFAULT_SIZE;

        #[new]
        fn new(size: i64) -> PyResult<Self> {
            crate::Trainer::with_size(size.try_into().unwrap_or(0))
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
            level: i64,
            delta: Option<f64>,
            block_size: Option<i64>,
            dictionary: Option<&Dictionary>,
        ) -> PyResult<Self> {
            // 0 is out of range for both, so the library words the complaint.
            let mut options = crate::Options::new().level(level.try_into().unwrap_or(0));
            if let Some(bytes) = block_size {
                options = options.block_size(bytes.try_into().unwrap_or(0));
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

    #[pyfunction]
    fn compress(
        py: Python,
        original: &[u8],
        output: File,
        options: &Options,
        threads: usize,
        memory: u64,
    ) -> PyResult<()> {
        let pipeline = Pipeline::new().threads(threads).memory(memory);
        py.detach(|| pipeline.compress(Interruptible::new(original), output, &options.0))
            .map(drop)
            .map_err(exception)
    }

    #[pyfunction]
    fn decompress(
        py: Python,
        archive: &[u8],
        output: File,
        threads: usize,
        memory: u64,
        dictionary: Option<&Dictionary>,
    ) -> PyResult<()> {
        let pipeline = Pipeline::new().threads(threads).memory(memory);
        let pipeline = dictionary.map_or(pipeline, |dictionary| pipeline.dictionary(&dictionary.0));
        py.detach(|| pipeline.decompress(Interruptible::new(archive), output))
            .map(drop)
            .map_err(exception)
    }
}
