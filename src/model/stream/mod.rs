//! The adaptive codes of the `stream` method, for the literals and the matches of an LZ77 parse.
//!
//! Both become *rows* of groups, which are coded arithmetically, and positions, which are raw bits:
//!
//! | what | file | a row | for example |
//! |---|---|---|---|
//! | A literal | `literals`, `ranking` | The group of its rank | The most frequent word is `[0]` |
//! | A match | `matches` | The groups of its three integers | 3 literals, offset code 100 and 5 more letters than the shortest match are `[3, 21, 5]` |
//!
//! Each group is predicted from the one before it. `rows` picks the coder: `counted` has one range
//! coder, for short inputs, and `laned` interleaves up to 32, with the `contexts` that the encoder
//! has chosen. `guided` is a counted table that is faster to search where one range decoder runs
//! alone, as in `live`.

mod contexts;
mod counted;
mod guided;
mod laned;
pub mod literals;
pub mod matches;
mod ranking;
mod rows;

pub(super) use guided::GuidedTable;
