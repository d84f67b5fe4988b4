//! The hyphens that `pdftotext` drops at the ends of lines, where it joins the lines.
//!
//! Its raw mode keeps them, but not the order of reading. So they are found there, and put back. One
//! that may only split a word becomes a soft hyphen, which wrapped text reads both ways.

use bstr::ByteSlice;

/// The words around each, as they come out joined, and where it belongs in them.
pub struct Hyphens(Vec<(Vec<u8>, usize)>);

impl Hyphens {
    /// Those of a `raw` page.
    pub fn of(raw: &[u8]) -> Self {
        let lines: Vec<_> = raw.lines().collect();
        let split = lines.array_windows().filter_map(|[line, next]| {
            let stem = line.strip_suffix(b"-")?;
            // With the word before it, it is seldom found in another place.
            let start = stem.rfind_iter(" ").nth(1).map_or(0, |at| at + 1);
            let joined = [&stem[start..], next.fields().next()?].concat();
            (start < stem.len()).then_some((joined, stem.len() - start))
        });
        Self(split.collect())
    }

    pub fn restore(&self, mut page: Vec<u8>) -> Vec<u8> {
        for (joined, at) in &self.0 {
            let Some(start) = page.find(joined) else { continue };
            let beside = [joined[..*at].chars().next_back(), joined[*at..].chars().next()];
            let hyphen =
                if beside.iter().flatten().all(|ch| ch.is_alphabetic()) { "\u{AD}" } else { "-" };
            page.splice(start + at..start + at, hyphen.bytes());
        }
        page
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_goes_back_where_it_was() {
        let hyphens = Hyphens::of(b"no 20240042 but order 2024-\n0042 is well-\nknown\n");
        let page = hyphens.restore(b"no 20240042 but order 20240042 is wellknown\n".into());
        assert_eq!(page.as_bstr(), "no 20240042 but order 2024-0042 is well\u{AD}known\n");
    }
}
