//! The place that is closest to a pattern of several lines.

use std::fmt::Write;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use bstr::ByteSlice;
use neargrep::locate::Quote;
use neargrep::search::{Detail, Error, Passage, Sink, Spool};
use neargrep::{Budget, Syntax};

use crate::cli::args::Args;
use crate::cli::console;
use crate::cli::output::{place, suggestions};
use crate::cli::query::CommandQuery;
use crate::cli::run::trial::within;
use crate::cli::setup;

/// The time allowed for the search, which has to compare all the text if no place is close.
const SEARCH_TIME: Duration = Duration::from_secs(3);
const MAX_PLACES: usize = 5;

/// Names the closest places, if the only pattern has several lines. Returns whether there are any.
/// `copy` is searched in place of the paths, if it is given.
pub fn suggest(args: &Args, query: &CommandQuery, copy: Option<Spool>) -> bool {
    let ([pattern], None) = (&query.patterns.texts[..], &query.quote) else { return false };
    let text =
        if query.options.syntax == Syntax::Regex { as_text(pattern) } else { pattern.clone() };
    if !text.trim().contains('\n') {
        return false;
    }
    let places = closest_places(args, query, &text, copy).unwrap_or_default();
    if !places.is_empty() {
        console::say(format_args!(
            "no exact match for the block; --locate prints what is close to it{places}"
        ));
    }
    !places.is_empty()
}

/// Returns a line for each of the first places, each of which starts with a line end.
fn closest_places(
    args: &Args,
    query: &CommandQuery,
    text: &str,
    copy: Option<Spool>,
) -> Result<String> {
    let quote = query.options.quote(text, Budget::Auto)?;
    let query = CommandQuery { quote: Some(quote.clone()), ranking: None, ..query.clone() };
    let search = setup::search(args, &query, &query.matcher()?)?
        .detail(Detail::Spans)
        .omit_empty_inputs(true);
    let mut list = PlaceList { quote, lines: String::new(), count: 0 };
    within(SEARCH_TIME, |cancel| {
        let search = search.cancel(cancel);
        match copy {
            Some(copy) => search
                .label(args.name_of_input(&query.paths[0]))
                .reader(copy.reader(), &mut list)?,
            None => search.walk(&setup::walk(args, &query.paths)?, &mut list)?,
        };
        Ok(list.lines)
    })
}

/// A sink that lists places, and ignores errors.
struct PlaceList {
    quote: Quote,
    lines: String,
    count: usize,
}

impl Sink for PlaceList {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let Some(hit) = passage.hits().iter().find(|hit| hit.pattern() == 0) else {
            return ControlFlow::Continue(());
        };
        let first_line = passage.text()[hit.span()].lines().next().unwrap_or_default();
        let _ = write!(
            self.lines,
            "\n  {}  ({}% similar, at {})",
            suggestions::shortened(&first_line.trim().to_str_lossy()),
            place::percent(&self.quote, passage.text(), hit),
            suggestions::place_of(passage)
        );
        self.count += 1;
        if self.count < MAX_PLACES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
    }
}

/// Returns the text that `regex` was made from, by someone who escaped a block or pasted it as it was.
fn as_text(regex: &str) -> String {
    let mut text = String::new();
    let mut chars = regex.chars().peekable();
    while let Some(ch) = chars.next() {
        match if ch == '\\' { chars.next() } else { None } {
            None => text.push(ch),
            Some(class @ ('n' | 'r' | 's' | 't')) => {
                text.push(if class == 'n' { '\n' } else { ' ' });
                chars.next_if(|repeat| "*+?".contains(*repeat));
            }
            Some(escaped) if escaped.is_alphanumeric() => text.extend([ch, escaped]),
            Some(escaped) => text.push(escaped),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_escaped_block_gets_its_text_back() {
        assert_eq!(super::as_text(r"f\(x\):\r?\n\s+y\.z\w"), "f(x): \n y.z\\w");
    }
}
