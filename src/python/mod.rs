//! `gz_like._native`: the library's entry points for the Python package in the folder `gz_like`.
//!
//! All coding runs with the interpreter's lock released.

mod errors;
mod files;
mod options;
mod streams;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    use super::errors::exception;
    use super::files::{File, Interruptible};
    use crate::Pipeline;

    #[pymodule_export]
    use super::options::{Dictionary, Options, Trainer};
    #[pymodule_export]
    use super::streams::{Decoder, Encoder};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const PIECE: usize = super::files::PIECE;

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
