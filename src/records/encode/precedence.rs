//! The merge that tells a column what another one held before each of its own fields.

/// For each of the rising `positions`, how many of `others` come before it. Those rise too, by
/// `position_of`.
#[inline(always)]
pub fn counts_before<T>(
    positions: impl Iterator<Item = u32>,
    others: &[T],
    position_of: impl Fn(&T) -> u32,
) -> impl Iterator<Item = usize> {
    let mut count = 0;
    positions.map(move |position| {
        let is_earlier = |other: &T| position_of(other) < position;
        // Mostly the other column has had one more field, or none.
        count += usize::from(others.get(count).is_some_and(is_earlier));
        if others.get(count).is_some_and(is_earlier) {
            count += others[count..].partition_point(is_earlier);
        }
        count
    })
}
