//! Readers and writers that call back into Python.

use std::ffi::c_int;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyType};
use pyo3::{ffi, intern};

/// Bytes cross over by way of a `bytes` object. One of this size stays in the cache, and below the
/// size at which the allocator asks the system for fresh pages.
pub const PIECE: usize = 120 << 10;
/// `PyBUF_READ`, which PyO3 has only for a later stable ABI.
const READ_ONLY: c_int = 0x100;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// A binary file object.
#[derive(FromPyObject)]
pub struct File(Py<PyAny>);

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            // A walk over many headers runs no Python code that would notice a signal.
            py.check_signals().map_err(io::Error::other)?;
            let read = self
                .0
                .bind(py)
                .call_method1(intern!(py, "read"), (buffer.len(),))?;
            let bytes: Option<PyBackedBytes> = read.extract().map_err(PyErr::from)?;
            let bytes = bytes.ok_or(ErrorKind::WouldBlock)?;
            let excess = || io::Error::other("read() returned more bytes than were asked for");
            let room = buffer.get_mut(..bytes.len()).ok_or_else(excess)?;
            room.copy_from_slice(&bytes);
            Ok(bytes.len())
        })
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        Python::attach(|py| {
            let (file, seek) = (self.0.bind(py), intern!(py, "seek"));
            let position = match target {
                SeekFrom::Start(position) => file.call_method1(seek, (position, 0)),
                SeekFrom::Current(distance) => file.call_method1(seek, (distance, 1)),
                SeekFrom::End(distance) => file.call_method1(seek, (distance, 2)),
            }?;
            // Some return nothing, and have moved all the same.
            let position = match position.is_none() {
                true => file.call_method0(intern!(py, "tell"))?,
                false => position,
            };
            Ok(position.extract()?)
        })
    }
}

/// Every exception is final, even a timeout: Python does not say how much was written before it.
impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Python::attach(|py| {
            let file = self.0.bind(py);
            if copy_into_memory(file, bytes).map_err(io::Error::other)? {
                return Ok(bytes.len());
            }
            let mut rest = bytes;
            while !rest.is_empty() {
                match write_piece(file, &rest[..rest.len().min(PIECE)]) {
                    Ok(0) => return Err(io::Error::other("the file takes no more bytes")),
                    Ok(len) => rest = &rest[len..],
                    Err(exception) => return Err(io::Error::other(exception)),
                }
            }
            Ok(bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = Python::attach(|py| {
            let flush = self.0.bind(py).getattr_opt(intern!(py, "flush"))?;
            flush.map_or(Ok(()), |flush| flush.call0().map(drop))
        });
        flushed.map_err(io::Error::other::<PyErr>)
    }
}

/// False unless `file` is a plain `BytesIO`. That is lent the bytes, which saves a twentieth of
/// the time that decompressing takes.
fn copy_into_memory(file: &Bound<PyAny>, bytes: &[u8]) -> PyResult<bool> {
    static BYTES_IO: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = file.py();
    let class = BYTES_IO.import(py, "_io", "BytesIO")?;
    if !file.is_exact_instance(class) {
        return Ok(false);
    }
    let (start, len) = (bytes.as_ptr().cast_mut().cast(), bytes.len().cast_signed());
    #[allow(unsafe_code)]
    // SAFETY: the view is read-only, and is released below while `bytes` is still borrowed. It goes
    // only to the class's own `write`, which is C code that copies it and keeps no reference.
    let view = unsafe {
        Bound::from_owned_ptr_or_err(py, ffi::PyMemoryView_FromMemory(start, len, READ_ONLY))
    }?;
    let written = class.call_method1(intern!(py, "write"), (file, &view));
    view.call_method0(intern!(py, "release"))?;
    written.map(|_| true)
}

/// How much of `piece` the file has taken.
fn write_piece(file: &Bound<PyAny>, piece: &[u8]) -> PyResult<usize> {
    let py = file.py();
    let written = file.call_method1(intern!(py, "write"), (PyBytes::new(py, piece),))?;
    match written.extract::<Option<usize>>()? {
        Some(len) => Ok(len.min(piece.len())),
        // From a raw file that means "would block". Many others take all and return nothing.
        None if file.is_instance(&py.import("io")?.getattr("RawIOBase")?)? => Ok(0),
        None => Ok(piece.len()),
    }
}

/// Bytes whose reading fails once a signal handler has raised an exception, as on Ctrl-C.
pub struct Interruptible<'a> {
    bytes: &'a [u8],
    /// Python runs handlers only on its main thread, which none of the pipeline's own can be.
    caller: ThreadId,
    checked: Instant,
}

impl<'a> Interruptible<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            caller: thread::current().id(),
            checked: Instant::now(),
        }
    }
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.checked.elapsed() >= SIGNAL_INTERVAL && thread::current().id() == self.caller {
            Python::attach(|py| py.check_signals()).map_err(io::Error::other)?;
            self.checked = Instant::now();
        }
        self.bytes.read(buffer)
    }
}
