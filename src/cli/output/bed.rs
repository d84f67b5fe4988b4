//! The format of `--bed`, for hits in DNA sequences.
//!
//! Each hit is a line of six tab-separated fields: the name of the sequence, the start, the end,
//! the name of the pattern, the cost and the strand.

use std::io::Write;

use neargrep::search::{Passage, Strand};

use super::format::OutputFormat;
use super::layout::Layout;
use super::out::Out;

/// The format that prints hits as BED.
pub struct Bed<'a>(pub &'a Layout);

/// Returns the character that BED and JSON output use for `strand`.
pub fn sign(strand: Strand) -> char {
    if strand == Strand::Plus { '+' } else { '-' }
}

impl OutputFormat for Bed<'_> {
    fn passage(&mut self, out: &mut Out, passage: &Passage) {
        for (hit, locus) in passage.hits().iter().zip(passage.loci()) {
            let bytes = out.bytes();
            match locus.name() {
                [] => _ = write!(bytes, "line{}", passage.line_number().unwrap_or(0)),
                name => self.0.append(bytes, name),
            }
            let _ = write!(bytes, "\t{}\t{}\t", locus.bases().start, locus.bases().end);
            self.0.append_pattern(bytes, hit.pattern());
            let _ = writeln!(bytes, "\t{}\t{}", hit.cost(), sign(locus.strand()));
            out.flush_if_full();
        }
    }
}
