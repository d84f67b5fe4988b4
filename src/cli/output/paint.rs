//! Colours the hits in a text, and the edits within each hit.

use std::iter::Peekable;
use std::ops::Range;

use neargrep::Hit;
use neargrep::edit::EditKind;

use super::chars;
use super::layout::Layout;

/// The style of a part of a hit. The printed output and the interactive screen each map it to
/// colours of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    /// Text that matches the pattern.
    Hit,
    /// Characters that were inserted, substituted or swapped.
    Edit,
    /// The two characters on either side of a deletion, which has no text of its own.
    BesideGap,
}

/// Splits `hit` into byte ranges of `text`, from left to right, each with its ink. Some ranges may
/// be empty. Unless `shows_edits` is set, the whole hit is one range.
#[inline]
pub fn inks<'a>(
    text: &'a [u8],
    hit: &'a Hit,
    shows_edits: bool,
) -> impl Iterator<Item = (Range<usize>, Ink)> {
    let whole = hit.span();
    let mut done = hit.span().start;
    let mut edits = if shows_edits { Some(hit.edits().peekable()) } else { None };
    // Each edit gives two parts: the unedited text before the edit, and the part that marks it.
    // The end and the ink of the second part wait here for the next call.
    let mut pending = None;
    std::iter::from_fn(move || {
        let (end, ink) = if let Some(part) = pending.take() {
            part
        } else if let Some(edit) = edits.as_mut().and_then(Iterator::next) {
            let Range { start, end } = edit.span();
            if edit.kind() == EditKind::Delete {
                // A deletion has no text to colour, so its two neighbours are marked instead.
                let limit = match edits.as_mut().and_then(Peekable::peek) {
                    Some(next) => next.span().start,
                    None => whole.end,
                };
                pending = Some((end + chars::first(&text[end..limit], 1), Ink::BesideGap));
                (start - chars::last(&text[whole.start..start], 1), Ink::Hit)
            } else {
                pending = Some((end, Ink::Edit));
                (start, Ink::Hit)
            }
        } else if done < whole.end {
            (whole.end, Ink::Hit)
        } else {
            return None;
        };
        let part = done..end.max(done);
        done = part.end;
        Some((part, ink))
    })
}

/// Appends `text[shown]`, and colours those of `parts` that lie in that range. They must be in order.
/// `base` is the escape sequence for the other text, and may be empty.
pub fn paint(
    out: &mut Vec<u8>,
    layout: &Layout,
    text: &[u8],
    shown: Range<usize>,
    parts: impl Iterator<Item = (Range<usize>, Ink)>,
    base: &[u8],
) {
    let palette = &layout.palette;
    out.extend_from_slice(base);
    let mut painter = Painter { out, layout, text, remaining: shown, colour: base };
    for (span, ink) in parts {
        let colour = match ink {
            Ink::Hit => &palette.hit,
            Ink::Edit => &palette.edit,
            Ink::BesideGap => &palette.beside_deletion,
        };
        painter.paint_to(span.start, base);
        painter.paint_to(span.end, colour);
    }
    painter.paint_to(usize::MAX, base);
    painter.switch_to(base);
    painter.switch_to(&[]);
}

/// Appends text from left to right, with an escape sequence only where the colour changes.
struct Painter<'a> {
    out: &'a mut Vec<u8>,
    layout: &'a Layout,
    text: &'a [u8],
    /// The range of `text` that has yet to be appended.
    remaining: Range<usize>,
    /// The escape sequence that is in force, which is empty for the terminal's default colour.
    colour: &'a [u8],
}

impl<'a> Painter<'a> {
    /// Appends the remaining text up to the offset `end` in `colour`.
    #[inline]
    fn paint_to(&mut self, end: usize, colour: &'a [u8]) {
        let part = self.remaining.start..end.min(self.remaining.end);
        if !part.is_empty() {
            self.switch_to(colour);
            self.remaining.start = part.end;
            self.layout.append(self.out, &self.text[part]);
        }
    }

    #[inline]
    fn switch_to(&mut self, colour: &'a [u8]) {
        if !std::ptr::eq(colour, self.colour) && colour.len() + self.colour.len() > 0 {
            let reset = &self.layout.palette.reset;
            self.out.extend_from_slice(if colour.is_empty() { reset } else { colour });
            self.colour = colour;
        }
    }
}
