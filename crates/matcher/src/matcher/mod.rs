//! Compiled patterns, and the search of text in memory that joins the layers below.

mod api;
mod builder;
mod compiled;
mod excerpt;
mod finder;
mod iterators;
mod memo;
mod prefilter;
mod searcher;
mod view_searcher;

pub use api::{Matcher, MatcherInternals};
pub use builder::Builder;
pub use compiled::Compiled;
pub use finder::{Finder, Line, Script, Wanted, Window};
pub use iterators::{Hits, Lines};
pub use searcher::{Searcher, keep_lowest};
pub use view_searcher::HitQuery;
