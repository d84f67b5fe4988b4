//! Converts Python's texts to UTF-8, and byte offsets back to Python's indices.

use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyString};

/// A text to search, which Python gave as a `str`, `bytes` or `bytearray`.
pub struct Text {
    utf8: PyBackedBytes,
    /// Whether the text was a `str`, whose indices count characters rather than bytes.
    is_str: bool,
}

impl Text {
    pub fn bytes(&self) -> &[u8] {
        &self.utf8
    }

    /// Returns the length that Python would give for the bytes in `range`: the number of characters
    /// for a `str`, or else the number of bytes.
    pub fn width(&self, range: Range<usize>) -> usize {
        let part = &self.utf8[range];
        if self.is_str && !part.is_ascii() {
            // Each character has exactly one byte that is not a continuation byte.
            part.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
        } else {
            part.len()
        }
    }
}

impl FromPyObject<'_, '_> for Text {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return Ok(Self { utf8: encoded(&text)?.into(), is_str: true });
        }
        match object.extract() {
            Ok(utf8) => Ok(Self { utf8, is_str: false }),
            Err(_) => {
                let kind = object.get_type().name()?;
                Err(PyTypeError::new_err(format!("expected str or bytes, not {kind}")))
            }
        }
    }
}

/// A Python `str` as a `String`. Unlike the usual conversion, this accepts lone surrogates.
pub struct Str(pub String);

impl FromPyObject<'_, '_> for Str {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let Ok(text) = object.cast::<PyString>() else {
            let kind = object.get_type().name()?;
            return Err(PyTypeError::new_err(format!("expected str, not {kind}")));
        };
        Ok(Self(String::from_utf8_lossy(encoded(&text)?.as_bytes()).into()))
    }
}

/// Encodes `text` as UTF-8. A lone surrogate becomes one replacement character, so that all other
/// characters keep their indices.
fn encoded<'py>(text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyBytes>> {
    let py = text.py();
    text.encode_utf8().or_else(|_| {
        let raw = text.call_method1(intern!(py, "encode"), ("utf-8", "surrogatepass"))?;
        let mut bytes = raw.cast::<PyBytes>()?.as_bytes().to_vec();
        for at in 0..bytes.len() {
            if let [0xED, 0xA0..=0xBF, ..] = bytes[at..] {
                char::REPLACEMENT_CHARACTER.encode_utf8(&mut bytes[at..]);
            }
        }
        Ok(PyBytes::new(py, &bytes))
    })
}

/// Decodes `bytes`, with one replacement character for each byte that is not valid UTF-8.
pub fn decoded(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    text
}
