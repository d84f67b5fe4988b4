//! The DP table of two short texts, with the traceback in brackets.

use neargrep::edit::{Costs, Table};
use unicode_width::UnicodeWidthStr;

use super::alignment::visible;
use super::palette::Palette;

/// One of two texts that are compared.
pub struct Side {
    pub chars: Vec<char>,
    /// Equal where the characters count as equal.
    pub keys: Vec<u32>,
}

/// The most characters on each side.
pub const LIMIT: usize = 100;

pub fn append(out: &mut Vec<u8>, palette: &Palette, a: &Side, b: &Side, costs: Costs) {
    let table = Table::new(&a.keys, &b.keys, costs);
    let corner = (a.keys.len(), b.keys.len());
    let path = table.path();
    let cell = |row, column| table.cost(row, column).map_or("-".into(), |cost| cost.to_string());
    let cells = (0..=corner.0).flat_map(|row| (0..=corner.1).map(move |column| (row, column)));
    let width = cells.map(|(row, column)| cell(row, column).len()).max().unwrap_or(0) + 2;
    let heading = |side: &Side, index: usize, width: usize| {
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
