//! The flags, as clap knows them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Alphabet, BufferCache, Dictionary, Method, Options, Pipeline};

use super::values::{self, ByteRange};

pub const DEFAULT_SUFFIX: &str = ".gzl";

/// Flags are shared by all commands, so that tar may append `-d` to any of them.
#[derive(Parser)]
#[command(name = "gz-like", version, args_override_self = true)]
#[command(disable_help_flag = true, disable_version_flag = true)]
pub struct Flags {
    /// Files to work on; with none, or -, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Compress, even after -d, -t or -l
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"])]
    pub compress: bool,
    /// Decompress FILE.gzl, or FILE.gz, to FILE
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Decode and check, and write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Show what archives hold; with -v, each block
    #[arg(short, long)]
    pub list: bool,
    /// Replace FILE.gz with FILE.gzl, or pack FILE.gzl anew
    #[arg(long)]
    pub recompress: bool,
    /// Make a dictionary for small files like these, and write it to the file that -o names
    #[arg(long)]
    pub train: bool,
    /// Search archives and other files with grep; only as the first argument
    #[arg(long)]
    pub grep: bool,
    /// Write to standard output, and keep the source
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Write to FILE, and keep the source
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Keep the source
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the source even with -o
    #[arg(long)]
    pub rm: bool,
    /// Overwrite; accept links and terminals; with -dc, copy other data through
    #[arg(short, long)]
    pub force: bool,
    /// Work through folders, following no links
    #[arg(short, long)]
    pub recursive: bool,
    /// Also work on the files named in FILE, one on each line; - is stdin
    #[arg(long, value_name = "FILE")]
    pub files_from: Vec<PathBuf>,
    /// The same, with a zero byte after each name
    #[arg(long, value_name = "FILE")]
    pub files0_from: Vec<PathBuf>,
    /// The archives' suffix
    #[arg(short = 'S', long, default_value = DEFAULT_SUFFIX, allow_hyphen_values = true)]
    pub suffix: OsString,
    /// Accepted for gzip's sake: an archive never holds a name or a time
    #[arg(short, long)]
    pub no_name: bool,
    /// Show no warnings and no progress
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,
    /// Report on each file
    #[arg(short, long)]
    pub verbose: bool,
    /// Show progress from the start, even with -q or without a terminal
    #[arg(long, overrides_with = "no_progress")]
    pub progress: bool,
    /// Never show progress
    #[arg(long)]
    pub no_progress: bool,
    /// Use at most N threads; 0 is all that cores and memory allow; -p is the same
    #[arg(short = 'T', long, short_alias = 'p', alias = "processes")]
    #[arg(value_name = "N", value_parser = values::threads)]
    pub threads: Option<usize>,
    /// The same as -T1
    #[arg(long, overrides_with = "threads")]
    pub single_thread: bool,
    /// Use fewer threads where more would take over SIZE, such as 512M or 50%; --memlimit is the same
    #[arg(short = 'M', long, alias = "memlimit")]
    #[arg(value_name = "SIZE", value_parser = values::memory)]
    pub memory: Option<u64>,
    /// When compressing a pipe, let no byte wait longer than MS milliseconds
    #[arg(long, value_name = "MS", value_parser = values::milliseconds)]
    pub flush_timeout: Option<Duration>,
    /// Remove the source without first decoding the archive and comparing
    #[arg(long)]
    pub no_verify: bool,
    /// Remove the source without waiting for the output to reach the disk
    #[arg(long)]
    pub no_sync: bool,
    /// Wait for the output to reach the disk even where the source stays
    #[arg(long, overrides_with = "no_sync")]
    pub synchronous: bool,
    /// Summarise the flags on one screen
    #[arg(short = 'h')]
    pub brief_help: bool,
    /// Explain every flag
    #[arg(long)]
    pub help: bool,
    /// Show the version
    #[arg(short = 'V', long)]
    pub version: bool,

    /// Decode only LENGTH bytes from START on, or all from there if LENGTH is left out
    #[arg(long, value_name = "START:LENGTH", value_parser = values::range)]
    #[arg(help_heading = "Decoding", conflicts_with = "salvage")]
    pub range: Option<ByteRange>,
    /// Recover every intact block of a damaged archive, and report what is lost
    #[arg(long, help_heading = "Decoding")]
    pub salvage: bool,
    /// Write runs of zeros out, where a new file would get holes
    #[arg(long, help_heading = "Decoding")]
    pub no_sparse: bool,

    /// Print JSON (list, groups and analyze)
    #[arg(long, help_heading = "Reports")]
    pub json: bool,
    /// The size of the alphabet (groups)
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Reports")]
    pub letters: Option<u32>,

    #[command(flatten)]
    pub tuning: Tuning,
}

/// A file that names files to work on.
pub struct FileList {
    pub path: PathBuf,
    /// The byte that ends each name.
    pub separator: u8,
}

impl Flags {
    pub fn pipeline(&self) -> Pipeline<'_> {
        // The files of a run hand their buffers on to each other.
        static CACHE: BufferCache = BufferCache::new();
        let threads = self.threads.unwrap_or(usize::from(self.single_thread));
        let mut pipeline = Pipeline::new().threads(threads).buffer_cache(&CACHE);
        if let Some(dictionary) = &self.tuning.loaded {
            pipeline = pipeline.dictionary(dictionary);
        }
        self.memory.map_or(pipeline, |bytes| pipeline.memory(bytes))
    }

    /// The time that `--flush-timeout` gives. As in xz, 0 turns flushing off.
    pub fn flush_delay(&self) -> Option<Duration> {
        self.flush_timeout.filter(|delay| !delay.is_zero())
    }

    /// The lists of files, from `--files-from` and then from `--files0-from`.
    pub fn lists(&self) -> Vec<FileList> {
        let list = |separator| {
            move |path: &PathBuf| FileList {
                path: path.clone(),
                separator,
            }
        };
        let by_lines = self.files_from.iter().map(list(b'\n'));
        by_lines
            .chain(self.files0_from.iter().map(list(0)))
            .collect()
    }

    pub fn asks_for_help(&self) -> bool {
        self.help || self.brief_help || self.version
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Tuning", about = None, long_about = None)]
pub struct Tuning {
    /// From 1, the fastest, to 9, the smallest; written -1 to -9 [default: 6]
    #[arg(long, value_name = "1-9", value_parser = values::level)]
    #[arg(overrides_with_all = ["fast", "best"])]
    pub level: Option<u8>,
    /// The same as -1
    #[arg(long, overrides_with = "best")]
    pub fast: bool,
    /// The same as -9
    #[arg(long)]
    pub best: bool,
    /// How blocks are coded; a level implies its method
    #[arg(long, value_parser = values::one_of(values::METHODS))]
    pub method: Option<Method>,
    /// What the letters are [default: auto]
    #[arg(long, value_parser = values::one_of(values::ALPHABETS))]
    pub alphabet: Option<Alphabet>,
    /// The bits a letter that grouping may lose, 0.001 to 1 [default: 0.16]
    #[arg(long, value_name = "X", value_parser = values::delta, allow_negative_numbers = true)]
    pub delta: Option<Delta>,
    /// The sizes that groups may have [default: pow2]
    #[arg(long, value_name = "KIND", value_parser = values::one_of(values::GROUP_SIZES))]
    pub group_sizes: Option<GroupSizes>,
    /// How many recent letters the statistics come from, 16 to 1M
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub window: Option<u32>,
    /// The most original bytes in a block, 4K to 64M
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub block_size: Option<u64>,
    /// End blocks where the content says, so that rsync sends little after an edit
    #[arg(long)]
    pub rsyncable: bool,
    /// Use a dictionary that --train has made; it then takes the same one to decompress
    #[arg(short = 'D', long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
    /// The content of that file, once it has been read.
    #[arg(skip)]
    pub loaded: Option<Dictionary>,
    /// The most bytes that --train writes, 4K to 16M; --maxdict is the same [default: 110K]
    #[arg(long, alias = "maxdict", value_name = "SIZE", value_parser = values::size)]
    pub dictionary_size: Option<u64>,
}

impl Tuning {
    pub fn level(&self) -> Option<u8> {
        let named = self.fast.then_some(1).or(self.best.then_some(9));
        self.level.or(named)
    }

    pub fn options(&self) -> Options {
        let mut options = Options::new()
            .alphabet(self.alphabet.unwrap_or_default())
            .rsyncable(self.rsyncable)
            .delta(self.delta.unwrap_or_default())
            .group_sizes(self.group_sizes.unwrap_or_default());
        if let Some(level) = self.level() {
            options = options.level(level);
        }
        if let Some(method) = self.method {
            options = options.method(method);
        }
        if let Some(dictionary) = &self.loaded {
            options = options.dictionary(dictionary);
        }
        if let Some(window) = self.window {
            options = options.window(window);
        }
        if let Some(size) = self.block_size {
            options = options.block_size(size.try_into().unwrap_or(usize::MAX));
        }
        options
    }
}
