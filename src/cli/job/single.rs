//! The steps that one file goes through. Their order is what keeps it from being lost, even in a
//! power cut: code, verify, sync, rename, sync the folder and the dictionary, and only then remove.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use gz_like::{Error, Pipeline, Totals};

use super::advice::{describe, explain};
use super::decode::{DecodeOutcome, Formats, OtherData, decode};
use crate::cli::args::Flags;
use crate::cli::console::{Console, Warning, skip};
use crate::cli::files::{
    self, DictionaryFile, Operand, Placed, Purpose, Role, Sealed, Source, Staged, SyncedFolders,
    Target,
};
use crate::cli::gauge::{GAUGE, Gauge};
use crate::cli::gzip;
use crate::cli::invocation::Command;
use crate::cli::name::Name;
use crate::cli::os::GracefulStop;
use crate::cli::reports::saving;
use crate::cli::streams::StreamWriter;
use crate::cli::unpack::Unpacked;

/// The work on one file.
pub struct Job<'a> {
    pub command: Command,
    pub flags: &'a Flags,
    pub dictionary: Option<&'a DictionaryFile>,
    pub console: &'a Console,
    pub operand: &'a Operand,
}

/// What a job may use: all there is, or a share beside other jobs.
#[derive(Clone, Copy)]
pub struct JobResources<'a> {
    pub pipeline: Pipeline<'a>,
    pub gauge: &'a Gauge,
}

/// A source whose output is complete.
pub struct CodedSource {
    pub source: Source,
    decoded: DecodeOutcome,
    has_losses: bool,
}

pub fn uses_stdout(command: Command, flags: &Flags, uses_stdin: bool) -> bool {
    command != Command::Test && flags.output.is_none() && (flags.stdout || uses_stdin)
}

impl Job<'_> {
    pub fn is_decoding(&self) -> bool {
        self.command.role() == Role::Archive
    }

    pub fn uses_stdout(&self) -> bool {
        uses_stdout(self.command, self.flags, self.operand.is_stdin())
    }

    fn writes_file(&self) -> bool {
        self.command != Command::Test && !self.uses_stdout()
    }

    /// Whether the command line asks for the source to be removed.
    pub fn is_asked_to_remove(&self) -> bool {
        let flags = self.flags;
        let is_partial = flags.range.is_some() || flags.salvage;
        self.writes_file() && (flags.output.is_none() || flags.rm) && !flags.keep && !is_partial
    }

    /// The dictionary that it will take to decode the output.
    fn output_dictionary(&self) -> Option<&DictionaryFile> {
        self.dictionary.filter(|_| !self.is_decoding())
    }

    /// Whether the output needs a dictionary that may exist nowhere after the run.
    pub fn has_transient_dictionary(&self) -> bool {
        self.output_dictionary()
            .is_some_and(|dictionary| !dictionary.outlasts_the_run())
    }

    pub fn purpose(&self) -> Purpose {
        let flags = self.flags;
        Purpose {
            is_archive: self.command != Command::Compress,
            in_place: self.writes_file() && flags.output.is_none(),
            removes: self.is_asked_to_remove() && !self.has_transient_dictionary(),
            force: flags.force,
            could_recurse: flags.output.is_none(),
            plain_up_to: None,
        }
    }

    /// Whether it is to recompress a file that is named as one of our own archives.
    pub fn repacks(&self) -> bool {
        self.command == Command::Recompress && files::is_own_archive(&self.operand.path, self.flags)
    }

    /// Whether the output takes the very name of the source.
    fn overwrites_source(&self) -> bool {
        self.repacks() && self.purpose().in_place
    }

    /// Whether this very source is to be removed. A stream never is.
    pub fn removes(&self, source: &Source) -> bool {
        self.purpose().removes && source.is_named_file()
    }

    pub fn syncs(&self, source: &Source) -> bool {
        self.flags.synchronous || (self.removes(source) && !self.flags.no_sync)
    }

    /// Takes the file through all its steps, with all threads.
    pub fn run(&self) -> Result<()> {
        let mut source = Source::open(self.operand, self.purpose())?;
        let mut target = self.open_target(&source, Some(self.console))?;
        let is_live = !self.is_decoding() && source.size().is_none();
        let delay = self.flags.flush_delay().filter(|_| is_live);
        if delay.is_some() {
            // An older file is about to go. A live run checks its options and memory before it
            // reads, so one without input shows whether the real one can start.
            let live = self.flags.pipeline().flush_when_idle(true);
            let started = live.compress(io::empty(), io::sink(), &self.flags.tuning.options());
            started.map_err(|error| explain(error, false, 0))?;
            source.flush_after(delay);
            target = target.published(&source)?;
        }
        let resources = JobResources {
            pipeline: self.flags.pipeline().flush_when_idle(delay.is_some()),
            gauge: &GAUGE,
        };
        GAUGE.begin_file(&self.operand.path, source.size());
        let graceful_stop = (is_live && !matches!(target, Target::File(_))).then(GracefulStop::arm);
        let coded = self.code(source, target.writer(), resources);
        drop(graceful_stop);
        let coded = coded?;
        let output = match target {
            Target::Nowhere(_) | Target::Stream(_) => return self.finish_stream(&coded),
            Target::Growing(StreamWriter(file), output) => {
                files::close(file, self.syncs(&coded.source))?;
                output
            }
            Target::File(staged) => {
                let (sealed, warning) = self.seal(staged, &coded, resources)?;
                if let Some(warning) = warning {
                    self.complain(warning.into());
                }
                if self.overwrites_source() {
                    return self.overwrite_source(coded, sealed);
                }
                sealed.rename()?
            }
        };
        self.finish(coded, &output, &mut SyncedFolders::default())
    }

    /// Opens the output. With no `console`, one that would need a question is an error.
    pub fn open_target(&self, source: &Source, console: Option<&Console>) -> Result<Target> {
        let flags = self.flags;
        if let Some(dictionary) = self.dictionary
            && (self.purpose().in_place || self.removes(source))
            && dictionary.is_held_by(source, self.command.role())
        {
            skip!("is the dictionary in use, skipped");
        }
        if source.is_encrypted() && self.writes_file() && !flags.force {
            skip!("is encrypted, and its output might not be, skipped; use -c or -f");
        }
        let at = |path: &Path| Target::at(path, Some(source), self.dictionary, flags, console);
        let mut target = match &flags.output {
            _ if self.command == Command::Test => Target::Nowhere(io::sink()),
            Some(path) => at(path)?,
            None if self.uses_stdout() => Target::stdout(Some(source))?,
            None if self.overwrites_source() => {
                if !self.removes(source) {
                    skip!("cannot be both kept and packed anew, skipped; use -o or -c");
                }
                Target::File(Staged::over(&self.operand.path)?)
            }
            None => at(&files::output_name(
                &self.operand.path,
                self.command.role(),
                flags,
            )?)?,
        };
        ensure!(
            self.is_decoding() || flags.force || !target.is_terminal(),
            "will not write compressed data to a terminal; use -f to force it, or -h for help"
        );
        if let (Target::File(staged), true) = (&mut target, self.is_decoding() && !flags.no_sparse)
        {
            staged.make_holes();
        }
        Ok(target)
    }

    /// Compresses or decodes all of `source` into `output`.
    pub fn code(
        &self,
        mut source: Source,
        output: &mut (dyn Write + Send),
        resources: JobResources,
    ) -> Result<CodedSource> {
        let mut has_losses = false;
        let outcome = self.run_pipeline(&mut source, output, resources, &mut has_losses);
        let bytes_read = resources.gauge.read().taken;
        Ok(CodedSource {
            decoded: outcome.map_err(|error| explain(error, self.is_decoding(), bytes_read))?,
            source,
            has_losses,
        })
    }

    fn run_pipeline(
        &self,
        source: &mut Source,
        output: &mut (dyn Write + Send),
        JobResources { pipeline, gauge }: JobResources,
        has_losses: &mut bool,
    ) -> Result<DecodeOutcome, Error> {
        let (flags, role) = (self.flags, self.command.role());
        let report = |totals: Totals| match role {
            Role::Original => gauge.set_done(totals.original),
            Role::Archive => gauge.set_done(totals.compressed),
            // Neither total is in bytes of the gzip file.
            Role::Gzip => gauge.set_done(gauge.read().taken),
        };
        let (pipeline, input) = (pipeline.on_progress(&report), gauge.watch(source));
        let options = flags.tuning.options();
        let whole = |totals| DecodeOutcome {
            totals: Some(totals),
            garbage: None,
        };
        match (role, flags.range) {
            (Role::Original, _) => pipeline.compress(input, output, &options).map(whole),
            (Role::Gzip, _) => {
                let unpacked = Unpacked::new(input, flags).map_err(Error::Read)?;
                let pipeline = unpacked.limit(pipeline);
                pipeline
                    .compress(unpacked.original, output, &options)
                    .map(whole)
            }
            (_, Some(range)) => pipeline
                .decompress_range(input, output, range.start, range.len)
                .map(whole),
            _ if flags.salvage => {
                for loss in pipeline.salvage(input, output)? {
                    *has_losses = true;
                    self.complain(anyhow!(describe(&loss)));
                }
                Ok(DecodeOutcome::default())
            }
            _ => decode(pipeline, input, output, self.formats()),
        }
    }

    fn formats(&self) -> Formats {
        let copies = self.flags.force && self.uses_stdout();
        Formats {
            decodes_gzip: self.operand.is_named && (!copies || self.command == Command::Cat),
            other: if copies {
                OtherData::Copy
            } else {
                OtherData::Refuse
            },
        }
    }

    /// Does all that comes between the last write and the rename. After a warning the job goes on.
    pub fn seal(
        &self,
        mut staged: Staged,
        coded: &CodedSource,
        resources: JobResources,
    ) -> Result<(Sealed, Option<Warning>)> {
        let source = &coded.source;
        staged.finish_writing()?;
        // What was rescued must not take the place of a file that may be whole.
        if coded.has_losses {
            staged.never_overwrite();
        }
        if self.removes(source) && !self.is_decoding() && !self.flags.no_verify {
            let is_compressed = self.command == Command::Recompress;
            files::verify(
                &staged,
                source,
                is_compressed,
                self.flags,
                resources.pipeline,
                resources.gauge,
            )?;
        }
        // Some file systems have no modes or times. A filter must not exit with 2 over that.
        let failure = staged
            .take_attributes(source)
            .err()
            .filter(|_| source.is_named_file());
        let name = Name(staged.path());
        let warning =
            failure.map(|error| Warning(format!("cannot give {name} its mode and times: {error}")));
        Ok((staged.seal(self.syncs(source))?, warning))
    }

    /// Does all that comes after the rename. `synced` holds the folders that were synced since then.
    pub fn finish(
        &self,
        coded: CodedSource,
        output: &Placed,
        synced: &mut SyncedFolders,
    ) -> Result<()> {
        if self.syncs(&coded.source) {
            output.sync_name(synced)?;
        }
        if let Some(garbage) = &coded.decoded.garbage {
            self.report_done(&coded, format_args!(", created {}", Name(&output.path)));
            skip!("{garbage}; that is left out, and the source is kept");
        }
        let mut verb = "created";
        if self.removes(&coded.source) {
            self.ensure_dictionary_stored(&coded.source)?;
            output.ensure_present()?;
            coded.source.remove()?;
            verb = "replaced with";
        }
        self.report_done(&coded, format_args!(", {verb} {}", Name(&output.path)));
        Ok(())
    }

    /// Here the rename itself removes the source, so all the checks come before it.
    fn overwrite_source(&self, coded: CodedSource, output: Sealed) -> Result<()> {
        let syncs = self.syncs(&coded.source);
        self.ensure_dictionary_stored(&coded.source)?;
        coded.source.ensure_unchanged()?;
        // Windows replaces no file that is open.
        drop(coded.source);
        let output = output.rename()?;
        if syncs {
            output.sync_name(&mut SyncedFolders::default())?;
        }
        self.report_sizes(coded.decoded.totals, ", packed anew");
        Ok(())
    }

    fn ensure_dictionary_stored(&self, source: &Source) -> Result<()> {
        self.output_dictionary().map_or(Ok(()), |dictionary| {
            dictionary.ensure_stored(self.syncs(source))
        })
    }

    /// Ends a job whose output is a stream, or goes nowhere.
    pub fn finish_stream(&self, coded: &CodedSource) -> Result<()> {
        self.report_done(coded, "");
        match &coded.decoded.garbage {
            Some(garbage) => skip!("{garbage}; that is left out"),
            None => Ok(()),
        }
    }

    /// Says what there is to say about a file that is done.
    fn report_done(&self, coded: &CodedSource, result: impl std::fmt::Display) {
        if self.command == Command::Recompress && gzip::is_bgzf(coded.source.reread()) {
            self.console.remark(format_args!(
                "{}: is BGZF, but its archive is not, and no .tbi, .csi or .gzi index fits that",
                Name(&self.operand.path)
            ));
        }
        self.report_sizes(coded.decoded.totals, result);
    }

    /// Prints the line for `-v`.
    fn report_sizes(&self, totals: Option<Totals>, result: impl std::fmt::Display) {
        if let (Some(totals), true) = (totals, self.flags.verbose) {
            self.console.say(format_args!(
                "{}: {} bytes in {}, {} saved{result}{}",
                Name(&self.operand.path),
                totals.original,
                totals.compressed,
                saving(totals),
                if self.command == Command::Test {
                    ", intact"
                } else {
                    ""
                },
            ));
        }
    }

    /// Reports something under the file's name.
    fn complain(&self, error: anyhow::Error) {
        self.console.settle::<()>(&self.operand.path, Err(error));
    }
}
