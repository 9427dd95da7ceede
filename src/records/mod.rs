//! Records: whole fields as letters, with an alphabet for each column.
//!
//! To the decoder a block is a skeleton and some columns. A letter of the skeleton is a piece of
//! text and the column whose next value follows it. A letter of a column is a template: some text,
//! perhaps with a placeholder for a number or for a copy of another field. The decoder knows no
//! syntax, so any parse round-trips, and a better parser needs no new format.
//!
//! Take the rows `1001,Oslo`, `1002,Rome` and `1003,Oslo`, each with a line feed (`¶`) after it.
//! The parser finds six fields in two columns, and these letters stand for them:
//!
//! | sequence | letters |
//! |---|---|
//! | skeleton | new (nothing, then column 0), new (`,`, then 1), new (`¶`, then 0), three hits on the last two, new (`¶` alone) |
//! | column 0, templates | new (a placeholder for a number), the guess, the guess |
//! | column 0, numbers | the residuals 1001, 1 and 1, each from the number before it |
//! | column 1, templates | new (`Oslo`), new (`Rome`), a hit on `Oslo` |
//!
//! The strings of the new letters go into a text, which is coded as words. Each sequence gets a
//! grouped code of its own, so in a long table the skeleton and column 0 cost next to nothing.
//!
//! | where | job |
//! |---|---|
//! | `syntax/` | Recognises a syntax, and finds the fields |
//! | `encode/` | Turns fields into a [`Layout`], whose parts a method then codes |
//! | `decode/` | Turns a layout back into bytes |
//! | the rest | What both directions must agree on |

mod decode;
mod encode;
mod layout;
mod predict;
mod span;
mod syntax;
mod template;
pub mod wide;

pub use decode::join;
pub use encode::{
    Candidate, ColumnKind, Effort, Note, Plan, Planned, SHARED_FROM, Split, Task, plan,
};
pub use layout::{Allowance, LINKS, Layout, Sequence};
pub use span::Span;
pub use syntax::{Region, Syntax, regions};
