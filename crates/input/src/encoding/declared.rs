//! Encodings that apply to a whole stream, because the caller or a byte order mark declares them,
//! or because they are evident from the first bytes. Encodings that must be guessed line by line
//! are left to [`super::legacy`].

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memchr2};

use super::recoder::Recoding;
use super::utf16;

/// The encoding that inputs are read in. A byte order mark overrides every choice except
/// [`NONE`](Self::NONE).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding(EncodingChoice);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum EncodingChoice {
    #[default]
    Auto,
    None,
    Utf8,
    Other(Recoding),
}

impl Encoding {
    /// Detects the encoding of each input. This is the default.
    pub const AUTO: Self = Self(EncodingChoice::Auto);
    /// Searches the bytes as they are stored, with no conversion.
    pub const NONE: Self = Self(EncodingChoice::None);

    /// Returns the encoding called `label`, or `None` if the label is unknown.
    ///
    /// The labels are `auto`, `none`, `utf-32le`, `utf-32be` and any label that a web browser
    /// knows, such as `latin1` or `shift_jis`. Case is ignored.
    pub fn from_label(label: &str) -> Option<Self> {
        Some(Self(match label.to_ascii_lowercase().replace("utf16", "utf-16").as_str() {
            "auto" => EncodingChoice::Auto,
            "none" => EncodingChoice::None,
            "latin-1" => return Self::from_label("latin1"),
            "utf-32" | "utf32" | "utf-32le" | "utf32le" => {
                EncodingChoice::Other(Recoding::Utf32Little)
            }
            "utf-32be" | "utf32be" => EncodingChoice::Other(Recoding::Utf32Big),
            label => match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())? {
                encoding if encoding == UTF_8 => EncodingChoice::Utf8,
                encoding => EncodingChoice::Other(Recoding::Standard(encoding)),
            },
        }))
    }

    /// Returns the length of the byte order mark at the start of `head`, and the conversion for the
    /// bytes after the mark. The conversion is `None` if the bytes are read as they are.
    pub(crate) fn resolve(self, head: &[u8]) -> (usize, Option<Recoding>) {
        let utf16 = if self == Self::AUTO { Recoding::EvidentUtf16 } else { Recoding::Standard };
        match (self.0, head) {
            (EncodingChoice::None, _) => (0, None),
            (_, [0xEF, 0xBB, 0xBF, ..]) => (3, None),
            (_, [0xFF, 0xFE, 0, 0, ..]) => (4, Some(Recoding::Utf32Little)),
            (_, [0, 0, 0xFE, 0xFF, ..]) => (4, Some(Recoding::Utf32Big)),
            (EncodingChoice::Auto, [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..])
                if utf16::is_plainly_utf8(rest) =>
            {
                (0, None)
            }
            (_, [0xFF, 0xFE, ..]) => (2, Some(utf16(UTF_16LE))),
            (_, [0xFE, 0xFF, ..]) => (2, Some(utf16(UTF_16BE))),
            (EncodingChoice::Auto, _) => (0, utf16::unmarked(head).map(utf16)),
            (EncodingChoice::Utf8, _) => (0, None),
            (EncodingChoice::Other(recoding), _) => (0, Some(recoding)),
        }
    }
}

/// Returns whether `head` looks like text whose lines end with a carriage return alone.
pub fn has_only_returns(head: &[u8]) -> bool {
    memchr2(b'\n', 0, head).is_none() && memchr(b'\r', head).is_some()
}
