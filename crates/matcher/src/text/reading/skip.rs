//! The reading that removes the matches of some regexes, such as tags, comment leaders or time
//! stamps.

use regex::bytes::Regex;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use crate::text::lines;

/// The reading that removes from each line everything that any of its regexes matches.
pub struct Skip(Vec<Regex>);

impl Skip {
    /// Compiles the regexes in `sources`, and fails at the first that is not valid.
    pub fn new(sources: &[String]) -> Result<Self, regex::Error> {
        sources.iter().map(|source| Regex::new(source)).collect::<Result<_, _>>().map(Self)
    }
}

impl TextReading for Skip {
    /// Removes the matches of all the regexes. Each regex sees a line before any match has been
    /// removed from it, so the order of the regexes does not matter.
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut skipped = Vec::new();
        for line in lines::within(text, 0..text.len()) {
            let content = lines::content(&text[line.clone()]);
            skipped.extend(self.0.iter().flat_map(|regex| regex.find_iter(content)));
            skipped.sort_by_key(regex::bytes::Match::start);
            let mut done = 0;
            for found in skipped.drain(..) {
                let start = found.start().max(done);
                if start < found.end() {
                    done = found.end();
                    out.replace(text, line.start + start..line.start + done, b"");
                }
            }
        }
    }

    fn suits_fragments(&self) -> bool {
        false
    }
}
