//! Text with its hits, and their edits, in colour.

use std::ops::Range;

use neargrep::Hit;
use neargrep::edit::EditKind;

use super::chars;
use super::layout::Layout;

/// Appends `text[shown]`, with the parts of `hits` that lie there coloured, on the colour `base`.
pub fn paint(
    out: &mut Vec<u8>,
    layout: &Layout,
    text: &[u8],
    shown: Range<usize>,
    hits: &[Hit],
    base: &[u8],
) {
    let palette = &layout.palette;
    out.extend_from_slice(base);
    let mut painter = Painter { out, layout, text, left: shown, colour: base };
    for hit in hits {
        painter.paint_to(hit.span().start, base);
        let mut edits =
            hit.edits().take(if palette.edit.is_empty() { 0 } else { usize::MAX }).peekable();
        while let Some(edit) = edits.next() {
            let (mut marked, mut colour) = (edit.span(), &palette.edit);
            if edit.kind() == EditKind::Delete {
                let room = edits.peek().map_or(hit.span().end, |next| next.span().start);
                let (before, after) =
                    (&text[hit.span().start..edit.span().start], &text[edit.span().end..room]);
                marked.start -= chars::last(before, 1);
                marked.end += chars::first(after, 1);
                colour = &palette.beside_gap;
            }
            painter.paint_to(marked.start, &palette.hit);
            painter.paint_to(marked.end, colour);
        }
        painter.paint_to(hit.span().end, &palette.hit);
    }
    painter.paint_to(usize::MAX, base);
    painter.switch_to(base);
    painter.switch_to(&[]);
}

struct Painter<'a> {
    out: &'a mut Vec<u8>,
    layout: &'a Layout,
    text: &'a [u8],
    /// What is still to be painted.
    left: Range<usize>,
    colour: &'a [u8],
}

impl<'a> Painter<'a> {
    #[inline]
    fn paint_to(&mut self, end: usize, colour: &'a [u8]) {
        let part = self.left.start..end.min(self.left.end);
        if !part.is_empty() {
            self.switch_to(colour);
            self.left.start = part.end;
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
