//! `gz-like groups`: the fewest groups for an alphabet and a δ.

use anyhow::{Context, Result};
use gz_like::coder::Grouping;
use serde_json::json;

use super::print_json;
use crate::cli::args::Flags;
use crate::cli::console::print;

pub fn groups(flags: &Flags) -> Result<()> {
    let letters = flags
        .letters
        .context("groups needs --letters N, such as --letters 256")?;
    let delta = flags.tuning.delta.unwrap_or_default();
    let grouping = Grouping::fewest(letters, delta, flags.tuning.group_sizes.unwrap_or_default())?;
    let (sizes, redundancy) = (grouping.sizes(), grouping.redundancy());
    if flags.json {
        return print_json(
            &json!({"groups": sizes.len(), "sizes": sizes, "redundancy": redundancy}),
        );
    }
    let mut text = format!(
        "{} groups for {letters} letters lose at most {redundancy:.6} bits a letter (delta {delta})\n\n\
         {:>8} {:>8} {:>13}\n",
        sizes.len(),
        "groups",
        "of size",
        "from letter",
    );
    let mut first = 1;
    for run in sizes.chunk_by(|one, other| one == other) {
        text += &format!("{:>8} {:>8} {first:>13}\n", run.len(), run[0]);
        first += run.len() as u64 * u64::from(run[0]);
    }
    print(text)
}
