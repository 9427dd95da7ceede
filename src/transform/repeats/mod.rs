//! LZ77 over letters.
