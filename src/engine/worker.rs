//! One thread's search of one input after another: open, unpack, and search each text.

use std::io::{self, Seek, SeekFrom};
use std::ops::ControlFlow;
use std::time::Instant;

use super::batch::{Batch, InputState};
use super::parallel::{self, Chunks};
use super::pass::Pass;
use super::passages::{Account, Passages};
use super::reporter::Reporter;
use super::scope::{Converted, Extent, Part};
use super::sequencer::Turn;
use super::settings::Unpack;
use crate::input::{
    Binary, Charset, Chunk, Container, Detection, Encoding, Error, ErrorKind, Guesser, Input,
    Member, MemberChoice, MemberKind, Origin, Source, Storage, Stream, StreamOptions, Visitor,
    unpack,
};
use crate::records::Records;
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::Selector;
use crate::sync::CancelOnPanic;

/// An input that is longer than this gets more threads,
const LONG: u64 = 1 << 20;
/// or than this in a walk, where they have other files to search.
const LONG_IN_WALK: u64 = 32 << 20;

/// The most archives and documents within each other.
const MOST_NESTED: usize = 8;

pub struct Worker<'p, 'a> {
    pass: &'p Pass<'a>,
    turn: Turn<'p, 'a>,
    selector: Selector<'a>,
    for_documents: Option<Selector<'a>>,
    batch: Batch,
    open: Option<Open>,
    /// Whether the member in hand of the outermost archive has exceeded the limit on nesting.
    is_too_deep: bool,
}

/// The input that has begun and not ended.
struct Open {
    input: Input,
    account: Account,
    started: Instant,
}

/// How far inside archives a source is, and what it is to them.
#[derive(Clone, Copy)]
struct Place {
    depth: usize,
    kind: MemberKind,
    choice: MemberChoice,
    /// Whether a glob or a type names an archive around it.
    is_in_named: bool,
}

impl Place {
    const OUTSIDE: Self =
        Self { depth: 0, kind: MemberKind::File, choice: MemberChoice::Chosen, is_in_named: false };
}

impl Visitor for Worker<'_, '_> {
    fn queue_up(&mut self) {
        self.turn.queue_up();
    }

    fn visit(&mut self, input: Input) -> ControlFlow<()> {
        match self.pass.scope.extent(&input) {
            Extent::Whole => self.search(&input, self.pass.opener.open(&input)),
            Extent::Nothing { bytes } => {
                self.take_turn(&input, |worker| worker.pass_over(&input, bytes))
            }
            Extent::Parts { parts, bytes } => {
                self.take_turn(&input, |worker| worker.search_parts(&input, &parts, bytes))
            }
            Extent::Converted(members) => self.take_turn(&input, |worker| {
                worker.search_converted(&input, members);
                Ok(())
            }),
        }
        let has_stopped = self.pass.opener.cancel.has_stopped_reading();
        if has_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<'p, 'a> Worker<'p, 'a> {
    pub fn new(pass: &'p Pass<'a>, turn: Turn<'p, 'a>) -> Self {
        Self {
            pass,
            turn,
            selector: pass.selector(pass.query),
            for_documents: None,
            batch: Batch::default(),
            open: None,
            is_too_deep: false,
        }
    }

    /// Searches a file or a stream.
    pub fn search(&mut self, input: &Input, source: io::Result<Source>) {
        self.take_turn(input, |worker| {
            let source = source?;
            let mut head = std::mem::take(&mut worker.batch.chunk);
            worker.search_source(input, source, Place::OUTSIDE, &mut head);
            worker.batch.chunk = head;
            Ok(())
        });
    }

    /// Does all that belongs to the search of a file or a stream, around `search` itself.
    fn take_turn(&mut self, input: &Input, search: impl FnOnce(&mut Self) -> io::Result<()>) {
        let _guard = CancelOnPanic(self.pass.opener.cancel);
        self.pass.totals.count_input();
        if let Err(error) = search(self) {
            self.fail(input, error);
        }
        self.end();
        if let Some(fold) = self.pass.fold {
            fold.finish(input);
        }
        self.turn.finish();
    }

    /// Reports a file that is known to have no match in its `bytes`.
    fn pass_over(&mut self, input: &Input, bytes: u64) -> io::Result<()> {
        if input.origin() == Origin::Named {
            self.pass.opener.refuse_output(input)?;
        }
        self.pass.totals.count_bytes(bytes);
        self.begin(input).outcome.bytes = bytes;
        Ok(())
    }

    /// Searches some `parts` of a plain file of so many `bytes`.
    fn search_parts(&mut self, input: &Input, parts: &[Part], bytes: u64) -> io::Result<()> {
        let source = self.pass.opener.open(input)?;
        self.begin(input);
        let Self { pass, turn, selector, batch, open: Some(Open { account, .. }), .. } = self
        else {
            return Ok(());
        };
        let state = InputState::new(pass.query, pass, Detection::None);
        let mut reporter = Reporter::new(pass, &state, input, turn, account, Storage::Verbatim);
        let _ = reporter.update_ceiling();
        let mut unread = bytes;
        for part in parts {
            source.read_part(part.bytes.clone(), &mut batch.chunk);
            reporter.passages.offset = part.bytes.start;
            reporter.passages.first_line = 1 + part.lines_before;
            unread -= part.len();
            batch.prepare(&state, selector);
            if reporter.take(batch, selector).is_break() {
                break;
            }
        }
        pass.totals.count_bytes(unread);
        account.outcome.bytes += unread;
        Ok(())
    }

    fn search_converted(&mut self, input: &Input, members: Converted) {
        if !self.pass.settings.is_per_member {
            self.begin(input);
        }
        let mut head = Chunk::default();
        for (name, text) in members {
            let source = Source::ready(&text[..]).extracted();
            if self
                .search_member(input, Member::text(name), source, Place::OUTSIDE, &mut head)
                .is_break()
            {
                break;
            }
        }
    }

    fn begin(&mut self, input: &Input) -> &mut Account {
        let open = self.open.get_or_insert_with(|| {
            self.turn.recording.begin(input);
            Open {
                input: input.clone(),
                account: Account::new(self.pass.query),
                started: Instant::now(),
            }
        });
        &mut open.account
    }

    fn end(&mut self) {
        let Some(Open { input, account, started }) = self.open.take() else { return };
        let mut outcome = account.outcome;
        outcome.elapsed = started.elapsed();
        outcome.has_failed |= self.pass.opener.cancel.has_stopped_reading();
        self.pass.totals.count_time(outcome.elapsed);
        let _ = self.turn.recording.end(&input, &outcome);
    }

    fn fail(&mut self, input: &Input, error: io::Error) {
        if let Some(open) = &mut self.open {
            open.account.outcome.has_failed = true;
        }
        let _ = self.turn.recording.error(Error::from(error).about(input));
    }

    fn search_source(&mut self, input: &Input, mut source: Source, place: Place, head: &mut Chunk) {
        let settings = self.pass.settings;
        let unpack_rule = match input.origin() {
            _ if place.kind != MemberKind::File => Unpack::Nothing,
            Origin::Walked => settings.unpack_walked,
            _ => settings.unpack_named,
        };
        let is_delimited = matches!(self.pass.query.criteria.records, Records::DelimitedBy(_));
        let ends_at_nul =
            settings.has_nul_lines || is_delimited && settings.binary == Some(Binary::Text);
        source.start(head, unpack_rule >= Unpack::Compressed, ends_at_nul);
        let may_unpack = unpack_rule == Unpack::Everything && settings.binary != Some(Binary::Text);
        let container = may_unpack.then(|| Container::of(head.text())).flatten();
        if container.is_none() || !settings.is_per_member && place.depth == 0 {
            if place.choice != MemberChoice::Chosen {
                return;
            }
            self.begin(input);
        }
        let Some(container) = container else {
            std::mem::swap(head, &mut self.batch.chunk);
            self.search_text(input, source, place);
            std::mem::swap(head, &mut self.batch.chunk);
            if settings.is_per_member {
                self.end();
            }
            return;
        };
        if place.depth == MOST_NESTED {
            self.is_too_deep = true;
            let why = format!(
                "archives are nested beyond the limit of {MOST_NESTED}; unpack the outer ones first"
            );
            return self.fail(input, ErrorKind::Limit.because(why));
        }
        let own_name = input.members().last().map_or(input.path(), AsRef::as_ref);
        let is_in_named = place.is_in_named || self.pass.selection.names(own_name);
        let cancel = self.pass.opener.cancel;
        let visit = |member, source: Source, head: &mut Chunk| {
            self.search_member(input, member, source, Place { is_in_named, ..place }, head)
        };
        if let Err(error) = unpack(container, source, head, cancel, visit) {
            self.fail(input, error);
        }
    }

    /// `outer` is the place of the container that `member` is in.
    fn search_member(
        &mut self,
        container: &Input,
        member: Member,
        source: Source,
        outer: Place,
        head: &mut Chunk,
    ) -> ControlFlow<()> {
        let Member { name, kind } = member;
        let choice = match (&name, kind) {
            (Some(name), MemberKind::File) => {
                self.pass.selection.choose_member(name, outer.is_in_named)
            }
            _ => outer.choice,
        };
        let input = name.map_or_else(|| container.clone(), |name| container.member(name));
        if kind == MemberKind::NoText {
            let why =
                "it has no text, only pictures; make it searchable with OCR, such as ocrmypdf";
            self.turn.recording.notice(&Notice::new(NoticeKind::NoText, Some(&input), why));
        } else if choice != MemberChoice::Skipped {
            self.search_source(
                &input,
                source,
                Place { depth: outer.depth + 1, kind, choice, ..outer },
                head,
            );
        }
        // An archive that holds itself twice would take for ever to exceed the limit everywhere.
        self.is_too_deep &= outer.depth > 0;
        let is_done = self.open.as_ref().is_some_and(|open| open.account.is_done(self.pass.query));
        if is_done || self.is_too_deep { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Searches `source`, whose head is the chunk of the batch.
    fn search_text(&mut self, input: &Input, source: Source, place: Place) {
        let Self { pass, turn, selector, for_documents, batch, open, .. } = self;
        let Some(Open { account, .. }) = open else { return };
        let settings = pass.settings;
        let is_document = place.kind == MemberKind::Text;
        let selector = match is_document.then(|| pass.document_query()).flatten() {
            Some(query) => for_documents.get_or_insert_with(|| pass.selector(query)),
            None => selector,
        };
        let query = selector.query;
        let detection = Detection::new(settings.binary_rule(), input.origin(), place.depth > 0);
        let stream_options = StreamOptions {
            encoding: if is_document { Encoding::NONE } else { settings.encoding },
            line_limit: settings.line_limit,
            stops_at_nul: detection == Detection::Quit,
            has_nul_lines: settings.has_nul_lines,
            cancel: &settings.cancel,
        };
        let position = (input.origin() == Origin::Stdin).then(|| source.position()).flatten();
        let start = position.and_then(|at| at.checked_sub(batch.chunk.text().len() as u64));
        let cutter = query.cutter(
            settings.line_limit,
            settings.binary == Some(Binary::Text),
            &settings.cancel,
        );
        let mut stream = Stream::new(source, stream_options, cutter, &mut batch.chunk);
        let state = InputState {
            is_undeclared: stream.is_undeclared.into(),
            may_be_japanese: pass.sought.may_be_japanese
                || Charset::starts_japanese(batch.chunk.text()),
            ..InputState::new(query, pass, detection)
        };
        let mut reporter = Reporter::new(pass, &state, input, turn, account, stream.storage());
        reporter.is_own_document = is_document && place.depth == 1;
        let _ = reporter.update_ceiling();
        search_chunks(&mut stream, &mut reporter, batch, selector, !is_document);

        let Reporter { passages: Passages { account, binary, selected_to, .. }, recoder, .. } =
            reporter;
        if place.depth == 0 || settings.is_per_member {
            account.outcome.binary_offset = binary.first_nul;
            account.outcome.is_cut_short = binary.is_cut_short;
        }
        // As with grep, the next reader of standard input goes on after what was asked for.
        if let Some((start, mut file)) = start.zip(stream.file()) {
            let is_verbatim = stream.storage() == Storage::Verbatim && !recoder.has_recoded;
            let is_limited = is_verbatim && query.max_count().is_some() && account.is_done(query);
            let _ = file.seek(if is_limited {
                SeekFrom::Start(start + selected_to)
            } else {
                SeekFrom::End(0)
            });
        }
    }
}

/// Searches a stream from its first chunk, which is in `batch`. A long one gets more threads.
fn search_chunks<'a>(
    stream: &mut Stream,
    reporter: &mut Reporter<'_, 'a, '_>,
    batch: &mut Batch,
    selector: &mut Selector<'a>,
    mut may_split: bool,
) {
    let pass = reporter.pass;
    let state = reporter.state;
    let origin = reporter.input.origin();
    let query = state.query;
    // A helper that waits for a writer could not be called back when the search is done.
    may_split &= !stream.is_live() || origin != Origin::Reader && !query.may_stop_early();
    loop {
        let is_divisible = query.records.can_divide() && batch.chunk.text().ends_with(b"\n");
        batch.prepare(state, selector);
        if reporter.take(batch, selector).is_break() {
            return;
        }
        // What is learnt from the head of an input has to be known before threads go ahead.
        if may_split
            && reporter.passages.offset
                > if stream.file().is_some() { Guesser::HEAD_BYTES } else { LONG }
            && (is_divisible || !query.records.can_divide())
            && let Ok(mut helpers) = pass.helpers.try_lock()
        {
            may_split =
                stream.may_exceed(if origin == Origin::Walked { LONG_IN_WALK } else { LONG });
            if may_split {
                let maps = pass.settings.maps && pass.fold.is_none();
                let ranges = is_divisible.then(|| stream.split(maps)).flatten();
                let chunks = ranges.map_or_else(|| Chunks::stream(stream), Chunks::ranges);
                helpers.resize_with(pass.threads - 1, || pass.selector(query));
                let report = &mut |batch: &mut Batch, selector: &mut Selector| {
                    reporter.take(batch, selector)
                };
                let long_line = parallel::run(&chunks, state, report, selector, &mut helpers);
                if long_line.is_none_or(|offset| stream.resume_at(offset).is_err()) {
                    return;
                }
            }
        }
        stream.read(&mut batch.chunk);
    }
}
