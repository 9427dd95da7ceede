//! A look at an input, as the encoder sees it.

use super::{Error, Options};
use crate::method::{self, Survey};

/// Tells which alphabet the encoder would choose for the first block of `input`, taken whole and
/// unfiltered, and the entropy of its letters.
///
/// ```
/// use gz_like::{Alphabet, Options};
///
/// let survey = gz_like::survey(b"abab", &Options::new().alphabet(Alphabet::Bytes))?;
/// assert_eq!(survey.letters, 4);
/// # Ok::<(), gz_like::Error>(())
/// ```
///
/// # Errors
/// As [`Options::check`].
pub fn survey(input: &[u8], options: &Options) -> Result<Survey, Error> {
    let options = options.checked()?;
    let first_block = &input[..input.len().min(options.block_size)];
    Ok(method::survey(first_block, &options.settings))
}
