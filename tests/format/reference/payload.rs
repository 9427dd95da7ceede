//! From a block's kind to its way of decoding.

use super::alphabet::decode_usual;
use super::branches::{Branch, reach};
use super::{Coding, Verdict, filters, records};

/// The lower of a method's two numbers.
pub fn first_number(method: u8) -> u8 {
    match method {
        6 => 3,
        7 => 2,
        _ => method,
    }
}

/// The payload is as the methods see it, with 1 already taken from each byte. `kind` is without
/// its top bit.
pub fn decode_payload(bytes: &[u8], kind: u8, coding: Coding, length: usize) -> Verdict<Vec<u8>> {
    let method = kind % 8;
    reach(Branch::Method(first_number(method)));
    match (kind - method, method) {
        (0, 0) => Ok(bytes.to_vec()),
        (0, _) => decode_usual(bytes, method, coding, length),
        (0x08, 1..) => filters::decode(bytes, method, coding, length),
        (0x40, 1..) => records::decode(bytes, method, coding, length),
        _ => Err("a reserved kind"),
    }
}
