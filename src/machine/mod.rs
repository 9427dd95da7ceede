//! What depends on the machine: memory, cores and the CPU's vector instructions.

pub mod buffer;
pub mod cores;
pub mod simd;
