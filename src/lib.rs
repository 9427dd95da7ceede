//! A compressor for text in any language, built on grouped codes for large alphabets.

mod alphabet;
mod buffer;
pub mod coder;
mod method;
mod simd;
#[cfg(test)]
mod testing;
mod transform;
