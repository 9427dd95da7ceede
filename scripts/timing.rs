//! What the benchmarks of short tasks share.

use std::time::{Duration, Instant};

/// The seconds of the fastest pass within a second, or of three.
pub fn fastest<E>(mut pass: impl FnMut() -> Result<(), E>) -> Result<f64, E> {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 3 || start.elapsed() < Duration::from_secs(1) {
        let start = Instant::now();
        pass()?;
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(times.into_iter().fold(f64::MAX, f64::min))
}
