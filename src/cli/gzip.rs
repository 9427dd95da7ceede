//! Reading gzip files: all their members, and any zeros behind them.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::bufread::GzDecoder;

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];
const READ_AHEAD: usize = 64 << 10;

/// What is wrong with a gzip file. Reads fail with this inside an [`io::Error`].
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("not in gzip format")]
    NotGzip,
    #[error("in gzip format, but cut short")]
    CutShort,
    #[error("in gzip format, but damaged: {0}")]
    Damaged(io::Error),
    #[error("in gzip format, but with trailing garbage at byte {0}")]
    TrailingGarbage(u64),
}

/// The originals of the members, joined. A member's checksum is known only at its end, so bytes
/// that were handed out can prove wrong later.
pub struct Gunzip<R> {
    /// `None` once the input has ended or failed.
    state: Option<State<R>>,
    compressed_len: u64,
}

enum State<R> {
    Between(BufReader<Steady<R>>),
    Inside(Box<GzDecoder<BufReader<Steady<R>>>>),
}

/// Hides interruptions from the decoder, and remembers whether a failure was the input's own.
struct Steady<R> {
    input: R,
    len: u64,
    has_failed: bool,
}

impl<R: Read> Read for Steady<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.input.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => {
                    self.has_failed = outcome.is_err();
                    return outcome.inspect(|&len| self.len += len as u64);
                }
            }
        }
    }
}

impl<R: Read> Gunzip<R> {
    pub fn new(input: R) -> Self {
        let input = Steady {
            input,
            len: 0,
            has_failed: false,
        };
        Self {
            state: Some(State::Between(BufReader::with_capacity(READ_AHEAD, input))),
            compressed_len: 0,
        }
    }

    /// The length of the input, once it has been read to its end.
    pub fn compressed_len(&self) -> u64 {
        self.compressed_len
    }

    fn next_member(&mut self, mut input: BufReader<Steady<R>>) -> io::Result<Option<State<R>>> {
        let is_first = input.get_ref().len == 0;
        // Tapes and tar pad with zeros.
        while !is_first && input.fill_buf()?.first() == Some(&0) {
            let zeros = input.buffer().iter().take_while(|&&byte| byte == 0).count();
            input.consume(zeros);
        }
        let is_at_end = input.fill_buf()?.is_empty();
        self.compressed_len = input.get_ref().len - input.buffer().len() as u64;
        let is_marked = input
            .buffer()
            .iter()
            .zip(MAGIC)
            .all(|(&found, wanted)| found == wanted);
        let fault = match (is_first, is_at_end) {
            (false, true) => return Ok(None),
            (_, false) if is_marked => {
                return Ok(Some(State::Inside(Box::new(GzDecoder::new(input)))));
            }
            (true, _) => Fault::NotGzip,
            (false, false) => Fault::TrailingGarbage(self.compressed_len),
        };
        Err(io::Error::other(fault))
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty()
            && let Some(state) = self.state.take()
        {
            self.state = match state {
                State::Between(input) => self.next_member(input)?,
                State::Inside(mut member) => match member.read(buffer) {
                    Ok(0) => Some(State::Between(member.into_inner())),
                    Ok(len) => {
                        self.state = Some(State::Inside(member));
                        return Ok(len);
                    }
                    Err(error) if member.get_ref().get_ref().has_failed => return Err(error),
                    Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                        return Err(io::Error::other(Fault::CutShort));
                    }
                    Err(error) => return Err(io::Error::other(Fault::Damaged(error))),
                },
            };
        }
        Ok(0)
    }
}
