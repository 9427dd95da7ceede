//! Finds the intact blocks of a damaged input.
//!
//! Nothing is trusted until it has been checked, not even a sound header's payload length: bytes may
//! have been cut out behind it. So whatever fails costs one byte, and the search goes on from there.
//!
//! Headers whose payloads overlap would make that search quadratic. So inside a payload that has
//! failed, a block is tried only if no other record starts within it, which in a real one happens by
//! a chance of 2^-40 a byte. No byte is then part of more than two failed attempts.

use std::io::{Read, Write};

use super::input::Input;
use super::resources::{Budget, memory_to_decode};
use super::scheduler::Stop;
use super::totals::Report;
use super::{Error, Totals};
use crate::format::{
    BlockHeader, MAGIC, MARKER, Position, Record, decode_block, foreign_format, parse_header,
};
use crate::machine::buffer::Buffer;

/// A damaged place, and the original bytes that were lost there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where the damage starts in the compressed input.
    pub offset: u64,
    /// Where the lost bytes start in the original. An earlier loss of unknown length counts as none.
    pub start: u64,
    /// How many were lost, which may be 0. `None` where the end of an archive is gone, and with it
    /// the means to tell.
    pub len: Option<u64>,
}

pub fn salvage(
    input: impl Read,
    mut output: impl Write,
    budget: Budget,
    report: Report,
) -> Result<Vec<Loss>, Error> {
    let mut input = Input::new(input, Stop::default());
    let foreign = foreign_format(input.peek(MAGIC.len())?);
    // Zeros are padding only behind an archive.
    let mut trail = Trail {
        skipped: input.peek(1)?.first() == Some(&0),
        ..Trail::default()
    };
    let mut totals = Totals::default();
    let mut failed_until = 0;
    while input.find(|byte| byte != 0)? {
        let offset = input.offset();
        if let Ok((_, len)) = input.parse(parse_header)? {
            trail.header();
            input.consume(len);
        } else if let Some(found) = intact_record(&mut input, budget, &mut failed_until)? {
            input.consume(found.len);
            if trail.record(&found.record, offset)
                && let Some(original) = found.original
            {
                let written = output.write_all(&original).and_then(|()| output.flush());
                written.map_err(Error::Write)?;
                totals.original += original.len() as u64;
                totals.compressed = input.offset();
                report(totals);
            }
        } else {
            trail.skipped = true;
            input.consume(1);
            input.find(|byte| byte == MAGIC[0] || byte == MARKER[0])?;
            continue;
        }
        trail.sound_until = input.offset();
        trail.skipped = trail.reached.is_some() && input.peek(1)?.first() == Some(&0);
    }
    if trail.sound_until == 0 {
        return Err(foreign.map_or(Error::NotAnArchive, Error::ForeignFormat));
    }
    trail.close();
    Ok(trail.losses)
}

struct Found {
    record: Record,
    /// Of the record and its payload.
    len: usize,
    original: Option<Buffer<u8>>,
}

/// The record ahead, if it and its block pass every check. Consumes nothing.
/// `failed_until` is where the last of the payloads that have failed ends.
fn intact_record(
    input: &mut Input<impl Read>,
    budget: Budget,
    failed_until: &mut u64,
) -> Result<Option<Found>, Error> {
    let Ok((record, header_len)) = input.parse(Record::parse)? else {
        return Ok(None);
    };
    let mut found = Found {
        record,
        len: header_len,
        original: None,
    };
    let Some(block) = record.block else {
        return Ok(Some(found));
    };
    // The payload is held twice: as read ahead, and as decoded from.
    budget.allow(memory_to_decode(&block) + block.payload_len as u64)?;
    found.len += block.payload_len;
    let offset = input.offset();
    let payload = input.peek(found.len)?.get(header_len..found.len);
    let Some(payload) = payload.filter(|payload| offset >= *failed_until || !holds_record(payload))
    else {
        return Ok(None);
    };
    found.original = decode_copy(&block, payload);
    if found.original.is_none() {
        *failed_until = (*failed_until).max(offset + found.len as u64);
    }
    Ok(found.original.is_some().then_some(found))
}

fn holds_record(payload: &[u8]) -> bool {
    memchr::memchr_iter(MARKER[0], payload).any(|start| Record::parse(&payload[start..]).is_ok())
}

fn decode_copy(block: &BlockHeader, payload: &[u8]) -> Option<Buffer<u8>> {
    let mut copy = Buffer::zeroed(payload.len());
    copy.copy_from_slice(payload);
    Some(decode_block(block, &mut copy).ok()?.unwrap_or(copy))
}

/// Works out what was lost from the positions of what was found.
#[derive(Default)]
struct Trail {
    losses: Vec<Loss>,
    /// The end of the last intact header or record in the input.
    sound_until: u64,
    /// Whether damaged bytes have been passed since then.
    skipped: bool,
    /// The original bytes of the archives before this one.
    base: u64,
    /// How far the blocks of this archive have come; `None` between archives.
    reached: Option<Position>,
}

impl Trail {
    fn lose(&mut self, len: Option<u64>) {
        let reached = self.reached.unwrap_or_default().offset;
        self.losses.push(Loss {
            offset: self.sound_until,
            start: self.base.saturating_add(reached),
            len,
        });
    }

    /// Leaves the archive, if one is open, with no end record to say how long it was.
    fn close(&mut self) {
        if self.reached.is_some() || self.skipped {
            self.lose(None);
        }
        self.leave();
    }

    fn leave(&mut self) {
        let len = self.reached.take().unwrap_or_default().offset;
        self.base = self.base.saturating_add(len);
    }

    fn header(&mut self) {
        self.close();
        self.reached = Some(Position::default());
    }

    /// Follows an intact record at `offset` of the input. False if its block is to be left out.
    fn record(&mut self, record: &Record, offset: u64) -> bool {
        let position = record.position;
        if let Some(reached) = self.reached
            && position.offset <= reached.offset
            && !position.agrees_with(reached)
        {
            if !self.skipped && record.block.is_some() {
                // Repeated or swapped: writing it here would put bytes out of order.
                self.lose(Some(0));
                return false;
            }
            // The damage spans the seam between two archives.
            self.close();
        }
        let gap = position.offset - self.reached.unwrap_or_default().offset;
        if gap > 0 || offset > self.sound_until || self.reached.is_none() {
            self.lose(Some(gap));
        }
        self.reached = Some(
            record
                .block
                .map_or(position, |block| position.after(&block)),
        );
        if record.block.is_none() {
            self.leave();
        }
        true
    }
}
