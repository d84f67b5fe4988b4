//! Finding out from the first lines of a text how it writes its times and its fields.

use std::io;
use std::ops::ControlFlow;
use std::time::SystemTime;

use neargrep_input::{Chunk, ErrorKind, ErrorKindInternals, Input, OpenedText, Origin};
use neargrep_logs::entry::{Clock, ColumnReader, Header, OrderEvidence};
use neargrep_logs::fields::{Table, TableSearch};

use super::log_progress::AMBIGUOUS_TIMES;
use crate::records::FieldLayout;
use crate::select::{EntryNeeds, LogLayout, QueryPlan};

/// A text's first time is looked for in this many bytes.
const MAX_BYTES_BEFORE_TIME: usize = 256 << 10;

/// Returns as much of the layout of `text`, whose `head` has been read, as `plan` needs.
///
/// Fails if the plan needs times whose day and month cannot be told apart.
pub fn find(
    plan: &QueryPlan,
    input: &Input,
    text: &mut OpenedText,
    head: &Chunk,
) -> io::Result<LogLayout> {
    let mut layout = LogLayout::default();
    if plan.query.reads_fields() {
        layout.fields = field_layout(&plan.query.field_names(), text, head)?;
    }
    let needs = plan.entry_needs();
    if needs != EntryNeeds::default() {
        text.preview_lines(head, |first_line| {
            layout.entry_table = ColumnReader::table_of(first_line);
            ControlFlow::Break(())
        })?;
        let shows_times = plan.requires_times() || plan.reporting.has_entry_details;
        let evidence =
            if shows_times { date_order(&layout, text, head)? } else { OrderEvidence::NotNeeded };
        let order = match evidence {
            OrderEvidence::Undecided if plan.requires_times() => {
                return Err(ErrorKind::Unsupported.because(AMBIGUOUS_TIMES));
            }
            OrderEvidence::Shows(order) => Some(order),
            OrderEvidence::Undecided | OrderEvidence::NotNeeded => None,
        };
        layout.clock = Some(Clock::local(last_written(input, text), order));
    }
    Ok(layout)
}

/// Returns when the file that holds `text` was last written, or `None` for a stream.
fn last_written(input: &Input, text: &OpenedText) -> Option<SystemTime> {
    if !matches!(input.origin(), Origin::Named | Origin::Walked) {
        return text.modified();
    }
    let metadata = input.path().metadata().ok()?;
    if metadata.is_file() { metadata.modified().ok() } else { None }
}

/// Looks at the first time of `text`. If that could have its day or its month first, reads on until
/// some date can be read in only one way.
fn date_order(
    layout: &LogLayout,
    text: &mut OpenedText,
    head: &Chunk,
) -> io::Result<OrderEvidence> {
    let mut evidence = OrderEvidence::NotNeeded;
    let mut bytes = 0;
    let mut columns = layout.entry_table.as_ref().map(ColumnReader::new);
    text.preview_lines(head, |line| {
        bytes += line.len();
        let stamp = match &mut columns {
            Some(columns) => columns.header_of(line).stamp,
            None => Header::stamp_of(line),
        };
        let own = stamp.map(|stamp| stamp.order_evidence());
        if let Some(own @ (OrderEvidence::Undecided | OrderEvidence::Shows(_))) = own {
            evidence = own;
        }
        let is_open = match evidence {
            OrderEvidence::NotNeeded => own.is_none() && bytes < MAX_BYTES_BEFORE_TIME,
            OrderEvidence::Undecided => true,
            OrderEvidence::Shows(_) => false,
        };
        if is_open { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(evidence)
}

/// Reads the first lines of `text` until they show whether it is a table with one of these columns.
fn field_layout(names: &[String], text: &mut OpenedText, head: &Chunk) -> io::Result<FieldLayout> {
    let mut lines = Vec::new();
    text.preview_lines(head, |line| {
        lines.extend_from_slice(line);
        match Table::find(&lines, names, false) {
            TableSearch::Undecided => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    })?;
    Ok(match Table::find(&lines, names, true) {
        TableSearch::Found(table) => FieldLayout::Table(table.into()),
        TableSearch::Keyed => FieldLayout::Keyed,
        TableSearch::NotFound(columns) if !columns.is_empty() => {
            FieldLayout::OtherTable(columns.into())
        }
        TableSearch::NotFound(_) | TableSearch::Undecided => FieldLayout::Text,
    })
}
