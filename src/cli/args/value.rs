//! The value of a flag, and the types that it can be read as.

use std::ffi::OsString;
use std::num::{IntErrorKind, ParseIntError};
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use neargrep::Budget;

/// The unparsed value of a flag. Errors from its methods leave it to the caller to name the flag.
pub struct Value(pub OsString);

impl Value {
    pub fn text(self) -> Result<String> {
        self.0.into_string().map_err(|_| anyhow!("it is not UTF-8; convert it with iconv"))
    }

    pub fn path(self) -> PathBuf {
        self.0.into()
    }

    pub fn bytes(self) -> Vec<u8> {
        self.0.into_encoded_bytes()
    }

    /// Returns the bytes, with escapes such as `\t` and `\x00` resolved.
    pub fn unescaped(self) -> Vec<u8> {
        grep_cli::unescape_os(&self.0)
    }

    pub fn number<T: FromStr<Err = ParseIntError>>(self) -> Result<T> {
        self.text()?.parse().map_err(|error: ParseIntError| match error.kind() {
            IntErrorKind::PosOverflow => anyhow!("the number is too large; use a smaller one"),
            _ => anyhow!("expected a whole number, 0 or more"),
        })
    }

    /// Parses a number of bytes, which may end in K, M or G.
    pub fn size(self) -> Result<u64> {
        let size = grep_cli::parse_human_readable_size(&self.text()?);
        size.ok().context("expected a number of bytes, with K, M or G after it if need be")
    }

    /// Returns the choice that the value names.
    pub fn one_of<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let chosen = choices.iter().find(|&&(name, _)| self.0 == name);
        let names = || choices.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ");
        chosen.map(|&(_, value)| value).with_context(|| format!("expected one of: {}", names()))
    }

    /// Parses a cost, a percentage or `auto`.
    pub fn budget(self) -> Result<Budget> {
        // A budget that is too large to store becomes the largest one that fits.
        fn saturating<T: FromStr<Err = ParseIntError>>(digits: &str, max: T) -> Option<T> {
            match digits.parse::<T>() {
                Ok(number) => Some(number),
                Err(error) if *error.kind() == IntErrorKind::PosOverflow => Some(max),
                Err(_) => None,
            }
        }
        let text = self.text()?;
        let budget = match text.strip_suffix('%') {
            Some(digits) => saturating(digits, u32::MAX).map(Budget::Percent),
            None if text == "auto" => Some(Budget::Auto),
            None => saturating(&text, u64::MAX).map(Budget::Cost),
        };
        budget.context("expected a whole number such as 2, or a share such as 20%")
    }

    /// Parses the cost of one kind of edit. Returns `None` for `off`, which forbids the edit.
    pub fn weight(self) -> Result<Option<u32>> {
        let text = self.text()?;
        let weight = if text == "off" { Ok(None) } else { text.parse().map(Some) };
        weight.map_err(|_| anyhow!("expected off, or a whole number from 0 to {}", u32::MAX))
    }
}
