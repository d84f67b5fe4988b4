//! Compiled patterns, and the search that joins the layers below.

mod builder;
mod finder;
mod memo;
pub(crate) mod searcher;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex};

pub use builder::Builder;
use searcher::{Detail, Line, Searcher, Wanted};

use crate::edit::Cost;
use crate::error::Error;
use crate::hits::Hit;
use crate::pattern::Pattern;
use crate::scan::Filter;
use crate::simd::InstructionSet;
use crate::sync::lock;
use crate::text::lines;
use crate::text::normal::Normaliser;

/// One or more compiled patterns.
///
/// A text is any bytes, read as UTF-8, and may hold many lines; a match stays within one. Spans are
/// byte offsets into the text. A matcher can be shared between threads, and is cheap to clone.
pub struct Matcher {
    pub(crate) compiled: Compiled,
    /// Searchers hold caches, so they are kept between calls.
    #[expect(clippy::vec_box, reason = "a searcher is large, and is moved on every call")]
    idle: Mutex<Vec<Box<Searcher>>>,
}

/// All that threads share.
#[derive(Clone)]
pub(crate) struct Compiled {
    pub patterns: Arc<[Pattern]>,
    pub normaliser: Normaliser,
    pub instruction_set: InstructionSet,
    filter: Arc<Filter>,
}

impl Compiled {
    fn new(
        patterns: Vec<Pattern>,
        normaliser: Normaliser,
        instruction_set: InstructionSet,
    ) -> Self {
        Self {
            filter: Filter::new(&patterns).into(),
            patterns: patterns.into(),
            normaliser,
            instruction_set,
        }
    }

    pub fn searcher(&self) -> Searcher {
        Searcher::new(self)
    }

    /// The same patterns with no budget above `ceiling`.
    #[cfg(feature = "cli")]
    pub fn capped(&self, ceiling: Cost) -> Self {
        let cap = |pattern: &Pattern| {
            let mut capped = pattern.clone();
            capped.budget = pattern.budget.min(ceiling);
            capped
        };
        Self::new(self.patterns.iter().map(cap).collect(), self.normaliser, self.instruction_set)
    }
}

impl Matcher {
    /// Compiles literal text with the default options: four kinds of edit, and a budget that
    /// follows from its length.
    ///
    /// # Errors
    /// As for [`Builder::build`].
    pub fn new(pattern: &str) -> Result<Self, Error> {
        Self::builder().build(pattern)
    }

    /// Starts from the default options.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Whether any line of `text` matches. An empty text is one empty line.
    pub fn is_match(&self, text: impl AsRef<[u8]>) -> bool {
        let text = text.as_ref();
        self.with_searcher(|searcher| {
            lines_to_try(searcher, text, Wanted::Any)
                .any(|line| searcher.is_match(&text[line.span]))
        })
    }

    /// The cost of the cheapest match in `text`. An empty text is one empty line.
    pub fn cost(&self, text: impl AsRef<[u8]>) -> Option<Cost> {
        let text = text.as_ref();
        self.with_searcher(|searcher| {
            lines_to_try(searcher, text, Wanted::All)
                .filter_map(|line| searcher.cost(&text[line.span], line.hull))
                .min()
        })
    }

    /// The hits in `text`, from left to right. They are not empty and do not overlap, so a line that
    /// matches only by an empty span has none.
    pub fn hits(&self, text: impl AsRef<[u8]>) -> Hits {
        let (text, mut hits) = (text.as_ref(), Vec::new());
        self.with_searcher(|searcher| {
            for Line { span, hull } in lines_to_try(searcher, text, Wanted::All) {
                let first = hits.len();
                searcher.hits(&text[span.clone()], hull, Cost::MAX, Detail::Edits, &mut hits);
                hits[first..].iter_mut().for_each(|hit| hit.shift(span.start));
            }
        });
        Hits(hits.into_iter())
    }

    /// The spans of the lines of `text` that match, with their terminators, in order. This is the
    /// fastest way through a large text.
    pub fn lines(&self, text: impl AsRef<[u8]>) -> Lines {
        let mut found = Vec::new();
        self.with_searcher(|searcher| searcher.find_lines(text.as_ref(), Wanted::All, &mut found));
        Lines(found.into_iter().map(|line| line.span).collect::<Vec<_>>().into_iter())
    }

    fn with_searcher<R>(&self, search: impl FnOnce(&mut Searcher) -> R) -> R {
        let reused = lock(&self.idle).pop();
        let mut searcher = reused.unwrap_or_else(|| Box::new(self.compiled.searcher()));
        let result = search(&mut searcher);
        lock(&self.idle).push(searcher);
        result
    }
}

/// The lines of `text` that may match, without terminators. A single line is not worth a scan.
fn lines_to_try<'t>(
    searcher: &mut Searcher,
    text: &'t [u8],
    wanted: Wanted,
) -> impl Iterator<Item = Line> + use<'t> {
    let (is_single, mut found) = (lines::end(text, 0) == text.len(), Vec::new());
    if !is_single {
        searcher.find_lines(text, wanted, &mut found);
    }
    let lines = is_single.then(|| Line::from(0..text.len())).into_iter().chain(found);
    lines.map(|Line { span, hull }| Line {
        span: span.start..span.start + lines::content(&text[span]).len(),
        hull,
    })
}

impl From<Compiled> for Matcher {
    fn from(compiled: Compiled) -> Self {
        Self { compiled, idle: Mutex::default() }
    }
}

impl Clone for Matcher {
    fn clone(&self) -> Self {
        self.compiled.clone().into()
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").field("patterns", &self.compiled.patterns).finish_non_exhaustive()
    }
}

macro_rules! results {
    ($(#[$doc:meta] $name:ident of $item:ty;)*) => {$(
        #[$doc]
        #[derive(Clone, Debug)]
        pub struct $name(std::vec::IntoIter<$item>);

        impl Iterator for $name {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                self.0.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }
    )*};
}

results! {
    /// The iterator of [`Matcher::hits`].
    Hits of Hit;
    /// The iterator of [`Matcher::lines`].
    Lines of Range<usize>;
}
