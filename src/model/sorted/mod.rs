//! The code of block-sorted letters.
//!
//! A letter is one of the recent ones, or else a miss. A miss is coded as the letter's class and
//! its rank in that class's ordered alphabet: a group and a flat position, as in the paper.

mod channel;
mod followers;
mod heat;
mod lanes;
mod misses;
mod slots;
mod softmax;
mod tables;
#[cfg(test)]
mod tests;
pub mod used;

use crate::bits::Corrupt;
use crate::bits::sections::{Input, put_number, put_section};
use crate::coder::{Delta, GroupSizes};
use crate::machine::simd::with_simd;

/// How the choices are predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prediction {
    Counted,
    Mixed,
}

/// What encoder and decoder must agree on.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub prediction: Prediction,
    /// The size of the alphabet, from 1 to 65,536.
    pub size: usize,
    pub delta: Delta,
    pub group_sizes: GroupSizes,
    /// How many misses the classes remember between them.
    pub window: usize,
}

impl Parameters {
    /// With room for the letter that stands for followers, if there is one.
    fn widened(&self, follows: bool) -> Self {
        Self {
            size: self.size + usize::from(follows),
            ..*self
        }
    }
}

/// Runs `$pass::$function` with the model of `$prediction`, on the chosen CPU tier.
macro_rules! run {
    ($prediction:expr, $pass:ident::$function:ident($($argument:expr),*)) => {
        match $prediction {
            Prediction::Counted => {
                with_simd!(simd => $pass::$function::<_, $pass::Counted<_>>(simd, $($argument),*))
            }
            Prediction::Mixed => {
                with_simd!(simd => $pass::$function::<_, $pass::Mixed<_>>(simd, $($argument),*))
            }
        }
    };
}

/// Appends the code of `letters`, and uses their place to work in. More `rounds` find better
/// classes.
pub fn encode(letters: &mut [u16], parameters: &Parameters, rounds: u32, out: &mut Vec<u8>) {
    let Parameters {
        prediction, size, ..
    } = *parameters;
    let (slots, miss_count) = run!(prediction, slots::encode(letters, size));
    put_number(out, miss_count);
    let misses = &mut letters[..miss_count];
    let follows = followers::replace(misses, size);
    out.push(follows.into());
    let parameters = &parameters.widened(follows);
    run!(prediction, misses::encode(misses, parameters, rounds, out));
    put_section(out, &slots);
}

/// Fills `letters`. Damage may leave some of them outside an alphabet of fewer than 16.
pub fn decode(
    input: &mut Input,
    parameters: &Parameters,
    letters: &mut [u16],
) -> Result<(), Corrupt> {
    let Parameters {
        prediction, size, ..
    } = *parameters;
    let len = letters.len();
    let miss_count = input.number(len, "there are more misses than letters")?;
    let misses = &mut letters[len - miss_count..];
    let most = usize::from(size < 1 << u16::BITS);
    let follows = input.number(most, "the flag for followers is out of range")? == 1;
    let parameters = &parameters.widened(follows);
    run!(prediction, misses::decode(input, parameters, misses))?;
    if follows {
        followers::restore(misses, size);
    }
    let slots = input.section()?;
    run!(prediction, slots::decode(slots, letters, size, miss_count))
}
