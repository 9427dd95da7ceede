//! Our own models. They keep the paper's ranks and groups, and weigh the groups in other ways.

mod contexts;
pub mod integer_rows;
mod laned;
pub mod ranked;
mod ranking;
mod refinement;
mod rows;
pub mod sorted;
mod tallied;
