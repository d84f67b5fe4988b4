//! Encodings that apply to a whole stream: declared by the caller or a byte order mark, or evident
//! from its first bytes. Those that must be guessed are left to [`super::legacy`].

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memchr2};

use super::recoder::Recoding;
use super::utf16;

/// How stored bytes become text. A byte order mark overrides all but [`NONE`](Self::NONE).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding(Kind);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Auto,
    None,
    Utf8,
    Other(Recoding),
}

impl Encoding {
    /// It is detected. This is the default.
    pub const AUTO: Self = Self(Kind::Auto);
    /// The bytes are searched as they are.
    pub const NONE: Self = Self(Kind::None);

    /// Takes `auto`, `none`, `utf-32le`, `utf-32be` and any label that a web browser knows.
    pub fn from_label(label: &str) -> Option<Self> {
        Some(Self(match label.to_ascii_lowercase().replace("utf16", "utf-16").as_str() {
            "auto" => Kind::Auto,
            "none" => Kind::None,
            "latin-1" => return Self::from_label("latin1"),
            "utf-32" | "utf32" | "utf-32le" | "utf32le" => Kind::Other(Recoding::Utf32Little),
            "utf-32be" | "utf32be" => Kind::Other(Recoding::Utf32Big),
            label => match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())? {
                encoding if encoding == UTF_8 => Kind::Utf8,
                encoding => Kind::Other(Recoding::Standard(encoding)),
            },
        }))
    }

    /// The length of the byte order mark of `head`, and how to read what follows it.
    pub(crate) fn resolve(self, head: &[u8]) -> (usize, Option<Recoding>) {
        let utf16 = if self == Self::AUTO { Recoding::EvidentUtf16 } else { Recoding::Standard };
        match (self.0, head) {
            (Kind::None, _) => (0, None),
            (_, [0xEF, 0xBB, 0xBF, ..]) => (3, None),
            (_, [0xFF, 0xFE, 0, 0, ..]) => (4, Some(Recoding::Utf32Little)),
            (_, [0, 0, 0xFE, 0xFF, ..]) => (4, Some(Recoding::Utf32Big)),
            (Kind::Auto, [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..])
                if utf16::is_plainly_utf8(rest) =>
            {
                (0, None)
            }
            (_, [0xFF, 0xFE, ..]) => (2, Some(utf16(UTF_16LE))),
            (_, [0xFE, 0xFF, ..]) => (2, Some(utf16(UTF_16BE))),
            (Kind::Auto, _) => (0, utf16::unmarked(head).map(utf16)),
            (Kind::Utf8, _) => (0, None),
            (Kind::Other(recoding), _) => (0, Some(recoding)),
        }
    }
}

pub fn has_only_returns(head: &[u8]) -> bool {
    memchr2(b'\n', 0, head).is_none() && memchr(b'\r', head).is_some()
}
