//! Bounds on the working memory of one block, beyond the block's own bytes and its payload.

use super::Method;

pub fn encoder_memory(method: Method, block_len: usize) -> usize {
    match method {
        Method::Stored => 0,
        Method::Plain | Method::Huffman | Method::Stream | Method::Trained => {
            5 * block_len + (14 << 20)
        }
        Method::Sort | Method::Mix => 11 * block_len + (16 << 20),
    }
}

pub fn decoder_memory(method: Method, block_len: usize) -> usize {
    match method {
        Method::Stored => 0,
        // Its buffer may be rounded up to a page, and a short payload is copied.
        Method::Trained => 8 << 10,
        Method::Plain | Method::Huffman | Method::Stream => 3 * block_len + (14 << 20),
        Method::Sort | Method::Mix => 8 * block_len + (16 << 20),
    }
}
