//! Expanding `$1` and `$name` in the replacement of a near match.
//!
//! The regex does not match a hit that has edits, but it does match the hit with its edits undone.
//! So the groups are captured in that corrected text, and their offsets are mapped back to the
//! stored text.
//!
//! ```text
//! regex     user (\w+) loged in
//! stored    user alice logged in
//! undone    user alice loged in      $1 is "alice"
//! ```

use bstr::ByteSlice;
use neargrep::edit::EditKind;
use neargrep::search::Replacement;
use neargrep::{Case, Hit, Syntax};
use regex::bytes::{Regex, RegexBuilder};

use crate::cli::query::CommandQuery;

/// Returns a replacement that expands the group references in `template` for each hit.
pub fn replacement(query: &CommandQuery, template: &[u8]) -> Replacement {
    // Groups are numbered through all the patterns, as ripgrep does.
    let each = |source: &String| match query.options.syntax {
        Syntax::Regex => format!("(?:{source})"),
        _ => regex::escape(source),
    };
    let whole =
        format!("^(?:{})$", query.patterns.texts.iter().map(each).collect::<Vec<_>>().join("|"));
    // Classes such as `[A-Z]` may be what separates two groups. So the query's own case rule is
    // tried first, and a regex that ignores case only second.
    let build =
        |ignores_case| RegexBuilder::new(&whole).case_insensitive(ignores_case).build().ok();
    let regexes: Vec<_> =
        [query.options.case == Case::Insensitive, true].into_iter().filter_map(build).collect();
    let template = template.to_vec();
    Replacement::made_by(move |text, hit| expand(&regexes, &template, text, hit))
}

/// Returns the replacement for `hit`, with the groups of the first of `regexes` that matches.
fn expand(regexes: &[Regex], template: &[u8], text: &[u8], hit: &Hit) -> Vec<u8> {
    let (undone, offsets) = undo_edits(text, hit);
    let regex = regexes.first();
    let captures = regexes.iter().find_map(|regex| regex.captures(&undone));
    let mut expanded = Vec::new();
    let mut is_sound = true;
    regex_automata::util::interpolate::bytes(
        template,
        |group, out| match (group, &captures) {
            (0, _) => out.extend_from_slice(&text[hit.span()]),
            (_, Some(captures)) => {
                if let Some(found) = captures.get(group) {
                    out.extend_from_slice(&text[offsets[found.start()]..offsets[found.end()]]);
                }
            }
            (_, None) => is_sound &= regex.is_some_and(|regex| group >= regex.captures_len()),
        },
        |name| regex?.capture_names().position(|own| own == Some(name)),
        &mut expanded,
    );
    // If a group is needed but cannot be found, keep the hit unchanged rather than lose text.
    if is_sound { expanded } else { text[hit.span()].into() }
}

/// Returns the hit with its edits undone, and a table that maps each byte offset in that result,
/// including its end, to an offset in `text`.
fn undo_edits(text: &[u8], hit: &Hit) -> (Vec<u8>, Vec<usize>) {
    let mut undone = Vec::new();
    let mut offsets = Vec::new();
    let mut copied = hit.span().start;
    for edit in hit.edits() {
        let span = edit.span();
        undone.extend_from_slice(&text[copied..span.start]);
        offsets.extend(copied..span.start);
        let wanted: String = match edit.kind() {
            EditKind::Swap => text[span.clone()].chars().rev().collect(),
            _ => edit.expected().into_iter().collect(),
        };
        undone.extend_from_slice(wanted.as_bytes());
        offsets.resize(undone.len(), span.start);
        copied = span.end;
    }
    undone.extend_from_slice(&text[copied..hit.span().end]);
    offsets.extend(copied..=hit.span().end);
    (undone, offsets)
}
