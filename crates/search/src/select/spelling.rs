//! How a hit is spelt for a person to read, and to type again.

use std::borrow::Cow;

use bstr::ByteSlice;

/// What becomes of the line ends in a hit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shown {
    #[default]
    AsStored,
    /// Each run of white space is one space.
    Collapsed,
    /// They are nothing, as in a sequence of nucleotides.
    Joined,
}

impl Shown {
    pub fn spell(self, stored: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Self::AsStored => stored.into(),
            Self::Collapsed => collapse(stored).into(),
            Self::Joined => stored.lines().collect::<Vec<_>>().concat().into(),
        }
    }
}

fn collapse(text: &[u8]) -> Vec<u8> {
    let mut collapsed = Vec::new();
    let mut follows_space = false;
    for (start, end, ch) in text.char_indices() {
        if !ch.is_whitespace() {
            collapsed.extend_from_slice(&text[start..end]);
        } else if !follows_space {
            collapsed.push(b' ');
        }
        follows_space = ch.is_whitespace();
    }
    collapsed
}
