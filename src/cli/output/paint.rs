//! Text with its hits, and their edits, in colour.

use std::iter::Peekable;
use std::ops::Range;

use neargrep::Hit;
use neargrep::edit::EditKind;

use super::chars;
use super::layout::Layout;

/// How a part of a hit is marked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Hit,
    Edit,
    /// The characters on both sides of a missing one.
    BesideGap,
}

/// The parts of a hit in `text` from left to right, with their ink. Some may be empty.
#[inline]
pub fn inks<'a>(
    text: &'a [u8],
    hit: &'a Hit,
    shows_edits: bool,
) -> impl Iterator<Item = (Range<usize>, Ink)> {
    let whole = hit.span();
    let mut done = hit.span().start;
    let mut edits = shows_edits.then(|| hit.edits().peekable());
    let mut marked = None;
    std::iter::from_fn(move || {
        let (end, ink) = marked.take().or_else(|| {
            let Some(edit) = edits.as_mut().and_then(Iterator::next) else {
                return (done < whole.end).then_some((whole.end, Ink::Hit));
            };
            let Range { start, end } = edit.span();
            if edit.kind() != EditKind::Delete {
                marked = Some((end, Ink::Edit));
                return Some((start, Ink::Hit));
            }
            let room =
                edits.as_mut().and_then(Peekable::peek).map_or(whole.end, |next| next.span().start);
            marked = Some((end + chars::first(&text[end..room], 1), Ink::BesideGap));
            Some((start - chars::last(&text[whole.start..start], 1), Ink::Hit))
        })?;
        let part = done..end.max(done);
        done = part.end;
        Some((part, ink))
    })
}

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
        for (span, ink) in inks(text, hit, !palette.edit.is_empty()) {
            let colour = match ink {
                Ink::Hit => &palette.hit,
                Ink::Edit => &palette.edit,
                Ink::BesideGap => &palette.beside_gap,
            };
            painter.paint_to(span.start, base);
            painter.paint_to(span.end, colour);
        }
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
