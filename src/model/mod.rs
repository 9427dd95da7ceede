//! Our own models. They keep the paper's ranks and groups, and weigh the groups in other ways.

pub mod ranked;
pub mod refinement;
pub mod sorted;
mod tallied;
