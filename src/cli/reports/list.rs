//! `gz-like list`: what archives hold, from their headers alone.

use std::path::Path;

use anyhow::Result;
use gz_like::{Listing, Method, Parameters, Totals};
use serde_json::{Map, Value, json};

use super::{groups_of_full_alphabet, print_json, ratio, saving};
use crate::cli::args::Flags;
use crate::cli::console::{Console, Name, print};
use crate::cli::files::{self, Operand, Purpose, Source};
use crate::cli::values::{GROUP_SIZES, METHODS, name_of};

/// The first three are gzip's, for the scripts that cut them out.
const HEADINGS: [&str; 10] = [
    "compressed",
    "original",
    "saved",
    "blocks",
    "method",
    "delta",
    "groups",
    "window",
    "memory",
    "name",
];

pub fn list(flags: &Flags, console: &Console) -> Result<()> {
    let operands = files::operands(flags, true, console);
    let entries = operands
        .iter()
        .filter_map(|operand| console.settle(&operand.path, Entry::read(operand, flags)));
    if flags.json {
        return print_json(&entries.map(|entry| entry.json()).collect());
    }
    let (mut sum, mut count) = (Totals::default(), 0);
    for entry in entries {
        if count == 0 && !flags.quiet {
            print(row(HEADINGS.map(String::from)))?;
        }
        print(row(entry.cells()))?;
        sum.original += entry.listing.totals.original;
        sum.compressed += entry.listing.totals.compressed;
        count += 1;
    }
    if count > 1 && !flags.quiet {
        print(row(cells(sum, Default::default(), "(totals)".to_owned())))?;
    }
    Ok(())
}

fn cells(totals: Totals, details: [String; 6], name: String) -> impl Iterator<Item = String> {
    let sizes = [
        totals.compressed.to_string(),
        totals.original.to_string(),
        saving(totals),
    ];
    sizes.into_iter().chain(details).chain([name])
}

fn row(cells: impl IntoIterator<Item = String>) -> String {
    let widths = [10, 10, 6, 6, 7, 5, 6, 6, 6, 0];
    let padded = cells
        .into_iter()
        .zip(widths)
        .map(|(cell, width)| format!("{cell:>width$}"));
    padded.collect::<Vec<_>>().join(" ") + "\n"
}

struct Entry<'a> {
    path: &'a Path,
    listing: Listing,
    /// With their number of groups. `None` where joined archives differ in them.
    parameters: Option<(Parameters, usize)>,
}

impl<'a> Entry<'a> {
    fn read(operand: &'a Operand, flags: &Flags) -> Result<Self> {
        let purpose = Purpose {
            is_archive: true,
            force: flags.force,
            ..Purpose::default()
        };
        let listing = gz_like::list(Source::open(operand, purpose)?)?;
        let parameters = match listing.parameters[..] {
            [only] => Some((only, groups_of_full_alphabet(only.delta, only.group_sizes)?)),
            _ => None,
        };
        Ok(Self {
            path: &operand.path,
            listing,
            parameters,
        })
    }

    fn blocks(&self) -> u64 {
        self.listing.blocks.values().sum()
    }

    fn methods(&self) -> impl Iterator<Item = (String, u64)> {
        let blocks = self.listing.blocks.iter();
        blocks.map(|(&method, &count)| (name_of(METHODS, method), count))
    }

    /// The header of a Huffman archive has a window too, but nothing uses it.
    fn window(&self) -> Option<u32> {
        let coded = self
            .listing
            .blocks
            .keys()
            .filter(|&&method| method != Method::Stored);
        let (parameters, _) = self.parameters.filter(|_| coded.ne(&[Method::Huffman]))?;
        Some(parameters.window)
    }

    fn cells(&self) -> impl Iterator<Item = String> {
        let methods = self.methods().map(|(name, _)| name);
        let details = [
            Some(self.blocks().to_string()),
            methods.reduce(|names, name| format!("{names}+{name}")),
            self.parameters
                .map(|(parameters, _)| parameters.delta.to_string()),
            self.parameters.map(|(_, groups)| groups.to_string()),
            self.window().map(|window| window.to_string()),
            Some(format!("{}M", self.listing.memory.div_ceil(1 << 20))),
        ];
        let details = details.map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
        cells(self.listing.totals, details, Name(self.path).to_string())
    }

    fn json(&self) -> Value {
        let (totals, parameters) = (self.listing.totals, self.parameters);
        let methods: Map<_, _> = self
            .methods()
            .map(|(name, count)| (name, count.into()))
            .collect();
        json!({
            "file": self.path.to_string_lossy(),
            "compressed": totals.compressed,
            "original": totals.original,
            "ratio": ratio(totals),
            "archives": self.listing.archives,
            "blocks": self.blocks(),
            "methods": methods,
            "delta": parameters.map(|(parameters, _)| parameters.delta.bits()),
            "group_sizes": parameters.map(|(parameters, _)| name_of(GROUP_SIZES, parameters.group_sizes)),
            "groups": parameters.map(|(_, groups)| groups),
            "window": self.window(),
            "memory": self.listing.memory,
        })
    }
}
