//! `gz-like --train`: from sample files to a dictionary's file.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Result, ensure};
use gz_like::{Dictionary, Error, Trainer};

use super::args::Flags;
use super::console::{Console, skip};
use super::files::{self, Operand, Purpose, Role, Source, SyncedFolders, Target};
use super::gauge::GAUGE;
use super::gzip;
use super::invocation::Command;
use super::job::progress_for;
use super::name::Name;
use super::os::Identity;

/// Training needs this many samples, so with fewer files than this, each long one is cut into many.
const MIN_WHOLE_FILES: usize = 8;
/// A shorter file is one sample all the same, since its pieces would be too few to learn from.
const MIN_LEN_TO_CUT: usize = 2 << 10;
/// A piece is as few whole lines as reach this length, which is about that of a short message.
const MIN_PIECE_LEN: usize = 128;
/// A longer line is cut anywhere, so that a file without lines gives many pieces too.
const MAX_LINE_LEN: u64 = 4 << 10;

pub fn train(flags: &Flags, console: &mut Console) -> Result<()> {
    let size = flags
        .tuning
        .dictionary_size
        .map(|size| size.try_into().unwrap_or(usize::MAX));
    let trainer = Trainer::with_size(size.unwrap_or(Trainer::DEFAULT_SIZE))?;
    let operands = files::operands(flags, Role::Original, console);
    let mut target = match &flags.output {
        Some(path) => Target::at(path, None, None, flags, Some(console))?,
        None => Target::stdout(None)?,
    };
    ensure!(
        flags.force || !target.is_terminal(),
        "will not write a dictionary to a terminal; add -o NAME"
    );
    console.progress = progress_for(&operands, Command::Train, flags);

    let mut samples = SampleReader {
        trainer,
        cuts_files: operands.len() < MIN_WHOLE_FILES,
        output: target.would_replace(),
        output_name: flags.output.as_deref().and_then(Path::file_name),
        overwrites_one: false,
        are_public: true,
        work_left: 0,
    };
    for operand in &operands {
        console.settle(&operand.path, samples.add(operand));
    }
    ensure!(
        !samples.overwrites_one,
        "the output is one of the samples, and is not overwritten"
    );
    // A caller takes a failure to mean that nothing has changed.
    ensure!(
        !console.has_failed(),
        "not all samples could be read, so no dictionary is written"
    );
    GAUGE.begin_file(Path::new("training"), Some(samples.work_left));
    let report = |share: f64| GAUGE.set_done((share * samples.work_left as f64) as u64);
    let dictionary = samples.trainer.train_with_progress(report)?;

    target
        .writer()
        .write_all(dictionary.as_bytes())
        .map_err(Error::Write)?;
    if let Target::File(mut staged) = target {
        staged.finish_writing()?;
        // It holds pieces of the samples, so it stays private if one of them is.
        if samples.are_public {
            let _ = staged.take_usual_mode();
        }
        let path = staged.path().to_owned();
        // It is synced, because later runs will remove sources whose archives need it.
        let sealed = staged.seal(!flags.no_sync)?;
        if sealed.would_replace().is_some()
            && let Some(aside) = files::set_aside_dictionary(&path, &dictionary, !flags.no_sync)?
        {
            console.remark(format_args!(
                "{}: the old dictionary is kept as {}, for the archives that need it",
                Name(&path),
                Name(&aside),
            ));
        }
        let placed = sealed.rename()?;
        if !flags.no_sync {
            placed.sync_name(&mut SyncedFolders::default())?;
        }
    }
    if flags.verbose {
        console.say(format_args!(
            "{}: the dictionary {:08x}, {} bytes",
            Name(flags.output.as_deref().unwrap_or(Path::new("stdout"))),
            dictionary.checksum(),
            dictionary.as_bytes().len(),
        ));
    }
    Ok(())
}

struct SampleReader<'a> {
    trainer: Trainer,
    cuts_files: bool,
    /// The file that the dictionary is going to replace.
    output: Option<Identity>,
    output_name: Option<&'a OsStr>,
    overwrites_one: bool,
    are_public: bool,
    /// On the bar, half of each file stands for reading it, and half for training on it.
    work_left: u64,
}

impl SampleReader<'_> {
    fn add(&mut self, operand: &Operand) -> Result<()> {
        let mut source = Source::open(
            operand,
            Purpose {
                could_recurse: true,
                ..Purpose::default()
            },
        )?;
        let size = source.size().unwrap_or(0);
        GAUGE.begin_file(&operand.path, Some(size / 2));
        self.work_left += size - size / 2;
        let (is_output, is_public) = (
            self.output == Some(source.identity()),
            self.are_public && source.may_all_read(&operand.path),
        );
        // Earlier runs may have set dictionaries aside in the samples' folder, as NAME.CHECKSUM.
        let may_be_old = is_output
            || self
                .output_name
                .is_some_and(|name| operand.path.file_stem() == Some(name));
        let max_len = if may_be_old {
            Dictionary::MAX_SIZE
        } else {
            Trainer::SAMPLE_SIZE
        };
        let mut sample = Vec::new();
        source
            .by_ref()
            .take(max_len as u64)
            .read_to_end(&mut sample)?;
        if is_output {
            // An earlier dictionary in the samples' folder may be replaced, but no real sample may.
            self.overwrites_one = Dictionary::new(&sample).is_err();
        } else if may_be_old && Dictionary::new(&sample).is_ok() {
            return Ok(());
        } else if sample.starts_with(&gz_like::MAGIC) || sample.starts_with(&gzip::MAGIC) {
            skip!("is an archive, skipped; train on the originals");
        } else {
            self.are_public = is_public;
            if self.cuts_files && sample.len() >= MIN_LEN_TO_CUT {
                self.add_pieces(sample.as_slice().chain(source))?;
            } else {
                self.trainer.add(&sample);
            }
        }
        Ok(())
    }

    /// Cuts all of `content` into samples at the ends of lines.
    fn add_pieces(&mut self, content: impl Read) -> io::Result<()> {
        let (mut content, mut piece) = (BufReader::new(content), Vec::new());
        loop {
            let mut line = content.by_ref().take(MAX_LINE_LEN);
            let has_ended = line.read_until(b'\n', &mut piece)? == 0;
            if has_ended || piece.len() >= MIN_PIECE_LEN {
                self.trainer.add(&piece);
                piece.clear();
            }
            if has_ended {
                return Ok(());
            }
        }
    }
}
