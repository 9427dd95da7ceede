//! Our own models. They keep the paper's ranks and groups, and weigh the groups in other ways.
//!
//! The paper codes a letter as its rank in an alphabet that is ordered by count, and a rank as its
//! group and a flat position in that group. If the groups are 0, 1, 2 to 3 and 4 to 7, the letter
//! at rank 6 is the fourth group and then the two raw bits of 2. Only the group needs a model, and
//! there are a few dozen of those however large the alphabet is. So a model can afford contexts:
//!
//! | module | methods | what predicts a group |
//! |---|---|---|
//! | `stream` | `stream` | The group before it |
//! | `live` | `live` | No context: only how often each group has come |
//! | `sorted` | `sort`, `mix` | The letter's class, after move-to-front has taken the recent letters |
//!
//! A decoder repeats every step of a model, so the format freezes the constants in these modules,
//! unless a comment says that they are the encoder's own.

pub mod live;
mod refinement;
pub mod sorted;
pub mod stream;
