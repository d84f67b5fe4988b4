//! What some regexes match vanishes: tags, comment leaders, time stamps.

use regex::bytes::Regex;

use super::rewriter::Reading;
use super::rewritten::Rewritten;
use crate::text::lines;

pub struct Skip(Vec<Regex>);

impl Skip {
    pub fn new(sources: &[String]) -> Result<Self, regex::Error> {
        sources.iter().map(|source| Regex::new(source)).collect::<Result<_, _>>().map(Self)
    }
}

impl Reading for Skip {
    /// Each regex sees each line as it is stored, so their order does not matter.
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
