//! A heat is the logarithm of a count that decays. Decay is then a subtraction, which all lanes
//! can do at once, and the mixer gets the logarithm that it needs.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, lanes};

/// Heats carry this many bits behind the point.
const POINT: u32 = 11;
/// The lowest heat in a lane.
pub const COLD: i32 = -4 << POINT;

/// About log2(2^`heat` + 1), by a parabola that meets both asymptotes. So a heat never rises above
/// `-COLD`, which predicts better than the exact count does.
#[inline(always)]
pub fn warmed(heat: i32) -> i32 {
    let near = (-COLD - heat.abs()).max(0);
    heat.max(0) + ((near * near) >> (POINT + 4))
}

#[inline(always)]
pub fn cool<S: Simd, const V: usize>(simd: S, heats: &mut Lanes<S, V>, by: i32) {
    *heats = lanes!(simd, part => (heats.0[part] - by).max(COLD));
}

#[inline(always)]
pub fn feature<S: Simd, const V: usize>(simd: S, heats: &Lanes<S, V>) -> Lanes<S, V> {
    lanes!(simd, part => heats.0[part] >> 6)
}
