//! A condition on the value of a field, such as `status>=500`.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// How the value of a field is compared with the value in a [`FieldCondition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `~`: the field holds a near match of the value.
    Near,
}

/// The signs of the comparisons. A sign comes before any other that it starts with.
const SIGNS: [(&str, Comparison); 8] = [
    ("!=", Comparison::NotEqual),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
    ("~", Comparison::Near),
];

/// A condition on a field of a record. It is parsed from `NAME=VALUE`, or from the same with `!=`, `<`,
/// `<=`, `>`, `>=` or `~` in place of `=`.
///
/// If `VALUE` is a number, the field is compared as a number; a field that is no number is then unequal,
/// and neither less nor greater. Any other value is compared as text, byte by byte. `~` holds if the field
/// has a near match of `VALUE`. A record that lacks the field satisfies no condition on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldCondition {
    name: String,
    comparison: Comparison,
    value: String,
}

/// A text that is no [`FieldCondition`]. Its message says how to write one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseConditionError(&'static str);

const MALFORMED: ParseConditionError = ParseConditionError(
    "a condition is a field's name, one of = != < <= > >= ~, and a value, such as 'status>=500'",
);
const HAS_UNIT: ParseConditionError = ParseConditionError(
    "a number with a unit cannot be ordered, since units are not converted; give a plain number",
);

impl fmt::Display for ParseConditionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for ParseConditionError {}

impl FromStr for FieldCondition {
    type Err = ParseConditionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, rest) = text.split_at(text.find(['!', '<', '>', '=', '~']).ok_or(MALFORMED)?);
        let (sign, comparison) =
            SIGNS.into_iter().find(|(sign, _)| rest.starts_with(sign)).ok_or(MALFORMED)?;
        let value = rest[sign.len()..].trim();
        // `=>` and `=~` are signs of other languages, and would silently compare with `>5` or `~x`.
        if name.trim().is_empty() || sign == "=" && value.starts_with(['<', '>', '~']) {
            return Err(MALFORMED);
        }
        let digits = value.trim_end_matches(|ch: char| ch.is_alphabetic() || ch == '%');
        if sign.starts_with(['<', '>']) && digits != value && number(digits.trim()).is_some() {
            return Err(HAS_UNIT);
        }
        Ok(Self { name: name.trim().into(), comparison, value: value.into() })
    }
}

/// The operations on a [`FieldCondition`] that the other crates of the workspace need.
pub trait FieldConditionInternals {
    /// Returns the name of the field.
    fn name(&self) -> &str;

    /// Returns the comparison.
    fn comparison(&self) -> Comparison;

    /// Returns the value that the field is compared with.
    fn value(&self) -> &str;
}

impl FieldConditionInternals for FieldCondition {
    fn name(&self) -> &str {
        &self.name
    }

    fn comparison(&self) -> Comparison {
        self.comparison
    }

    fn value(&self) -> &str {
        &self.value
    }
}

/// The value of a condition, prepared for comparing many fields with it.
#[derive(Clone, Debug)]
pub enum Operand {
    /// A number. If it is whole it is also kept exactly, because ids have more digits than a float holds.
    Number(f64, Option<i128>),
    /// Text, which is compared byte by byte.
    Text(String),
    /// Text in lower case, for a comparison that ignores case.
    Lowered(String),
}

impl Operand {
    /// Prepares `value`, which is a number if it can be read as one.
    pub fn new(value: &str, ignores_case: bool) -> Self {
        match number(value) {
            Some(number) => Self::Number(number, value.parse().ok()),
            None if ignores_case => Self::Lowered(value.to_lowercase()),
            None => Self::Text(value.into()),
        }
    }

    /// Returns how the text of a field compares with this value, or `None` if the value is a number and
    /// the field is not.
    #[inline]
    pub fn compare(&self, field: &[u8]) -> Option<Ordering> {
        let field = field.trim_ascii();
        match self {
            Self::Text(text) => Some(field.cmp(text.as_bytes())),
            Self::Lowered(text) => Some(String::from_utf8_lossy(field).to_lowercase().cmp(text)),
            Self::Number(value, whole) => {
                let field = str::from_utf8(field).ok()?;
                match (field.parse::<i128>(), whole) {
                    (Ok(field), Some(whole)) => Some(field.cmp(whole)),
                    _ => number(field)?.partial_cmp(value),
                }
            }
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(condition: &str, field: &str) -> Option<Ordering> {
        Operand::new(condition.parse::<FieldCondition>().unwrap().value(), false)
            .compare(field.as_bytes())
    }

    #[test]
    fn numbers_compare_as_numbers_and_the_rest_as_text() {
        assert_eq!(compare("n>=500", "60"), Some(Ordering::Less));
        assert_eq!(compare("n = 1.50", "15e-1"), Some(Ordering::Equal));
        assert_eq!(compare("id=9007199254740993", "9007199254740992"), Some(Ordering::Less));
        assert_eq!(compare("n>5", "none"), None);
        assert_eq!(compare("day<2031-05-04", "2031-04-30"), Some(Ordering::Less));
    }

    #[test]
    fn a_condition_needs_a_name_and_a_known_sign() {
        for text in ["status", "=5", "a!b", "a=>5"] {
            assert!(text.parse::<FieldCondition>().is_err(), "{text}");
        }
    }
}
