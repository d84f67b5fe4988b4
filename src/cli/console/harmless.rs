//! Makes untrusted bytes safe to show on a terminal, which would obey any escape sequence in them.

use bstr::ByteSlice;

/// Appends `bytes`, with a visible stand-in for each control character except the tab, and for
/// bytes that cannot be decoded.
pub fn append(out: &mut Vec<u8>, bytes: &[u8]) {
    if bytes.iter().all(|&byte| matches!(byte, b' '..=b'~' | b'\t')) {
        out.extend_from_slice(bytes);
        return;
    }
    for ch in bytes.chars() {
        let shown = if ch == '\t' { ch } else { stand_in(ch) };
        out.extend_from_slice(shown.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

/// Returns a visible symbol for `ch` if it is a control character, or else `ch` itself.
pub fn stand_in(ch: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match ch {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(ch)).unwrap_or(ch),
        '\x7f' => '␡',
        '\u{80}'..='\u{9f}' => char::REPLACEMENT_CHARACTER,
        _ => ch,
    }
}
