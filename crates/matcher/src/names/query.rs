//! A query for the names of files, and its price for a whole path.

use std::path::{Path, is_separator};

use super::folded::{FoldedName, char_bits};
use super::term::{Price, Term};

/// The price that is added if a term matches a folder, and not the file's name.
const IN_FOLDER: Price = 40;
/// The price that is added if a term matches only across several parts of the path.
const ACROSS_PARTS: Price = 70;
/// The price of a folder of a pasted path that the file's path lacks.
const MISSING_FOLDER: Price = 80;
/// A shorter term matches across the parts of too many paths by chance.
const MIN_CHARS_ACROSS_PARTS: usize = 6;
/// A path is left out of a ranking if its price exceeds the lowest by more than this.
const MAX_PRICE_GAP: Price = 75;
/// The price that is added if the words of a term match only one by one.
const REORDERED: Price = 12;
/// The highest price that is added for the length of a file's name, which is one for every three
/// characters.
const MAX_LENGTH_PRICE: Price = 12;

/// A query for files by their paths. It forgives typos, abbreviations, case, accents and the order
/// of words, and a file's name counts for more than its folders.
///
/// ```
/// use neargrep::NameQuery;
///
/// let paths = ["src/session/mod.rs", "src/session.rs", "src/main.rs"];
/// assert_eq!(NameQuery::new("sesion").rank(paths), ["src/session.rs", "src/session/mod.rs"]);
/// ```
#[derive(Clone, Debug)]
pub struct NameQuery {
    terms: Vec<QueryTerm>,
}

/// What was typed between two spaces or slashes.
#[derive(Clone, Debug)]
struct QueryTerm {
    whole: Term,
    /// A term for each of its words, or none if it has only one.
    words: Vec<Term>,
    /// Whether a slash follows it, so that it is meant for a folder.
    is_folder: bool,
    /// Whether it is one of the folders of a pasted path, which may lie outside the files' root.
    is_optional: bool,
}

/// A path, prepared for comparison.
struct PathParts<'a> {
    path: &'a str,
    name: FoldedName,
    folders: Vec<FoldedName>,
}

impl NameQuery {
    /// Compiles `query`. Spaces and slashes separate its terms, all of which have to match. A query
    /// with no terms matches every path.
    pub fn new(query: &str) -> Self {
        let mut terms = Vec::new();
        let query = without_position(query.trim());
        let is_one_path = !query.contains(char::is_whitespace) && !query.ends_with(is_separator);
        for typed in query.split_whitespace().flat_map(|word| word.split_inclusive(is_separator)) {
            let folded = FoldedName::new(typed);
            if folded.chars.is_empty() {
                continue;
            }
            let words = folded.words();
            let words = if words.len() > 1 {
                words.into_iter().map(Term::new).collect()
            } else {
                Vec::new()
            };
            let is_folder = typed.ends_with(is_separator);
            terms.push(QueryTerm {
                whole: Term::new(&folded.chars),
                words,
                is_folder,
                is_optional: is_folder && is_one_path,
            });
        }
        Self { terms }
    }

    /// Returns those of `paths` that match, the likeliest first. Of two that are as likely, the
    /// shorter comes first. A path that is far less likely than the first is left out.
    pub fn rank<P: AsRef<Path>>(&self, paths: impl IntoIterator<Item = P>) -> Vec<P> {
        let priced = paths.into_iter().filter_map(|path| Some((self.price(path.as_ref())?, path)));
        let mut priced: Vec<_> = priced.collect();
        priced.sort_by(|(a_price, a), (b_price, b)| {
            let [a, b] = [a, b].map(|path| path.as_ref().as_os_str());
            (a_price, a.len(), a).cmp(&(b_price, b.len(), b))
        });
        let max_price = priced.first().map_or(0, |(lowest, _)| lowest + MAX_PRICE_GAP);
        priced
            .into_iter()
            .take_while(|(price, _)| *price <= max_price)
            .map(|(_, path)| path)
            .collect()
    }

    /// Returns whether `path` matches.
    pub fn is_match(&self, path: impl AsRef<Path>) -> bool {
        self.price(path.as_ref()).is_some()
    }

    fn price(&self, path: &Path) -> Option<Price> {
        let path = &*path.to_string_lossy();
        let bits = char_bits(path.chars());
        if !self.terms.iter().all(|term| term.is_optional || term.may_match(bits)) {
            return None;
        }
        let mut parts = path.rsplit(is_separator).map(FoldedName::new);
        let parts = PathParts { path, name: parts.next()?, folders: parts.collect() };
        let mut price = (parts.name.chars.len() as Price / 3).min(MAX_LENGTH_PRICE);
        for term in &self.terms {
            match term.price_in(&parts) {
                Some(own) if term.is_optional => price += own.min(MISSING_FOLDER),
                Some(own) => price += own,
                None if term.is_optional => price += MISSING_FOLDER,
                None => return None,
            }
        }
        Some(price)
    }
}

/// Returns `query` without the `:LINE` or `:LINE:COLUMN` that a compiler prints after a path.
fn without_position(mut query: &str) -> &str {
    while let Some((path, number)) = query.rsplit_once(':')
        && number.bytes().all(|byte| byte.is_ascii_digit())
    {
        query = path;
    }
    query
}

impl QueryTerm {
    /// Returns false if the term cannot match a path with these [`char_bits`].
    fn may_match(&self, bits: u64) -> bool {
        self.whole.may_match(bits)
            || !self.words.is_empty() && self.words.iter().all(|word| word.may_match(bits))
    }

    fn price_in(&self, path: &PathParts) -> Option<Price> {
        let in_one_part = |term: &Term| {
            let (name_price, folder_price) =
                if self.is_folder { (IN_FOLDER, 0) } else { (0, IN_FOLDER) };
            let in_name = term.price_in(&path.name).map(|price| price + name_price);
            let in_folders = path.folders.iter().filter_map(|folder| term.price_in(folder));
            in_folders.map(|price| price + folder_price).chain(in_name).min()
        };
        let mut price = in_one_part(&self.whole);
        if !self.words.is_empty() && price.is_none_or(|price| price > REORDERED) {
            let one_by_one: Option<Price> = self.words.iter().map(in_one_part).sum();
            price = price.into_iter().chain(one_by_one.map(|sum| sum + REORDERED)).min();
        }
        if price.is_some() || self.whole.chars.len() < MIN_CHARS_ACROSS_PARTS {
            return price;
        }
        Some(self.whole.price_in(&FoldedName::new(path.path))? + ACROSS_PARTS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATHS: [&str; 9] = [
        "docs/Résumé.md",
        "src/blueprints.py",
        "src/domain.py",
        "src/main/Main.scala",
        "src/main/Routes.scala",
        "src/net/HttpServer.java",
        "src/session/mod.rs",
        "src/util/mod.rs",
        "tests/test_session_interface.py",
    ];

    #[test]
    fn the_file_that_was_meant_comes_first() {
        for (query, meant) in [
            ("bluprints", 1),
            ("main", 3),
            ("resume", 0),
            ("sesiface", 8),
            ("interface sesion", 8),
            ("interfaceSession", 8),
            ("server_http", 5),
            ("htsrv", 5),
            ("util/mod.rs", 7),
            ("mod sesison", 6),
            ("mainroutes", 4),
            ("/home/ann/shop/src/util/mod.rs:12:5", 7),
            ("a/src/domain.py", 2),
            ("nte server", 5),
            ("blueprints.pi", 1),
        ] {
            assert_eq!(NameQuery::new(query).rank(PATHS).first(), Some(&PATHS[meant]), "{query}");
        }
    }

    #[test]
    fn scattered_letters_are_no_match() {
        for query in ["zebra", "eit", "main zebra", "ran"] {
            assert_eq!(NameQuery::new(query).rank(PATHS), [""; 0], "{query}");
        }
    }
}
