//! Variable-length integers (unsigned LEB128), for the index and for the backlog of results.
//!
//! Each byte holds seven bits of the number, the lowest first. The top bit is set in every byte but
//! the last.

/// Appends `number` to `out`, in one to ten bytes.
#[inline]
pub fn put(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Removes a number from the front of `bytes`. Returns `None` if the input ends within the number,
/// or the number is longer than ten bytes.
#[inline]
pub fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let &byte = bytes.split_off_first()?;
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// Appends the length of `bytes` to `out`, and then the bytes themselves.
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Removes a byte string that [`put_bytes`] wrote from the front of `bytes`. Returns `None` if the
/// input is too short.
#[inline]
pub fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = take(bytes)?.try_into().ok()?;
    bytes.split_off(..len)
}
