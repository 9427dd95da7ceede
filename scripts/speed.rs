//! The library's side of scripts/python_speed.py, which takes turns with it.
//!
//! For each line `LEVEL THREADS FILE` of standard input, prints the seconds that compressing the
//! file takes, and those that decompressing takes.

use std::error::Error;
use std::io::stdin;
use std::time::Instant;

use gz_like::{Options, Pipeline};

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo bench` runs every benchmark, and this one would wait for requests.
    if !std::env::args().any(|argument| argument == "--serve") {
        println!("run scripts/python_speed.py FILE");
        return Ok(());
    }
    for request in stdin().lines() {
        let request = request?;
        let [level, threads, path] = request.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            return Err("a request is LEVEL THREADS FILE".into());
        };
        let original = std::fs::read(path)?;
        let options = Options::new().level(level.parse()?);
        let pipeline = Pipeline::new().threads(threads.parse()?);
        let (mut archive, mut restored) = (Vec::new(), Vec::new());

        let start = Instant::now();
        pipeline.compress(&original[..], &mut archive, &options)?;
        let halfway = Instant::now();
        pipeline.decompress(&archive[..], &mut restored)?;
        let seconds = [halfway - start, halfway.elapsed()].map(|time| time.as_secs_f64());
        assert!(restored == original);
        println!("{} {}", seconds[0], seconds[1]);
    }
    Ok(())
}
