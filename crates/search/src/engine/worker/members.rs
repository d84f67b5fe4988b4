//! A source is a text, or a container whose members are sources again.

use std::ops::ControlFlow;

use neargrep_input::{
    Binary, Chunk, Container, ErrorKind, ErrorKindInternals, Input, InputInternals, Member,
    MemberChoice, MemberKind, Origin, Source, unpack,
};

use super::state::{Nesting, Worker};
use crate::engine::settings::Unpack;
use crate::results::{Notice, NoticeKind, Sink};

/// The most archives and documents within each other.
const MOST_NESTED: usize = 8;
/// An archive that holds itself twice would take for ever to exceed that everywhere.
const MOST_TOO_DEEP: usize = 16;

impl Worker<'_, '_> {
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
        let container = may_unpack.then(|| Container::of(head.text())).flatten();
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
        if nesting.depth == MOST_NESTED {
            self.too_deep += 1;
            let why = format!(
                "archives are nested beyond the limit of {MOST_NESTED}; unpack the outer ones first"
            );
            let rest = if self.too_deep == MOST_TOO_DEEP {
                ", as the rest of them is given up"
            } else {
                ""
            };
            return self.fail(input, ErrorKind::Limit.because(why + rest));
        }
        let own_name = input.members().last().map_or(input.path(), AsRef::as_ref);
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

    /// `outer` is the place of the container that `member` is in.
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
        let input = name.map_or_else(|| container.clone(), |name| container.member(name));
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
        self.too_deep = if outer.depth > 0 { self.too_deep } else { 0 };
        let is_done = self.open.as_ref().is_some_and(|open| open.counts.is_done(self.pass.plan));
        if is_done || self.too_deep >= MOST_TOO_DEEP {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// A seam is only for the passages that a hit ties across it.
    fn has_use_for(&self, kind: MemberKind) -> bool {
        let plan = self.pass.plan;
        let shows_ties = plan.groups_lines() && !plan.reports_unmatched_lines();
        shows_ties || !matches!(kind, MemberKind::Seam { .. })
    }

    /// A link has no text of its own. That is no loss if the member that it leads to was searched.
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
