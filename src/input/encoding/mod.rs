//! From the stored encoding to UTF-8.

mod declared;
mod legacy;
mod recoder;
mod sought;
mod utf16;

pub use declared::{Encoding, has_only_returns};
pub use legacy::{Charset, Guesser, Recoded};
pub use recoder::Recoding;
pub use sought::Sought;
