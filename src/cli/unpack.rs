//! The original of a file that `--recompress` takes, which is in gzip's format or in ours.

use std::io::{self, Cursor, Read};

use gz_like::{Decoder, MAGIC, Pipeline};

use super::args::Flags;
use super::gzip::Gunzip;

pub struct Unpacked<'a> {
    pub original: Box<dyn Read + Send + 'a>,
    /// What is left of `--memory` for other work, if decoding takes a share of it.
    memory_left: Option<u64>,
}

impl<'a> Unpacked<'a> {
    /// Tells the format by the first bytes of `input`.
    pub fn new(mut input: impl Read + Send + 'a, flags: &Flags) -> io::Result<Self> {
        let mut start = Vec::new();
        input
            .by_ref()
            .take(MAGIC.len() as u64)
            .read_to_end(&mut start)?;
        let is_ours = start == MAGIC;
        let input = Cursor::new(start).chain(input);
        if !is_ours {
            return Ok(Self {
                original: Box::new(Gunzip::new(input)),
                memory_left: None,
            });
        }
        let half_of_memory = flags.memory.map(|bytes| bytes / 2);
        let mut decoder = Decoder::new(input).memory(half_of_memory.unwrap_or(u64::MAX));
        if let Some(dictionary) = &flags.tuning.loaded {
            decoder = decoder.dictionary(dictionary);
        }
        Ok(Self {
            original: Box::new(decoder),
            memory_left: half_of_memory,
        })
    }

    /// Limits `pipeline`, which runs beside this decoder, so that both keep within `--memory`.
    pub fn limit<'p>(&self, pipeline: Pipeline<'p>) -> Pipeline<'p> {
        self.memory_left
            .map_or(pipeline, |bytes| pipeline.memory(bytes))
    }
}
