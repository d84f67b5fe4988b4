//! Archives, office files, books and PDFs, one in each file.

mod docx;
mod epub;
mod opendocument;
mod package;
mod paragraphs;
mod pdf;
mod pptx;
mod spool;
mod tar;
mod xlsx;
mod xml;
mod zip;

use super::container::Container;
use package::Document;

pub const ALL: [Container; 3] = [tar::FORMAT, ZIP, pdf::FORMAT];

/// The documents that are stored as zip files.
const ZIPPED: [Document; 5] =
    [docx::FORMAT, pptx::FORMAT, xlsx::FORMAT, opendocument::FORMAT, epub::FORMAT];

const ZIP: Container = Container {
    name: "zip",
    recognises: zip::recognises,
    unpack: |reader, members| zip::unpack(reader, &ZIPPED, members),
};
