//! What `pdftotext` does not tell of a PDF: its comments, the entries of its forms, and which pages
//! are pictures.

use std::cell::LazyCell;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use bstr::ByteSlice;
use encoding_rs::Encoding;
use hayro_syntax::Pdf;
use hayro_syntax::content::ops::{Transform, TypedInstruction};
use hayro_syntax::object::{self, Array, Dict, Name};

use crate::error::{ErrorKind, ErrorKindInternals};

/// The size of the largest PDF whose comments are read. The parser needs the whole file in memory.
const MAX_PDF_BYTES: u64 = 1 << 30;

/// A page with no text that draws more than this shows something, such as letters as outlines.
const MAX_BLANK_CONTENT_BYTES: usize = 1 << 10;

/// The characters of PDFDocEncoding from 0x18 on and from 0x80 on, where it differs from Latin-1.
const ACCENTS: &str = "˘ˇˆ˙˝˛˚˜";
const PUNCTUATION: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{FFFD}€";

/// The objects of a PDF, which are parsed only if they are asked for.
pub struct PdfObjects {
    /// The document, or `None` if it cannot be parsed. That is no error here, since `pdftotext`
    /// reports damage.
    pdf: LazyCell<Option<Pdf>, Box<dyn FnOnce() -> Option<Pdf>>>,
    may_have_notes: bool,
}

/// The annotations of one page, in their order.
#[derive(Default)]
pub struct PageNotes(Vec<Note>);

struct Note {
    text: String,
    /// Whether the note is drawn on the page, as the entry of a form and a text box are.
    is_on_page: bool,
}

impl PdfObjects {
    /// Reads all of `file`. Fails if it is too large.
    pub fn read(mut file: &File) -> io::Result<Self> {
        let len = file.metadata()?.len();
        let mut bytes = Vec::new();
        if len > MAX_PDF_BYTES || bytes.try_reserve_exact(len as usize).is_err() {
            let why = "its comments were not searched, as it is larger than memory or the limit of 1 GiB; split it with pdfseparate";
            return Err(ErrorKind::Limit.because(why));
        }
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        let may_have_notes = bytes.contains_str("/Annots") || bytes.contains_str("/ObjStm");
        // The offsets within a PDF count from its header.
        bytes.drain(..bytes.find("%PDF-").unwrap_or(0));
        Ok(Self { pdf: LazyCell::new(Box::new(|| Pdf::new(bytes).ok())), may_have_notes })
    }

    /// Returns the notes of each page. The list is empty if the file can have none.
    pub fn notes(&self) -> Vec<PageNotes> {
        if self.may_have_notes
            && let Some(pdf) = &*self.pdf
        {
            return pdf.pages().iter().map(|page| PageNotes::of(page.raw())).collect();
        }
        Vec::new()
    }

    /// Returns whether a page that has no text shows anything else. Pages count from 1.
    pub fn has_pictures(&self, number: usize) -> bool {
        let Some(page) = self.pdf.as_ref().and_then(|pdf| pdf.pages().get(number - 1)) else {
            return true;
        };
        let content = page.page_stream().unwrap_or_default();
        // `Do` draws a picture from elsewhere in the file, and `BI` begins one in place.
        content.len() > MAX_BLANK_CONTENT_BYTES
            || content.fields().any(|word| word == b"Do" || word == b"BI")
    }

    /// Returns whether one picture covers most of a page. Pages count from 1.
    pub fn is_scan(&self, number: usize) -> bool {
        const MIN_SHARE: f32 = 0.7;
        let Some(page) = self.pdf.as_ref().and_then(|pdf| pdf.pages().get(number - 1)) else {
            return false;
        };
        let (width, height) = page.base_dimensions();
        // A picture fills the unit square, so its area is the factor by which the transforms scale areas.
        let mut area = 1.0;
        let mut saved = Vec::new();
        let mut instructions = page.typed_operations();
        while let Some(instruction) = instructions.next() {
            match instruction {
                TypedInstruction::SaveState(_) => saved.push(area),
                TypedInstruction::RestoreState(_) => area = saved.pop().unwrap_or(area),
                TypedInstruction::Transform(Transform(a, b, c, d, ..)) => {
                    area *= (a.as_f32() * d.as_f32() - b.as_f32() * c.as_f32()).abs();
                }
                TypedInstruction::XObject(_) | TypedInstruction::InlineImage(_)
                    if area >= MIN_SHARE * width * height =>
                {
                    return true;
                }
                _ => {}
            }
        }
        false
    }
}

impl PageNotes {
    fn of(page: &Dict) -> Self {
        let Some(notes) = page.get::<Array>("Annots") else { return Self::default() };
        Self(notes.filter_iter::<Dict>().filter_map(|note| Note::of(&note)).collect())
    }

    /// Drops the notes that the text of the `page` has already. `pdftotext` prints a note only if the
    /// file says how it looks, and then only as much as fits its box.
    pub fn drop_those_shown_in(&mut self, page: &[u8]) {
        self.0.retain(|note| !note.is_on_page || !page.contains_str(note.text.trim()));
    }

    /// Writes each note as a line.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.iter().try_for_each(|note| writeln!(out, "{}", note.text))
    }
}

impl Note {
    /// Reads an annotation: the value of a form field, or the contents of a comment.
    fn of(note: &Dict) -> Option<Self> {
        let subtype = note.get::<Name>("Subtype")?;
        let text = match &*subtype {
            // A popup repeats another comment, and the text of a link only describes where it leads.
            b"Popup" | b"Link" => return None,
            b"Widget" => text_at(note, "V").or_else(|| text_at(&note.get::<Dict>("Parent")?, "V")),
            _ => text_at(note, "Contents"),
        };
        Some(Self {
            text: text?.replace(['\n', '\r', '\0'], " "),
            is_on_page: matches!(&*subtype, b"Widget" | b"FreeText"),
        })
    }
}

/// Returns the string at `key`, or the strings of a list of choices with spaces between them.
fn text_at(dict: &Dict, key: &str) -> Option<String> {
    if let Some(text) = dict.get::<object::String>(key) {
        return Some(decoded(text.as_bytes()));
    }
    let choices = dict.get::<Array>(key)?.filter_iter::<object::String>();
    Some(choices.map(|text| decoded(text.as_bytes())).collect::<Vec<_>>().join(" "))
}

/// Decodes a string, which is in PDFDocEncoding unless it has a byte order mark.
fn decoded(bytes: &[u8]) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        // The code of a language stands between two escapes.
        return encoding
            .decode_without_bom_handling(&bytes[mark..])
            .0
            .split('\x1B')
            .step_by(2)
            .collect();
    }
    let decode = |&byte: &u8| {
        let in_table = |table: &str, first: u8| table.chars().nth(byte.checked_sub(first)?.into());
        in_table(ACCENTS, 0x18).or_else(|| in_table(PUNCTUATION, 0x80)).unwrap_or(byte.into())
    };
    bytes.iter().map(decode).collect()
}

#[cfg(test)]
mod tests {
    use super::decoded;

    #[test]
    fn a_string_is_decoded_with_or_without_a_mark() {
        assert_eq!(decoded(b"\x8Ddon\x90t\x8E \x97\x9E \xA0 \xE9\x1F "), "“don’t” Šž € é˜ ");
        assert_eq!(decoded(b"\xFE\xFF\0\x1Bde\0\x1B\0j\0a"), "ja");
    }
}
