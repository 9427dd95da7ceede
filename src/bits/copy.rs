//! The copies that expand an LZ77 match, for letters and for bytes.

/// Writes `len` values at `start`, each a copy of the one `distance` before it. Up to `STEP` values
/// after them are overwritten.
#[inline(always)]
pub fn copy_match<T: Copy, const STEP: usize>(
    values: &mut [T],
    start: usize,
    distance: usize,
    len: usize,
) {
    if distance >= len.min(STEP) {
        copy_in_steps::<T, STEP>(values, start - distance, start, len);
    } else {
        repeat_pattern(&mut values[start - distance..start + len], distance);
    }
}

/// Copies at least `len` values, and up to `STEP` more.
#[inline(always)]
pub fn copy_in_steps<T: Copy, const STEP: usize>(
    values: &mut [T],
    from: usize,
    to: usize,
    len: usize,
) {
    let mut done = 0;
    loop {
        values.copy_within(from + done..from + done + STEP, to + done);
        done += STEP;
        if done >= len {
            break;
        }
    }
}

/// Fills `values` with copies of their first `period`, which must be at least 1.
pub fn repeat_pattern<T: Copy>(values: &mut [T], mut period: usize) {
    while period < values.len() {
        values.copy_within(..period.min(values.len() - period), period);
        period *= 2;
    }
}
