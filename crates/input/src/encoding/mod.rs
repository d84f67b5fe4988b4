//! From the stored encoding to UTF-8.

mod appended;
mod declared;
mod decoder;
mod legacy;
mod recoder;
mod sought;
mod utf16;
mod votes;

pub use declared::{Encoding, has_only_returns};
pub use legacy::{Charset, Guesser, Recoded};
pub use recoder::Recoding;
pub use sought::Sought;
