//! Unpacks a source down to its texts.
//!
//! A source is either a text or a container, which is an archive or a document. Each member of a
//! container is a source again.

use std::ops::ControlFlow;

use neargrep_input::{
    Binary, Chunk, Container, ErrorKind, ErrorKindInternals, Input, InputInternals, Member,
    MemberChoice, MemberKind, Origin, Source, unpack,
};

use super::state::{InputWorker, Nesting};
use crate::engine::settings::Unpack;
use crate::results::{Notice, NoticeKind, Sink};

/// The most archives and documents that may be nested in each other.
const MAX_NESTING_DEPTH: usize = 8;
/// How often the nesting limit may be exceeded before the outermost archive is given up. An archive
/// that holds several copies of itself would otherwise take very long to hit the limit in them all.
const MAX_DEPTH_ERRORS: usize = 16;

impl InputWorker<'_, '_> {
    /// Searches `source` as a text, or searches its members if it is a container. `head` is the
    /// buffer for its first chunk, which reveals its format.
    pub(super) fn search_source(
        &mut self,
        input: &Input,
        mut source: Source,
        nesting: Nesting,
        head: &mut Chunk,
    ) {
        let settings = self.pass.settings;
        let unpack_rule = match input.origin() {
            _ if nesting.kind != MemberKind::File => Unpack::Nothing,
            Origin::Walked => settings.unpack_walked,
            _ => settings.unpack_named,
        };
        let is_delimited = self.pass.plan.query.records.is_delimited();
        let ends_at_nul =
            settings.has_nul_lines || is_delimited && settings.binary == Some(Binary::Text);
        source.start(head, unpack_rule >= Unpack::Compressed, ends_at_nul);
        let may_unpack = unpack_rule == Unpack::Everything && settings.binary != Some(Binary::Text);
        let container = if may_unpack { Container::of_source(&source, head.text()) } else { None };
        if container.is_none() || !settings.is_per_member && nesting.depth == 0 {
            if nesting.choice != MemberChoice::Chosen {
                return;
            }
            self.begin(input);
        }
        let Some(container) = container else {
            std::mem::swap(head, &mut self.batch.chunk);
            self.search_text(input, source, nesting);
            std::mem::swap(head, &mut self.batch.chunk);
            if settings.is_per_member {
                self.end();
            }
            return;
        };
        if nesting.depth == MAX_NESTING_DEPTH {
            self.depth_errors += 1;
            let why = format!(
                "archives are nested beyond the limit of {MAX_NESTING_DEPTH}; unpack the outer ones first"
            );
            let rest = if self.depth_errors == MAX_DEPTH_ERRORS {
                ", as the rest of them is given up"
            } else {
                ""
            };
            self.fail(input, ErrorKind::Limit.because(why + rest));
            return;
        }
        let own_name = match input.members().last() {
            Some(name) => name.as_ref(),
            None => input.path(),
        };
        let is_in_named = nesting.is_in_named || self.pass.selection.names(own_name);
        let cancel = self.pass.opener.cancel;
        let is_wrapped = self.pass.plan.query.records.is_wrapped();
        let visit = |member, source: Source, head: &mut Chunk| {
            self.search_member(input, member, source, Nesting { is_in_named, ..nesting }, head)
        };
        if let Err(error) = unpack(container, source, head, is_wrapped, cancel, visit) {
            self.fail(input, error);
        }
    }

    /// Searches one member of `container`, whose own nesting is `outer`. Breaks if the remaining
    /// members are not wanted.
    pub(super) fn search_member(
        &mut self,
        container: &Input,
        member: Member,
        source: Source,
        outer: Nesting,
        head: &mut Chunk,
    ) -> ControlFlow<()> {
        let Member { name, kind } = member;
        let choice = match (&name, kind) {
            (Some(name), MemberKind::File | MemberKind::Link) => {
                self.pass.selection.choose_member(name, outer.is_in_named)
            }
            _ => outer.choice,
        };
        let input = match name {
            Some(name) => container.member(name),
            None => container.clone(),
        };
        if kind == MemberKind::NoText {
            let why =
                "it has no text, only pictures; make it searchable with OCR, such as ocrmypdf";
            self.turn.recording.notice(&Notice::new(NoticeKind::NoText, Some(&input), why));
        } else if kind == MemberKind::Link {
            self.check_link(&input, source, choice, outer, head);
        } else if choice != MemberChoice::Skipped && self.has_use_for(kind) {
            self.search_source(
                &input,
                source,
                Nesting { depth: outer.depth + 1, kind, choice, ..outer },
                head,
            );
        }
        if outer.depth == 0 {
            self.depth_errors = 0;
        }
        let is_done = self.open.as_ref().is_some_and(|open| open.counts.is_done(self.pass.plan));
        if is_done || self.depth_errors >= MAX_DEPTH_ERRORS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Returns whether a member of this kind has to be searched. A seam between two pages matters
    /// only in wrapped text, where a hit can connect lines across it.
    fn has_use_for(&self, kind: MemberKind) -> bool {
        let plan = self.pass.plan;
        let shows_line_groups = plan.groups_lines() && !plan.reports_unmatched_lines();
        shows_line_groups || !matches!(kind, MemberKind::Seam { .. })
    }

    /// Reports an error if a hard link was chosen but its target was not. A link has no text of its
    /// own, so its content would otherwise be missed in silence.
    fn check_link(
        &mut self,
        link: &Input,
        mut source: Source,
        choice: MemberChoice,
        outer: Nesting,
        head: &mut Chunk,
    ) {
        source.start(head, false, false);
        let target = String::from_utf8_lossy(head.text());
        let was_searched =
            self.pass.selection.choose_member(&target, outer.is_in_named) == MemberChoice::Chosen;
        if choice == MemberChoice::Chosen && !was_searched {
            let why =
                format!("it is a hard link to {target}, which was not searched; choose that too");
            self.fail(link, ErrorKind::Unsupported.because(why));
        }
    }
}
