//! Restores the hyphens that `pdftotext` drops when it joins a line that ends in one to the next.
//!
//! The raw mode of `pdftotext` keeps these hyphens, but not the reading order. So the hyphens are
//! found in the raw text of a page, and put back into its normal text. A hyphen between two letters
//! may only split a word, so it becomes a soft hyphen, which a search of wrapped text reads both as
//! a hyphen and as nothing.

use bstr::ByteSlice;

/// The hyphens at the line ends of one page. Each entry holds the words around a hyphen as they
/// appear once joined, and the byte offset in those words where the hyphen belongs.
pub struct Hyphens(Vec<(Vec<u8>, usize)>);

impl Hyphens {
    /// Finds the hyphens at line ends in the text of a page in raw mode.
    pub fn of(raw: &[u8]) -> Self {
        let lines: Vec<_> = raw.lines().collect();
        let split = lines.array_windows().filter_map(|[line, next]| {
            let stem = line.strip_suffix(b"-")?;
            // The word before is included, so that the text is seldom found in another place.
            let start = match stem.rfind_iter(" ").nth(1) {
                Some(space) => space + 1,
                None => 0,
            };
            let joined = [&stem[start..], next.fields().next()?].concat();
            if start < stem.len() { Some((joined, stem.len() - start)) } else { None }
        });
        Self(split.collect())
    }

    /// Returns the normal text of the page with the hyphens put back.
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
