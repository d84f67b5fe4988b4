//! The readers of archives, office files, books and PDFs.
//!
//! Each reader turns its format into members. A document's members are UTF-8 text, with a line for
//! each paragraph or row.
//!
//! - Archives are read by `tar.rs`, with `tar_sparse.rs`, and `zip.rs`; `zip_entry.rs` recovers entries that a zip file's
//!   directory does not lead to. `unread.rs` only explains that a format such as 7z is not read.
//! - Many documents are zip files of XML. `zip.rs` opens the file as a `Package` (`package.rs`),
//!   and offers it to `docx.rs`, `pptx.rs`, `xlsx.rs`, `xlsb.rs`, `opendocument.rs` and `epub.rs`.
//!   These share `xml.rs` for parsing, `paragraphs.rs`, `html.rs` and `cells.rs` for making lines,
//!   and `office.rs` for what Microsoft's formats have in common.
//! - `compound.rs` opens the older Office files, and passes workbooks to `xls.rs`.
//! - `pdf.rs` runs `pdftotext`, and completes its output with `pdf_hyphens.rs` and `pdf_objects.rs`.
//! - `spool.rs` copies a stream to a file for the formats that need to seek.
//!
//! Start reading at `tar.rs` for an archive, or at `docx.rs` for a document. To add a format, write
//! a file with a `Container` constant and list it in `ALL`. If the format is a zip file, write a
//! `ZippedDocument` constant and list it in `ZIPPED` instead.

mod cells;
mod compound;
mod docx;
mod epub;
mod html;
mod office;
mod opendocument;
mod package;
mod paragraphs;
mod pdf;
mod pdf_hyphens;
mod pdf_objects;
mod pptx;
mod spool;
mod tar;
mod tar_sparse;
mod unread;
mod xls;
mod xlsb;
mod xlsx;
mod xml;
mod zip;
mod zip_entry;

use super::container::Container;
use crate::source::{Source, SourceReader};
use package::ZippedDocument;

/// All container formats, in the order in which they are tried.
///
/// A zip or a PDF may follow other bytes, such as the header of another archive, so those come last.
pub const ALL: [Container; 6] =
    [tar::FORMAT, compound::FORMAT, xls::BARE_FORMAT, unread::FORMAT, ZIP, pdf::FORMAT];

/// The documents that are stored as zip files.
const ZIPPED: [ZippedDocument; 6] =
    [docx::FORMAT, pptx::FORMAT, xlsx::FORMAT, xlsb::FORMAT, opendocument::FORMAT, epub::FORMAT];

const ZIP: Container = Container {
    name: "zip",
    recognises: zip::recognises,
    unpack: |reader, members| zip::unpack(reader, &ZIPPED, members),
};

/// Returns the zip format if `source` is a file that starts with a program, as `head` shows, and ends
/// with the directory of an archive.
pub fn behind_program(source: &Source, head: &[u8]) -> Option<&'static Container> {
    match &source.reader {
        SourceReader::File(file) if zip::follows_program(file, head).unwrap_or(false) => Some(&ZIP),
        _ => None,
    }
}
