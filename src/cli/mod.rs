//! The command line.

mod args;
mod invocation;
mod values;

use std::fs::File;
use std::os::fd::AsFd;

pub fn run() -> anyhow::Result<()> {
    let (command, flags) = invocation::parse(std::env::args_os().collect())?;
    let pipeline = gz_like::Pipeline::new().threads(flags.threads);
    let output = File::from(std::io::stdout().as_fd().try_clone_to_owned()?);
    for path in &flags.files {
        anyhow::ensure!(flags.stdout || path == "-", "only -c is supported");
        let input = File::open(if path == "-" {
            "/dev/stdin".as_ref()
        } else {
            path.as_path()
        })?;
        match command {
            invocation::Command::Compress => {
                pipeline.compress(input, &output, &flags.tuning.options())?
            }
            invocation::Command::Decompress => pipeline.decompress(input, &output)?,
            _ => anyhow::bail!("only compress and decompress are supported"),
        };
    }
    Ok(())
}
