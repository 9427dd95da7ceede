//! An order of the columns in which each comes after those that it depends on.

use crate::records::layout::Column;

/// All columns, in three groups that are decoded one after the other.
#[derive(Debug, PartialEq, Eq)]
pub struct Order {
    /// These depend only on columns before them.
    pub before: Vec<usize>,
    /// For each column, whether it lies on a cycle of dependencies, or on a path from one cycle to
    /// another. These columns take turns, a field at a time.
    pub is_cyclic: Vec<bool>,
    /// These depend only on the other two groups and on columns before them.
    pub after: Vec<usize>,
}

impl Order {
    /// A column depends on its keys and on the column that its predictor reads. It may depend on
    /// itself, since its values are decoded in order. Its copy source does not count, because
    /// copies are made last, in the order of the block.
    pub fn of(columns: &[Column]) -> Self {
        let mut needs = vec![Vec::new(); columns.len()];
        let mut users = needs.clone();
        for (user, column) in columns.iter().enumerate() {
            let [inputs @ .., _copy_source] = column.inputs();
            for needed in inputs.into_iter().flatten().map(usize::from) {
                if needed != user {
                    needs[user].push(needed);
                    users[needed].push(user);
                }
            }
        }
        let mut is_left = vec![true; columns.len()];
        let before = sort_topologically(&needs, &users, &mut is_left);
        let mut after = sort_topologically(&users, &needs, &mut is_left);
        after.reverse();
        Self {
            before,
            is_cyclic: is_left,
            after,
        }
    }
}

/// Kahn's algorithm. Among the nodes that are left, it takes out one without incoming edges for as
/// long as there is one, and returns them in that order.
fn sort_topologically(
    incoming: &[Vec<usize>],
    outgoing: &[Vec<usize>],
    is_left: &mut [bool],
) -> Vec<usize> {
    let count_left = |nodes: &Vec<usize>| nodes.iter().filter(|&&node| is_left[node]).count();
    let mut degrees: Vec<usize> = incoming.iter().map(count_left).collect();
    let mut sorted: Vec<usize> = (0..degrees.len())
        .filter(|&node| is_left[node] && degrees[node] == 0)
        .collect();
    let mut done = 0;
    while let Some(&node) = sorted.get(done) {
        (is_left[node], done) = (false, done + 1);
        for &next in outgoing[node].iter().filter(|&&next| is_left[next]) {
            degrees[next] -= 1;
            if degrees[next] == 0 {
                sorted.push(next);
            }
        }
    }
    sorted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::records::layout::Key;

    #[test]
    fn only_cycles_and_the_paths_between_them_take_turns() {
        // 0 and 1 form a cycle, and so do 3 and 4, which need 1 by way of 2. 8 needs only itself.
        let keys = [
            (1, Some(7)),
            (0, None),
            (1, None),
            (2, Some(4)),
            (3, None),
            (6, Some(6)),
            (4, None),
            (8, None),
            (8, None),
        ];
        let columns = keys.map(|(first, second)| Column {
            key: Some(Key {
                first,
                second,
                bits: 1,
                guesses_templates: true,
            }),
            ..Column::default()
        });
        let order = Order {
            before: vec![8, 7],
            is_cyclic: (0..keys.len()).map(|column| column < 5).collect(),
            after: vec![6, 5],
        };
        assert_eq!(Order::of(&columns), order);
    }
}
