//! Turning bytes into letters of a large alphabet, and back.
