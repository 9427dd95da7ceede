//! The real binary: its exit code, its message, and what it leaves on disk.

#[path = "../common/mod.rs"]
mod common;

mod basics;
mod documents;
mod races;
mod recovery;
mod reports;
mod safety;
mod sandbox;
mod signals;
mod skipping;
mod streams;
mod terminal;
mod tools;
mod usage;
