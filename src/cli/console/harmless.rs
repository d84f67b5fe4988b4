//! Showing untrusted bytes on a terminal without letting them command it.

use bstr::ByteSlice;

/// Appends `bytes`, with a visible stand-in for each control character but the tab and for each
/// byte that cannot be decoded.
pub fn append(out: &mut Vec<u8>, bytes: &[u8]) {
    if bytes.iter().all(|&byte| matches!(byte, b' '..=b'~' | b'\t')) {
        return out.extend_from_slice(bytes);
    }
    for ch in bytes.chars() {
        let shown = if ch == '\t' { ch } else { stand_in(ch) };
        out.extend_from_slice(shown.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

/// `ch` itself, unless it is a control character.
pub fn stand_in(ch: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match ch {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(ch)).unwrap_or(ch),
        '\x7f' => '␡',
        '\u{80}'..='\u{9f}' => char::REPLACEMENT_CHARACTER,
        _ => ch,
    }
}
