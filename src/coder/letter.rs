//! The types that can hold a letter.

/// `u8`, `u16` or `u32`.
pub trait Letter: Copy + Default + Into<u32> + sealed::Narrow {}

pub(crate) mod sealed {
    pub trait Narrow {
        /// The size of the largest alphabet that fits the type.
        const ALPHABET: u64;
        fn narrow(letter: u32) -> Self;
    }
}

macro_rules! letter {
    ($($type:ty),*) => {$(
        impl Letter for $type {}

        impl sealed::Narrow for $type {
            const ALPHABET: u64 = 1 << <$type>::BITS;

            #[inline(always)]
            fn narrow(letter: u32) -> Self {
                letter as Self
            }
        }
    )*};
}
letter!(u8, u16, u32);

/// How often each letter of an alphabet of `size` occurs.
pub fn count_letters<L: Letter>(letters: &[L], size: usize) -> Vec<u32> {
    let mut counts = vec![0; size];
    for &letter in letters {
        counts[letter.into() as usize] += 1;
    }
    counts
}

/// The order-0 entropy of letters that occur `counts` times, in bits a letter. For reports only:
/// floating point must not steer the encoder, whose output is the same on every machine.
pub fn entropy(counts: &[u32]) -> f64 {
    let total: f64 = counts.iter().map(|&count| f64::from(count)).sum();
    let used = counts.iter().filter(|&&count| count > 0);
    used.map(|&count| f64::from(count) / total)
        .fold(0.0, |sum, p| sum - p * p.log2())
}
