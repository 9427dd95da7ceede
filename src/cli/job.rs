//! Takes each file through compress, decompress or test.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use gz_like::{Error, Loss, MAGIC, Pipeline, Totals};

use super::args::Flags;
use super::console::{Console, Name, Warning};
use super::files::{self, Operand, Purpose, Source, Staged, Target};
use super::invocation::Command;
use super::progress::Progress;
use super::reports::saving;

/// One file below this size is done before a bar would show, so it gets no thread for one.
const QUICK_INPUT: u64 = 256 << 10;

pub fn run_all(command: Command, flags: &Flags, console: &mut Console) {
    let operands = files::operands(flags, command != Command::Compress, console);
    console.progress = progress_for(&operands, command, flags);
    for operand in &operands {
        let job = Job {
            command,
            flags,
            console,
            operand,
        };
        console.settle(&operand.path, job.run());
    }
}

fn progress_for(operands: &[Operand], command: Command, flags: &Flags) -> Progress {
    let total = || operands.iter().map(Operand::size).sum::<Option<u64>>();
    if flags.progress {
        return Progress::start(total(), true);
    }
    let uses_stdin = operands.iter().any(Operand::is_stdin);
    let uses_stdout =
        command != Command::Test && flags.output.is_none() && (flags.stdout || uses_stdin);
    let would_disturb =
        || (uses_stdin && io::stdin().is_terminal()) || (uses_stdout && io::stdout().is_terminal());
    if flags.no_progress || flags.quiet || !io::stderr().is_terminal() || would_disturb() {
        return Progress::default();
    }
    match total() {
        Some(..QUICK_INPUT) if operands.len() == 1 => Progress::default(),
        total => Progress::start(total, false),
    }
}

struct Job<'a> {
    command: Command,
    flags: &'a Flags,
    console: &'a Console,
    operand: &'a Operand,
}

enum Outcome {
    Whole(Totals),
    Salvaged { is_intact: bool },
    CopiedThrough,
}

impl Job<'_> {
    fn is_decoding(&self) -> bool {
        self.command != Command::Compress
    }

    fn uses_stdout(&self) -> bool {
        self.flags.stdout || (self.operand.is_stdin() && self.flags.output.is_none())
    }

    fn purpose(&self) -> Purpose {
        let flags = self.flags;
        let writes_file = self.command != Command::Test && !self.uses_stdout();
        let in_place = writes_file && flags.output.is_none();
        let is_partial = flags.range.is_some() || flags.salvage;
        Purpose {
            is_archive: self.is_decoding(),
            in_place,
            removes: writes_file && (in_place || flags.rm) && !flags.keep && !is_partial,
            force: flags.force,
        }
    }

    fn run(&self) -> Result<()> {
        let purpose = self.purpose();
        let mut source = Source::open(self.operand, purpose)?;
        let mut target = self.open_target(&source)?;
        ensure!(
            self.is_decoding() || self.flags.force || !target.is_terminal(),
            "will not write compressed data to a terminal; use -f to force it, or -h for help"
        );
        let outcome = self.code(&mut source, target.writer());
        let outcome = outcome.map_err(|error| self.with_advice(error))?;
        let result = match target {
            Target::Nowhere(_) => ", intact".to_owned(),
            Target::Stream(_) => String::new(),
            Target::File(mut staged) => {
                // What was rescued must not take the place of a file that may be whole.
                staged.may_overwrite &= !matches!(outcome, Outcome::Salvaged { is_intact: false });
                let removes = purpose.removes && source.regular_path().is_some();
                let verb = if removes { "replaced with" } else { "created" };
                let result = format!(", {verb} {}", Name(&staged.path));
                self.put_in_place(staged, source, removes)?;
                result
            }
        };
        if let (Outcome::Whole(totals), true) = (outcome, self.flags.verbose) {
            self.console.say(format_args!(
                "{}: {} bytes in {}, {} saved{result}",
                Name(&self.operand.path),
                totals.original,
                totals.compressed,
                saving(totals),
            ));
        }
        Ok(())
    }

    fn open_target(&self, source: &Source) -> Result<Target> {
        let at = |path: &Path| Target::at(path, source, self.flags, self.console);
        match &self.flags.output {
            _ if self.command == Command::Test => Ok(Target::Nowhere(io::sink())),
            Some(path) => at(path),
            None if self.uses_stdout() => Target::stdout(source),
            None => at(&files::output_name(
                &self.operand.path,
                self.flags,
                self.is_decoding(),
            )?),
        }
    }

    fn code(&self, source: &mut Source, output: &mut (dyn Write + Send)) -> Result<Outcome, Error> {
        let (flags, progress) = (self.flags, &self.console.progress);
        progress.label("", &self.operand.path);
        let (start, is_decoding) = (progress.position(), self.is_decoding());
        let report = |totals: Totals| {
            let done = if is_decoding {
                totals.compressed
            } else {
                totals.original
            };
            progress.move_to(start + done);
        };
        let pipeline = self.flags.pipeline().on_progress(&report);
        let totals = if !is_decoding {
            pipeline.compress(source, output, &flags.tuning.options())?
        } else if let Some(range) = flags.range {
            pipeline.decompress_range(source, output, range.start, range.len)?
        } else if flags.salvage {
            let losses = pipeline.salvage(source, output)?;
            for loss in &losses {
                self.complain(anyhow!(describe(loss)));
            }
            let is_intact = losses.is_empty();
            return Ok(Outcome::Salvaged { is_intact });
        } else if flags.force && self.command == Command::Decompress && self.uses_stdout() {
            return decompress_or_copy(pipeline, source, output);
        } else {
            pipeline.decompress(source, output)?
        };
        Ok(Outcome::Whole(totals))
    }

    /// The order of these steps is what keeps a file from being lost, even in a power cut.
    fn put_in_place(&self, staged: Staged, source: Source, removes: bool) -> Result<()> {
        if removes && !self.is_decoding() && !self.flags.no_verify {
            self.console
                .progress
                .label("verifying ", &self.operand.path);
            files::verify(&staged, &source, self.flags.pipeline())?;
        }
        // Some file systems have no modes or times. A filter must not exit with 2 over that.
        if let (Err(error), Some(_)) = (staged.take_attributes(&source), source.regular_path()) {
            let name = Name(&staged.path);
            self.complain(
                Warning(format!("cannot give {name} its mode and times: {error}")).into(),
            );
        }
        staged.commit(removes && !self.flags.no_sync)?;
        if removes { source.remove() } else { Ok(()) }
    }

    /// Reports something that does not end the job.
    fn complain(&self, error: anyhow::Error) {
        self.console.settle::<()>(&self.operand.path, Err(error));
    }

    fn with_advice(&self, error: Error) -> anyhow::Error {
        let advice = match error {
            Error::Damaged { .. } | Error::Truncated => "--salvage recovers any intact blocks",
            Error::TrailingGarbage { .. } => "--salvage keeps the data before it",
            Error::Memory { .. } if !self.is_decoding() => {
                "lower the level or --block-size, or raise --memory"
            }
            Error::Memory { .. } => "raise --memory or the system's limit",
            _ => return error.into(),
        };
        anyhow!("{error}; {advice}")
    }
}

/// As `zcat -f` does, for scripts that read files which may or may not be compressed.
fn decompress_or_copy(
    pipeline: Pipeline,
    source: &mut Source,
    output: &mut (dyn Write + Send),
) -> Result<Outcome, Error> {
    let mut start = Vec::new();
    let mut first_bytes = source.take(MAGIC.len() as u64);
    first_bytes.read_to_end(&mut start).map_err(Error::Read)?;
    let mut input = start.as_slice().chain(source);
    if start == MAGIC {
        return pipeline.decompress(input, output).map(Outcome::Whole);
    }
    // `io::copy` would not say which side had failed.
    let mut piece = vec![0; 128 << 10];
    loop {
        match input.read(&mut piece) {
            Ok(0) => return Ok(Outcome::CopiedThrough),
            Ok(len) => output.write_all(&piece[..len]).map_err(Error::Write)?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}

fn describe(loss: &Loss) -> String {
    let start = loss.start;
    let lost = match loss.len {
        Some(0) => "no data is lost there".to_owned(),
        Some(len) => format!(
            "lost {len} bytes, {start} to {}",
            start.saturating_add(len - 1)
        ),
        None => format!("lost whatever followed the first {start} bytes"),
    };
    format!("damaged at byte {}: {lost}", loss.offset)
}
