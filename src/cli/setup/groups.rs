//! `$1` and `$name` in the replacement of a near match.
//!
//! The regex does not match such a hit, but it does match the hit with its edits undone. So the
//! groups are found there, and followed back to the text as it is stored.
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

use crate::cli::query::Query;

pub fn replacement(query: &Query, template: &[u8]) -> Replacement {
    // Groups are numbered through all the patterns, as ripgrep does.
    let each = |source: &String| match query.options.syntax {
        Syntax::Regex => format!("(?:{source})"),
        _ => regex::escape(source),
    };
    let whole =
        format!("^(?:{})$", query.patterns.texts.iter().map(each).collect::<Vec<_>>().join("|"));
    // Classes tell the groups apart by their case, so that is ignored only if it has to be.
    let build =
        |ignores_case| RegexBuilder::new(&whole).case_insensitive(ignores_case).build().ok();
    let regexes: Vec<_> =
        [query.options.case == Case::Insensitive, true].into_iter().filter_map(build).collect();
    let template = template.to_vec();
    Replacement::made_by(move |text, hit| expand(&regexes, &template, text, hit))
}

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
                let span =
                    captures.get(group).map_or(0..0, |it| offsets[it.start()]..offsets[it.end()]);
                out.extend_from_slice(&text[span]);
            }
            (_, None) => is_sound &= regex.is_some_and(|regex| group >= regex.captures_len()),
        },
        |name| regex?.capture_names().position(|own| own == Some(name)),
        &mut expanded,
    );
    // A hit whose groups cannot be told stays as it is, which is better than losing them.
    if is_sound { expanded } else { text[hit.span()].into() }
}

/// The hit as its pattern would have it, and for each of its offsets the one in `text`.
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
