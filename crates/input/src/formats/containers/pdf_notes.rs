//! The comments of a PDF and the entries of its forms, which `pdftotext` leaves out.

use std::fs::File;
use std::io::{self, Read, Seek};

use bstr::ByteSlice;
use encoding_rs::{Encoding, WINDOWS_1252};
use hayro_syntax::Pdf;
use hayro_syntax::object::{self, Array, Dict, Name};

use crate::error::{ErrorKind, ErrorKindInternals};

/// All of a file has to be in memory for this.
const LIMIT: u64 = 1 << 30;

/// A line for each comment of each page that has any, after the number of that page.
pub fn by_page(mut file: &File) -> io::Result<Vec<(usize, String)>> {
    let len = file.metadata()?.len();
    let mut bytes = Vec::new();
    if len > LIMIT || bytes.try_reserve_exact(len as usize).is_err() {
        let why = "its comments were not searched, as it is larger than memory or the limit of 1 GiB; split it with pdfseparate";
        return Err(ErrorKind::Limit.because(why));
    }
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    let may_have_any = bytes.contains_str("/Annots") || bytes.contains_str("/ObjStm");
    // What cannot be parsed here has been judged by `pdftotext` already.
    let Some(pdf) = may_have_any.then(|| Pdf::new(bytes).ok()).flatten() else {
        return Ok(Vec::new());
    };
    Ok((1..).zip(pdf.pages().iter().map(|page| notes_of(page.raw()))).collect())
}

fn notes_of(page: &Dict) -> String {
    let Some(notes) = page.get::<Array>("Annots") else { return String::new() };
    let texts = notes.filter_iter::<Dict>().filter_map(|note| text_of(&note));
    texts.map(|text| text.replace(['\n', '\r', '\0'], " ") + "\n").collect()
}

fn text_of(note: &Dict) -> Option<String> {
    let text = match &*note.get::<Name>("Subtype")? {
        // Those repeat another comment, or describe where a link leads.
        b"Popup" | b"Link" => return None,
        b"Widget" => {
            note.get::<object::String>("V").or_else(|| note.get::<Dict>("Parent")?.get("V"))
        }
        _ => note.get::<object::String>("Contents"),
    };
    // The encoding of a text without a mark is near enough to that of Windows.
    let text = text?;
    let (encoding, mark) = Encoding::for_bom(text.as_bytes()).unwrap_or((WINDOWS_1252, 0));
    Some(encoding.decode_without_bom_handling(&text.as_bytes()[mark..]).0.into())
}
