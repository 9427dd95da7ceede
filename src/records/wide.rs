//! UTF-16 as bytes that the parsers can read.
//!
//! Each 16-bit unit becomes the one to three bytes that UTF-8 has for its value. Surrogates are taken
//! one by one, as in CESU-8, so that ill-formed text comes back too. The format freezes this.

use std::cell::Cell;

use crate::bits::{Corrupt, ensure};
use crate::machine::buffer::Buffer;

/// The narrow bytes for the units of `wide`. An odd last byte is left out.
pub fn narrow(wide: &[u8], big_endian: bool) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(wide.len() / 2);
    let unit = |pair: &[u8; 2]| match big_endian {
        true => u16::from_be_bytes(*pair),
        false => u16::from_le_bytes(*pair),
    };
    for units in wide.as_chunks().0.chunks(16) {
        let units = units.iter().map(unit);
        if units.clone().fold(0, |all, unit| all | unit) < 0x80 {
            bytes.extend(units.map(|unit| unit as u8));
            continue;
        }
        for unit in units {
            let tail = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3f;
            match unit {
                ..0x80 => bytes.push(unit as u8),
                0x80..0x800 => bytes.extend([0xc0 | (unit >> 6) as u8, tail(0)]),
                _ => bytes.extend([0xe0 | (unit >> 12) as u8, tail(6), tail(0)]),
            }
        }
    }
    bytes
}

/// How many bytes of UTF-16 the narrow `bytes` stand for.
pub fn wide_len(bytes: &[u8]) -> usize {
    2 * bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

/// Undoes [`narrow`], which must give `len` bytes. An odd last one is left for the caller to set.
///
/// The units overwrite the narrow bytes if their buffer has room, since the memory budget allows no
/// second buffer beside the largest that a block may have. Those bytes first move up by one for each
/// unit, so that none is overwritten before it is read.
pub fn widen(narrow: Buffer<u8>, big_endian: bool, len: usize) -> Result<Buffer<u8>, Corrupt> {
    const MISFIT: &str = "the records do not add up to the block's units";
    let (units, narrow_len) = (len / 2, narrow.len());
    let mut buffer = narrow.reshaped::<u8>(len.max(units + narrow_len));
    buffer.copy_within(..narrow_len, units);
    let all = Cell::from_mut(&mut buffer[..]).as_slice_of_cells();
    let mut bytes = &all[units..][..narrow_len];
    for [first, second] in all[..len].as_chunks().0 {
        let low_six = |byte: &Cell<u8>| u16::from(byte.get() & 0x3f);
        let (unit, taken) = match (bytes.first().map(Cell::get), bytes) {
            (Some(byte @ ..0x80), _) => (byte.into(), 1),
            (Some(0xc0..0xe0), [lead, last, ..]) => (low_six(lead) << 6 | low_six(last), 2),
            (Some(lead @ 0xe0..0xf0), [_, middle, last, ..]) => (
                u16::from(lead) << 12 | low_six(middle) << 6 | low_six(last),
                3,
            ),
            _ => return Err(Corrupt(MISFIT)),
        };
        let pair = if big_endian {
            unit.to_be_bytes()
        } else {
            unit.to_le_bytes()
        };
        first.set(pair[0]);
        second.set(pair[1]);
        bytes = &bytes[taken..];
    }
    ensure(bytes.is_empty(), MISFIT)?;
    buffer.truncate(len);
    Ok(buffer)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ASCII first is the worst case, in which the units catch up with the narrow bytes.
    #[test]
    fn units_come_back_in_the_buffer_of_their_narrow_bytes() {
        for text in ["plain", "plain, then é and 漢", "漢字, then plain", "漢字"] {
            let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            let bytes = narrow(&wide, true);
            let mut buffer = Buffer::with_room(bytes.len(), 2 * wide.len());
            buffer.copy_from_slice(&bytes);
            let address = buffer.as_ptr();
            let widened = widen(buffer, true, wide.len()).unwrap();
            assert_eq!((&widened[..], widened.as_ptr()), (&wide[..], address));
        }
    }
}
