//! The `gz-like` program.

mod cli;

fn main() -> anyhow::Result<()> {
    cli::run()
}
