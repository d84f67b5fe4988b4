//! The comments of a PDF and the entries of its forms, which `pdftotext` leaves out.

use std::fs::File;
use std::io::{self, Read, Seek};

use bstr::ByteSlice;
use encoding_rs::{Encoding, WINDOWS_1252};
use hayro_syntax::Pdf;
use hayro_syntax::object::{self, Array, Dict, Name};

use crate::error::{ErrorKind, ErrorKindInternals};

/// The size of the largest PDF whose comments are read. The parser needs the whole file in memory.
const MAX_PDF_BYTES: u64 = 1 << 30;

/// Returns the number of each page, from 1, with the page's comments, one on each line. The list is
/// empty if the file cannot have comments or cannot be parsed.
pub fn by_page(mut file: &File) -> io::Result<Vec<(usize, String)>> {
    let len = file.metadata()?.len();
    let mut bytes = Vec::new();
    if len > MAX_PDF_BYTES || bytes.try_reserve_exact(len as usize).is_err() {
        let why = "its comments were not searched, as it is larger than memory or the limit of 1 GiB; split it with pdfseparate";
        return Err(ErrorKind::Limit.because(why));
    }
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    let may_have_any = bytes.contains_str("/Annots") || bytes.contains_str("/ObjStm");
    if !may_have_any {
        return Ok(Vec::new());
    }
    // A file that cannot be parsed is no error here, since `pdftotext` has already reported damage.
    let Ok(pdf) = Pdf::new(bytes) else {
        return Ok(Vec::new());
    };
    Ok((1..).zip(pdf.pages().iter().map(|page| notes_of(page.raw()))).collect())
}

fn notes_of(page: &Dict) -> String {
    let Some(notes) = page.get::<Array>("Annots") else { return String::new() };
    let texts = notes.filter_iter::<Dict>().filter_map(|note| text_of(&note));
    texts.map(|text| text.replace(['\n', '\r', '\0'], " ") + "\n").collect()
}

/// Returns the text of an annotation: the value of a form field, or the contents of a comment.
fn text_of(note: &Dict) -> Option<String> {
    let text = match &*note.get::<Name>("Subtype")? {
        // A popup repeats another comment, and the text of a link only describes where it leads.
        b"Popup" | b"Link" => return None,
        b"Widget" => {
            note.get::<object::String>("V").or_else(|| note.get::<Dict>("Parent")?.get("V"))
        }
        _ => note.get::<object::String>("Contents"),
    };
    // A string without a byte order mark is in PDFDocEncoding, which is close to Windows-1252.
    let text = text?;
    let (encoding, mark) = Encoding::for_bom(text.as_bytes()).unwrap_or((WINDOWS_1252, 0));
    Some(encoding.decode_without_bom_handling(&text.as_bytes()[mark..]).0.into())
}
