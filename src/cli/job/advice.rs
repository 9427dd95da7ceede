//! The library's failures and losses, in words that say what to do next.

use anyhow::anyhow;
use gz_like::{Error, Loss};

use crate::cli::gzip;

pub fn explain(error: Error, is_decoding: bool) -> anyhow::Error {
    let advice = match error {
        Error::Damaged { .. } | Error::Truncated => "--salvage recovers any intact blocks",
        Error::TrailingGarbage { .. } => "--salvage keeps the data before it",
        Error::Memory { .. } if is_decoding => "raise --memory or the system's limit",
        Error::Memory { .. } => "lower the level or --block-size, or raise --memory",
        Error::MissingDictionary { .. } => "give its file with --dictionary",
        Error::Read(cause) => {
            return match cause.downcast::<gzip::Fault>() {
                Ok(fault) => fault.into(),
                Err(cause) => Error::Read(cause).into(),
            };
        }
        _ => return error.into(),
    };
    anyhow!("{error}; {advice}")
}

pub fn describe(loss: &Loss) -> String {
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
