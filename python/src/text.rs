//! Python's texts as UTF-8, and the way back from its offsets.

use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyString};

/// A `str`, `bytes` or `bytearray`.
pub struct Text {
    utf8: PyBackedBytes,
    is_str: bool,
}

impl Text {
    pub fn bytes(&self) -> &[u8] {
        &self.utf8
    }

    /// How many of Python's indices `range` takes up.
    pub fn width(&self, range: Range<usize>) -> usize {
        let part = &self.utf8[range];
        if self.is_str && !part.is_ascii() {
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

/// A `str` as a `String`, even if it has lone surrogates.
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

/// A lone surrogate becomes one replacement character, so that all others keep their indices.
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

/// `bytes` with a replacement character for each byte that cannot be decoded.
pub fn decoded(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    text
}
