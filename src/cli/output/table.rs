//! Draws the dynamic programming table of two short texts (`--table`).

use neargrep::edit::{Costs, Table};
use unicode_width::UnicodeWidthStr;

use super::alignment::visible;
use super::palette::Palette;

/// One of the two texts of a comparison.
pub struct ComparedText {
    pub chars: Vec<char>,
    /// The value that each character is compared by. Characters that count as equal, such as the
    /// two cases of a letter under `-i`, have the same key.
    pub keys: Vec<u32>,
}

/// The length in characters of the longest text for which a table is drawn.
pub const MAX_CHARS: usize = 100;

/// Appends the table, with a row for each character of `a` and a column for each character of `b`.
///
/// The cells on a path of lowest cost are in brackets. A cell that the allowed edits cannot reach
/// shows a `-`.
pub fn append(
    out: &mut Vec<u8>,
    palette: &Palette,
    a: &ComparedText,
    b: &ComparedText,
    costs: Costs,
) {
    let table = Table::new(&a.keys, &b.keys, costs);
    let corner = (a.keys.len(), b.keys.len());
    let path = table.path();
    let cell = |row, column| match table.cost(row, column) {
        Some(cost) => cost.to_string(),
        None => "-".into(),
    };
    let cells = (0..=corner.0).flat_map(|row| (0..=corner.1).map(move |column| (row, column)));
    let width = cells.map(|(row, column)| cell(row, column).len()).max().unwrap_or(0) + 2;
    let heading = |side: &ComparedText, index: usize, width: usize| {
        let text = visible(&side.chars[index.saturating_sub(1)..index]);
        format!("{}{text} ", " ".repeat((width - 1).saturating_sub(text.width())))
    };
    let end_row = |out: &mut Vec<u8>| {
        out.truncate(out.trim_ascii_end().len());
        out.push(b'\n');
    };

    let top: String = (0..=corner.1).map(|column| heading(b, column, width)).collect();
    out.extend_from_slice(format!("   {}\n", top.trim_end()).as_bytes());
    for row in 0..=corner.0 {
        out.extend(heading(a, row, 3).bytes());
        for column in 0..=corner.1 {
            let cost = cell(row, column);
            out.extend(std::iter::repeat_n(b' ', width - 2 - cost.len()));
            if path.contains(&(row, column)) {
                palette.wrap(out, &palette.hit, |out| out.extend(format!("[{cost}]").bytes()));
            } else {
                out.extend(format!(" {cost} ").bytes());
            }
        }
        end_row(out);
    }
}
