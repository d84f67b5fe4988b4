//! Archives, office files, books and PDFs, one in each file, and what they share.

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
mod pdf_notes;
mod pptx;
mod spool;
mod tar;
mod unread;
mod xls;
mod xlsb;
mod xlsx;
mod xml;
mod zip;
mod zip_entry;

use super::container::Container;
use package::Document;

pub const ALL: [Container; 5] = [tar::FORMAT, ZIP, pdf::FORMAT, compound::FORMAT, unread::FORMAT];

/// The documents that are stored as zip files.
const ZIPPED: [Document; 6] =
    [docx::FORMAT, pptx::FORMAT, xlsx::FORMAT, xlsb::FORMAT, opendocument::FORMAT, epub::FORMAT];

const ZIP: Container = Container {
    name: "zip",
    recognises: zip::recognises,
    unpack: |reader, members| zip::unpack(reader, &ZIPPED, members),
};
