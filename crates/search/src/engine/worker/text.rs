//! The search of one text, chunk by chunk.

use std::io::{Seek, SeekFrom};

use neargrep_input::{
    Binary, Charset, Detection, Encoding, Error, ErrorInternals, ErrorKind, Guesser, Input,
    Interruption, MemberKind, Origin, Source, Storage, Stream, StreamOptions,
};

use super::state::{Nesting, OpenInput, Worker};
use crate::engine::batch::{Batch, InputState};
use crate::engine::emitter::Emitter;
use crate::engine::parallel::{self, Chunks};
use crate::engine::reporter::Reporter;
use crate::results::Sink;
use crate::select::Selector;

/// An input that is longer than this gets more threads,
const LONG: u64 = 1 << 20;
/// or than this in a walk, where they have other files to search.
const LONG_IN_WALK: u64 = 32 << 20;

impl Worker<'_, '_> {
    /// Searches `source`, whose head is the chunk of the batch.
    pub(super) fn search_text(&mut self, input: &Input, source: Source, nesting: Nesting) {
        let Self { pass, turn, selector, for_documents, batch, open, .. } = self;
        let Some(OpenInput { counts, .. }) = open else { return };
        let settings = pass.settings;
        let seam = if let MemberKind::Seam { at } = nesting.kind { Some(at) } else { None };
        let is_document = nesting.kind == MemberKind::Text || seam.is_some();
        let selector = match is_document.then(|| pass.document_plan()).flatten() {
            Some(plan) => for_documents.get_or_insert_with(|| pass.selector(plan)),
            None => selector,
        };
        let plan = selector.plan;
        let detection = Detection::new(settings.binary_rule(), input.origin(), nesting.depth > 0);
        let stream_options = StreamOptions {
            encoding: if is_document { Encoding::NONE } else { settings.encoding },
            line_limit: settings.line_limit,
            stops_at_nul: detection == Detection::Quit,
            has_nul_lines: settings.has_nul_lines,
            cancel: &settings.cancel,
        };
        let position = (input.origin() == Origin::Stdin).then(|| source.position()).flatten();
        let start = position.and_then(|at| at.checked_sub(batch.chunk.text().len() as u64));
        let cutter = plan.cutter(
            settings.line_limit,
            settings.binary == Some(Binary::Text),
            &settings.cancel,
        );
        let mut stream = Stream::new(source, stream_options, cutter, &mut batch.chunk);
        let state = InputState {
            seam,
            is_undeclared: stream.is_undeclared.into(),
            may_be_japanese: pass.sought.may_be_japanese
                || Charset::starts_japanese(batch.chunk.text()),
            ..InputState::new(plan, pass, detection)
        };
        let mut reporter = Reporter::new(pass, &state, input, turn, counts, stream.storage());
        reporter.is_own_document = is_document && nesting.depth == 1;
        let _ = reporter.update_ceiling();
        search_chunks(&mut stream, &mut reporter, batch, selector, !is_document);

        let Reporter {
            emitter: Emitter { counts, binary, selected_to, .. }, recoder, turn, ..
        } = reporter;
        if nesting.depth == 0 || settings.is_per_member {
            counts.outcome.binary_offset = binary.first_nul;
            counts.outcome.is_cut_short = binary.is_cut_short;
        }
        // A binary file of a folder is passed over in silence, as ripgrep does it.
        let is_told = (nesting.depth > 0 || input.origin() != Origin::Walked)
            && settings.binary != Some(Binary::Skip);
        let unread = match binary.interruption.filter(|_| is_told && !counts.is_done(plan)) {
            Some(Interruption::Wide) => Some(
                "a part of it is UTF-16, and was not searched as that; search it again with --encoding utf-16le",
            ),
            Some(Interruption::Hole) if binary.is_cut_short => {
                Some("it has a run of NULs, and was not searched from near there on; add --binary")
            }
            _ => None,
        };
        if let Some(why) = unread {
            counts.outcome.has_failed = true;
            let _ = turn.recording.error(Error::new(ErrorKind::Unsupported, why).about(input));
        }
        // As with grep, the next reader of standard input goes on after what was asked for.
        if let Some((start, mut file)) = start.zip(stream.file()) {
            let is_verbatim = stream.storage() == Storage::Verbatim && !recoder.has_recoded;
            let is_limited = is_verbatim && plan.max_count().is_some() && counts.is_done(plan);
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
    let plan = state.plan;
    // A helper that waits for a writer could not be called back when the search is done.
    may_split &= !stream.is_live() || origin != Origin::Reader && !plan.may_stop_early();
    loop {
        let is_divisible = plan.records.can_divide() && batch.chunk.text().ends_with(b"\n");
        batch.prepare(state, selector);
        if reporter.take(batch, selector).is_break() {
            return;
        }
        // What is learnt from the head of an input has to be known before threads go ahead.
        if may_split
            && reporter.emitter.offset
                > if stream.file().is_some() { Guesser::HEAD_BYTES } else { LONG }
            && (is_divisible || !plan.records.can_divide())
            && let Ok(mut helpers) = pass.helpers.try_lock()
        {
            may_split =
                stream.may_exceed(if origin == Origin::Walked { LONG_IN_WALK } else { LONG });
            if may_split {
                let maps = pass.settings.maps && pass.aggregator.is_none();
                let ranges = is_divisible.then(|| stream.split(maps)).flatten();
                let chunks = ranges.map_or_else(|| Chunks::stream(stream), Chunks::ranges);
                helpers.resize_with(pass.threads - 1, || pass.selector(plan));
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
