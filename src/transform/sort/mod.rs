//! The Burrows-Wheeler transform of letters, and its inverse.
