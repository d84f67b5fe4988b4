//! The search of one text, chunk by chunk.

use std::io::{Seek, SeekFrom};

use neargrep_input::{
    Binary, BinaryDetection, Charset, Encoding, EncodingChange, EncodingGuesser, Error,
    ErrorInternals, ErrorKind, ErrorKindInternals, Input, Interruption, MemberKind, OpenedText,
    Origin, Source, Storage, Stream, StreamOptions,
};

use super::state::{InputWorker, Nesting, OpenInput};
use crate::engine::batch::{Batch, InputState};
use crate::engine::emitter::Emitter;
use crate::engine::log_layout;
use crate::engine::parallel::{self, Chunks};
use crate::engine::reporter::Reporter;
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::Selector;

/// A text of more bytes than this is split between threads.
const SPLIT_BYTES: u64 = 1 << 20;
/// Replaces [`SPLIT_BYTES`] for a file found in a folder, since the threads then have other files
/// to search.
const SPLIT_BYTES_IN_WALK: u64 = 32 << 20;

impl InputWorker<'_, '_> {
    /// Searches the text of `source`, whose first chunk has already been read into the worker's
    /// batch.
    pub(super) fn search_text(&mut self, input: &Input, source: Source, nesting: Nesting) {
        let Self { pass, turn, selector, document_selector, batch, open, .. } = self;
        let Some(OpenInput { counts, .. }) = open else { return };
        let settings = pass.settings;
        let seam = if let MemberKind::Seam { at } = nesting.kind { Some(at) } else { None };
        let is_document = nesting.kind == MemberKind::Text || seam.is_some();
        let document_plan = if is_document { pass.document_plan() } else { None };
        let selector = match document_plan {
            Some(plan) => document_selector.get_or_insert_with(|| pass.selector(plan)),
            None => selector,
        };
        let plan = selector.plan;
        let detection =
            BinaryDetection::new(settings.binary_rule(), input.origin(), nesting.depth > 0);
        let stream_options = StreamOptions {
            encoding: if is_document { Encoding::NONE } else { settings.encoding },
            line_limit: settings.line_limit,
            stops_at_nul: detection == BinaryDetection::Quit && !plan.reads_logs(),
            has_nul_lines: settings.has_nul_lines,
            cancel: &settings.cancel,
        };
        let position = if input.origin() == Origin::Stdin { source.position() } else { None };
        let start = position.and_then(|at| at.checked_sub(batch.chunk.text().len() as u64));
        let mut text = OpenedText::new(source, stream_options, &mut batch.chunk);
        let layout = match log_layout::find(plan, input, &mut text, &batch.chunk) {
            Ok(layout) => layout,
            Err(error) => {
                self.fail(input, error);
                return;
            }
        };
        let takes_nul_as_text = settings.binary == Some(Binary::Text);
        let cutter =
            plan.cutter(settings.line_limit, takes_nul_as_text, &layout.fields, &settings.cancel);
        let mut stream = text.into_stream(cutter, &mut batch.chunk);
        let state = InputState {
            seam,
            log_layout: if plan.reads_logs() { Some(layout) } else { None },
            is_undeclared: stream.is_undeclared.into(),
            may_be_japanese: pass.sought.may_be_japanese
                || Charset::starts_japanese(batch.chunk.text()),
            ..InputState::new(plan, pass, detection)
        };
        let mut reporter = Reporter::new(pass, &state, input, turn, counts, stream.storage());
        reporter.is_own_document = is_document && nesting.depth == 1;
        let _ = reporter.update_ceiling();
        search_chunks(&mut stream, &mut reporter, batch, selector, !is_document);

        for time in reporter.log.times() {
            pass.totals.note_entry_time(time);
        }
        if let Some(notice) = reporter.log.notice(input) {
            reporter.turn.recording.notice(&notice);
        }
        let Reporter {
            emitter: Emitter { counts, binary, selected_end, storage, .. },
            recoder,
            turn,
            ..
        } = reporter;
        if nesting.depth == 0 || settings.is_per_member {
            counts.outcome.binary_offset = binary.first_nul;
            counts.outcome.is_cut_short = binary.is_cut_short;
        }
        // As in ripgrep, a binary file that was found in a folder is skipped without a message.
        let reports_interruption = (nesting.depth > 0 || input.origin() != Origin::Walked)
            && settings.binary != Some(Binary::Skip);
        let unread = match binary.interruption {
            _ if !reports_interruption || counts.is_done(plan) => None,
            Some(Interruption::Utf16) => Some(EncodingChange::ToUtf16.error()),
            Some(Interruption::Hole) if binary.is_cut_short => {
                Some(ErrorKind::Unsupported.because(
                    "it has a run of NULs, and was not searched from near there on; add --binary",
                ))
            }
            _ => None,
        };
        if let Some(error) = unread {
            counts.outcome.has_failed = true;
            let _ = turn.recording.error(Error::from(error).about(input));
        } else if binary.is_cut_short && plan.reads_logs() && settings.binary.is_none() {
            let why = "not searched to its end, because it is binary";
            turn.recording.notice(&Notice::new(NoticeKind::SkippedBinary, Some(input), why));
        }
        // As in grep, standard input is left just after the last selected record if the limit was
        // reached, so that the next program can read on from there.
        if let (Some(start), Some(mut file)) = (start, stream.file()) {
            let is_verbatim = storage == Storage::Verbatim && !recoder.has_recoded;
            let is_limited = is_verbatim && plan.max_count().is_some() && counts.is_done(plan);
            let _ = file.seek(if is_limited {
                SeekFrom::Start(start + selected_end)
            } else {
                SeekFrom::End(0)
            });
        }
    }
}

/// Searches a stream from its first chunk, which is in `batch`. With `may_split`, the rest of a
/// long stream is searched on all threads.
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
    // A helper thread that is blocked on a live stream could not be stopped when the search is
    // done.
    may_split &= !stream.is_live() || origin != Origin::Reader && !plan.may_stop_early();
    loop {
        let is_divisible = state.can_divide() && batch.chunk.text().ends_with(b"\n");
        batch.prepare(state, selector, Some(reporter.log.entry));
        if reporter.take(batch, selector).is_break() {
            return;
        }
        // The head of a text decides its encoding, so it is searched before any thread runs ahead.
        if may_split
            && reporter.emitter.offset
                > if stream.file().is_some() { EncodingGuesser::HEAD_BYTES } else { SPLIT_BYTES }
            && (is_divisible || !state.can_divide())
            && let Ok(mut helpers) = pass.helpers.try_lock()
        {
            may_split = stream.may_exceed(if origin == Origin::Walked {
                SPLIT_BYTES_IN_WALK
            } else {
                SPLIT_BYTES
            });
            if may_split {
                let may_map = pass.settings.may_map
                    && pass.aggregator.is_none()
                    && plan.can_search_in_place();
                let ranges = if is_divisible { stream.split(may_map) } else { None };
                let chunks = match ranges {
                    Some(ranges) => Chunks::ranges(ranges),
                    None => Chunks::stream(stream),
                };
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
