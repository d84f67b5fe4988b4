//! Converts text from its stored encoding to UTF-8.
//!
//! There are two routes, depending on whether the encoding is known from the start.
//!
//! - An encoding that the user chose, or that the head shows, applies to the whole stream.
//!   `declared.rs` settles which it is, with `utf16.rs` to recognise UTF-16 that has no byte order
//!   mark. `recoder.rs` then wraps the reader in a conversion, and `change.rs` reports a log
//!   that goes on in another encoding.
//! - Any other text is read as UTF-8, but some of its lines may be in a *legacy* encoding such as
//!   Windows-1252 or Shift_JIS. `legacy.rs` guesses that line by line, after chunks have been cut.
//!   It uses `votes.rs` to tell whether a line is UTF-8, `sought.rs` to learn from the patterns,
//!   and `decoder.rs` to convert the lines.
//!
//! Start reading at `Encoding::resolve` in `declared.rs`. To support another encoding of whole
//! streams, add a variant to `Recoding` and a label to `Encoding::from_label`.

mod change;
mod declared;
mod decoder;
mod legacy;
mod recoder;
mod sought;
mod utf16;
mod votes;

pub use change::{EncodingChange, ends_in_utf16, starts_in_utf16};
pub use declared::{Encoding, has_only_returns};
pub use legacy::{Charset, EncodingGuesser, Recoded};
pub use recoder::Recoding;
pub use sought::EncodingHints;
