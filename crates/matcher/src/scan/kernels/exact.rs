//! The kernel for regexes that allow no edits, which leaves the scan to the `regex` crate.
//!
//! The crate is given a regex that matches everything that the patterns match, and perhaps more.
//! Assertions other than `^` are dropped, and a class that accepts undecodable bytes accepts any
//! byte that is not ASCII.
//!
//! ```text
//! pattern    \btime(out)?\b        given to the crate    time(out)?
//! line       sometimes a timeout
//! candidate      ^^^^^^^^^^^^^^^    the verifier refuses the first "time", and takes "timeout"
//! ```

use std::ops::Range;

use regex::bytes::Regex;
use regex_syntax::hir::{self, Class, ClassBytes, ClassBytesRange, Hir, Look};

use crate::pattern::{CharSet, Expr, Pattern};
use crate::scan::candidate::ScanCandidate;
use crate::text::chars::UNDECODABLE;
use crate::text::lines;

/// One regex that finds the candidates of all patterns.
#[derive(Clone)]
pub struct ExactKernel {
    regex: Regex,
    patterns: Range<u32>,
}

impl ExactKernel {
    /// Joins the patterns into one regex. Returns `None` if they are too large for the `regex`
    /// crate.
    pub fn new(patterns: &[Pattern]) -> Option<Self> {
        let any =
            Hir::alternation(patterns.iter().map(|pattern| loosened(&pattern.expr())).collect());
        Some(Self { regex: Regex::new(&any.to_string()).ok()?, patterns: 0..patterns.len() as u32 })
    }

    /// Appends a candidate for each line of `text[range]` in which the regex matches.
    ///
    /// The candidate reaches from the start of the first match to the end of the line, because the
    /// verifier may reject that match and accept a later or overlapping span.
    pub fn scan(&self, text: &[u8], range: Range<usize>, candidates: &mut Vec<ScanCandidate>) {
        let text = &text[..range.end];
        let mut from = range.start;
        while from < text.len()
            && let Some(found) = self.regex.find_at(text, from)
        {
            from = lines::end(text, found.start());
            candidates.push(ScanCandidate::new(found.start()..from, self.patterns.clone()));
        }
    }
}

/// Translates `expr` to a regex that matches at least the same spans, and never a line terminator.
fn loosened(expr: &Expr) -> Hir {
    match expr {
        Expr::Char(set) => {
            let mut class = set.to_class();
            class.difference(&CharSet::single('\n').to_class());
            let stray_byte =
                Hir::class(Class::Bytes(ClassBytes::new([ClassBytesRange::new(0x80, 0xFF)])));
            let decodable = Hir::class(Class::Unicode(class));
            if set.contains(UNDECODABLE) {
                Hir::alternation(vec![decodable, stray_byte])
            } else {
                decodable
            }
        }
        Expr::Assert(assertion) if assertion.is_line_start() => Hir::look(Look::StartLF),
        Expr::Assert(_) => Hir::empty(),
        Expr::Sequence(parts) => Hir::concat(parts.iter().map(loosened).collect()),
        Expr::Either(branches) => Hir::alternation(branches.iter().map(loosened).collect()),
        // The group keeps `(a+)?` from being printed as the lazy `a+?`.
        Expr::Repeat { body, least, most } => Hir::repetition(hir::Repetition {
            min: *least as u32,
            max: most.map(|most| most as u32),
            greedy: true,
            sub: Box::new(Hir::capture(hir::Capture {
                index: 1,
                name: None,
                sub: Box::new(loosened(body)),
            })),
        }),
        Expr::Exact(body) => loosened(body),
    }
}
