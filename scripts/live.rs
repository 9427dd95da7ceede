//! Times the library on a log that is flushed every few lines. scripts/live.py sets zlib and zstd
//! beside it.
//!
//! Usage: cargo bench --bench live -- LINES FILE...
//!        cargo bench --bench live -- memory FILE
//!
//! For each file it prints the archive's size, and the seconds that one thread takes to write it, to
//! read it whole, and to follow it flush by flush. With `memory`, it writes and follows ten million
//! lines, and prints the peak of resident memory after each million, in KiB. That needs Linux.

mod timing;

use std::collections::VecDeque;
use std::error::Error;
use std::io::{self, ErrorKind, Read, Write};
use std::{env, fs};

use gz_like::{Decoder, Encoder, Options};
use timing::fastest;

/// The archive, and its length after each flush.
fn write(pieces: &[Vec<u8>]) -> io::Result<(Vec<u8>, Vec<usize>)> {
    let (mut encoder, mut ends) = (Encoder::new(Vec::new(), &Options::new())?, Vec::new());
    for piece in pieces {
        encoder.write_all(piece)?;
        encoder.flush()?;
        ends.push(encoder.get_ref().len());
    }
    Ok((encoder.finish()?, ends))
}

/// The part of a growing file that has not been read yet.
struct Growing<'a>(&'a [u8]);

impl Read for Growing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0 {
            [] => Err(ErrorKind::WouldBlock.into()),
            _ => self.0.read(buffer),
        }
    }
}

/// Goes through `lines` again and again, with a flush after each and a reader that keeps up.
fn print_peaks(lines: &[&[u8]]) -> io::Result<()> {
    let mut encoder = Encoder::new(VecDeque::new(), &Options::new())?;
    let (mut decoder, mut restored) = (Decoder::new(VecDeque::new()), Vec::new());
    for (count, &line) in (1..=10_000_000).zip(lines.iter().cycle()) {
        encoder.write_all(line)?;
        encoder.flush()?;
        decoder.get_mut().append(encoder.get_mut());
        restored.resize(line.len(), 0);
        decoder.read_exact(&mut restored)?;
        assert!(restored == line, "a line came back changed");
        if count % 1_000_000 == 0 {
            let status = fs::read_to_string("/proc/self/status")?;
            let mut peak = status
                .split_whitespace()
                .skip_while(|&word| word != "VmHWM:");
            println!("{}", peak.nth(1).ok_or(ErrorKind::Unsupported)?);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut words = env::args().skip(1).filter(|word| word != "--bench");
    // `cargo bench` runs every benchmark, with no files.
    let Some(lines_a_flush) = words.next() else {
        println!("give a number of lines and some files");
        return Ok(());
    };
    for path in words {
        let log = fs::read(&path)?;
        let lines: Vec<_> = log.split_inclusive(|&byte| byte == b'\n').collect();
        if lines_a_flush == "memory" {
            return Ok(print_peaks(&lines)?);
        }
        let pieces = lines.chunks(lines_a_flush.parse()?);
        let pieces: Vec<_> = pieces.map(<[_]>::concat).collect();
        let (archive, ends) = write(&pieces)?;
        let writing = fastest(|| write(&pieces).map(drop))?;

        let mut restored = vec![0; log.len()];
        let reading = fastest(|| Decoder::new(&archive[..]).read_exact(&mut restored))?;
        assert!(restored == log, "the log came back changed");
        restored.fill(0);
        let following = fastest::<io::Error>(|| {
            let (mut decoder, mut start, mut done) = (Decoder::new(Growing(&[])), 0, 0);
            for (piece, &end) in pieces.iter().zip(&ends) {
                decoder.get_mut().0 = &archive[start..end];
                decoder.read_exact(&mut restored[done..][..piece.len()])?;
                (start, done) = (end, done + piece.len());
            }
            Ok(())
        })?;
        assert!(restored == log, "the log came back changed");
        println!("{} {writing} {reading} {following}", archive.len());
    }
    Ok(())
}
