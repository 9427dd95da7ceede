//! `gz_like._native`: the library's entry points for the Python package in the folder `gz_like`.
//!
//! All coding runs with the interpreter's lock released.

mod errors;
mod files;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use std::io::{BufRead, Seek, SeekFrom, Write};

    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use super::errors::{exception, stream_exception};
    use super::files::{File, Interruptible};
    use crate::Pipeline;
    use crate::coder::Delta;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// What small inputs of one kind have in common. `data` is the content of a dictionary's file.
    #[pyclass(frozen, module = "gz_like")]
    struct Dictionary(crate::Dictionary);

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
    struct Options(crate::Options);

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

    #[pyclass]
    struct Encoder(crate::Encoder<File>);

    #[pymethods]
    impl Encoder {
        #[new]
        fn new(output: File, options: &Options, threads: usize, memory: u64) -> PyResult<Self> {
            let encoder = crate::Encoder::new(output, &options.0).map_err(exception)?;
            Ok(Self(encoder.threads(threads).memory(memory)))
        }

        fn write(&mut self, py: Python, bytes: &[u8]) -> PyResult<usize> {
            py.detach(|| self.0.write(bytes)).map_err(stream_exception)
        }

        fn flush(&mut self, py: Python) -> PyResult<()> {
            py.detach(|| self.0.flush()).map_err(stream_exception)
        }

        fn finish(&mut self, py: Python) -> PyResult<()> {
            py.detach(|| self.0.try_finish()).map_err(stream_exception)
        }
    }

    #[pyclass]
    struct Decoder {
        decoder: crate::Decoder<File>,
        /// How many bytes it has decoded and not handed out, if that is known.
        at_hand: usize,
    }

    #[pymethods]
    impl Decoder {
        #[new]
        fn new(input: File, memory: u64, dictionary: Option<&Dictionary>) -> Self {
            let mut decoder = crate::Decoder::new(input).memory(memory);
            if let Some(dictionary) = dictionary {
                decoder = decoder.dictionary(&dictionary.0);
            }
            Self {
                decoder,
                at_hand: 0,
            }
        }

        /// At most `len` bytes, and none from a second block.
        fn read<'py>(&mut self, py: Python<'py>, len: usize) -> PyResult<Bound<'py, PyBytes>> {
            // Beside a busy thread, winning the lock back takes far longer than a copy.
            let decoded = match self.at_hand {
                0 => py.detach(|| self.decoder.fill_buf()),
                _ => self.decoder.fill_buf(),
            };
            let decoded = decoded.map_err(stream_exception)?;
            let (taken, left) = decoded.split_at(len.min(decoded.len()));
            let (bytes, len) = (PyBytes::new(py, taken), taken.len());
            self.at_hand = left.len();
            self.decoder.consume(len);
            Ok(bytes)
        }

        fn seek(&mut self, py: Python, offset: i64, whence: i32) -> PyResult<u64> {
            let target = match (whence, u64::try_from(offset)) {
                (0, Ok(position)) => SeekFrom::Start(position),
                (0, Err(_)) => return Err(PyValueError::new_err("negative seek position")),
                (1, _) => SeekFrom::Current(offset),
                (2, _) => SeekFrom::End(offset),
                _ => return Err(PyValueError::new_err("whence must be 0, 1 or 2")),
            };
            self.at_hand = 0;
            py.detach(|| self.decoder.seek(target))
                .map_err(stream_exception)
        }

        fn tell(&mut self) -> PyResult<u64> {
            self.decoder.stream_position().map_err(stream_exception)
        }
    }
}
